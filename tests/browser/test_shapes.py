"""The first screen, in Chromium."""

import re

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

    # The canvas has π̇³'s own colour on its highest crest, and nothing above it.
    kappa, y = visitor.lines("shapes")["π̇³ ÷ 5"]
    assert visitor.painted("shapes", kappa[y.argmax()], y.max())[:3] == pytest.approx([0xD5, 0x5E, 0], abs=3)
    assert visitor.painted("shapes", kappa[y.argmax()], y.max() + 0.05)[3] == 0

    visitor.slider("Frequency").press("ArrowRight")
    assert shows(visitor, Theory(m2=1.25, mu_eff=3.02))
    assert visitor.lines("amplitude")["σ³, this theory"][0] == [3.02]
    visitor.slide("Mixing", 0.6)
    rho = float(visitor.settle().box("Mixing").input_value())
    assert rho == pytest.approx(6, abs=0.1)
    assert shows(visitor, Theory(m2=1.25, rho=rho))
    assert shows(other, PAPER)


def test_hover_click_and_options(visit):
    visitor = visit()
    page = visitor.page
    kappa, y = visitor.lines("shapes")["π̇³ ÷ 5"]
    page.mouse.move(*visitor.screen("shapes", kappa[y.argmax()], y.max()), steps=3)
    expect(page.locator(".bk-Tooltip:visible")).to_contain_text(f"{y.max():.3f}")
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
        assert words in visitor.text("[data-key=amplitude] .title.up")
        assert words in visitor.text("[data-key=shapes] .title.up")
        raw = collider_signal(theory, "pidot3", normalize=False).amplitude
        assert visitor.lines("amplitude")["π̇³, this theory"][1] == pytest.approx(raw / divisor)


def test_further_operators_and_sums_are_under_more(visit):
    visitor = visit("?interactions=")
    assert "Symmetry alone gives fNL = −1.39" in visitor.text(".readouts")
    visitor.page.get_by_role("button", name="More").click()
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
      const words = probe.all(".words")[0].shadowRoot
      new MutationObserver(() => said.push(words.querySelector(".status")?.textContent ?? ""))
        .observe(words, {childList: true, subtree: true})
    }""")
    visitor.type("Mixing", 1e-6)
    assert shows(visitor, Theory(m2=2, rho=1e-6), "π̇²σ", "pidot2_sigma", 1)
    assert any("summing the series" in text for text in visitor.page.evaluate("said"))


def test_pin_hold_and_play_and_nothing_moves(visit):
    visitor = visit()
    page = visitor.page

    boxes = "(all) => all.map((one) => one.getBoundingClientRect().toJSON())"

    def places():
        return visitor.settle().page.locator(".main").locator(".bk-btn:visible, .plot").evaluate_all(boxes)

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
    visitor.until(lambda: visitor.position("Frequency") > 1.2)
    assert places() == before
    visitor.click("Pause")
    assert shows(visitor, Theory(m2=1.25, mu_eff=float(visitor.settings["mu_eff"])))


TICKS = """() => {
  const [axis] = probe.figure("shapes").axis_views, ticks = axis.tick_coords.major[0]
  return axis.compute_labels(ticks).items.map((label, n) => [ticks[n], label.text])
}"""


def test_a_plot_zooms_and_pans_and_its_ticks_stay_true(visit):
    visitor = visit("?decades=12")
    page, whole = visitor.page, visitor.plot("shapes")["limits"]
    assert [label for _, label in page.evaluate(TICKS)] == ["10⁻¹²", "10⁻¹⁰", "10⁻⁸", "10⁻⁶", "10⁻⁴", "10⁻²", "1"]
    for _ in range(7):
        visitor.zoom("shapes", 0.035, 0.5, notches=4)
        ticks = page.evaluate(TICKS)
        assert 2 <= len({label for _, label in ticks}) == len(ticks) <= 9
        assert all(tick == pytest.approx(float(label), rel=1e-9) for tick, label in ticks if "⁻" not in label)
    (low, high), _ = zoomed = visitor.plot("shapes")["limits"]
    assert high / low < 1.01
    visitor.slider("Frequency").press("ArrowRight")
    assert visitor.plot("shapes")["limits"] == zoomed
    x, y = visitor.screen("shapes", 0.035, 0.5)
    visitor.drag((x, y), (x + 80, y))
    assert visitor.plot("shapes")["limits"][0][0] < low
    visitor.click("Reset zoom")
    assert visitor.plot("shapes")["limits"][0] == whole[0]
    expect(page.get_by_role("button", name="Reset zoom")).to_have_count(0)


def test_a_click_on_the_legend_hides_a_curve_with_all_that_belongs_to_it(visit):
    visitor = visit("?pins=m2:2,rho:2&interactions=sigma3,pidot2_sigma")
    entry = visitor.page.locator("[data-key=shapes] .entry", has_text="σ³")
    entry.press("Enter")
    assert set(visitor.lines("shapes")) == {"", "π̇²σ", "π̇²σ, pin 1"}
    assert "σ³" in visitor.lines("amplitude")
    expect(entry).to_have_attribute("aria-pressed", "false")
    visitor.click("Export")
    assert "hidden=('σ³',)" in visitor.download("Python")[1].decode()
    entry.click()
    visitor.page.locator("[data-key=shapes] .entry", has_text="pin 1").click()
    assert set(visitor.lines("shapes")) == {"", "σ³", "π̇²σ"}


def test_the_log_switch_shows_a_light_fields_power(visit):
    visitor, theory = visit("?m2=0.3&rho=0.3&interactions=sigma3&decades=6"), Theory(m2=0.3, rho=0.3)
    visitor.page.get_by_text("Log", exact=True).click()
    kappa, y = visitor.lines("shapes")["σ³"]
    np.testing.assert_allclose(y, np.abs(shape(theory, "sigma3", 1, 1, kappa)) / np.sqrt(kappa), rtol=1e-9)
    heights = [visitor.screen("shapes", kappa[n], y[n])[1] for n in (0, 80, 160)]
    assert heights[1] == pytest.approx(np.mean(heights), abs=3)  # a straight line
    assert visitor.text("[data-key=shapes] .title.up").startswith("|S(1,1,κ)|/√κ")
    assert visitor.settings["log_y"] == "1"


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
    expect(page.locator(".plot[data-plot=residuals]")).to_be_in_viewport(ratio=1)
    assert name in visitor.text(".footnotes")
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
