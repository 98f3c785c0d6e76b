"""The sidebar and the views inside someone else's Panel app."""

import re
import sys

import numpy as np
import pytest
import serving
from playwright.sync_api import expect
from relay import Relay
from support import PAPER, ROOT

from collider_core import Theory, shape

pytestmark = pytest.mark.browser

SHARED = """
import panel as pn
from dashboard.state import State
from dashboard.views import ShapesView, Sidebar

def app():
    state = State(interactions=["sigma3"])
    return pn.Row(pn.Column(Sidebar(state), width=300), ShapesView(state), sizing_mode="stretch_width")

pn.state.as_cached("app", app).servable()
"""

# A task of the host's own, which updates the page whether it has loaded or not.
CLOCK = """
import asyncio
import panel as pn
from dashboard.state import State
from dashboard.views import Sidebar

async def tick(clock, sleep):  # Panel wipes a script's globals when its session ends
    while True:
        await sleep(0.2)
        clock.value += 1

def app():
    clock = pn.widgets.IntInput(label="Clock")
    task = asyncio.ensure_future(tick(clock, asyncio.sleep))
    pn.state.on_session_destroyed(lambda context: task.cancel())
    return pn.Column(clock, Sidebar(State()))

app().servable()
"""

# Its button holds up the server until the file "held" is deleted, and then writes to the page.
HELD = """
import time
from pathlib import Path
import panel as pn
from dashboard.state import State
from dashboard.views import Sidebar

def hold(event):
    held = Path(__file__).with_name("held")
    held.touch()
    while held.exists():
        time.sleep(0.02)
    button.label = "Released"

button = pn.widgets.Button(label="Hold", on_click=hold)
pn.Column(button, Sidebar(State())).servable()
"""


@pytest.fixture(scope="module")
def host(browser, tmp_path_factory):
    """A plain `panel serve` of the apps above and of the docs' example, without the dashboard's hooks."""
    folder = tmp_path_factory.mktemp("apps")
    docs = (ROOT / "docs" / "extending.md").read_text("utf-8")
    example = re.search(r"```python\n(# app.py.*?)```", docs, re.DOTALL)[1]
    assert len(example.splitlines()) <= 20
    codes = {"shared": SHARED, "clock": CLOCK, "held": HELD, "example": example}
    files = {folder / f"{name}.py": code for name, code in codes.items()}
    for path, code in files.items():
        path.write_text(code, "utf-8")
    with serving.serve(folder, command=[sys.executable, "-m", "panel", "serve", *files]) as server:
        yield server
    assert "Traceback" not in server.log.read_text(), server.log.read_text()


@pytest.fixture
def apps(host):
    return host.url.removesuffix("dashboard")


# A page that is still loading, for as long as a test needs: it never tells the server that it is ready.
NEVER_READY = """const send = WebSocket.prototype.send
WebSocket.prototype.send = function (part) {
  send.call(this, part.includes("document_ready") ? '{"events": []}' : part)
}"""


def opened(context, url):
    visitor = serving.Visitor(context, url, wait=False)
    visitor.page.wait_for_function("probe.figure('shapes')")
    return visitor


def shows(visitor, theory):
    curve = next(one for one in visitor.page.evaluate("probe.plot('shapes')")["traces"] if one["label"] == "σ³")
    kappa = np.array(curve["x"])
    return np.allclose(curve["y"] * kappa**0.5, shape(theory, "sigma3", 1, 1, kappa), atol=1e-9)


def test_one_view_in_two_pages_takes_inputs_from_both(browser, context, apps):
    loading = browser.new_context(viewport={"width": 1366, "height": 768})
    loading.add_init_script(NEVER_READY)
    first, second = opened(context, apps + "shared"), opened(loading, apps + "shared")
    for logarithmic in (True, False):  # each gives both pages a new figure
        first.page.get_by_role("checkbox", name="Log").set_checked(logarithmic)
        bottom = "probe.plot('shapes')?.limits[1][0]"
        second.page.wait_for_function(f"{bottom} {'>' if logarithmic else '<'} 0")
    for visitor, m2 in ((first, 2), (second, 3), (first, 4)):
        visitor.page.bring_to_front()
        visitor.type("Mass", m2)
        for one in (first, second):
            expect(one.page.locator("[data-key=amplitude] h2")).to_contain_text(f"m² = {m2}")
            expect(one.box("Mass")).to_have_value(str(m2))
            one.until(lambda one=one, m2=m2: shows(one, Theory(m2=m2, rho=PAPER.rho)))
    assert first.page.locator(".plot").first.bounding_box()["width"] > 400
    first.page.close()
    second.type("Mass", 5)
    second.until(lambda: shows(second, Theory(m2=5, rho=PAPER.rho)))
    assert second.errors == []
    second.page.close()


@pytest.mark.parametrize("theme", ["default", "dark"])
def test_the_docs_example_adds_a_control_and_a_tab_and_follows_its_templates_theme(context, apps, theme):
    visitor = opened(context, f"{apps}example?theme={theme}")
    page = visitor.page
    expect(page.locator(".collider.dark")).to_have_count(2 if theme == "dark" else 0)
    visitor.click("Double the mixing")
    doubled = Theory(m2=PAPER.m2, rho=2 * PAPER.rho)
    visitor.until(lambda: shows(visitor, doubled))
    expect(visitor.box("Mixing")).to_have_value(f"{doubled.rho:.7g}")
    page.get_by_text("Power", exact=True).click()
    expect(page.get_by_text(f"the power by R = {doubled.amplification:.2f}")).to_be_visible()
    visitor.type("Mixing", 0)
    expect(page.get_by_text("the power by R = 1.00")).to_be_visible()
    page.close()


def test_a_visitor_who_leaves_during_an_answer_is_no_error_in_the_hosts_log(context, host):
    held, before = host.log.with_name("held"), len(host.log.read_text())
    with Relay(host.spare, host.port) as relay:
        visitor = serving.Visitor(context, relay.url.replace("dashboard", "held"), wait=False)
        visitor.box("Mass").wait_for()
        visitor.click("Hold")
        visitor.until(held.exists)
    held.unlink()
    visitor.until(lambda: "WebSocket connection closed: code=None" in host.log.read_text()[before:])
    visitor.page.close()
    assert "Traceback" not in host.log.read_text()


def test_the_hosts_own_task_can_update_a_page_that_is_still_loading(browser, apps):
    loading = browser.new_context()
    loading.add_init_script(NEVER_READY)
    visitor = serving.Visitor(loading, apps + "clock", wait=False)
    clock = visitor.page.get_by_label("Clock")
    first = int(clock.input_value())
    visitor.until(lambda: int(clock.input_value()) > first)
    loading.close()
