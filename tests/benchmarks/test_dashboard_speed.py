"""The dashboard in Chromium, alone and beside a class. Everything stays on loopback, and is bounded."""

import asyncio
import os
import random
import statistics
import subprocess
import threading
import time

import binned
import numpy as np
import psutil
import pytest
import serving
from student import Student, in_thread

from collider_core import Theory, fit_theory, load_measurement, shape
from dashboard.figures import State
from dashboard.inputs import link
from dashboard.plots.parts.words import with_error

pytestmark = [pytest.mark.benchmark, pytest.mark.browser]

# Milliseconds from a key on a slider to the frame after the plot `name`, or else the numbers, shows the answer.
REPAINT = """async ([slider, name]) => {
  const view = probe.figure(name), lead = probe.all(".lead, .ratios").at(-1).shadowRoot
  const {data_source: lines} = view?.model.renderers.find(({data_source}) => data_source?.name == "lines") ?? {}
  const start = performance.now(), before = [...lines?.data.y ?? []]
  const redrawn = new Promise((resolve, reject) => {
    setTimeout(() => reject(new Error("no repaint came")), 10000)
    const moved = () => lines.data.y.some((row, n) => row !== before[n])
    const check = () => moved() && resolve(view.repainted.disconnect(check))
    if (view) return view.repainted.connect(check)
    const observer = new MutationObserver(() => lead.querySelector(".stale") || requestAnimationFrame(resolve))
    observer.observe(lead, {childList: true, subtree: true})
  })
  slider.dispatchEvent(new KeyboardEvent("keydown", {key: "PageUp", cancelable: true}))
  await redrawn
  await new Promise((resolve) => setTimeout(resolve))
  return performance.now() - start
}"""


def repaints(visitor, words, count, pause_ms, name="shapes", key="PageUp"):
    """Page Up moves a slider by five steps."""
    slider, times = visitor.slider(words).element_handle(), []
    for _ in range(count):
        times.append(visitor.page.evaluate(REPAINT.replace("PageUp", key), [slider, name]))
        visitor.page.wait_for_timeout(pause_ms)
    return times


def median(times):
    return f"{statistics.median(times):.0f} ms"


@pytest.mark.parametrize("words", ["Frequency", "Mass"])
def test_slider_to_repaint(report, visit, words):
    visitor = visit()
    times = repaints(visitor, words, 30, 400)
    assert visitor.box(words).input_value() == {"Frequency": "6", "Mass": "8.75"}[words]
    report(f"{words} slider to repaint, median", median(times), "100 ms")


@pytest.mark.parametrize(
    ("query", "what"), [("?tab=detect", "forecast"), ("?tab=detect&detect=puzzle", "puzzle's fit")]
)
def test_detects_readouts_follow_a_slider(report, visit, query, what):
    visitor = visit(query)
    times = repaints(visitor, "Mixing", 20, 400, "")
    assert visitor.box("Mixing").input_value() == "5.16"
    report(f"Slider to the Detect tab's {what}, median", median(times), "150 ms")


def test_plancks_answer_follows_a_slider(report, browser, tmp_path):
    """The file is made up, with as many bins."""
    (tmp_path / "planck_binned_shape.bin").write_bytes(binned.like_planck())
    with serving.serve(tmp_path, env=os.environ | {"COLLIDER_CACHE": str(tmp_path)}) as server:
        visitor = serving.Visitor(browser.new_context(), server.url + "?tab=detect&detect=planck&points=8")
        times = repaints(visitor, "Frequency", 20, 400, "bands")
        found = fit_theory(Theory(m2=1.25, mu_eff=5), "pidot3", load_measurement(binned.like_planck()))
        assert visitor.text(".lead b") == with_error(found.fnl, found.sigma)
        visitor.page.close()
    report("Slider to Planck's answer, median", median(times), "150 ms")


@pytest.mark.parametrize("words", ["Frequency", "Mass m² of χ"])
def test_two_particles_follow_a_slider(report, visit, words):
    visitor = visit("?tab=two")
    times = repaints(visitor, words, 16, 600, "beats")
    (kappa, y), state = visitor.lines("beats")["two fields"], State(**link.settings(visitor.settings)[0])
    np.testing.assert_allclose(y * kappa**0.5, shape(state.pair.spectrum, "pidot3", 1, 1, kappa), atol=1e-9)
    report(f"{words} slider to the beats, median", median(times), "150 ms")


def test_four_points_follow_a_slider(report, visit):
    visitor = visit("?tab=four")
    times = repaints(visitor, "Frequency", 14, 600, "collapsed")
    assert visitor.text(".lead b") == "8.8"
    report("Slider to the Four points tab's curve, median", median(times))


def test_scan_to_first_map(report, visit):
    times = []
    for n in range(5):
        visitor = visit(f"?x_to={16 + n}")  # a plane that no one has asked for
        start = time.perf_counter()
        visitor.click("Scan", "tab")
        visitor.page.wait_for_function("probe.figure('scan')", polling=10)
        times.append(time.perf_counter() - start)
        assert visitor.cells("scan").shape == (48, 48)
    report("Opening the Scan tab to its first map", f"{statistics.median(times):.2f} s", "1 s")


def test_a_visitor_is_not_held_up_while_a_class_joins(report, browser, tmp_path):
    async def join(url):
        start = time.perf_counter()
        for student in await asyncio.gather(*(Student().join(url, scripts=True) for _ in range(29))):
            student.socket.close()
        return time.perf_counter() - start

    with serving.serve(tmp_path, command=[serving.COMMAND]) as server:
        visitor, times = serving.Visitor(browser.new_context(), server.url), []
        joined = in_thread(join(server.url))
        while not joined(0) and len(times) < 300:
            times += repaints(visitor, "Frequency", 1, 30, key="ArrowRight")
        assert float(visitor.box("Frequency").input_value()) == pytest.approx(3 + 0.02 * len(times))
        visitor.page.close()
    remark = f"longest {max(times):.0f} ms; all had joined, scripts and all, in {joined():.1f} s"
    report("Slider to repaint while 29 others join, median", median(times), "500 ms", remark)


@pytest.mark.parametrize(
    ("words", "name", "spread"), [("Frequency", "mu_eff", 0), ("Mass", "m2", 0), ("Frequency", "mu_eff", 4)]
)
def test_a_class_of_thirty(report, visit, server, words, name, spread):
    """Twenty-nine students, and one more in Chromium. The mass also asks for a new amplitude curve on each move.

    `spread` of them are on each of the forecast, the puzzle and four points, and the rest on Shapes.
    """
    queries = ["?tab=detect", "?tab=detect&detect=puzzle", "?tab=four"] * spread + [""] * (29 - 3 * spread)
    seconds, seated = 20, threading.Event()

    async def follow(student, seed):
        rng, moves = random.Random(seed), []
        start = time.perf_counter() + rng.random()
        for second in range(seconds + 2):
            await asyncio.sleep(start + second - time.perf_counter())
            value = round(rng.uniform(2, 6), 6)
            delay, query, curve = await student.drag(name, value)
            assert f"{name}={value}" in query
            moves.append((value, delay, None if "tab=" in query else curve))
        student.socket.close()
        return moves

    async def lecture():
        students = [await Student().join(server.url, query) for query in queries]
        await asyncio.sleep(2)
        seated.set()
        return await asyncio.gather(*(follow(student, seed) for seed, student in enumerate(students)))

    visitor = visit()
    finished = in_thread(lecture())
    assert seated.wait(120)
    times = repaints(visitor, words, seconds, 800)
    moves = [move for student in finished() for move in student]
    kappa = np.logspace(-3, 0, 400)
    assert sum(drawn is not None for *_, drawn in moves) == queries.count("") * (seconds + 2)
    for value, _, drawn in (move for move in moves if move[2] is not None):  # each got their own answer
        theory = Theory(m2=1.25, mu_eff=value) if name == "mu_eff" else Theory(m2=value, rho=10**0.5)
        np.testing.assert_allclose(drawn, shape(theory, "sigma3", 1, 1, kappa) / np.sqrt(kappa), atol=1e-9)
    replies = 1e3 * np.percentile([delay for _, delay, _ in moves], [50, 95])
    remark = f"the others' replies: median {replies[0]:.0f} ms, 95% within {replies[1]:.0f} ms"
    where = f", {3 * spread} on other tabs" if spread else ""
    report(f"Thirty visitors on the {words.lower()} slider{where}", median(times), "100 ms", remark)


def test_memory_after_two_hundred_visitors(report, tmp_path):
    async def come_and_go(url, count):
        for n in range(count):
            student = await Student().join(url)
            value = round(2.005 + n / 100, 3)
            assert f"mu_eff={value}" in (await student.drag("mu_eff", value))[1]
            student.socket.close()

    with serving.serve(tmp_path, "--check-unused-sessions", "1000", "--unused-session-lifetime", "3000") as server:
        levels = []
        for count in (30, 200, 200):  # the first round loads the libraries and starts to fill the bounded caches
            in_thread(come_and_go(server.url, count))()
            time.sleep(10)
            levels.append(psutil.Process(server.pid).memory_info().rss / 1e6)
    assert "Traceback" not in server.log.read_text()
    name = "Server's memory after 30, then 200, then 200 more visitors"
    report(name, " → ".join(f"{level:.0f}" for level in levels) + " MB")


def test_the_default_handout(report, context, tmp_path):
    path, start = tmp_path / "handout.html", time.perf_counter()
    subprocess.run([serving.COMMAND, "--handout", path], check=True, capture_output=True)
    report("Writing the default handout", f"{time.perf_counter() - start:.1f} s", "30 s")
    report("Its size", f"{path.stat().st_size / 1e6:.2f} MB", "6 MB")
    visitor = serving.Visitor(context, path.as_uri())
    times = repaints(visitor, "Frequency", 20, 100, key="ArrowRight")
    assert visitor.text("[data-key=value1]") == "8"
    report("Its slider to repaint, median", median(times), "30 ms")
    visitor.page.close()
