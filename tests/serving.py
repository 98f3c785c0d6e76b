"""A dashboard server on loopback, and a visitor to it in Chromium."""

import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
from support import ROOT

PATIENCE_MS = 40_000

# The data of one layer of a plot, as the browser holds it.
LAYER = """([plot, layer]) => {
  const figure = [...Bokeh.index.all_views()].find((view) => view.model.name == plot && view.frame)?.model
  const data = figure?.renderers.find((renderer) => renderer.name == layer).data_source.data
  const plain = (value) => typeof value == "object" ? Array.from(value, plain) : value
  return data && Object.fromEntries(Object.entries(data).map(([name, column]) => [name, plain(column)]))
}"""
# Where a point of a plot is on the screen.
SCREEN = """([plot, x, y]) => {
  const view = [...Bokeh.index.all_views()].find((view) => view.model.name == plot && view.frame)
  const box = view.el.getBoundingClientRect()
  return [box.left + view.frame.x_scale.compute(x), box.top + view.frame.y_scale.compute(y)]
}"""


@dataclass
class Server:
    url: str
    pid: int
    log: Path


@contextmanager
def serve(folder, *options, command=(sys.executable, "-m", "panel", "serve", "dashboard"), cwd=ROOT):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    address = f"--address 127.0.0.1 --port {port} --allow-websocket-origin 127.0.0.1:{port}".split()
    log = Path(folder) / "server.log"
    with (
        log.open("w") as out,
        subprocess.Popen([*command, *address, *options], cwd=cwd, stdout=out, stderr=out) as process,
    ):
        try:
            deadline = time.monotonic() + 60
            while "Starting Bokeh server with process id" not in log.read_text():
                assert process.poll() is None, log.read_text()
                assert time.monotonic() < deadline, log.read_text()
                time.sleep(0.1)
            yield Server(f"http://127.0.0.1:{port}/dashboard", process.pid, log)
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

    def __init__(self, context, url):
        self.page, self.errors, self.outside = context.new_page(), [], []
        self.page.set_default_timeout(PATIENCE_MS)
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.on("console", lambda message: message.type == "error" and self.errors.append(message.text))
        inside = (url.split("/dashboard")[0], "data:", "blob:")
        self.page.on("request", lambda request: request.url.startswith(inside) or self.outside.append(request.url))
        self.page.goto(url)
        self.ready()

    def ready(self):
        self.page.wait_for_function("window.Bokeh?.documents[0]?.is_idle")
        self.page.locator("#loader").wait_for(state="hidden")

    def until(self, condition):
        """`condition()`, as soon as it is true."""
        deadline = time.monotonic() + PATIENCE_MS / 1000
        while not (result := condition()):
            assert time.monotonic() < deadline, "the page never reached the expected state"
            self.page.wait_for_timeout(40)
        return result

    def layer(self, plot, layer):
        return self.page.evaluate(LAYER, [plot, layer])

    def lines(self, plot):
        data = self.until(lambda: self.layer(plot, "lines"))
        return {
            label: (np.array(x, float), np.array(y, float))
            for label, x, y in zip(data["label"], data["xs"], data["ys"], strict=True)
        }

    def screen(self, plot, x, y):
        return self.page.evaluate(SCREEN, [plot, x, y])

    def slider(self, words):
        return self.page.get_by_role("slider", name=words).first

    def box(self, words):
        return self.page.get_by_role("textbox", name=words).first

    def type(self, words, value):
        self.box(words).click()
        self.box(words).fill(str(value))
        self.box(words).press("Enter")

    def click(self, name, role="button"):
        self.page.get_by_role(role, name=name, exact=True).click()

    def choose(self, label, option):
        self.page.locator(".MuiFormControl-root:visible", has=self.page.locator("label", has_text=label)).get_by_role(
            "combobox"
        ).first.click()
        self.click(option, "menuitem")

    def download(self, name):
        with self.page.expect_download() as event:
            self.click(name)
        return event.value.suggested_filename, event.value.path().read_bytes()
