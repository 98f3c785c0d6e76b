"""A map: a HoloViews image with its streams, under the same layers as a plot of curves."""

from collections.abc import Callable
from typing import Any

import holoviews as hv
import numpy as np
from bokeh import models
from bokeh.document import Document

from dashboard.components.figure import Drawing, Figure
from dashboard.files import source
from dashboard.plots.parts.palettes import colormap
from dashboard.plots.parts.spec import Map, Plot, edges
from dashboard.plots.parts.words import spoken


def _image(data: Plot) -> hv.Image:
    """Cells that are even on a log axis are even on the screen, so they too are drawn as one image."""
    shaded = data.map
    assert shaded is not None
    (left, right), (bottom, top) = edges(shaded.x, data.x.log), edges(shaded.y, data.y.log)
    shades = np.where(np.isfinite(shaded.values), shaded.shades, np.nan).astype(np.float32)
    image = hv.Image(shades[::-1], vdims="shade", bounds=(left, bottom, right, top))
    return image.opts(cmap=colormap(shaded.palette), clim=shaded.limits, backend="bokeh")


class MapFigure(Figure):
    """`point` names the action that gets the centre of the cell under the pointer."""

    def __init__(self, first: Plot, act: Callable[..., None], click: str, point: str, document: Document) -> None:
        self._pipe, self._act, self._point = hv.streams.Pipe(first), act, point
        self._cell: tuple[float, ...] = ()
        self._map: Map | None = None
        cells = hv.DynamicMap(_image, streams=[self._pipe]).opts(default_tools=[], backend="bokeh")
        cells.opts(xaxis=None, yaxis=None, toolbar=None, show_title=False, shared_axes=False, backend="bokeh")
        if point:
            self._streams = hv.streams.PointerXY(source=cells), hv.streams.MouseLeave(source=cells)
            self._streams[0].add_subscriber(self._pointed)
            self._streams[1].add_subscriber(lambda **_: self._pointed(np.nan, np.nan))
        self._rendered = hv.renderer("bokeh").get_plot(cells, doc=document)
        self._rendered.state.update(center=[])
        super().__init__(first, act, click, self._rendered.state)
        self._reading = models.CustomJSHover(code=source("numbers.js", "cell.js"))
        self.hover.update(renderers=[self._rendered.handles["glyph_renderer"]], formatters={"$x": self._reading})

    def _pointed(self, x: float, y: float) -> None:
        shaded, cell = self._map, ()
        assert shaded is not None
        (left, right), (bottom, top) = edges(shaded.x, False), edges(shaded.y, False)
        if x is not None and y is not None and left < x < right and bottom < y < top:
            nearest = shaded.x[np.abs(shaded.x - x).argmin()], shaded.y[np.abs(shaded.y - y).argmin()]
            cell = tuple(float(f"{centre:.12g}") for centre in nearest)  # type: ignore[assignment]
        if cell != self._cell:
            self._cell = cell
            self._act(self._point, *cell)

    def show(self, drawing: Drawing) -> None:
        shaded = drawing.plot.map
        assert shaded is not None
        if shaded is not self._map:
            if self._pipe.data is not drawing.plot:
                self._pipe.send(drawing.plot)
            self._map = shaded
            self._describe(shaded)
        super().show(drawing)

    def _describe(self, shaded: Map) -> None:
        """What the tooltip says of each cell."""
        reasons, why = np.unique([""] if shaded.reasons is None else shaded.reasons.astype(str), return_inverse=True)
        cells: dict[str, Any] = {"xs": shaded.x, "ys": shaded.y, "values": shaded.values.ravel()}
        self._reading.args = cells | {"reasons": list(map(spoken, reasons)), "why": why.ravel().astype(np.uint16)}
