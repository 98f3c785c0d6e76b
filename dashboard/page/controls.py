"""Controls. Each names, in `data-act`, the action that it asks for; a field adds its value as the last argument."""

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from markupsafe import Markup

from dashboard.page.html import h, prose, typeset
from dashboard.plots.spec import INK, MUTED, PARAMETER_AXES, Dash, Trace
from dashboard.plots.words import spoken
from dashboard.state import RANGES, State

# Options of a <select> cannot be typeset.
PARAMETERS = {"m2": "m²", "rho": "ρ", "mu_eff": "μ", "cs": "cₛ"}

_ICONS = {
    "menu": "M3 6h18M3 12h18M3 18h18",
    "close": "M5 5l14 14M19 5L5 19",
    "theme": "M12 3a9 9 0 1 0 9 9 7 7 0 0 1-9-9z",
    "play": "M7 5v14l12-7z",
    "pause": "M8 5v14M16 5v14",
    "zoom": "M10 3a7 7 0 1 0 0 14 7 7 0 0 0 0-14zM15 15l6 6M7 10h6M10 7v6",
}


def icon(name: str) -> Markup:
    return h("svg.icon", h("path", d=_ICONS[name]), viewBox="0 0 24 24", aria_hidden=True)


def button(label: Any, *act: Any, style: str = "", css: str | None = None, **attributes: Any) -> Markup:
    """`style` is its classes, joined by dots."""
    words = h("span", typeset(label)) if type(label) is str else label
    return h(f"button.{style}", words, type="button", style=css, data_act=list(act) or None, **attributes)


def field(label: str, control: Markup) -> Markup:
    return h("label.field", h("span", typeset(label)), control)


def select(label: str, options: Mapping[Any, str], value: Any, *act: Any, **attributes: Any) -> Markup:
    """Without `act` the browser keeps the choice to itself."""
    entries = (h("option", words, value=str(key), selected=key == value) for key, words in options.items())
    return h("select", entries, aria_label=spoken(label), data_act=list(act) or None, **attributes)


def setting(state: State, name: str, label: str, options: Mapping[Any, str]) -> Markup:
    return field(label, select(label, options, getattr(state, name), "set", name))


def box(label: str, text: str, *act: Any, **attributes: Any) -> Markup:
    """A box for a number. It is text, since a number input takes neither 1e-3 in every locale nor a typeset minus."""
    options = {"autocomplete": "off", "spellcheck": "false", "enterkeyhint": "done", **attributes}
    return h("input", type="text", value=text, aria_label=spoken(label), data_act=list(act) or None, **options)


def number_box(state: State, name: str, label: str) -> Markup:
    return box(label, f"{getattr(state, name):.10g}", "set", name)


def switch(state: State, name: str, label: str, disabled: bool = False) -> Markup:
    control = h("input", type="checkbox", checked=getattr(state, name), disabled=disabled, data_act=["set", name])
    return h("label.switch", control, h("span", typeset(label)))


def segments(label: str, options: Mapping[str, str], value: str, *act: Any) -> Markup:
    buttons = (button(words, *act, key, aria_pressed=key == value) for key, words in options.items())
    return h("div.segments", buttons, role="group", aria_label=label)


def track(label: str, value: float, ends: tuple[float, float, float], *act: Any, **attributes: Any) -> Markup:
    low, high, step = ends
    options = {"min": f"{low:g}", "max": f"{high:g}", "step": f"{step:g}", "value": f"{value:.10g}", **attributes}
    return h("input", type="range", aria_label=spoken(label), data_act=list(act), **options)


def slider(state: State, name: str, label: str, ends: tuple[float, float, float]) -> Markup:
    """A slider for a setting, with its typed value."""
    value = getattr(state, name)
    typed = box(f"{label}, typed", f"{value:.7g}", "set", name)
    return h("div.slider", h("span", prose(label)), typed, track(label, value, ends, "set", name), data_key=name)


def theory_slider(state: State, name: str) -> Markup:
    """A slider for one parameter of the theory. Its track grows to hold a value beyond its usual ends."""
    value, label = getattr(state.theory, name), PARAMETER_AXES[name].label
    low, high, step = RANGES[name]
    ends = min(low, math.floor(value)) if value and value < low else low, max(high, math.ceil(value or 0)), step
    text, blank = ("", "none (light)") if value is None else (f"{value:.7g}", None)
    return h(
        "div.slider",
        h("span", prose(label)),
        box(f"{label}, typed", text, "move", name, placeholder=blank),
        track(label, value or 0, ends, "drag", name, aria_valuetext=text or blank),
        data_key=name,
    )


def upload(label: str, action: str, limit: int, hint: str) -> Markup:
    """The browser reads no file above `limit` bytes."""
    return h("label.upload", h("input", type="file", data_act=[action], data_limit=str(limit)), label, title=hint)


def ink(color: str) -> str:
    return f"var(--{color})" if color in (INK, MUTED) else color


def swatch(trace: Trace) -> Markup:
    """A sample of a line or marker."""
    return _swatch(trace.color, trace.dash, trace.weight, trace.alpha, trace.marker)


@lru_cache(maxsize=256)
def _swatch(color: str, dash: Dash, weight: float, alpha: float, marker: str) -> Markup:
    width = 2.4 * weight
    if marker:
        sample = h("circle", cx="15", cy="6", r="4.2", stroke_width="1.5", fill="none" if marker == "circle" else None)
    else:
        dashes = " ".join(f"{length * width * 0.75:g}" for length in dash)
        sample = h("path", d="M0 6H30", stroke_width=f"{width:g}", stroke_dasharray=dashes or None)
    return h(
        "svg.swatch",
        sample,
        viewBox="0 0 30 12",
        style=f"color: {ink(color)}",
        opacity=f"{alpha:.2g}",
        aria_hidden=True,
    )
