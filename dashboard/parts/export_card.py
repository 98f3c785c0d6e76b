"""Taking things away: any plot as data or as a picture, Python for the shapes, and the link."""

import asyncio
import io
from collections.abc import Callable
from typing import Any

import panel as pn
import panel_material_ui as pmui

from dashboard.parts.controls import Download, button, column, row
from dashboard.parts.text import block, escaped
from dashboard.plots.export import FORMATS, exported, snippet
from dashboard.plots.spec import Plot
from dashboard.state import State
from dashboard.work import Visit, explained

# Browsers offer the clipboard only to secure pages, which a classroom's server is not.
_COPY = """
const field = Object.assign(document.createElement("textarea"), {value: window.location.href})
document.body.append(field); field.select(); document.execCommand("copy"); field.remove()
"""


class ExportCard(pn.viewable.Viewer):
    """`plots` gives the plots that are on show."""

    def __init__(self, state: State, plots: Callable[[], list[Plot]]) -> None:
        super().__init__()
        self._state, self._plots, self._visit = state, plots, Visit()
        self._choice = pmui.Select(label="Plot", size="small", width=160, margin=0)
        self._files = {suffix: self._download(suffix) for suffix in FORMATS}
        script = Download("Python for the shapes", "shapes.py", lambda: io.BytesIO(self._code().encode()))
        self._said, self._listing = block(sizing_mode=None), block(visible=False)
        copy = button(
            "Copy link",
            lambda: self._said.param.update(object='<p class="soft">The link holds every setting.</p>'),
            icon="link",
        )
        copy.js_on_click(code=_COPY)
        view = button("Show the code", self._toggle_listing, variant="text")
        look = {"padding": "12px 14px 10px", "border-radius": "6px", "background": "rgb(128 128 128 / 10%)"}
        controls = row(self._choice, *self._files.values(), script, view, copy, self._said, gap="8px")
        self.layout = column(controls, self._listing, styles=look, visible=False)
        state.param.watch(self._list_code, ["theory", "interactions", "decades", "plain", "divide", "pins"])

    def __panel__(self) -> pn.Column:
        return self.layout

    def offer(self) -> None:
        """List the plots that are on show."""
        names = {plot.name.replace("_", " ").capitalize(): plot.name for plot in self._plots()}
        if names != self._choice.options:
            kept = self._choice.value if self._choice.value in names.values() else next(iter(names.values()), None)
            self._choice.param.update(options=names, value=kept)
        for widget in self._files.values():
            widget.disabled = not names

    def _download(self, suffix: str) -> Any:
        async def content() -> io.BytesIO:
            plot = next(plot for plot in self._plots() if plot.name == self._choice.value)
            widget.filename = f"{plot.name}.{suffix}"
            try:
                return io.BytesIO(await asyncio.wrap_future(self._visit.submit(exported, plot, suffix)))
            except Exception as error:
                self._state.message = f"The export failed: {explained(error)}"
                raise

        widget = Download(suffix.upper(), f"plot.{suffix}", content)
        return widget

    def _code(self) -> str:
        return snippet(self._state.theory, self._state.shape_options)

    def _toggle_listing(self) -> None:
        self._listing.visible = not self._listing.visible
        self._list_code()

    def _list_code(self, *_: Any) -> None:
        if self._listing.visible:
            self._listing.object = f'<pre tabindex="0">{escaped(self._code())}</pre>'
