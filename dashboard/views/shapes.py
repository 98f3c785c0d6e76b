"""The Shapes tab: both panels of the paper's figure."""

from typing import Any

import panel as pn

from dashboard.parts.chart import Chart
from dashboard.parts.controls import column, grid, row, select, switch
from dashboard.parts.upload import Upload
from dashboard.plots.amplitude import amplitude_plot, amplitudes, path_through
from dashboard.plots.shapes import DIVISOR, residual_plot, shape_plot
from dashboard.plots.words import number
from dashboard.views.base import View

# What is left of the screen once the page's bars, captions, legends and options have their share.
_HEIGHT = "clamp(270px, min(100vh - var(--reserved, 300px), 95vw), 720px)"


class ShapesView(View):
    _follows = ("hold", "interactions", "decades", "plain", "asymptote", "divide", "pins", "overlay")

    def _build(self) -> pn.Column:
        state = self._state
        self._left, self._right = self._chart(_HEIGHT), self._chart(_HEIGHT, on_click=self._move)
        self._residuals: Chart | None = None
        upload = Upload(state)
        options = row(
            select(state, "decades", "Smallest κ", {number(10.0**-n): n for n in range(1, 13)}, 110),
            switch(state, "plain", "S itself"),
            switch(state, "asymptote", "Squeezed asymptote"),
            switch(state, "divide", f"π̇³ ÷ {DIVISOR}"),
            upload.button,
        )
        return column(upload.panel, grid(self._left, self._right), options)

    def _move(self, mu_eff: float, _: float) -> None:
        path = path_through(self._state.theory, self._state.hold)
        self._state.set_theory(mu_eff=round(mu_eff, 2), cs=path.cs, **{path.fixed: path.value})

    def _refresh(self) -> None:
        state = self._state
        theory, keys, pins = state.theory, state.keys, tuple(state.pins)
        self._left.job.want_now(self._left.draw, shape_plot, theory, state.shape_options)
        path = path_through(theory, state.hold)

        def show_amplitudes(curves: Any) -> None:
            self._right.draw(amplitude_plot(curves, path, theory, keys, pins))

        self._right.job.want(show_amplitudes, amplitudes, path)
        if state.overlay and self._residuals is None:
            self._residuals = self._chart("220px")
            self._layout.append(self._residuals)
        if self._residuals:
            self._residuals.__panel__().visible = state.overlay is not None
            if state.overlay:
                self._residuals.job.want_now(self._residuals.draw, residual_plot, theory, state.overlay)
            else:
                self._residuals.plot = None
