"""Opening the page, beside the first release in the same run. That one needs `pip install panel-material-ui`."""

import asyncio
import os
import statistics
import sys
import time
from contextlib import ExitStack

import pytest
import serving
from student import fetched, in_thread
from support import ROOT

pytestmark = [pytest.mark.benchmark, pytest.mark.browser]

# From the first moment, for either release: when the left plot is painted, and when it has followed a slider.
# The slider is moved as soon as it exists, and again four times a second in case the input was lost.
OPENING = """window.timings = new Promise((resolve) => {
  const deep = (root) => [...root.querySelectorAll("*")].flatMap((one) => one.shadowRoot ? deep(one.shadowRoot) : [one])
  const shown = () => {
    const plot = document.querySelector(".plot[data-plot=shapes]")?.chart
    if (plot || document.getElementById("page")) return plot?.geometry && plot.plot.traces[1].y[0]
    const views = window.Bokeh?.index ? [...Bokeh.index.all_views()] : []
    const view = views.find((view) => view.model.name == "shapes" && view.frame && view.has_finished())
    return view?.model.renderers[0].data_source.data.ys[1][0]
  }
  let first, painted, moved = -Infinity, value = 3
  const look = () => {
    const now = shown()
    if (now && !first) requestAnimationFrame(() => painted = performance.now())
    first ||= now
    if (first && now != first) return requestAnimationFrame(() => resolve([painted, performance.now()]))
    const due = first && performance.now() - moved > 250
    const slider = due && deep(document).find((one) => one.type == "range" && /Freq/.test(one.ariaLabel))
    if (slider) {
      [slider.value, moved] = [value += 0.02, performance.now()]
      slider.dispatchEvent(new Event("input", {bubbles: true}))
    }
    setTimeout(look, 20)
  }
  look()
})"""
BYTES = "performance.getEntries().reduce((sum, entry) => sum + (entry.transferSize ?? 0), 0)"


@pytest.fixture(scope="module")
def servers(released, tmp_path_factory):
    """A function from a command to two servers: this release's and the first's."""
    pytest.importorskip("panel_material_ui")
    with ExitStack() as stack:

        def start(*command):
            stack.close()
            return [
                stack.enter_context(
                    serving.serve(
                        tmp_path_factory.mktemp("server"),
                        command=[sys.executable, *command],
                        cwd=root,
                        env=os.environ | {"PYTHONPATH": str(root)},
                    )
                )
                for root in (ROOT, released)
            ]

        yield start


def opening(browser, server):
    """Seconds to the first plot and to a slider that works, and the bytes received, with an empty cache."""
    context, received = browser.new_context(viewport={"width": 1366, "height": 768}), []
    page = context.new_page()
    page.on("websocket", lambda socket: socket.on("framereceived", lambda payload: received.append(len(payload))))
    page.add_init_script(OPENING)
    page.goto(server.url, wait_until="commit")
    plot, slider = page.evaluate("timings")
    page.wait_for_timeout(1000)
    size = page.evaluate(BYTES) + sum(received)
    context.close()
    assert 0 < plot < slider
    return plot / 1e3, slider / 1e3, size / 1e6


def compare(report, name, now, before, unit, aim):
    report(name, f"{now:.2f} {unit}", f"{aim} {unit}", f"first release {before:.2f} {unit}: {before / now:.1f} times")


def test_opening(report, browser, servers):
    pair = servers("-m", "panel", "serve", "dashboard")
    runs = [[opening(browser, server) for server in pair] for _ in range(6)][1:]
    for n, (name, aim) in enumerate((("Opening to the first plot", 1.5), ("Opening to a slider that works", 2))):
        compare(report, name, *(statistics.median(run[which][n] for run in runs) for which in (0, 1)), "s", aim)
    compare(report, "A first visit through panel serve", *(found[2] for found in runs[-1]), "MB", "-")

    async def thirty(url):
        start = time.perf_counter()
        pages = await asyncio.gather(*(fetched(url) for _ in range(30)))
        assert all("Cosmological collider" in page for page in pages)
        return time.perf_counter() - start

    times = [in_thread(thirty(server.url))() for server in pair]
    compare(report, "Thirty visitors at once, until the last has its HTML", *times, "s", 6)


def test_bytes(report, browser, servers):
    pair = servers("-c", "from dashboard.launch import main; main()")
    compare(report, "A first visit through collider-dashboard", *(opening(browser, one)[2] for one in pair), "MB", 2)
