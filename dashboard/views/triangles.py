"""The Triangles tab: the shape over all triangles."""

import math
from typing import Any

import panel as pn
import panel_material_ui as pmui
from bokeh.models import CustomJS

from collider_core import INTERACTIONS
from dashboard.parts.controls import INTERACTION_LABELS, NUMBER, column, row, select, switch
from dashboard.parts.sketch import Sketch
from dashboard.parts.text import block
from dashboard.plots.triangles import BOOST_INVARIANT, TriangleMap, triangle_map
from dashboard.plots.words import number
from dashboard.state import LARGEST_INPUT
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
        self._inputs = {
            key: pmui.FloatInput(label=entry.label, value=state.couplings[key], width=110, step=0.5, **NUMBER)
            for key, entry in INTERACTIONS.items()
        }
        for widget in self._inputs.values():
            widget.param.watch(self._take_couplings, "value")
        self._sum = row(*self._inputs.values(), visible=False)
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
            controls, self._sum, row(wide, side, align_items="flex-start", gap="12px 24px"), margin=(6, 0, 0, 0)
        )

    def _follow_pointer(self, figure: Any) -> None:
        move = CustomJS(code=self._sketch.pointer_code(self._state.log))
        for event in ("mousemove", "tap"):
            figure.js_on_event(event, move)

    def _take_couplings(self, event: Any) -> None:
        key = next(key for key, widget in self._inputs.items() if widget is event.obj)
        if event.new is None or not math.isfinite(event.new) or abs(event.new) > LARGEST_INPUT:
            self._state.message = f"A coupling must be a number from {-LARGEST_INPUT:g} to {LARGEST_INPUT:g}."
            event.obj.value = self._state.couplings[key]
        elif event.new != self._state.couplings[key]:
            self._state.param.update(couplings=self._state.couplings | {key: float(event.new)}, message="")

    def _refresh(self) -> None:
        state = self._state
        self._sum.visible = state.vertex == "sum"
        for key, widget in self._inputs.items():
            widget.value = state.couplings[key]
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
