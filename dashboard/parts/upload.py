"""Uploading a table of κ and S."""

from typing import Any

import panel as pn
import panel_material_ui as pmui

from collider_core import INTERACTIONS, Curves, read_curves
from dashboard.link import fits_link
from dashboard.parts.controls import BUTTON, INTERACTION_LABELS, button, column, row
from dashboard.parts.text import block, escaped, note
from dashboard.plots.shapes import Overlay
from dashboard.state import State
from dashboard.work import Visit, explained

# The browser refuses larger files itself; smaller ones reach the reader, whose message gives its own limit.
_BROWSER_LIMIT = 64_000_000
_HELP = "A text table of κ and S(1,1,κ)/S(1,1,1). Columns named after an interaction, as in our exports, go with it."


class Upload(pn.viewable.Viewer):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state, self._visit = state, Visit()
        self._table: tuple[str, Curves] | None = None
        label = "Choose a file"
        self._file = pmui.FileInput(label=label, uploaded_label=label, max_file_size=_BROWSER_LIMIT, **BUTTON)
        self._file.param.watch(self._read, "value", onlychanged=False)
        small = {"size": "small", "margin": 0, "visible": False}
        self._column = pmui.Select(label="Column", width=170, **small)
        self._key = pmui.Select(label="Compare with", options=INTERACTION_LABELS, width=140, **small)
        for widget in (self._column, self._key):
            widget.param.watch(self._apply, "value")
        self._remove = button("Remove", self._clear, visible=state.overlay is not None)
        self._message = block(f'<p class="soft">{_HELP}</p>')

    def __panel__(self) -> pn.Column:
        return column(row(self._file, self._column, self._key, self._remove), self._message, gap=6)

    def _read(self, _: Any) -> None:
        name = self._file.filename or "The file"
        reading = self._visit.submit(read_curves, self._file.value or b"")
        reading.add_done_callback(lambda future: self._visit.call(self._take, name, future))

    def _take(self, name: str, future: Any) -> None:
        if error := future.exception():
            self._message.object = note(escaped(f"{name} was not read: {explained(error)}."))
            return
        curves: Curves = future.result()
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
            self._message.object = note(escaped(f"{name} was not read: {error}."))
            return
        self._state.overlay, self._remove.visible = overlay, True
        size = "" if fits_link(overlay) else " It is too long to travel in a link, so a reload drops it."
        self._message.object = f'<p class="soft">{escaped(f"{overlay.name}: {len(overlay.kappa)} rows.{size}")}</p>'

    def _clear(self) -> None:
        self._table = self._state.overlay = None
        self._remove.visible = self._column.visible = self._key.visible = False
        self._message.object = f'<p class="soft">{_HELP}</p>'
