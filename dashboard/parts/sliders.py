"""A slider for one parameter of the theory.

The library's editable slider takes no exponent such as 1e-3, cannot be blank, and has no subscripts.
"""

import math
from collections.abc import Callable
from typing import Any, ClassVar

import panel as pn
import param
from panel.custom import JSComponent

from dashboard.files import asset
from dashboard.parts.text import typeset
from dashboard.state import State

# Where the sliders end until a typed value or a preset takes them further: (start, end, step).
RANGES = {"m2": (-10.0, 30.0, 0.05), "rho": (0.0, 10.0, 0.02), "mu_eff": (0.0, 10.0, 0.02), "cs": (0.05, 1.0, 0.01)}
_LABELS = {"m2": "Mass m²", "rho": "Mixing ρ", "mu_eff": "Frequency μ_eff", "cs": "Sound speed c_s"}


class SliderWidget(JSComponent):
    shown = param.Dict(doc="To the browser: what to show, and which request it answers.")

    _esm = asset("slider.js").read_text(encoding="utf-8")
    _stylesheets: ClassVar = [asset("slider.css").read_text(encoding="utf-8")]

    def __init__(self, on_request: Callable[[int, str, bool], None], **options: Any) -> None:
        super().__init__(**options)
        self._on_request = on_request

    def _handle_msg(self, data: Any) -> None:
        self._on_request(int(data[0]), str(data[1]), bool(data[2]))


class TheorySlider(pn.viewable.Viewer):
    """It always shows the current theory: a move that is refused springs back."""

    def __init__(self, state: State, parameter: str) -> None:
        super().__init__()
        self._state, self._parameter = state, parameter
        self._reach, self._moving, self._answered = RANGES[parameter][:2], False, 0
        self._widget = SliderWidget(self._moved, margin=0, sizing_mode="stretch_width")
        state.param.watch(self._show, "theory")
        self._show()

    def __panel__(self) -> SliderWidget:
        return self._widget

    def choose(self, parameter: str) -> None:
        self._parameter, self._reach = parameter, RANGES[parameter][:2]
        self._show()

    def _moved(self, serial: int, text: str, dragged: bool) -> None:
        self._answered, self._moving = serial, True
        with pn.io.hold():
            try:
                value = float(text.replace("−", "-"))
            except ValueError:
                self._state.refuse(f"{text[:30]!r} is not a number like 2.5 or 1e-3")
            else:
                self._state.move(self._parameter, value, stop_at_edge=dragged)
            self._show()
        self._moving = False

    def _show(self, *_: Any) -> None:
        value = getattr(self._state.theory, self._parameter)
        low, high, step = RANGES[self._parameter]
        if value is not None and not low <= value <= high:
            self._reach = min(self._reach[0], math.floor(value)), max(self._reach[1], math.ceil(value))
        elif not self._moving:  # the track must not shrink under a drag
            self._reach = low, high
        self._widget.shown = {
            "answers": self._answered,
            "label": _LABELS[self._parameter].replace("_", " "),
            "markup": typeset(_LABELS[self._parameter]),
            "value": value or 0,
            "text": "" if value is None else f"{value:.7g}",
            "placeholder": "none (light)" if value is None else "",
            "start": self._reach[0],
            "end": self._reach[1],
            "step": step,
        }
