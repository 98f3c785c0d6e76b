"""Pinned theories, as references beside the current one."""

from dataclasses import replace
from typing import Literal

import numpy as np

from collider_core import Theory
from dashboard.plots.spec import Mark, Trace, guide
from dashboard.plots.words import described

_ALPHA, _WEIGHT = 0.75, 0.5


def pin_entry(n: int, pin: Theory, theory: Theory, marker: Literal["", "circle"] = "") -> Trace:
    """The line under a legend that says which theory a pin is."""
    entry = guide(f"pin {n}: {described(pin, beside=theory)}", [], [])
    return replace(entry, footnote=True, weight=1, alpha=1 if marker else _ALPHA / 1.5, marker=marker)


def pinned(n: int, pin: Theory, theory: Theory, curves: list[Trace]) -> tuple[list[Trace], list[Mark]]:
    """A pinned theory's curves as thin references, with its number on the crest of the tallest."""
    own = [
        replace(
            one,
            label=f"{one.label}, pin {n}",
            weight=_WEIGHT,
            alpha=_ALPHA,
            legend=False,
            column=f"pin{n}_{one.column}",
            more={},
        )
        for one in curves
        if np.isfinite(one.y).any()
    ]
    marks = []
    if tallest := max(own, key=lambda trace: trace.y.max(), default=None):
        marks.append(Mark(tallest.x[min(max(int(tallest.y.argmax()), 8), len(tallest.x) - 9)], tallest.y.max(), str(n)))
    return [*own, pin_entry(n, pin, theory)], marks
