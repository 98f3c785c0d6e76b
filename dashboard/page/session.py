"""One visitor's loop: widget → action → State → one refresh, under one hold → every widget, plot and caption."""

import weakref
from collections import defaultdict, deque
from collections.abc import Callable
from contextlib import suppress
from typing import Any, ClassVar

import panel as pn
from bokeh.document import Document
from panel.io.state import set_curdoc

from dashboard.exports.files import Export, export_of
from dashboard.handout.grid import DEFAULT_RANGES, OFFERED_RANGES
from dashboard.inputs import link, tour
from dashboard.inputs.actions import ACTIONS, open_link
from dashboard.page.departures import keep_departures_out_of_the_log
from dashboard.page.framing import Framing
from dashboard.state import State
from dashboard.work.later import Pending
from dashboard.work.pool import Jobs, explained, log
from dashboard.work.results import Outcome, Results

_MAX_EXPORTS = 8
_PLAY_MS = 120
# These neither answer a message nor take one away.
_QUIET = ("advance", "point", "zoom", "export", "receipt")


def _served_document() -> Document | None:
    document = pn.state.curdoc
    return document if document and document.session_context and document.session_context.server_context else None


class Session:
    """On a server its long work goes to other processes; in a notebook it is done in place.

    `actions` adds to ACTIONS those that change how the state is shown. `views` are called at each refresh.
    """

    _open: ClassVar["weakref.WeakValueDictionary[tuple[int, int], Session]"] = weakref.WeakValueDictionary()

    @classmethod
    def of(cls, state: State) -> "Session":
        """The one that the views of `state` share in this visitor's page."""
        key = id(state), id(_served_document())
        return cls._open.get(key) or cls._open.setdefault(key, cls(state))

    def __init__(self, state: State) -> None:
        self.state, self.document = state, _served_document()
        if self.document:  # someone else's server has not run our hooks
            keep_departures_out_of_the_log()
        self.views: list[Callable[[], None]] = []
        self.framings: defaultdict[str, Framing] = defaultdict(Framing)
        self.long_values: link.LongValues = {}
        self.export_options = {"plot": "", "width": "two", "title": "1"}
        for n, (name, text) in enumerate(DEFAULT_RANGES.items(), 1):
            self.export_options |= {f"parameter{n}": name, f"range{n}": text}
        self.exports: list[tuple[Export, tuple[Any, ...]]] = []  # each with the action that would start it again
        self.exporting: list[str] = []  # their names, with how far they are
        self.finished: list[tuple[str, bytes]] = []
        self.pending = self.dark_surroundings = False
        self.paced = False  # whether the browser asks for the refresh after a widget's input
        self.awaits_receipt = False
        self._jobs = Jobs(self.wake, self._present) if self.document else None
        self._results, self._inputs = Results(self._jobs), deque[tuple[Any, ...]]()
        self._outcomes: dict[str, Outcome] = {}
        self._refreshing = self._woken = False
        self._player: Any = None
        self._scene = state.step, state.revealed
        self.actions: dict[str, Callable[..., object]] = {
            "open": self._open_link,
            "play": self._play,
            "zoom": lambda name, *ends: self.framings[name].zoom_to(*ends),
            "hide": lambda name, entry: self.framings[name].toggle(entry),
            "option": self._set_export_option,
            "export": self._start_export,
            "cancel_exports": self.exports.clear,  # work that no one waits for stops by itself
        }
        if jobs := self._jobs:
            self.actions["cancel"] = lambda: jobs.cancel(lambda slot: slot.startswith("export"))
            self.actions["resume"] = jobs.resume
        # Many visitors may share one state, which must not keep their pages alive.
        changed = weakref.WeakMethod(self._changed)
        state.param.watch(lambda *_: (method := changed()) and method(), list(state.param))
        self._loaded = self.document is None or pn.state.loaded
        if self.document and not self._loaded:
            self.document.on_event("document_ready", self._on_loaded)

    def report(self, *action: Any) -> None:
        """A widget's input. What a refresh does to a widget is none."""
        if not self._refreshing:
            self.awaits_receipt = self.paced
            self.act(*action, draw=not self.paced)

    def act(self, *action: Any, draw: bool = True) -> None:
        """Inputs are taken in the order in which they came."""
        self._inputs.append(action)
        self._follow_the_page()
        if draw:
            self._changed()

    def _changed(self) -> None:
        if self._refreshing:
            return
        if self.document is None:
            self.refresh()
            return
        if not self._present():
            self._follow_the_page()
        self.wake()

    def _follow_the_page(self) -> None:
        """A view that is in several pages refreshes from the one in use, since the others may be closing."""
        document = _served_document()
        if self.document and document and document is not self.document:
            self.document, self._woken, self._loaded = document, False, True

    def _on_loaded(self, _: Any) -> None:
        self._loaded = True
        self.wake()

    def wake(self) -> None:
        """Ask for a refresh, from any thread. It waits until the page has loaded, to reach it in one piece."""
        if self.document and self._loaded and not self._woken:
            self._woken = True
            with suppress(AttributeError):  # the session has just been discarded
                self.document.add_next_tick_callback(self._refresh_on_the_loop)  # type: ignore[arg-type]

    async def _refresh_on_the_loop(self) -> None:
        """Bokeh 3.10 runs a plain callback in a thread, from which Panel would send each change by itself."""
        self.refresh()

    def _present(self) -> bool:
        """False as soon as the page is closed, well before the server discards its session."""
        context = self.document and self.document.session_context
        session = getattr(context, "session", None)
        return bool(context) and (session is None or not self._loaded or session.connection_count > 0)

    def refresh(self) -> None:
        self._woken = False
        with set_curdoc(self.document or pn.state.curdoc), pn.io.hold():
            self.show(self._take_inputs, self._finish_exports, *self.views)
        self._results.tidy()

    def show(self, *steps: Callable[[], None]) -> None:
        self._refreshing, self.pending, self._outcomes = True, False, {}
        try:
            for step in steps:
                step()
        finally:
            self._refreshing = False

    def outcome(self, slot: str, function: Callable[..., Any], *args: Any) -> Outcome:
        """`function(*args)`, once in each refresh."""
        if slot not in self._outcomes:
            found = self._outcomes[slot] = self._results.get(slot, function, *args)
            self.pending |= bool(found.pending and not found.pending.stopped)
        return self._outcomes[slot]

    def _take_inputs(self) -> None:
        """One that needs a worker holds up those behind it."""
        while self._inputs:
            name, *args = self._inputs[0]
            try:
                self._results.attempt("input", self._take, name, *args)
            except Pending:
                self.pending = True
                break
            except ValueError as error:
                self.state.message = str(error)
            except Exception:
                log.exception("the input %.40r failed", name)
                self.state.message = "That input could not be taken."
            self._inputs.popleft()
        if self._scene != (self.state.step, self.state.revealed):
            self._scene = self.state.step, self.state.revealed
            self.framings.clear()

    def _take(self, name: str, *args: Any) -> None:
        if name not in _QUIET:
            self.state.message = ""
        if name in self.actions:
            self.actions[name](*args)
        else:
            ACTIONS[name](self.state, *args)

    def _open_link(self, query: str) -> None:
        link.query(self.state, self.long_values)  # so that it can name a long upload that has only just come
        open_link(self.state, link.arguments_of(query), self.long_values)

    def _play(self) -> None:
        ACTIONS["play"](self.state)
        self._player = self._player or pn.state.add_periodic_callback(self._advance, _PLAY_MS)

    def _advance(self) -> None:
        """Play moves on only once all is drawn, so it never runs ahead of the plots."""
        if self._player and not (self.state.playing and (self.document is None or self._present())):
            self._player.stop()
            self._player = None
        elif not self.pending and not self._inputs:
            self.act("advance")

    def _set_export_option(self, name: str, value: str) -> None:
        self.export_options[name] = value
        if name.startswith("parameter"):
            self.export_options[name.replace("parameter", "range")] = OFFERED_RANGES[value]

    def exported_plot(self) -> str:
        names = [chart.name for chart in tour.charts_on_show(self.state, tour.current(self.state))]
        return self.export_options["plot"] if self.export_options["plot"] in names else names[0]

    def _start_export(self, kind: str, options: dict[str, Any] | None = None, query: str = "") -> None:
        """An export is of the settings at its click. After a lost connection the browser gives them again."""
        if len(self.exports) >= _MAX_EXPORTS:
            raise ValueError("Several files are still being prepared: wait for them first.")
        state, plot = self.state.snapshot(), self.exported_plot()
        if options is None:
            options = self.export_options | self.framings[plot].export_options | {"plot": plot, "format": kind}
        else:
            open_link(state, link.arguments_of(query), self.long_values)
        self.exports.append((export_of(state, options), ("export", kind, options, link.query(state, self.long_values))))

    def _finish_exports(self) -> None:
        self.exporting = []
        for entry in list(self.exports):
            export = entry[0]
            try:
                content = self._results.attempt(f"export {id(export)}", export.produce, stoppable=False)
                self.finished.append((export.filename, content))
            except Pending as pending:
                self.exporting.append(export.filename + (f" ({pending.share:.0%})" if pending.share else ""))
                continue
            except Exception as error:
                self.state.message = f"{export.filename} was not written: {explained(error)}"
            self.exports.remove(entry)
