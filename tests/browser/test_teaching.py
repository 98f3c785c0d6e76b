"""The tour, links, exports, rooms and devices, in Chromium."""

import re

import numpy as np
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect
from support import PAPER

from collider_core import read_curves, shape
from dashboard.catalogue import TABS
from dashboard.inputs import tour

pytestmark = pytest.mark.browser

PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}
FOCUSED = """() => {
  let element = document.activeElement
  while (element.shadowRoot?.activeElement) element = element.shadowRoot.activeElement
  return element.getAttribute("aria-label") || element.labels?.[0]?.innerText || element.innerText || element.tagName
}"""


@pytest.mark.parametrize(("options", "least"), [({}, 400), (PHONE, 250)], ids=["projector", "phone"])
def test_the_tour_is_a_stage_that_asks_before_it_shows(visit, options, least):
    visitor, steps = visit("?projector=1", **options), tour.load()
    page, places = visitor.page, set()
    if not options:
        visitor.click("Play")
    visitor.click("Take the tour")
    for number, step in enumerate(steps, 1):
        for revealed in (False, True):
            assert visitor.text(".story").startswith(step.title)
            expect(page.get_by_role("combobox", name="Go to a step")).to_have_value(
                re.compile(f"^Step {number} of {len(steps)}")
            )
            assert page.locator(".answer").count() == revealed
            assert page.locator(".lead, .caption, .readouts, .link:visible").count() == 0
            (plot,) = page.locator(".plot").all()
            assert plot.get_attribute("data-plot") == step.plots[revealed]
            assert visitor.plot(step.plots[revealed])["height"] >= least
            assert float(visitor.settings["cs"]) == step.settings(revealed)["theory"].cs
            for part in (".slider", ".plot", ".turns", ".question", ".answer" if revealed else ".setting"):
                expect(page.locator(part)).to_be_in_viewport(ratio=0.99)
            places.add(str([button.bounding_box() for button in page.locator(".turns button").all()]))
            if options:
                page.locator(".turns .primary button").tap()
            else:
                page.keyboard.press("PageDown" if revealed else "ArrowRight")
    assert len(places) == 1
    assert "step" not in visitor.settings


def test_the_tour_says_when_its_slider_has_left_the_text(visit):
    visitor = visit("?step=3")
    visitor.slide("Mass", 0.5)
    expect(visitor.page.locator(".link")).to_be_visible()
    visitor.click("Go back to it")
    assert visitor.settings["m2"] == "3.5"
    visitor.page.keyboard.press("ArrowLeft")
    assert (visitor.settings["step"], visitor.settings["revealed"]) == ("2", "1")
    visitor.page.get_by_role("combobox", name="Go to a step").select_option(index=7)
    assert visitor.text(".story").startswith("Where to look")
    visitor.click("π̇³")  # as its question asks
    assert "π̇³" in visitor.text(".chart h2")
    visitor.page.get_by_role("combobox", name="Go to a step").press("ArrowRight")
    assert (visitor.settings["step"], visitor.settings["revealed"]) == ("8", "1")


def test_a_link_restores_the_state_and_reports_its_bad_values(visit):
    visitor = visit("?m2=2&rho=banana&decades=99&plain=1&interactions=pidot3&colour=<b>red</b></script>&theme=pink")
    page = visitor.page
    for cause in ("rho = 'banana'", "decades = '99'", "colour = '<b>red</b></script>'", "theme = 'pink'"):
        assert cause in visitor.text(".message")
    expect(visitor.box("Mass")).to_have_value("2")
    expect(page.get_by_role("button", name="S itself")).to_have_attribute("aria-pressed", "true")
    visitor.click("Pin")
    visitor.type("Sound speed", 0.4)
    before = visitor.lines("shapes")
    page.reload()
    np.testing.assert_equal(visitor.lines("shapes"), before)
    expect(page.locator(".message")).to_be_hidden()


def test_exports_match_the_screen(visit):
    visitor = visit("?asymptote=1&pins=m2:2,rho:2")
    visitor.zoom("shapes", 0.03, 0.5)
    limits = visitor.plot("shapes")["limits"]
    visitor.click("Export")
    name, data = visitor.download("CSV")
    curves = read_curves(data)
    assert name == "shapes.csv"
    assert b"# m2: 1.25" in data
    np.testing.assert_allclose(curves.columns["pidot3"], shape(PAPER, "pidot3", 1, 1, curves.kappa), atol=1e-12)
    np.testing.assert_array_equal(curves.columns["pin1_sigma3_as_drawn"], visitor.lines("shapes")["σ³, pin 1"][1])

    visitor.choose("Width", "One column (8.6 cm)")
    visitor.page.get_by_label("With a title and notes").uncheck()
    for _ in range(2):  # an unchanged file comes again
        code = visitor.download("Python")[1].decode()
    found = re.search(r"Look\(width='one', title=False, x_limits=\((.*?)\), y_limits=\((.*?)\),", code)
    np.testing.assert_allclose([[float(end) for end in pair.split(",")] for pair in found.groups()], limits, atol=1e-12)
    visitor.choose("Plot", "Amplitude")
    for kind, mark in (("PDF", b"%PDF"), ("SVG", b'width="243pt"'), ("PNG", b"PNG")):
        name, data = visitor.download(kind)
        assert name == f"amplitude.{kind.lower()}"
        assert mark in data[:400]


def test_projector_and_dark_theme(visit):
    visitor = visit("?interactions=symmetry")

    def look():
        curve = visitor.plot("shapes")["traces"][-1]
        tick = visitor.page.evaluate("probe.figure('shapes').axis_views[0].extents.tick_label")
        size = visitor.page.locator(".lead").evaluate("(element) => parseFloat(getComputedStyle(element).fontSize)")
        return np.array([curve["size"], tick, size]), max(visitor.painted("shapes", curve["x"][99], curve["y"][99])[:3])

    sizes, ink = look()
    visitor.click("Projector")
    visitor.click("Toggle theme")
    assert all(look()[0] > 1.15 * sizes)
    assert ink < 80 < 200 < look()[1]
    assert (visitor.settings["theme"], visitor.settings["projector"]) == ("dark", "1")
    assert visit().page.locator(".dark").count() == 0


def test_a_plot_never_traps_the_pages_scroll(visit):
    scrolled = "probe.all('.main')[0].scrollTop"
    visitor = visit("?tab=boltzmann")
    limits = visitor.plot("boltzmann")["limits"]
    visitor.page.mouse.move(*visitor.screen("boltzmann", 4, 1e-3))
    visitor.page.mouse.wheel(0, 200)
    visitor.until(lambda: visitor.page.evaluate(scrolled) > 100)
    assert visitor.plot("boltzmann")["limits"] == limits

    visitor = visit("?tab=boltzmann", **PHONE)
    screen = visitor.page.context.new_cdp_session(visitor.page)

    def touch(*fingers):
        """Each finger is (x, y, and how far it goes across and down)."""
        for n in range(11):
            points = [{"x": x + n * right / 10, "y": y + n * down / 10} for x, y, right, down in fingers]
            screen.send("Input.dispatchTouchEvent", {"type": "touchMove" if n else "touchStart", "touchPoints": points})
        screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    x, y = visitor.screen("boltzmann", 4, 1e-3)
    touch((x - 20, y, -70, 0), (x + 20, y, 70, 0))
    assert np.ptp(visitor.plot("boltzmann")["limits"][0]) < 7
    visitor.page.get_by_role("button", name="Reset zoom").tap()
    touch((*visitor.screen("boltzmann", 4, 1e-3), 0, -150))
    visitor.until(lambda: visitor.page.evaluate(scrolled) > 50)
    assert visitor.plot("boltzmann")["limits"] == limits


@pytest.mark.parametrize("theme", ["default", "dark"])
def test_axe_finds_nothing(visit, theme):
    visitor = visit(f"?interactions=pidot3,sum&pins=m2:2,rho:2&decades=x&theme={theme}")
    visitor.click("More (1 chosen)")
    visitor.click("Export")
    others = (
        ["tab=scan&points=5", "tab=four", "step=7&revealed=1"] if theme == "dark" else ["tab=anatomy", "tab=detect"]
    )
    for query in ["", *others]:
        if query:
            visitor.follow(f"?{query}&theme={theme}")
        violations = Axe().run(visitor.settle().page).response["violations"]
        assert [(one["id"], node["html"], node["failureSummary"]) for one in violations for node in one["nodes"]] == []


def test_a_phone_shows_a_plot_beside_a_slider_and_never_scrolls_sideways(visit):
    visitor = visit("?points=4", **PHONE)
    page = visitor.page
    expect(page.get_by_role("group", name="Hold fixed")).to_be_hidden()
    visitor.click("Show or hide the controls")
    expect(page.get_by_role("group", name="Hold fixed")).to_be_visible()
    visitor.click("Close the controls")
    visitor.slider("Frequency").press("ArrowRight")
    assert visitor.settings["mu_eff"] == "3.02"
    visitor.settle().page.locator(".lead abbr").first.tap()
    expect(page.locator(".tip")).to_be_in_viewport(ratio=1)
    for tab in TABS.values():
        visitor.click(tab.label, "tab")
        assert (
            visitor.settle()
            .page.get_by_role("main")
            .evaluate("(element) => element.scrollWidth <= element.clientWidth")
        )
        assert 340 < page.locator(".chart").first.bounding_box()["width"] <= 390
        expect(page.locator(".plot").first).to_be_in_viewport(ratio=0.99)


def test_every_control_is_reachable_by_keyboard(visit):
    visitor, reached = visit(), []
    for _ in range(70):
        visitor.page.keyboard.press("Tab")
        reached.append(visitor.page.evaluate(FOCUSED))
    wanted = ["tour", "Export", "Projector", "theme", "Preset", "Mass", "Mixing", "Frequency", "Sound speed", "More"]
    wanted += ["σ³", "Peak", "Shapes", "Pin", "Play", "Hold axes", "S itself", "Asymptote", "Overlay", "symbols mean"]
    assert [words for words in wanted if not any(words in label for label in reached)] == []
    visitor.page.get_by_role("tab", name="Shapes").press("ArrowRight")
    visitor.page.keyboard.press("Enter")
    expect(visitor.page.get_by_role("tab", selected=True)).to_have_text("Boltzmann")
