"""Opening the page, alone and with a class."""

import asyncio
import statistics
import time

import pytest
import serving
from student import Student, fetched, in_thread

pytestmark = [pytest.mark.benchmark, pytest.mark.browser]

# From the first moment: when the header shows, when the left plot is painted, and when it has followed a slider.
OPENING = """window.timings = new Promise((resolve) => {
  let first, painted
  const look = () => {
    const now = probe.plot("shapes")?.traces[1].y[0]
    if (now && !first) {
      requestAnimationFrame(() => painted = performance.now())
      const slider = probe.all("[role=slider]")[2]
      slider.dispatchEvent(new KeyboardEvent("keydown", {key: "ArrowRight", cancelable: true}))
    }
    first ||= now
    if (now == first) return setTimeout(look, 20)
    const header = performance.getEntriesByName("first-contentful-paint")[0].startTime
    requestAnimationFrame(() => resolve([header, painted, performance.now()]))
  }
  setTimeout(look, 20)
})"""
BYTES = "performance.getEntries().reduce((sum, entry) => sum + (entry.transferSize ?? 0), 0)"


def opening(browser, server):
    """Seconds to the header, the first plot and a slider that works, and the megabytes received."""
    context, received = browser.new_context(viewport={"width": 1366, "height": 768}), []
    page = context.new_page()
    page.on("websocket", lambda socket: socket.on("framereceived", lambda payload: received.append(len(payload))))
    page.add_init_script(f"{serving.PROBE};{OPENING}")
    page.goto(server.url, wait_until="commit")
    header, plot, slider = page.evaluate("timings")
    page.wait_for_timeout(1000)
    size = page.evaluate(BYTES) + sum(received)
    assert "mu_eff=3.02" in page.url
    context.close()
    return header / 1e3, plot / 1e3, slider / 1e3, size / 1e6


@pytest.mark.parametrize("name", ["panel serve", "collider-dashboard"])
def test_opening(report, browser, tmp_path, name):
    async def thirty(visit):
        start = time.perf_counter()
        assert len(await asyncio.gather(*(visit() for _ in range(30)))) == 30
        return time.perf_counter() - start

    async def html():
        assert "Cosmological collider" in await fetched(server.url)

    async def whole_page():
        (await Student().join(server.url)).socket.close()

    with serving.serve(tmp_path, **({"command": [serving.COMMAND]} if name != "panel serve" else {})) as server:
        runs = [opening(browser, server) for _ in range(6)][1:]
        header, plot, slider, size = map(statistics.median, zip(*runs, strict=True))
        report(f"Opening by {name}, to the header", f"{header:.2f} s")
        report("To the first plot; to a slider's first answer", f"{plot:.2f}; {slider:.2f} s", "2 s")
        report("Bytes received", f"{size:.2f} MB", "2 MB" if name != "panel serve" else "")
        report("Thirty at once, until the last has the whole page", f"{in_thread(thirty(whole_page))():.1f} s", "8 s")
        # This comes last, since its pages are then built for no one.
        report("Thirty at once, until the last has the HTML", f"{in_thread(thirty(html))():.1f} s")
