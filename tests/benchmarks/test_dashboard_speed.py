"""The dashboard in Chromium, alone and beside a class. Everything stays on loopback, and is bounded."""

import asyncio
import json
import random
import re
import statistics
import threading
import time

import numpy as np
import psutil
import pytest
import serving
from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect

from collider_core import Theory, shape

pytestmark = [pytest.mark.benchmark, pytest.mark.browser]

# Milliseconds from a slider's input event to the frame after the left plot has been painted with the answer.
REPAINT = """async ([slider, value]) => {
  const view = [...Bokeh.index.all_views()].find((view) => view.model.name == "shapes" && view.frame)
  const source = view.model.renderers[0].data_source
  const once = (signal) => new Promise((resolve) => {
    const slot = () => { signal.disconnect(slot); resolve() }
    signal.connect(slot)
  })
  const answered = once(source.properties.data.change), start = performance.now()
  slider.value = value
  slider.dispatchEvent(new Event("input"))
  await answered
  await once(view.repainted)
  await new Promise(requestAnimationFrame)
  return performance.now() - start
}"""
FIRST_PLOT = """() => {
  const views = window.Bokeh?.index ? [...Bokeh.index.all_views()] : []
  return views.some((view) => view.model.name == "shapes" && view.frame && view.has_finished()) && performance.now()
}"""


def repaints(visitor, words, values, pause_ms):
    slider, times = visitor.slider(words).element_handle(), []
    for value in values:
        times.append(visitor.page.evaluate(REPAINT, [slider, str(value)]))
        visitor.page.wait_for_timeout(pause_ms)
    return times


def test_first_plot(report, browser, server):
    for name, shared in (("empty browser cache", None), ("second visit", browser.new_context())):
        times = []
        for _ in range(6):
            context = shared or browser.new_context()
            page = context.new_page()
            page.goto(server.url, wait_until="commit")
            times.append(page.wait_for_function(FIRST_PLOT, polling=25).json_value())
            page.wait_for_timeout(500)
            (page if shared else context).close()
        assert min(times) > 0
        report(f"Opening the page to the first plot, {name}", f"{statistics.median(times[1:]) / 1e3:.2f} s", "2 s")


@pytest.mark.parametrize("words", ["Frequency", "Mass"])
def test_slider_to_repaint(report, visit, words):
    visitor = visit()
    visitor.lines("amplitude")
    times = repaints(visitor, words, np.round(np.arange(2, 6, 0.1), 1), 400)
    assert visitor.box(words).input_value() == "5.9"
    report(f"{words} slider to repaint, median", f"{statistics.median(times):.0f} ms", "150 ms")


def test_scan_to_first_map(report, visit):
    times = []
    for _ in range(5):
        visitor = visit()
        start = time.perf_counter()
        visitor.click("Scan", "tab")
        assert visitor.until(lambda visitor=visitor: visitor.layer("scan", "map"))["value"]
        times.append(time.perf_counter() - start)
        visitor.page.close()
    report("Opening the Scan tab to its first map", f"{statistics.median(times):.2f} s", "1 s")


def objects(tree):
    """Every dictionary in a JSON tree."""
    if isinstance(tree, dict):
        yield tree
    for child in tree.values() if isinstance(tree, dict) else tree if isinstance(tree, list) else ():
        yield from objects(child)


class Student:
    """A visitor that speaks Bokeh's protocol without a browser: thirty browsers would swamp two cores."""

    async def join(self, url):
        page = (await AsyncHTTPClient().fetch(url, request_timeout=120)).body.decode()
        token = re.search(r'"token":\s*"([^"]+)"', page)[1]
        self.socket = await websocket_connect(url.replace("http", "ws") + "/ws", subprotocols=["bokeh", token])
        self.socket.protocol.set_nodelay(True)  # as browsers do
        self.serial = 0
        await self.receive()
        await self.send("PULL-DOC-REQ", {})
        found = list(objects((await self.receive())[0]))
        self.sliders = {
            dict(data["shown"]["entries"])["label"].split()[0]: one["id"]
            for one in reversed(found)
            if one.get("name", "").endswith("ReactiveESM")
            and "shown" in (data := one["attributes"]["data"].get("attributes", ()))
        }
        figure = next(one for one in found if one.get("attributes", {}).get("name") == "shapes")
        self.source = figure["attributes"]["renderers"][0]["attributes"]["data_source"]["id"]
        await self.event("document_ready")
        return self

    async def event(self, name, **values):
        event = {"type": "event", "name": name, "values": {"type": "map", "entries": list(values.items())}}
        await self.send(
            "PATCH-DOC", {"events": [{"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}]}
        )

    async def send(self, kind, content):
        self.serial += 1
        for part in ({"msgid": str(self.serial), "msgtype": kind}, {}, content):
            await self.socket.write_message(json.dumps(part))

    async def receive(self):
        async def part():
            return await asyncio.wait_for(self.socket.read_message(), 60)

        header, _, content = [json.loads(await part()) for _ in range(3)]
        buffers = {json.loads(await part())["id"]: await part() for _ in range(header.get("num_buffers", 0))}
        return content, buffers

    async def move(self, words, value):
        """Seconds until the new curves arrive, and the first of them."""
        start = time.perf_counter()
        await self.event("data_event", model={"id": self.sliders[words]}, data=[self.serial, str(value), True])
        while True:
            content, buffers = await self.receive()
            for event in content.get("events", ()):
                if event.get("model", {}).get("id") == self.source:
                    curve = dict((event.get("data") or event["new"])["entries"])["ys"][1]
                    return time.perf_counter() - start, np.frombuffer(buffers[curve["array"]["data"]["id"]])


def in_thread(coroutine):
    """Playwright owns this thread's event loop. Returns a function that waits for the result."""
    result = []
    thread = threading.Thread(target=lambda: result.append(asyncio.run(coroutine)), daemon=True)
    thread.start()

    def wait():
        thread.join(400)
        return result[0]

    return wait


@pytest.mark.parametrize("words", ["Frequency", "Mass"])
def test_a_class_of_thirty(report, visit, server, words):
    """Twenty-nine students, and one more in Chromium. The mass also asks for a new amplitude curve on each move."""
    seconds, seated = 20, threading.Event()

    async def follow(student, seed):
        rng, moves = random.Random(seed), []
        start = time.perf_counter() + rng.random()
        for second in range(seconds + 2):
            await asyncio.sleep(start + second - time.perf_counter())
            value = round(rng.uniform(2, 6), 6)
            moves.append((value, *await student.move(words, value)))
        student.socket.close()
        return moves

    async def lecture():
        students = [await Student().join(server.url) for _ in range(29)]
        await asyncio.sleep(2)
        seated.set()
        return await asyncio.gather(*(follow(student, seed) for seed, student in enumerate(students)))

    visitor = visit()
    finished = in_thread(lecture())
    assert seated.wait(120)
    times = repaints(visitor, words, np.round(2.1 + 0.1 * np.arange(seconds), 1), 800)
    moves = [move for student in finished() for move in student]
    kappa = np.logspace(-3, 0, 400)
    for value, _, curve in moves:  # each got the answer to their own move, and nobody else's
        theory = Theory(m2=1.25, mu_eff=value) if words == "Frequency" else Theory(m2=value, rho=10**0.5)
        np.testing.assert_allclose(curve, shape(theory, "sigma3", 1, 1, kappa) / np.sqrt(kappa), atol=1e-9)
    replies = 1e3 * np.percentile([delay for _, delay, _ in moves], [50, 95])
    remark = f"the others' replies: median {replies[0]:.0f} ms, 95% within {replies[1]:.0f} ms"
    report(
        f"Thirty visitors on the {words.lower()} slider, median repaint",
        f"{statistics.median(times):.0f} ms",
        "300 ms",
        remark,
    )


def test_memory_after_two_hundred_visitors(report, tmp_path):
    async def come_and_go(url, count):
        for n in range(count):
            student = await Student().join(url)
            await student.move("Frequency", 2.005 + n / 100)
            student.socket.close()

    with serving.serve(tmp_path, "--check-unused-sessions", "1000", "--unused-session-lifetime", "3000") as server:
        levels = []
        for count in (30, 200, 200):  # the first round loads the libraries and starts to fill the bounded caches
            in_thread(come_and_go(server.url, count))()
            time.sleep(10)
            levels.append(psutil.Process(server.pid).memory_info().rss / 1e6)
    assert "Traceback" not in server.log.read_text()
    report(
        "Server's memory after 30, then 200, then 200 more visitors",
        " → ".join(f"{level:.0f}" for level in levels) + " MB",
    )
