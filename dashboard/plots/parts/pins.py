"""Pinned theories, as references beside the current one."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Literal

import numpy as np

from collider_core import Theory
from dashboard.plots.parts.spec import Mark, Trace, guide
from dashboard.plots.parts.words import described

_ALPHA, _WEIGHT = 0.75, 0.5


def _entry(n: int, words: str, marker: Literal["", "circle"] = "") -> Trace:
    """The line under a legend that says which theory a pin is."""
    entry = guide(f"pin {n}: {words}", [], [])
    return replace(entry, footnote=True, weight=1, alpha=1 if marker else _ALPHA / 1.5, marker=marker, group=f"pin {n}")


def pinned(n: int, words: str, curves: list[Trace]) -> tuple[list[Trace], list[Mark]]:
    """A pinned theory's curves as thin references, with its number on the crest of the tallest. `words` name it."""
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
    return [*own, _entry(n, words)], marks


class Dots:
    """Points on a plot against μ_eff: a dot at the current theory, and a numbered circle at each pin."""

    def __init__(self, theory: Theory, pins: tuple[Theory, ...]) -> None:
        self.theories = theory, *pins
        self._highest: dict[int, Mark] = {}  # a pin's number goes beside its highest circle

    def on(self, line: Trace, values: Iterable[float]) -> list[Trace]:
        """The points that belong to `line`, given its value for each of `theories`, or NaN. The dot comes last."""
        traces = []
        for n, (theory, value) in enumerate(zip(self.theories, values, strict=True)):
            if not theory.mu_eff or math.isnan(value):
                continue
            name = f"pin {n}" if n else "this theory"
            traces.append(
                replace(
                    line,
                    label=f"{line.label}, {name}".removeprefix(", "),
                    x=np.array([theory.mu_eff]),
                    y=np.array([value]),
                    marker="circle" if n else "dot",
                    legend=not (n or line.label),
                    column=f"{line.column} {name}".strip().replace(" ", "_"),
                )
            )
            if n and (n not in self._highest or value > self._highest[n].y):
                self._highest[n] = Mark(theory.mu_eff, value, str(n), "left")
        return traces[::-1]

    @property
    def entries(self) -> list[Trace]:
        return [
            _entry(n, described(self.theories[n], beside=self.theories[0]), "circle") for n in sorted(self._highest)
        ]

    @property
    def numbers(self) -> tuple[Mark, ...]:
        return tuple(self._highest.values())

    @property
    def settings(self) -> dict[str, object]:
        return {f"pin_{n}" if n else "this_theory": theory for n, theory in enumerate(self.theories)}
