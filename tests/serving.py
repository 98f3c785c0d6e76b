"""A dashboard server on loopback, and a visitor to it in Chromium."""

import os
import shutil
import socket
import subprocess
import sys
import sysconfig
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pytest
from support import ROOT

PATIENCE_MS = int(os.environ.get("COLLIDER_PATIENCE_MS", "60000"))
COMMAND = str(Path(sysconfig.get_path("scripts")) / "collider-dashboard")

# A plot as the browser has drawn it, with its arrays as lists.
PLOT = """(name) => {
  const chart = document.querySelector(`.plot[data-plot="${name}"]`)?.chart
  if (!chart?.geometry) return null
  const {traces, map, marks, x, y} = chart.plot, {box, toX, toY} = chart.geometry
  return {
    traces: traces.map((trace) => ({...trace, x: [...trace.x], y: [...trace.y]})),
    map: map && {values: [...map.values], size: map.size, title: map.axis.title},
    limits: [[toX.invert(box.left), toX.invert(box.right)], [toY.invert(box.bottom), toY.invert(box.top)]],
    marks, box,
  }
}"""
# Where a point of a plot is on the screen.
SCREEN = """([name, x, y]) => {
  const element = document.querySelector(`.plot[data-plot="${name}"]`), {left, top} = element.getBoundingClientRect()
  return [left + element.chart.geometry.toX(x), top + element.chart.geometry.toY(y)]
}"""
SETTLED = "document.getElementById('page')?.getAttribute('aria-busy') == 'false'"


@dataclass
class Server:
    url: str
    port: int
    spare: int  # a free port through which pages may also come
    pid: int
    log: Path


@contextmanager
def serve(folder, *options, command=(sys.executable, "-m", "panel", "serve", "dashboard"), cwd=ROOT, env=None):
    with socket.create_server(("127.0.0.1", 0)) as first, socket.create_server(("127.0.0.1", 0)) as second:
        port, spare = first.getsockname()[1], second.getsockname()[1]
    address = f"--address 127.0.0.1 --port {port} --allow-websocket-origin 127.0.0.1:{port}".split()
    address += ["--allow-websocket-origin", f"127.0.0.1:{spare}"]
    log = Path(folder) / "server.log"
    with (
        log.open("w") as out,
        subprocess.Popen([*command, *address, *options], cwd=cwd, env=env, stdout=out, stderr=out) as process,
    ):
        try:
            deadline = time.monotonic() + 60
            while "Starting Bokeh server with process id" not in log.read_text():
                assert process.poll() is None, log.read_text()
                assert time.monotonic() < deadline, log.read_text()
                time.sleep(0.1)
            yield Server(f"http://127.0.0.1:{port}/dashboard", port, spare, process.pid, log)
        finally:
            process.terminate()


@contextmanager
def chromium():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        reason = "no Chromium on PATH, so the browser tests cannot run"
        (pytest.fail if os.environ.get("COLLIDER_REQUIRE_BROWSER") else pytest.skip)(reason)
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=PATIENCE_MS)
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=quiet)
        yield browser
        browser.close()


class Visitor:
    """A page, with the script errors and outside requests that it has made."""

    def __init__(self, context, url, wait=True):
        self.page, self.errors, self.outside, self.downloads = context.new_page(), [], [], []
        self.page.set_default_timeout(PATIENCE_MS)
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.on("console", lambda message: message.type == "error" and self.errors.append(message.text))
        self.page.on("download", lambda download: self.downloads.append(download))
        inside = (url.split("/dashboard")[0], "data:", "blob:")
        self.page.on("request", lambda request: request.url.startswith(inside) or self.outside.append(request.url))
        self.page.goto(url, wait_until="commit")
        if wait:
            self.settle()

    def settle(self):
        """Wait until the page says that it is waiting for nothing."""
        self.page.wait_for_function(SETTLED, polling=20)
        return self

    def until(self, condition):
        """`condition()`, as soon as it is true."""
        deadline = time.monotonic() + PATIENCE_MS / 1000
        while not (result := condition()):
            assert time.monotonic() < deadline, "the page never reached the expected state"
            self.page.wait_for_timeout(40)
        return result

    def plot(self, name):
        return self.settle().page.evaluate(PLOT, name)

    def lines(self, name):
        return {trace["label"]: (np.array(trace["x"]), np.array(trace["y"])) for trace in self.plot(name)["traces"]}

    def cells(self, name):
        shaded = self.plot(name)["map"]
        return np.reshape(shaded["values"], shaded["size"][::-1])

    def screen(self, plot, x, y):
        return self.page.evaluate(SCREEN, [plot, x, y])

    def text(self, selector):
        return self.settle().page.locator(selector).first.inner_text()

    @property
    def settings(self):
        return dict(parse_qsl(urlsplit(self.settle().page.url).query, keep_blank_values=True))

    def slider(self, words):
        return self.page.get_by_role("slider", name=words).first

    def box(self, words):
        return self.page.get_by_role("textbox", name=words).first

    def type(self, words, value):
        self.box(words).fill(str(value))
        self.box(words).press("Enter")

    def drag(self, start, end, steps=6):
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=steps)
        self.page.mouse.up()

    def slide(self, words, start, end):
        """Drag a slider between two shares of its track."""
        box = self.slider(words).bounding_box()
        self.drag(*((box["x"] + share * box["width"], box["y"] + box["height"] / 2) for share in (start, end)))

    def click(self, name, role="button"):
        self.page.get_by_role(role, name=name, exact=True).click()

    def choose(self, label, option):
        self.page.get_by_role("combobox", name=label, exact=True).select_option(label=option)

    def upload(self, name, data):
        self.page.locator("input[type=file]").set_input_files({"name": name, "mimeType": "text/csv", "buffer": data})

    def download(self, name):
        with self.page.expect_download() as event:
            self.click(name)
        return event.value.suggested_filename, event.value.path().read_bytes()
