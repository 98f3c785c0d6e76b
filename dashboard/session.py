"""One visitor's conversation with the server: numbered inputs come in, and whole frames go out.

A frame is the page as the state stands after input `done`: its HTML, its plots and its address. Nothing else ever
changes what is shown, so the parts cannot disagree. The browser keeps every input until a frame has answered it.
"""

import base64
import json
from collections import deque
from collections.abc import Callable
from typing import Any

from markupsafe import Markup

from dashboard import link
from dashboard.actions import ACTIONS, QUIET, open_link
from dashboard.exports import Export, export_of
from dashboard.page.encode import encoded
from dashboard.page.sheet import Sheet
from dashboard.plots.later import Pending
from dashboard.plots.spec import Plot
from dashboard.results import Results
from dashboard.state import State
from dashboard.work import Desk, explained, log

_MAX_EXPORTS = 8


class Session:
    """`layout` draws the part of the page that this session shows."""

    def __init__(self, state: State, layout: Callable[[Sheet], Markup], desk: Desk | None = None) -> None:
        self.state, self._layout, self._desk = state, layout, desk
        self._results = Results(desk)
        self._inputs: deque[list[Any]] = deque()
        self._received = self._done = self._frames = 0
        self._exports: dict[int, Export] = {}
        self._exporting: list[str] = []  # their names, with how far they are
        self._baggage: link.Baggage = {}
        self.restart()

    def restart(self) -> None:
        """Assume that the browser holds nothing, so that the next frame is whole."""
        self._sent_html, self._sent_baggage = "", set[str]()
        self._sent_plots: dict[str, Plot] = {}

    def receive(self, request: dict[str, Any]) -> None:
        if request.get("hello"):
            self.restart()
        self._baggage |= request.get("baggage", {})
        for entry in request.get("inputs", ()):
            if entry[0] > self._received:  # one that is sent again is taken once
                self._received = entry[0]
                self._inputs.append(entry)

    def sheet(self) -> tuple[Sheet, Markup]:
        sheet = Sheet(self.state, self._results.get, self._exporting)
        return sheet, self._layout(sheet)

    def frame(self) -> str:
        """Take the inputs in order, and describe as JSON what the browser must change."""
        trail, files = self._take_inputs(), self._finish_exports()
        sheet, html = self.sheet()
        self._results.tidy()
        self._frames += 1
        frame = {
            "number": self._frames,
            "whole": not self._sent_html,
            "done": self._done,
            "trail": trail,
            "query": link.query(self.state, self._baggage),
            "pending": sheet.pending,
            "html": None if html == self._sent_html else html,
            "plots": {
                name: encoded(plot) for name, plot in sheet.plots.items() if plot is not self._sent_plots.get(name)
            },
            "baggage": {tag: text for tag, text in self._baggage.items() if tag not in self._sent_baggage},
            "exporting": list(self._exports),
            "files": files,
        }
        self._sent_html, self._sent_plots, self._sent_baggage = html, sheet.plots, set(self._baggage)
        return json.dumps(frame, ensure_ascii=False, allow_nan=False, separators=(",", ":"))

    def _take_inputs(self) -> dict[int, str]:
        """The address after each input. One that needs a worker holds up those behind it."""
        trail = {}
        while self._inputs:
            serial, name, *args = self._inputs[0]
            try:
                self._results.attempt("input", self._act, serial, name, *args)
            except Pending:
                break
            except ValueError as error:
                self.state.message = str(error)
            except Exception:
                log.exception("the input %.40r failed", name)
                self.state.message = "That input could not be taken."
            self._inputs.popleft()
            self._done, trail[serial] = serial, link.query(self.state, self._baggage)
        return trail

    def _act(self, serial: int, name: str, *args: Any) -> None:
        if name not in QUIET:
            self.state.message = ""
        if name == "open":
            open_link(self.state, link.arguments_of(args[0]), self._baggage)
        elif name in ("export", "handout"):
            self._start_export(serial, name, *args)
        elif name == "cancel_exports":
            self._exports.clear()  # work that no one waits for stops by itself
        elif name == "cancel" and self._desk:
            self._desk.cancel(lambda slot: slot.startswith("export"))
        elif name == "resume" and self._desk:
            self._desk.resume()
        else:
            ACTIONS[name](self.state, *args)

    def _start_export(self, serial: int, kind: str, options: dict[str, Any], query: str | None = None) -> None:
        """An export is of the settings at its click. After a lost connection the browser gives them as `query`."""
        if len(self._exports) >= _MAX_EXPORTS:
            raise ValueError("Several files are still being prepared: wait for them first.")
        state = self.state.snapshot()
        if query is not None:
            open_link(state, link.arguments_of(query), self._baggage)
        self._exports[serial] = export_of(state, kind, options)

    def _finish_exports(self) -> list[dict[str, str]]:
        files, self._exporting = [], []
        for serial, export in list(self._exports.items()):
            try:
                content = self._results.attempt(f"export {serial}", export.produce, stoppable=False)
                files.append({"name": export.filename, "content": base64.b64encode(content).decode()})
            except Pending as pending:
                self._exporting.append(export.filename + (f" ({pending.share:.0%})" if pending.share else ""))
                continue
            except Exception as error:
                self.state.message = f"{export.filename} was not written: {explained(error)}"
            del self._exports[serial]
        return files
