"""The first screen, in Chromium."""

import numpy as np
import pytest
from playwright.sync_api import expect
from support import PAPER

from collider_core import Theory, collider_signal, shape

pytestmark = pytest.mark.browser


def shows(visitor, theory, label="π̇³ ÷ 5", key="pidot3", divisor=5):
    def matches():
        kappa, y = visitor.lines("shapes")[label]
        return np.allclose(y, shape(theory, key, 1, 1, kappa) / np.sqrt(kappa) / divisor, rtol=1e-9, atol=1e-10)

    return visitor.until(matches)


def test_it_opens_on_the_papers_figure_and_a_slider_redraws_it(visit):
    visitor, other = visit(), visit()
    page = visitor.page
    assert set(visitor.lines("shapes")) == {"guide", "σ³", "π̇σ²", "π̇²σ", "π̇³ ÷ 5"}
    assert shows(visitor, PAPER)
    mu, amplitude = visitor.lines("amplitude")["σ³"]
    assert amplitude[40] == pytest.approx(collider_signal(Theory(m2=1.25, mu_eff=mu[40]), "sigma3").amplitude)
    for chart in page.locator(".chart:visible").all():
        box = chart.bounding_box()
        assert box["y"] + box["height"] <= 768

    page.bring_to_front()
    entries = page.evaluate("history.length")
    visitor.slider("Frequency").press("ArrowRight")
    moved = Theory(m2=1.25, mu_eff=3.02)
    assert shows(visitor, moved)
    assert visitor.until(lambda: visitor.layer("amplitude", "points")["x"] == [3.02] * 4)

    track = visitor.slider("Mixing").bounding_box()
    page.mouse.move(track["x"] + 0.32 * track["width"], track["y"] + track["height"] / 2)
    page.mouse.down()
    page.mouse.move(track["x"] + 0.6 * track["width"], track["y"] + track["height"] / 2, steps=12)
    page.mouse.up()
    rho = float(visitor.slider("Mixing").input_value())
    assert rho == pytest.approx(6, abs=0.1)
    assert shows(visitor, Theory(m2=1.25, rho=rho))
    assert page.evaluate("history.length") == entries
    assert shows(other, PAPER)


def test_hover_click_and_options(visit):
    visitor = visit()
    kappa, y = visitor.lines("shapes")["π̇³ ÷ 5"]
    visitor.page.mouse.move(*visitor.screen("shapes", kappa[y.argmax()], y.max()), steps=3)
    expect(visitor.page.locator(".bk-tooltip-content")).to_contain_text(f"{y.max():.2f}"[:3])

    visitor.lines("amplitude")
    visitor.page.mouse.click(*visitor.screen("amplitude", 5, 1e-5))
    assert visitor.until(lambda: abs(float(visitor.box("Frequency").input_value()) - 5) < 0.05)
    theory = Theory(m2=1.25, mu_eff=float(visitor.box("Frequency").input_value()))

    visitor.choose("Smallest κ", "10⁻⁶")
    visitor.page.get_by_label("S itself").click()
    visitor.page.get_by_label("Squeezed asymptote").click()
    kappa, y = visitor.until(lambda: visitor.lines("shapes").get("σ³, asymptote"))
    assert kappa[0] == pytest.approx(1e-6)
    np.testing.assert_allclose(y, collider_signal(theory, "sigma3").asymptote(kappa), atol=1e-12)


def test_awkward_theories_are_explained_and_refused_ones_spring_back(visit):
    visitor = visit()
    page = visitor.page
    visitor.type("Mixing", 0)
    expect(page.get_by_text("At ρ = 0 the shape is zero")).to_be_visible()
    expect(page.get_by_text("A light field has no amplitude")).to_be_visible()
    visitor.type("Mass", -7)
    expect(page.get_by_text("The theory was not changed")).to_contain_text(
        "m² + ρ² = −7, which must be from 0.01 to 1700"
    )
    expect(visitor.box("Mass")).to_have_value("1.25")
    visitor.type("Mass", -7)  # the same mistake again
    expect(visitor.box("Mass")).to_have_value("1.25")
    visitor.type("Mass", "1,5")
    expect(page.get_by_text("The theory was not changed")).to_contain_text("'1,5' is not a number")
    visitor.slider("Mass").press("Home")
    expect(page.get_by_text("The slider stops at the edge")).to_be_visible()
    expect(visitor.box("Mass")).to_have_value("0.01")
    visitor.type("Mass", -7)
    visitor.choose("Preset", "Transient instability")
    expect(page.get_by_text("transient instability (m² < 0)")).to_be_visible()
    expect(page.get_by_text("The theory was not changed")).to_be_hidden()


def test_the_series_takes_over_while_the_page_says_so_and_stays_alive(visit):
    visitor = visit("?m2=2&rho=0.6&decades=12&interactions=pidot2_sigma")
    visitor.page.evaluate("""() => {
      const said = window.said = []
      for (const model of Bokeh.documents[0].all_models)
        model.properties.text?.change.connect(() => said.push(model.text))
    }""")
    visitor.type("Mixing", 1e-6)
    assert shows(visitor, Theory(m2=2, rho=1e-6), "π̇²σ", "pidot2_sigma", 1)
    assert any("summing the series" in text for text in visitor.page.evaluate("said"))


def test_pin_hold_and_play(visit):
    visitor = visit()
    limits = "() => [...Bokeh.documents[0].all_models].find((m) => m.name == 'shapes').y_range.end"
    visitor.click("Pin")
    expect(visitor.page.get_by_text("pin 1: m² = 1.25")).to_be_visible()
    visitor.page.get_by_label("Hold axes").click()
    visitor.until(lambda: "hold_axes" in visitor.page.url)
    before = visitor.page.evaluate(limits)
    visitor.type("Frequency", 1)
    assert shows(visitor, Theory(m2=1.25, mu_eff=1))
    assert shows(visitor, PAPER, "π̇³ ÷ 5, pin 1")
    assert visitor.page.evaluate(limits) == before
    visitor.page.get_by_label("Hold axes").click()
    assert visitor.until(lambda: visitor.page.evaluate(limits) > before)

    visitor.click("Play")
    visitor.until(lambda: float(visitor.slider("Frequency").input_value()) > 1.2)
    visitor.click("Pause")
    expect(visitor.page.get_by_role("button", name="Play")).to_be_visible()
    assert shows(visitor, Theory(m2=1.25, mu_eff=float(visitor.slider("Frequency").input_value())))


def test_an_uploaded_table_with_its_residuals(visit):
    visitor = visit()
    page, kappa = visitor.page, np.array([0.02, 0.1, 0.5])
    text = "κ;S\n" + "".join(
        f"{k};{s + 0.01}\n" for k, s in zip(kappa, shape(PAPER, "sigma3", 1, 1, kappa), strict=True)
    )
    name = "<img src=x onerror=alert(1)> $$x$$.csv"

    def upload(name, data):
        page.locator("input[type=file]").set_input_files({"name": name, "mimeType": "text/csv", "buffer": data})

    upload(name, text.replace(".", ",").encode("utf-16"))
    np.testing.assert_allclose(visitor.until(lambda: visitor.layer("residuals", "points"))["y"], 0.01, atol=1e-12)
    expect(page.locator(".legend").first).to_contain_text(name)
    assert page.locator("img[src=x]").count() == 0

    for data, cause in ((b"0.1,2,3\n0.2,3,4\n", "ambiguous"), (b"0" * 2_100_000, "too large"), (b"", "no line holds")):
        upload("bad.csv", data)
        expect(page.get_by_text("was not read")).to_contain_text(cause)
        expect(page.get_by_text("was not read")).to_be_in_viewport()
    assert visitor.layer("shapes", "points")["x"] == kappa.tolist()  # the good table is not lost

    visitor.until(lambda: "overlay" in page.url)
    page.reload()
    visitor.ready()
    assert visitor.layer("shapes", "points")["x"] == kappa.tolist()
