"""The tour, links, exports, rooms and devices, in Chromium."""

import numpy as np
import pytest
from playwright.sync_api import expect
from support import PAPER

from collider_core import read_curves, shape
from dashboard import tour

pytestmark = pytest.mark.browser

FOCUSED = """() => {
  let element = document.activeElement
  while (element.shadowRoot?.activeElement) element = element.shadowRoot.activeElement
  return element.getAttribute("aria-label") || element.labels?.[0]?.innerText || element.innerText || element.tagName
}"""


def test_the_tour_asks_before_it_shows(visit):
    visitor, steps = visit(), tour.load()
    page = visitor.page
    visitor.click("Tour")
    for number, step in enumerate(steps, 1):
        expect(page.locator(".tour h2")).to_contain_text(f"{number} of {len(steps)}: {step.title}")
        expect(page.locator(".answer")).to_have_count(0)
        visitor.click("Show me")
        expect(page.locator(".answer")).to_be_visible()
        expect(page.get_by_role("tab", selected=True)).to_have_text(step.after["tab"].capitalize())
        assert visitor.until(
            lambda step=step: abs(float(visitor.box("Mixing").input_value()) - step.after["theory"].rho) < 1e-4
        )
        visitor.click("Next" if number < len(steps) else "Finish")
    expect(page.locator(".tour")).to_be_hidden()


def test_a_link_restores_the_state_and_reports_its_bad_values(visit):
    visitor = visit("?m2=2&rho=banana&decades=99&plain=1&interactions=pidot3&colour=<b>red</b>")
    page = visitor.page
    for cause in ("rho = 'banana'", "decades = '99'", "colour = '<b>red</b>'"):
        expect(page.get_by_text("Part of this link")).to_contain_text(cause)
    expect(visitor.box("Mass")).to_have_value("2")
    expect(page.get_by_label("S itself")).to_be_checked()
    visitor.click("Pin")
    visitor.type("Sound speed", 0.4)
    visitor.until(lambda: "cs=0.4" in page.url)
    before = visitor.lines("shapes")
    page.reload()
    visitor.ready()
    np.testing.assert_equal(visitor.lines("shapes"), before)
    expect(page.get_by_text("Part of this link")).to_be_hidden()


def test_exports(visit):
    visitor = visit()
    visitor.lines("amplitude")
    visitor.click("Export")
    name, data = visitor.download("CSV")
    curves = read_curves(data)
    assert name == "shapes.csv"
    assert b"# m2: 1.25" in data
    np.testing.assert_allclose(curves.columns["pidot3"], shape(PAPER, "pidot3", 1, 1, curves.kappa), atol=1e-12)
    visitor.choose("Plot", "Amplitude")
    for kind, mark in (("PDF", b"%PDF"), ("SVG", b"<svg"), ("PNG", b"PNG")):
        name, data = visitor.download(kind)
        assert name == f"amplitude.{kind.lower()}"
        assert mark in data[:400]
    for _ in range(2):  # an unchanged file comes again
        assert b"Theory(m2=1.25, mu_eff=3.0" in visitor.download("Python for the shapes")[1]


def test_projector_and_dark_theme(visit):
    visitor = visit()
    page, size = visitor.page, "(element) => parseFloat(getComputedStyle(element).fontSize)"
    width, text = visitor.layer("shapes", "lines")["width"][1], page.locator(".caption").first.evaluate(size)
    grey = visitor.layer("shapes", "lines")["color"][0]
    visitor.click("Projector")
    assert visitor.until(lambda: visitor.layer("shapes", "lines")["width"][1] > 1.4 * width)
    assert visitor.until(lambda: page.locator(".caption").first.evaluate(size) > 1.2 * text)
    page.get_by_label("Toggle theme").click()
    assert visitor.until(lambda: visitor.layer("shapes", "lines")["color"][0] > grey)
    assert visitor.until(lambda: "theme=dark" in page.url and "projector=1" in page.url)
    assert visit().layer("shapes", "lines")["color"][0] == grey


def test_a_phone_shows_a_plot_beside_a_slider_and_never_scrolls_sideways(visit):
    visitor = visit("?points=4", viewport={"width": 390, "height": 844}, has_touch=True, is_mobile=True)
    page = visitor.page
    expect(page.get_by_text("Hold fixed")).to_be_hidden()
    before = visitor.lines("shapes")["σ³"][1]
    visitor.slider("Frequency").press("ArrowRight")
    assert visitor.until(lambda: (visitor.lines("shapes")["σ³"][1] != before).any())
    for tab, plot in (("Shapes", "shapes"), ("Scan", "scan"), ("Anatomy", "kernel")):
        visitor.click(tab, "tab")
        visitor.lines(plot)
        assert page.locator(".main-scroll").evaluate("(element) => element.scrollWidth <= element.clientWidth")
        assert 340 < page.locator(".chart:visible").first.bounding_box()["width"] <= 390


def test_every_control_is_reachable_by_keyboard(visit):
    visitor, reached = visit(), []
    for _ in range(50):
        visitor.page.keyboard.press("Tab")
        reached.append(visitor.page.evaluate(FOCUSED))
    wanted = ["Tour", "Export", "Projector", "theme", "paper's figure", "Mass", "Mixing", "Frequency", "Sound speed"]
    wanted += ["σ³", "Shapes", "Pin", "Play", "Hold axes", "S itself", "asymptote", "Overlay"]
    assert [words for words in wanted if not any(words in label for label in reached)] == []
    visitor.page.get_by_role("tab", name="Shapes").press("ArrowRight")
    visitor.page.keyboard.press("Enter")
    expect(visitor.page.get_by_role("tab", selected=True)).to_have_text("Boltzmann")
