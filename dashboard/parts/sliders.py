"""A slider for one parameter of the theory."""

from typing import Any

import panel as pn
import panel_material_ui as pmui

from dashboard.state import State

# Where the sliders end until a typed value or a preset takes them further: (start, end, step).
RANGES = {"m2": (-10.0, 30.0, 0.05), "rho": (0.0, 10.0, 0.02), "mu_eff": (0.0, 10.0, 0.02), "cs": (0.05, 1.0, 0.01)}
# Each label's words, and its subscript.
_LABELS = {
    "m2": ("Mass m²", ""),
    "rho": ("Mixing ρ", ""),
    "mu_eff": ("Frequency μ", "eff"),
    "cs": ("Sound speed c", "s"),
}
_LIGHT = ("Light field: no μ", "eff")


def _look(words: str, subscript: str, blank: bool) -> dict[str, Any]:
    """The widget's label is plain text, so CSS redraws it with a true subscript."""
    label = {"fontSize": 0, "display": "flex", "flex": "1 1 auto", "maxWidth": "none", "color": "text.primary"}
    size = "var(--text-size, 14px)"
    return {
        "& .MuiFormLabel-root": label,
        "& .MuiFormLabel-root::before": {"content": f'"{words}"', "fontSize": size},
        "& .MuiFormLabel-root::after": {
            "content": f'"{subscript}"',
            "fontSize": f"calc(0.75 * {size})",
            "marginTop": "0.5em",
        },
        "& .MuiFormLabel-root + .MuiBox-root": {"flex": "0 0 6.5em", "marginRight": "-0.5em"},
        "& .MuiGrid-container": {"display": "none"},
        "& .MuiInput-input": {
            "textAlign": "right",
            "padding": "0 0 1px",
            "opacity": 0 if blank else 1,
            "&:focus": {"opacity": 1},
        },
        "&.MuiSlider-root": {"padding": "10px 0"},
    }


class TheorySlider(pn.viewable.Viewer):
    """It always shows the current theory: a move that is refused springs back."""

    def __init__(self, state: State, parameter: str, typed: bool = True) -> None:
        super().__init__()
        self._state, self._parameter, self._showing = state, parameter, False
        kind = pmui.EditableFloatSlider if typed else pmui.FloatSlider
        self._widget = kind(format="0.[00000]", show_value=False, size="small", margin=0, sizing_mode="stretch_width")
        self._widget.param.watch(self._moved, "value")
        state.param.watch(self._show, "theory")
        self._show()

    def __panel__(self) -> Any:
        return self._widget

    def choose(self, parameter: str) -> None:
        self._parameter = parameter
        self._show()

    def _moved(self, event: Any) -> None:
        if not self._showing:
            with pn.io.hold():
                if event.new is not None:
                    self._state.move(self._parameter, event.new)
                self._show()

    def _show(self, *_: Any) -> None:
        value = getattr(self._state.theory, self._parameter)
        words, subscript = _LIGHT if value is None else _LABELS[self._parameter]
        look = {"label": f"{words}_{subscript}".rstrip("_"), "sx": _look(words, subscript, blank=value is None)}
        value = value or 0.0
        start, end, step = RANGES[self._parameter]
        self._showing = True
        try:
            self._widget.param.update(value=value, start=min(start, value), end=max(end, value), step=step, **look)
        finally:
            self._showing = False
