"""The Triangles tab: the shape over all triangles."""

from typing import Any

import panel as pn
from bokeh.models import CustomJS

from collider_core import INTERACTIONS
from dashboard.parts.controls import INTERACTION_LABELS, column, number_box, row, select, switch
from dashboard.parts.sketch import Sketch
from dashboard.parts.text import block
from dashboard.plots.triangles import BOOST_INVARIANT, TriangleMap, triangle_map
from dashboard.plots.words import number
from dashboard.views.base import View

_VERTICES = INTERACTION_LABELS | {"Boost-invariant: (∂π)²σ − π̇²σ": "boost", "A sum by couplings": "sum"}


class TrianglesView(View):
    _follows = ("vertex", "couplings", "log")

    def _build(self) -> pn.Column:
        state = self._state
        self._sketch, self._cosines = Sketch(), block()
        self._map = self._chart(
            "clamp(280px, min(100vh - var(--reserved, 300px) + 40px, 80vw), 760px)", on_figure=self._follow_pointer
        )
        self._map.companions.append(self._cosines)
        boxes = (number_box(state, "couplings", entry.label, 110, key) for key, entry in INTERACTIONS.items())
        self._sum = row(*boxes, visible=False)
        controls = row(
            select(state, "vertex", "Interaction", _VERTICES, 270),
            switch(state, "log", "Log axis for the squeezed side"),
        )
        wide = column(self._map, styles={"flex": "1000 1 460px"}, sizing_mode=None)
        side = column(
            self._sketch,
            self._cosines,
            styles={"flex": "1 1 15.5em", "font-size": "var(--text-size, 14px)"},
            sizing_mode=None,
        )
        return column(
            controls,
            self._sum,
            row(wide, side, css={"align-items": "flex-start"}, gap="12px 24px"),
            margin=(6, 0, 0, 0),
        )

    def _follow_pointer(self, figure: Any) -> None:
        move = CustomJS(code=self._sketch.pointer_code(self._state.log))
        for event in ("mousemove", "tap"):
            figure.js_on_event(event, move)

    def _refresh(self) -> None:
        state = self._state
        self._sum.visible = state.vertex == "sum"
        couplings = {"sum": state.couplings, "boost": BOOST_INVARIANT}.get(state.vertex, {state.vertex: 1.0})
        self._map.job.want(self._show, triangle_map, state.theory, tuple(couplings.items()), state.log)

    def _show(self, found: TriangleMap) -> None:
        self._map.draw(found.plot)
        rows = "".join(
            f"<tr><td>{name}</td><td>{number(round(value, 3))}</td></tr>" for name, value in found.cosines.items()
        )
        self._cosines.object = (
            f"<h2>Cosine with the templates</h2><table>{rows}</table>"
            '<p class="small soft">1 is the same shape, and 0 is unrelated. '
            "All triangles with k₃/k₁ ≥ 0.001 weigh alike.</p>"
            if rows
            else ""
        )
