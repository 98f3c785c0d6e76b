"""A Plot as the JSON that assets/js/plot.js draws."""

import base64
from typing import Any

import numpy as np

from dashboard.page.html import prose, typeset
from dashboard.plots.palettes import PALETTES
from dashboard.plots.spec import Axis, Map, Plot, edges
from dashboard.plots.words import spoken

# A map's cell holds an index into its palette, or this if it is blank.
_BLANK = 255


def _packed(values: np.ndarray, kind: str = "<f8") -> str:
    with np.errstate(over="ignore"):
        return base64.b64encode(np.ascontiguousarray(values, kind).tobytes()).decode()


def _axis(axis: Axis, limits: tuple[float, float]) -> dict[str, Any]:
    return {
        "name": typeset(axis.text),
        "title": prose(axis.label or axis.text),
        "log": axis.log,
        "limits": [float(limit) for limit in limits],
    }


def _map(shaded: Map, plot: Plot) -> dict[str, Any]:
    low, high = shaded.limits
    share = np.clip((shaded.shades - low) / (high - low), 0, 1)
    reasons, why = np.unique(np.array([""] if shaded.reasons is None else shaded.reasons, str), return_inverse=True)
    return {
        "axis": _axis(shaded.axis, shaded.limits),
        "size": [len(shaded.x), len(shaded.y)],
        "edges": [edges(shaded.x, plot.x.log), edges(shaded.y, plot.y.log)],
        "values": _packed(shaded.values),
        "shades": _packed(
            np.where(np.isfinite(shaded.values), np.nan_to_num(share * (_BLANK - 1)).round(), _BLANK), "u1"
        ),
        "palette": PALETTES[shaded.palette],
        "ticks": [[float(at), label] for at, label in shaded.ticks.items()],
        "reasons": [typeset(str(reason)) for reason in reasons],
        "why": None if shaded.reasons is None else _packed(why, "<u2"),
    }


def encoded(plot: Plot) -> dict[str, Any]:
    """Arrays are in base64, and one that several traces share is sent once."""
    arrays: dict[str, int] = {}

    def index(values: np.ndarray) -> int:
        return arrays.setdefault(_packed(values), len(arrays))

    traces = [
        {
            "label": trace.label if trace.verbatim else spoken(trace.label),
            "x": index(trace.x),
            "y": index(trace.y),
            **{name: getattr(trace, name) for name in ("color", "dash", "weight", "alpha", "marker")},
        }
        for trace in plot.traces
        if len(trace.x)
    ]
    marks = [
        {"x": float(mark.x), "y": float(mark.y), "html": prose(mark.text)}
        | {name: getattr(mark, name) for name in ("align", "baseline", "color", "bold")}
        for mark in plot.marks
    ]
    return {
        "x": _axis(plot.x, plot.x_limits),
        "y": _axis(plot.y, plot.y_limits),
        "arrays": list(arrays),
        "traces": traces,
        "marks": marks,
        "map": plot.map and _map(plot.map, plot),
        "sketch": plot.sketch,
    }
