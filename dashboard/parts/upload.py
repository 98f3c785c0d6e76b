"""Uploading a table of κ and S."""

from typing import Any

import panel_material_ui as pmui

from collider_core import INTERACTIONS, Curves, read_curves
from dashboard.link import fits_link
from dashboard.parts.controls import BUTTON, INTERACTION_LABELS, button, row
from dashboard.parts.text import block, escaped, note
from dashboard.plots.shapes import Overlay
from dashboard.state import State
from dashboard.work import Visit, explained

# The browser refuses larger files itself; smaller ones reach the reader, whose message gives its own limit.
_BROWSER_LIMIT = 64_000_000
_HELP = "A text table of κ and S(1,1,κ)/S(1,1,1), drawn as open circles"


class Upload:
    """`button` opens the file chooser, and `panel` says what came of it."""

    def __init__(self, state: State) -> None:
        self._state, self._visit = state, Visit()
        self._table: tuple[str, Curves] | None = None
        label = "Overlay a table"
        self.button = pmui.FileInput(
            label=label,
            uploaded_label=label,
            description=_HELP,
            max_file_size=_BROWSER_LIMIT,
            **BUTTON | {"variant": "text"},
        )
        self.button.param.watch(self._read, "value", onlychanged=False)
        self.panel = row(visible=False, margin=(4, 0, 0, 0))
        if state.overlay:
            self._describe(state.overlay)

    def _say(self, markup: str) -> None:
        if not self.panel.objects:  # most visitors never need these
            small = {"size": "small", "margin": 0, "visible": False, "align": "center"}
            self._column = pmui.Select(label="Column", width=170, **small)
            self._key = pmui.Select(label="Compare with", options=INTERACTION_LABELS, width=140, **small)
            for widget in (self._column, self._key):
                widget.param.watch(self._apply, "value")
            self._message = block(sizing_mode=None, align="center", styles={"flex": "1 1 260px"})
            self.panel.objects = [self._message, self._column, self._key, button("Remove", self._clear, align="center")]
        self._message.object, self.panel.visible = markup, True

    def _describe(self, overlay: Overlay) -> None:
        size = "" if fits_link(overlay) else " It is too long to travel in a link, so a reload drops it."
        words = f"{overlay.name}: {len(overlay.kappa)} rows, with their residuals below.{size}"
        self._say(f'<p role="status">{escaped(words)}</p>')

    def _read(self, _: Any) -> None:
        name = self.button.filename or "The file"
        reading = self._visit.submit(read_curves, self.button.value or b"")
        reading.add_done_callback(lambda future: self._visit.call(self._take, name, future))

    def _take(self, name: str, future: Any) -> None:
        if error := future.exception():
            self._say(note(escaped(f"{name} was not read: {explained(error)}.")))
            return
        curves: Curves = future.result()
        self._say("")
        named = any(column in INTERACTIONS for column in curves.columns)
        self._table = None  # so that setting the choices applies nothing yet
        # A colon is spaced out, since the widget would read :material/…: as an icon.
        choices = {f"{n}. {column[:30].replace(':', ': ')}": column for n, column in enumerate(curves.columns, 1)}
        self._column.param.update(
            options=choices, value=next(iter(curves.columns)), visible=not named and len(choices) > 1
        )
        if not self._key.visible:
            self._key.value = (self._state.keys or tuple(INTERACTIONS))[0]
        self._key.visible = not named
        self._table = name, curves
        self._apply()

    def _apply(self, *_: Any) -> None:
        if self._table is None:
            return
        name, curves = self._table
        columns = {key: values for key, values in curves.columns.items() if key in INTERACTIONS}
        columns = columns or {self._key.value: curves.columns[self._column.value]}
        try:
            overlay = Overlay.of(name, curves.kappa.tolist(), {key: values.tolist() for key, values in columns.items()})
        except ValueError as error:
            self._say(note(escaped(f"{name} was not read: {error}.")))
            return
        self._state.overlay = overlay
        self._describe(overlay)

    def _clear(self) -> None:
        self._table = self._state.overlay = None
        self.panel.visible = self._column.visible = self._key.visible = False
