"""The first screen, in Chromium."""

import re
from itertools import pairwise

import numpy as np
import pytest
from playwright.sync_api import expect
from support import PAPER

from collider_core import Theory, collider_signal, fnl, peak, shape
from dashboard.plots.parts.words import number

pytestmark = pytest.mark.browser


def shows(visitor, theory, label="π̇³ ÷ 5", key="pidot3", divisor=5, **options):
    kappa, y = visitor.lines("shapes")[label]
    return np.allclose(y, shape(theory, key, 1, 1, kappa, **options) / np.sqrt(kappa) / divisor, rtol=1e-9, atol=1e-10)


def test_it_opens_on_the_papers_figure_and_a_slider_redraws_it(visit):
    visitor, other = visit(), visit()
    page = visitor.page
    page.bring_to_front()
    assert set(visitor.lines("shapes")) == {"", "σ³", "π̇σ²", "π̇²σ", "π̇³ ÷ 5"}
    assert shows(visitor, PAPER)
    mu, amplitude = visitor.lines("amplitude")["σ³"]
    assert amplitude[40] == pytest.approx(collider_signal(Theory(m2=1.25, mu_eff=mu[40]), "sigma3").amplitude)
    for chart in page.locator(".chart").all():
        box = chart.bounding_box()
        assert box["y"] + box["height"] <= 768

    # The line that is painted ends at S(1,1,1)/5, between the ticks that are written beside it.
    end = float(page.locator(".plot .trace").nth(4).get_attribute("d").split()[-1])
    ticks = {
        tick.text_content(): float(tick.get_attribute("y"))
        for tick in page.locator("[data-plot=shapes] .ticks .up").all()
    }
    assert end == pytest.approx(0.8 * ticks["0"] + 0.2 * ticks["1"], abs=0.02)

    visitor.slider("Frequency").press("ArrowRight")
    assert shows(visitor, Theory(m2=1.25, mu_eff=3.02))
    assert visitor.lines("amplitude")["σ³, this theory"][0] == [3.02]
    visitor.slide("Mixing", 0.32, 0.6)
    rho = float(visitor.settle().slider("Mixing").input_value())
    assert rho == pytest.approx(6, abs=0.1)
    assert shows(visitor, Theory(m2=1.25, rho=rho))
    assert shows(other, PAPER)


def test_hover_click_and_options(visit):
    visitor = visit()
    page = visitor.page
    kappa, y = visitor.lines("shapes")["π̇³ ÷ 5"]
    page.mouse.move(*visitor.screen("shapes", kappa[y.argmax()], y.max()), steps=3)
    expect(page.locator(".reading")).to_contain_text(f"{y.max():.3f}")
    expect(page.locator(".sides")).to_contain_text(f"1 : 1 : {kappa[y.argmax()]:.3f}"[:-2])
    page.locator(".readouts abbr", has_text="R").hover()
    expect(page.locator(".tip")).to_contain_text("power spectrum")

    page.mouse.click(*visitor.screen("amplitude", 5, 1e-5))
    theory = Theory(m2=1.25, mu_eff=float(visitor.settings["mu_eff"]))
    assert theory.mu_eff == pytest.approx(5, abs=0.05)

    visitor.choose("Smallest κ", "10⁻⁶")
    visitor.click("S itself")
    page.get_by_label("Asymptote").click()
    kappa, y = visitor.lines("shapes")["σ³, asymptote"]
    assert kappa[0] == pytest.approx(1e-6)
    np.testing.assert_allclose(y, collider_signal(theory, "sigma3").asymptote(kappa), atol=1e-12)
    visitor.click("Oscillation alone")
    kappa, y = visitor.lines("shapes")["σ³"]
    np.testing.assert_allclose(y * kappa**0.5, collider_signal(theory, "sigma3").asymptote(kappa), atol=1e-12)


def test_a_pole_is_labelled_and_another_normalisation_has_none(visit):
    visitor, theory = visit("?m2=6&mu_eff=3.6&interactions=pidot3"), Theory(m2=6, mu_eff=3.6)
    assert "S(1,1,1), which divides it, is almost zero" in visitor.text(".lead")
    (mark,) = visitor.plot("amplitude")["marks"]
    assert fnl(Theory(m2=6, mu_eff=mark["x"]), "pidot3") == pytest.approx(0, abs=1e-3)
    for button, words, divisor in (
        ("Peak", "peak |S| = 1", peak(theory, "pidot3", normalize=False)),
        ("None", "not norm", 1),
    ):
        visitor.click(button)
        assert shows(visitor, theory, "π̇³", divisor=divisor, normalize=False)
        amplitude = visitor.plot("amplitude")
        assert amplitude["marks"] == []
        assert words in visitor.text("[data-plot=amplitude] .title.up")
        assert words in visitor.text("[data-plot=shapes] .title.up")
        raw = collider_signal(theory, "pidot3", normalize=False).amplitude
        assert visitor.lines("amplitude")["π̇³, this theory"][1] == pytest.approx(raw / divisor)


def test_further_operators_and_sums_are_under_more(visit):
    visitor = visit("?interactions=")
    assert "Symmetry alone gives fNL = −1.39" in visitor.text(".readouts")
    visitor.page.get_by_text("More", exact=True).click()
    for name in ("σ̇³", "What symmetry fixes", "Your own sum"):
        visitor.click(name)
    visitor.type("Coupling of σ³", 1e3)
    couplings = {"gradpi2_sigma": 1, "pidot2_sigma": -1, "sigma3": 1e3}
    for label, spec in (("σ̇³", "sigmadot3"), ("symmetry's sum", "symmetry"), ("your sum", couplings)):
        assert shows(visitor, PAPER, label, spec, 1)
    assert number(fnl(PAPER, "sigmadot3")) in visitor.text(".readouts")
    assert "the tree level cannot be trusted" in visitor.text(".readouts")
    visitor.type("Coupling of σ³", 0.1)
    assert "tree level" not in visitor.text(".readouts")


def test_awkward_theories_are_explained_and_refused_ones_spring_back(visit):
    visitor = visit()
    page = visitor.page
    visitor.type("Mixing", 0)
    expect(page.get_by_text("At ρ = 0 the shape is zero")).to_be_visible()
    expect(page.get_by_text("A light field has no amplitude")).to_be_visible()
    for _ in range(2):  # the same mistake again
        visitor.type("Mass", -7)
        assert "m² + ρ² = −7, which must be from 0.01 to 1700" in visitor.text(".message")
        assert visitor.box("Mass").input_value() == "1.25"
    visitor.type("Mass", "1,5")
    assert "'1,5' is not a number" in visitor.text(".message")
    visitor.slider("Mass").press("Home")
    assert "The slider stops at the edge" in visitor.text(".message")
    assert visitor.box("Mass").input_value() == "0.01"
    visitor.choose("Preset", "Transient instability")
    assert "transient instability (m² < 0)" in visitor.text(".regime")
    expect(page.locator(".message")).to_be_hidden()


def test_the_series_takes_over_while_the_page_says_so(visit):
    visitor = visit("?m2=2&rho=0.6&decades=12&interactions=pidot2_sigma")
    visitor.page.evaluate("""() => {
      const said = window.said = []
      new MutationObserver(() => said.push(document.querySelector(".status")?.textContent ?? ""))
        .observe(document.body, {childList: true, subtree: true})
    }""")
    visitor.type("Mixing", 1e-6)
    assert shows(visitor, Theory(m2=2, rho=1e-6), "π̇²σ", "pidot2_sigma", 1)
    assert any("summing the series" in text for text in visitor.page.evaluate("said"))


def test_pin_hold_and_play_and_nothing_moves(visit):
    visitor = visit()
    page = visitor.page

    def places():
        return [one.bounding_box() for one in visitor.settle().page.locator("main :is(button, .plot):visible").all()]

    before = places()
    visitor.click("Pin")
    visitor.type("Mass", -99)
    expect(page.get_by_text("pin 1: m² = 1.25").first).to_be_visible()
    assert places() == before
    page.get_by_label("Hold axes").click()
    limits = visitor.plot("shapes")["limits"]
    visitor.type("Frequency", 1)
    assert shows(visitor, Theory(m2=1.25, mu_eff=1))
    assert shows(visitor, PAPER, "π̇³ ÷ 5, pin 1")
    assert visitor.plot("shapes")["limits"] == limits
    page.get_by_label("Hold axes").click()
    assert visitor.plot("shapes")["limits"][1][1] > limits[1][1]

    visitor.click("Play")
    visitor.until(lambda: float(visitor.slider("Frequency").input_value()) > 1.2)
    assert places() == before
    visitor.click("Pause")
    assert shows(visitor, Theory(m2=1.25, mu_eff=float(visitor.settings["mu_eff"])))


def test_ticks_never_collide_however_deep_the_zoom(visit):
    visitor = visit("?decades=12")
    for _ in range(7):
        # All are read in one call, since a repaint replaces them.
        boxes = visitor.page.evaluate("""[...document.querySelectorAll("[data-plot=shapes] .ticks .across")]
            .map((tick) => ({text: tick.textContent, ...tick.getBoundingClientRect().toJSON()}))""")
        assert len({box["text"] for box in boxes}) == len(boxes) >= 1
        assert all(left["x"] + left["width"] < right["x"] for left, right in pairwise(boxes))
        area = visitor.page.evaluate(
            "document.querySelector('[data-plot=shapes] .area').getBoundingClientRect().toJSON()"
        )
        visitor.drag(
            *((area["x"] + share * area["width"], area["y"] + share * area["height"]) for share in (0.3, 0.6)), steps=2
        )
    low, high = visitor.plot("shapes")["limits"][0]
    assert high / low < 1.01
    visitor.click("Reset zoom")
    assert visitor.plot("shapes")["limits"][0] == pytest.approx([1e-12, 1])


def test_the_papers_divisor_can_be_switched_off_wherever_it_divides(visit):
    visitor = visit("?interactions=sigma3")
    switch = visitor.page.get_by_role("checkbox", name="÷ 5")
    expect(switch).to_be_disabled()
    visitor.upload("mine.csv", b"kappa,pidot3\n0.1,-2.5\n1,1\n")
    assert visitor.lines("shapes")["mine.csv (π̇³) ÷ 5"][1][-1] == pytest.approx(0.2)
    switch.uncheck()
    assert visitor.lines("shapes")["mine.csv (π̇³)"][1][-1] == pytest.approx(1)


def test_an_uploaded_table_meets_the_interaction_that_fits_it_best(visit):
    visitor = visit("?interactions=sigma3")
    page, kappa = visitor.page, np.array([0.02, 0.1, 0.3, 0.5])
    rows = zip(kappa, shape(PAPER, "pidot2_sigma", 1, 1, kappa), strict=True)
    text = "κ;S\n" + "".join(f"{k};{s + 0.001}\n" for k, s in rows)
    name = "<img src=x onerror=alert(1)> **f_NL**.csv"

    visitor.upload(name, text.replace(".", ",").encode("utf-16"))
    np.testing.assert_allclose(visitor.lines("residuals")[f"{name} (π̇²σ)"][1], 0.001, atol=1e-12)
    assert re.search("π̇²σ, which fits it best, by at most 0.001", visitor.text(".lead"))
    expect(page.locator("[data-plot=residuals]")).to_be_in_viewport(ratio=1)
    expect(page.locator(".footnotes").first).to_contain_text(name)
    assert page.locator("img").count() == 0
    visitor.choose("Compare with", "σ³")
    assert f"{name} (σ³)" in visitor.lines("residuals")

    page.evaluate("""() => {
      const read = FileReader.prototype.readAsDataURL
      FileReader.prototype.readAsDataURL = function (file) { window.read = file.size; read.call(this, file) }
    }""")
    for data, cause in ((b"", "no line holds"), (b"0.1,2,3\n0.2,3,4\n", "ambiguous"), (b"0" * 2_100_000, "too large")):
        visitor.upload("bad.csv", data)
        assert cause in visitor.text(".message")
    assert page.evaluate("read") < 100  # the large file was refused unread

    page.reload()
    assert visitor.lines("shapes")[f"{name} (σ³)"][0].tolist() == kappa.tolist()  # the good table is not lost
