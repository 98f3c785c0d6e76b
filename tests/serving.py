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
import psutil
import pytest
from support import ROOT

PATIENCE_MS = int(os.environ.get("COLLIDER_PATIENCE_MS", "60000"))
COMMAND = str(Path(sysconfig.get_path("scripts")) / "collider-dashboard")

# For scripts in the page: elements and words through every shadow root, and a plot as BokehJS holds it.
PROBE = """window.probe = {
  all: (selector, root = document) => [...root.querySelectorAll("*")].flatMap((one) =>
    [...one.matches(selector) ? [one] : [], ...one.shadowRoot ? probe.all(selector, one.shadowRoot) : []]),
  text(node) {
    if (node.nodeType == Node.TEXT_NODE) return node.data
    const display = node.nodeType == Node.ELEMENT_NODE ? getComputedStyle(node).display : "none"
    const words = display == "none" ? "" : [...(node.shadowRoot ?? node).childNodes].map(probe.text).join("")
    return display == "inline" ? words : ` ${words} `.replace(/ +/g, " ")
  },
  views: (view) => view.model.children ? view.child_views.flatMap(probe.views) : view.model.tabs
    ? view.child_views.flatMap(probe.views) : [view],
  figures: () => [...window.Bokeh?.index ?? []].flatMap(probe.views)
    .filter((view) => view.frame && view.el.offsetWidth && view.has_finished()),
  figure: (name) => probe.figures().find((view) => view.model.name == name),
  rows(view, layer) {
    const {data = {x: []}} = view.model.renderers.map((one) => one.data_source ?? one.source)
      .find(({name}) => name == layer) ?? {}
    const plain = (value) => typeof value == "object" ? [...value] : value
    return [...data.x].map((_, n) => Object.fromEntries(Object.keys(data).map((key) => [key, plain(data[key][n])])))
  },
  plot(name) {
    const view = probe.figure(name)
    if (!view) return null
    const points = (values) => values.filter((_, n) => n % 3 == 0), {x_range, y_range, toolbar} = view.model
    const traces = probe.rows(view, "lines").filter(({color}) => color != "#ffffff")
      .map((row) => row.point ? {...row, x: points(row.x), y: points(row.y)} : row)
    const cells = new Map(Object.entries(toolbar.tools.at(-1).formatters)).get("$x")?.args
    return {
      traces, dots: probe.rows(view, "dots"), marks: probe.rows(view, "marks"),
      map: cells && {values: [...cells.values], size: [cells.xs.length, cells.ys.length]},
      limits: [x_range, y_range].map(({start, end}) => [start, end]), height: view.frame.bbox.height,
    }
  },
  screen(name, x, y) {
    const view = probe.figure(name), {left, top} = view.el.getBoundingClientRect()
    return [left + view.frame.x_scale.compute(x), top + view.frame.y_scale.compute(y)]
  },
}"""
SETTLED = """document.getElementById("page")?.getAttribute("aria-busy") == "false"
  && Bokeh.index.roots.every((view) => view.has_finished())"""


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
            if "--num-procs" in options:
                for child in psutil.Process(process.pid).children():
                    child.terminate()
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
    quiet.append("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")  # Panel's templates ask for fonts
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
        inside = ("://".join(urlsplit(url)[:2]) + "/", "data:", "blob:")
        self.page.on("request", lambda request: request.url.startswith(inside) or self.outside.append(request.url))
        self.page.add_init_script(PROBE)
        self.page.goto(url, wait_until="commit")
        if wait:
            self.settle()

    def settle(self):
        """Wait until the page says that it is waiting for nothing."""
        self.page.wait_for_function(SETTLED, polling=20)
        return self

    def follow(self, query):
        """Open a link as Back and Forward do, which is quicker than loading the page again."""
        script = """(query) => {
          history.pushState({entry: 1000 + history.length + (window.followed = (window.followed ?? 0) + 9)}, "", query)
          dispatchEvent(new PopStateEvent("popstate", {state: history.state}))
        }"""
        self.page.evaluate(script, query)

    def says_offline(self):
        return "connection is lost" in self.page.evaluate("getComputedStyle(page, '::after').content")

    def until(self, condition):
        """`condition()`, as soon as it is true."""
        deadline = time.monotonic() + PATIENCE_MS / 1000
        while not (result := condition()):
            assert time.monotonic() < deadline, "the page never reached the expected state"
            self.page.wait_for_timeout(40)
        return result

    def plot(self, name):
        return self.settle().page.evaluate("(name) => probe.plot(name)", name)

    def lines(self, name):
        return {trace["label"]: (np.array(trace["x"]), np.array(trace["y"])) for trace in self.plot(name)["traces"]}

    def cells(self, name):
        shaded = self.plot(name)["map"]
        return np.reshape(shaded["values"], shaded["size"][::-1])

    def screen(self, plot, x, y):
        return self.settle().page.evaluate("(at) => probe.screen(...at)", [plot, x, y])

    def text(self, selector):
        return self.settle().page.locator(selector).first.evaluate("(one) => probe.text(one).trim()")

    def texts(self, selector):
        return self.settle().page.locator(selector).evaluate_all("(all) => all.map((one) => probe.text(one).trim())")

    def painted(self, plot, x, y):
        """The colour of the canvas at a point of a plot, as red, green, blue and opacity."""
        read = """async ([name, x, y]) => {
          const view = probe.figure(name), {x_scale, y_scale} = view.frame
          await view.ready
          const at = [x_scale.compute(x), y_scale.compute(y)].map((pixel) => Math.round(pixel * devicePixelRatio))
          return [...view.canvas_view.primary.ctx.getImageData(...at, 1, 1).data]
        }"""
        return self.settle().page.evaluate(read, [plot, x, y])

    def zoom(self, plot, x, y, notches=3):
        self.page.mouse.move(*self.screen(plot, x, y), steps=2)
        self.page.keyboard.down("Control")
        self.page.mouse.wheel(0, -120 * notches)
        self.page.keyboard.up("Control")
        self.page.get_by_role("button", name="Reset zoom").first.wait_for()

    @property
    def settings(self):
        return dict(parse_qsl(urlsplit(self.settle().page.url).query, keep_blank_values=True))

    def slider(self, words):
        return self.page.get_by_role("slider", name=words).first

    def position(self, words):
        return float(self.slider(words).get_attribute("aria-valuenow"))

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

    def slide(self, words, share):
        """Drag a slider's handle to a share of its track."""
        handle = self.slider(words).bounding_box()
        track = self.slider(words).evaluate("(one) => one.closest('.noUi-base').getBoundingClientRect().toJSON()")
        height = handle["y"] + handle["height"] / 2
        self.drag((handle["x"] + handle["width"] / 2, height), (track["x"] + share * track["width"], height))

    def click(self, name, role="button"):
        self.page.get_by_role(role, name=name, exact=True).first.click()

    def choose(self, label, option):
        self.page.get_by_role("combobox", name=label, exact=True).select_option(label=option)

    def upload(self, name, data):
        """The widget is cleared once the file has been taken."""
        self.page.locator("input[type=file]").set_input_files({"name": name, "mimeType": "text/csv", "buffer": data})
        self.page.wait_for_function("probe.all('input[type=file]').every((input) => !input.value)")

    def download(self, name):
        with self.page.expect_download() as event:
            self.click(name)
        return event.value.suggested_filename, event.value.path().read_bytes()
