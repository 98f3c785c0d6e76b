"""The rule: sliders, titles, readouts, plots, address and exports agree, or are visibly waiting. No input is lost."""

import os
import random
import re

import numpy as np
import pytest
from playwright.sync_api import expect
from support import PAPER

from collider_core import OPERATORS, Theory, collider_signal, fnl, load_scan, read_curves, shape
from dashboard import figures
from dashboard.catalogue import TABS
from dashboard.components.markup import typeset
from dashboard.inputs import link, tour
from dashboard.inputs.actions import ACTIONS, open_link
from dashboard.plots.parts.spec import BEYOND
from dashboard.plots.parts.words import number
from dashboard.state import PRESETS, RANGES, State

pytestmark = pytest.mark.browser

SLIDERS = {"m2": "Mass", "rho": "Mixing", "mu_eff": "Frequency", "cs": "Sound speed"}

# Notes all that is shown at each moment when the page claims to be current, and each value that a slider takes.
WATCH = """() => {
  const seen = window.seen = new Map(), text = (element) => probe.text(element).trim()
  Bokeh.documents[0].on_change(({sync, model, attr, value}) => {
    if (sync && attr == "value" && model.tags[0]?.[0] == "drag") window.slid = String(+value.toPrecision(10))
  })
  const look = () => {
    const host = document.getElementById("page"), [root] = Bokeh.index.roots
    if (host.getAttribute("aria-busy") == "true" || !root.has_finished()) return
    const views = probe.views(root), asking = (name) => views.filter(({model}) => model.tags[0]?.[0] == name)
    if (views.some(({input_el}) => input_el?.typing)) return
    const shown = {
      address: location.search,
      boxes: asking("move").map(({model, input_el}) => [model.tags[0][1], input_el.value]),
      sliders: asking("drag").map(({model, slider_el}) => [model.tags[0][1], slider_el.noUiSlider.get(true)]),
      readouts: views.filter(({el}) => el.matches(".readouts")).flatMap(({shadow_el}) =>
        [...shadow_el.querySelectorAll("tbody tr")].map((row) => [text(row.cells[0]), text(row.cells[1])])),
      faded: views.filter(({el, shadow_el}) => el.matches(".stale") || shadow_el.querySelector(".stale")).length,
      plots: probe.figures().map(({model: {name}, parent}) => ({
        name,
        title: text(parent.child_views[0].shadow_el.querySelector("h2")),
        samples: probe.plot(name).traces.map(({label, y}) => [label, y[y.length >> 1]]),
        cell: probe.plot(name).map?.values.at(-2),
      })),
    }
    seen.set(JSON.stringify(shown), shown)
  }
  new MutationObserver(() => setTimeout(look)).observe(page, {attributeFilter: ["aria-busy"]})
  setInterval(look, 150)
}"""


def opened(query):
    state = State()
    open_link(state, link.arguments_of(query))
    assert state.message == ""
    return state


def check(shown):
    """What was on the screen at one moment, against its own address and the core."""
    state = opened(shown["address"])
    theory = state.theory
    assert shown["faded"] == 0
    assert shown["boxes"] or state.step == 1  # the picture of the sky has no theory
    for name, text in shown["boxes"]:
        assert text == ("" if getattr(theory, name) is None else f"{getattr(theory, name):.7g}")
    for name, position in shown["sliders"]:
        assert position == pytest.approx(getattr(theory, name) or 0, abs=0.51 * RANGES[name][2])
    for label, text in shown["readouts"]:
        assert text == number(fnl(theory, next(key for key, one in OPERATORS.items() if one.label == label)))
    for drawn in shown["plots"]:
        plot = figures.plot(drawn["name"], state)
        assert drawn["title"] == typeset(plot.title).striptags()
        traces = [trace for trace in plot.traces if len(trace.x) and trace.marker != "area"]
        expected = [trace.y[len(trace.y) // 2] for trace in traces]
        within = np.abs(expected) != BEYOND  # a line to beyond the plot's edge is cut short
        samples = np.array([y for _, y in drawn["samples"]], float)
        np.testing.assert_allclose(samples[within], np.array(expected)[within], rtol=1e-7, atol=0)
        if plot.map:
            np.testing.assert_allclose(drawn["cell"], plot.map.values.flat[-2], rtol=1e-7)
        if drawn["name"] == "shapes" and not state.alone:
            for trace, (_, y) in zip(traces, drawn["samples"], strict=True):
                if (key := trace.column.removesuffix("_as_drawn")) in trace.more:
                    kappa = trace.x[len(trace.x) // 2]
                    scale = (5 if "÷" in trace.label else 1) * (1 if state.plain else kappa**0.5)
                    assert y * scale == pytest.approx(shape(theory, key, 1, 1, kappa), rel=1e-7)


class Monkey:
    """Does random things to a page, and the same to a State of its own, which says where the page must end."""

    def __init__(self, visitor, seed, query):
        self.visitor, self.page, self.rng = visitor, visitor.page, random.Random(seed)
        self.state, self.exports = opened(query), []
        self.history = [link.query(self.state)]

    def expect(self, name, *args):
        ACTIONS[name](self.state, *args)
        if link.query(self.state) != self.history[-1]:
            self.history.append(link.query(self.state))
        else:  # only an answered input is known to have changed nothing
            self.visitor.settle()

    def parameter(self):
        while self.state.step == 1:  # the picture of the sky has no theory to move
            self.page.locator(".turns .primary button").click()
            self.expect("turn", 1)
            self.visitor.settle()
        return self.state.sweep if self.state.step else self.rng.choice(list(SLIDERS))

    def arrow(self):
        name = self.parameter()
        for _ in range(self.rng.randint(1, 4)):
            self.page.evaluate("window.slid = null")
            self.visitor.slider(SLIDERS[name]).press("ArrowLeft" if name == "cs" else "ArrowRight")
            if value := self.page.evaluate("slid"):
                self.expect("drag", name, value)

    def drag(self):
        if not self.state.step and self.state.hold == "m2" and self.state.theory.m2 < 2:
            self.page.evaluate("window.slid = null")
            self.visitor.slide("Frequency", self.rng.uniform(0.3, 0.6))
            self.expect("drag", "mu_eff", self.page.evaluate("slid"))

    def type(self):
        name = self.parameter()
        text = f"{self.rng.uniform(0.4, 1) if name == 'cs' else self.rng.uniform(0.5, 5):.3f}"
        self.visitor.type(SLIDERS[name], self.rng.choice([text] * 5 + ["oops"]) if name == "m2" else text)
        self.expect("move", name, self.page.evaluate("typed"))

    def tab(self):
        if not self.state.step:
            key = self.rng.choice([key for key in ("shapes", *TABS) if key != self.state.tab])
            self.visitor.click(TABS[key].label, "tab")
            self.expect("set", "tab", key)

    def preset(self):
        if not self.state.step:
            self.visitor.choose("Preset", name := self.rng.choice(list(PRESETS)))
            self.expect("preset", name)

    def interaction(self):
        if not self.state.step:
            key = self.rng.choice(["sigma3", "pidot3", "gradpi2_sigma"])
            self.visitor.click(str(self.state.choice(key)))
            self.expect("choose", key)

    def tour(self):
        if not self.state.step:
            self.visitor.click("Take the tour")
            self.expect("tour")
        elif self.rng.random() < 0.7:
            self.page.locator(".turns .primary button").click()
            self.expect("turn", 1)
        else:
            self.visitor.click("Close")
            self.expect("leave")
        self.page.locator(".stage").wait_for(state="visible" if self.state.step else "hidden")

    def play(self):
        """How far it gets is a matter of timing, so the page is asked."""
        if not self.state.step:
            self.visitor.click("Play")
            self.page.wait_for_timeout(self.rng.uniform(200, 700))
            self.visitor.click("Pause")
            expect(self.page.get_by_role("button", name="Play")).to_be_visible()
            self.visitor.settle()
            theory = opened(self.page.url).theory
            self.state.param.update(theory=theory)
            if link.query(self.state) != self.history[-1]:
                self.history.append(link.query(self.state))

    def back(self):
        if len(self.history) > 1:
            touring = self.state.step
            self.history.pop()
            open_link(self.state, link.arguments_of(self.history[-1]))
            self.page.evaluate("""new Promise((done) => {
              let timer
              addEventListener("popstate", () => (clearTimeout(timer), timer = setTimeout(done, 120)))
              history.back()
            })""")
            if touring or self.state.step:  # the controls are about to change places
                self.visitor.settle()

    def export(self):
        if self.state.tab == "shapes" and not self.state.step and not self.state.alone:
            self.visitor.click("Export")
            self.visitor.click("CSV")
            self.page.keyboard.press("Escape")
            self.exports.append(self.state.snapshot())

    def run(self, count):
        self.page.evaluate("addEventListener('keydown', (event) => window.typed = event.composedPath()[0].value, true)")
        deeds = [self.arrow, self.drag, self.type, self.tab, self.preset, self.interaction, self.tour, self.back]
        for deed in [self.arrow, self.export, *self.rng.choices([*deeds, self.export, self.back, self.play], k=count)]:
            deed()
            self.page.wait_for_timeout(self.rng.choice([0, 0, 0, 20, 100, 400]))


@pytest.mark.parametrize("seed", range(int(os.environ.get("COLLIDER_FUZZ", "2"))))
def test_random_things_at_random_times(relay, visit, seed):
    relay.delay, query = 0.12 * (seed % 2), "?points=6"
    visitor = visit(query, url=relay.url, wait=False)
    visitor.page.wait_for_function("probe.figure('shapes')")
    visitor.page.evaluate(WATCH)
    monkey = Monkey(visitor, seed, query)
    monkey.run(26)
    assert visitor.settings == link.arguments_of(link.query(monkey.state))
    visitor.page.wait_for_timeout(300)
    moments = visitor.page.evaluate("[...seen.values()]")
    assert link.arguments_of(link.query(monkey.state)) in [link.arguments_of(shown["address"]) for shown in moments]
    for shown in moments:
        check(shown)

    visitor.until(lambda: len(visitor.downloads) == len(monkey.exports))
    files = [download.path().read_bytes() for download in visitor.downloads]
    written = [
        Theory(**{name: float(re.search(rf"# {name}: (.*)", data.decode())[1]) for name in ("m2", "rho", "cs")})
        for data in files
    ]
    assert sorted((one.m2, one.rho, one.cs) for one in written) == sorted(
        (state.theory.m2, state.theory.rho, state.theory.cs) for state in monkey.exports
    )
    for theory, curves in zip(written, map(read_curves, files), strict=True):
        for key in {"sigma3", "pidot2_sigma", "pidot3"} & set(curves.columns):
            np.testing.assert_allclose(curves.columns[key], shape(theory, key, 1, 1, curves.kappa), atol=1e-7)


def test_keys_pressed_on_a_slow_connection_all_count(relay, visit):
    relay.delay = 0.3
    visitor = visit(url=relay.url, wait=False)
    visitor.slider("Mass").focus()
    for _ in range(5):
        visitor.page.keyboard.press("ArrowRight")
    expect(visitor.page.locator("#page")).to_have_attribute("data-waiting", "")
    assert visitor.settings["m2"] == visitor.box("Mass").input_value() == "1.5"
    kappa, y = visitor.lines("shapes")["σ³"]
    np.testing.assert_allclose(y * kappa**0.5, shape(Theory(m2=1.5, rho=PAPER.rho), "sigma3", 1, 1, kappa), atol=1e-9)
    expect(visitor.page.get_by_role("heading", name="Amplitude")).to_contain_text("m² = 1.5")


def test_an_export_during_computing_waits_for_the_settings_at_its_click(visit, tmp_path):
    visitor = visit("?tab=boltzmann")
    visitor.click("Export")
    visitor.box("Sound speed").fill("0.63")  # the click on CSV is what enters it
    with visitor.page.expect_download() as event:
        visitor.click("CSV")
        visitor.type("Sound speed", 0.9)
    text = event.value.path().read_text("utf-8")
    assert "# cs: 0.63\n" in text
    header, *rows = (line.split(",") for line in text.splitlines() if not line.startswith("#"))
    mu_eff, amplitude = next(
        (float(r[0]), float(r[header.index("pidot3_strong")])) for r in rows[::-1] if r[header.index("pidot3_strong")]
    )
    assert amplitude == pytest.approx(collider_signal(Theory(m2=1.25, mu_eff=mu_eff, cs=0.63), "pidot3").amplitude)

    visitor = visit("?tab=scan&points=28&x_to=15.5", wait=False)
    expect(visitor.page.get_by_text("Scanning…")).to_be_visible()
    (tmp_path / "scan.csv").write_bytes(visitor.download("Download")[1])
    assert load_scan(tmp_path / "scan.csv").amplitude.shape == (1, 28, 28)


def test_back_undoes_one_change_and_a_drag_is_one(visit):
    visitor = visit()
    page, start = visitor.page, visitor.settings
    visitor.slide("Frequency", 0.6)
    dragged = visitor.settings
    visitor.click("Triangles", "tab")
    visitor.type("Mass", -99)  # refused, so there is nothing of it to undo
    assert visitor.settings == dragged | {"tab": "triangles"}
    for expected, move in ((dragged, "back"), (start, "back"), (dragged, "forward")):
        page.evaluate(f"history.{move}()")
        visitor.until(lambda expected=expected: visitor.settings == expected)
        expect(visitor.box("Frequency")).to_have_value(expected["mu_eff"])
        expect(page.get_by_role("tab", selected=True)).to_have_text("Shapes")


def test_a_refresh_reaches_the_page_in_one_message(visit):
    visitor, patches = visit(wait=False), []
    visitor.page.on("websocket", lambda socket: socket.on("framereceived", lambda frame: patches.append(frame)))
    visitor.page.reload()
    visitor.settle()
    patches.clear()
    visitor.type("Frequency", 4)
    assert visitor.settings["mu_eff"] == "4"
    curves = next(patch for patch in patches if "ColumnDataChanged" in patch)
    assert "Power amplified" in curves


@pytest.mark.parametrize("fault", ["cut", "silence"])
def test_a_lost_connection_recovers_with_the_same_settings_and_no_input_lost(relay, visit, fault):
    visitor = visit("?m2=2&rho=3&interactions=sigma3", url=relay.url)
    page, kappa = visitor.page, np.geomspace(0.01, 1, 500)
    rows = zip(kappa, shape(Theory(m2=2, rho=3), "sigma3", 1, 1, kappa), strict=True)
    visitor.upload("long.csv", "".join(f"{k},{s}\n" for k, s in rows).encode())
    assert visitor.settings["overlay"].startswith("@")
    page.evaluate("window.marker = true")
    relay.refusing = fault == "cut"
    getattr(relay, fault)()
    visitor.type("Mixing", 4)
    visitor.click("Pin")
    if fault == "cut":
        visitor.until(visitor.says_offline)
        relay.refusing = False
    assert visitor.settings["pins"] == "m2:2,rho:4,cs:1"
    lines = visitor.lines("shapes")
    at, y = lines["σ³"]
    np.testing.assert_allclose(y * at**0.5, shape(Theory(m2=2, rho=4), "sigma3", 1, 1, at), atol=1e-9)
    assert any(label.startswith("long.csv") and len(x) == 500 for label, (x, _) in lines.items())
    assert page.evaluate("window.marker")  # it was not reloaded
    assert not visitor.says_offline()
    visitor.errors[:] = [error for error in visitor.errors if not re.search("Failed to load|not connected", error)]


def test_an_input_that_crosses_a_refresh_is_what_the_page_ends_on(relay, visit):
    visitor = visit(url=relay.url)
    relay.delay = 0.3
    visitor.type("Frequency", 5)  # its answer sets the mixing's box, after the next input has left
    visitor.type("Mixing", 2)
    visitor.box("Mass").fill("1.")  # and neither answer may disturb what is being typed
    assert visitor.settings["rho"] == visitor.box("Mixing").input_value() == "2"
    visitor.page.keyboard.type("5\n")
    assert (visitor.settings["m2"], visitor.position("Mixing")) == ("1.5", 2)

    visitor.click("Boltzmann", "tab")
    visitor.click("Pin")  # the server has already taken this button from the page
    assert visitor.settings["pins"] == "m2:1.5,rho:2,cs:1"


@pytest.mark.parametrize(("theme", "revealed"), [("default", 0), ("dark", 1)])
def test_every_tab_and_step_opens_from_its_link(visit, theme, revealed):
    steps = [f"step={n}&revealed={revealed}" for n in range(1, len(tour.load()) + 1)]
    queries = [f"tab={key}&points=6" for key in TABS] + steps
    first, *others = queries if theme == "default" else queries[::-1]
    visitor = visit(f"?{first}&theme={theme}")
    for query in [first, *others]:
        visitor.follow(f"?{query}&theme={theme}")
        page = visitor.settle().page
        assert link.arguments_of(query).items() - {("revealed", "0"), ("tab", "shapes")} <= visitor.settings.items()
        assert page.locator(".collider.dark").count() == (theme == "dark")
        assert page.locator(".status, .message, .stale").count() == 0, query
        assert page.evaluate("probe.figures().length") == page.locator(".chart").count() > 0, query
