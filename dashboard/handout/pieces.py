"""The page's own plots, computed for each theory and interaction of a handout, and packed small."""

import base64
import json
import zlib
from functools import lru_cache
from typing import Any

import numpy as np

from collider_core import INTERACTIONS, Theory
from dashboard.handout.grid import Grid
from dashboard.page.encode import encoded
from dashboard.page.html import prose
from dashboard.page.sheet import Chart, entry
from dashboard.plots.later import Task, assisted
from dashboard.plots.spec import Plot
from dashboard.plots.words import TRY_ALONE, TRY_PEAK
from dashboard.state import State
from dashboard.tabs import TABS

# The first screens of two tabs.
CHARTS = {"shapes": ("shapes", "amplitude"), "boltzmann": ("boltzmann", "exponents")}
KEYS = (*INTERACTIONS, "symmetry")

Piece = dict[str, Any]


@lru_cache(maxsize=256)
def _remembered(task: Task) -> Any:
    """Many theories share a path."""
    return task.function(*task.args)


def piece(plot: Plot) -> Piece:
    """A plot with its words, in parts that the browser can join to those of other interactions."""
    return {
        "plot": encoded(plot),
        "title": prose(plot.title),
        "caption": prose(plot.caption.replace(TRY_ALONE, "")),
        "telling": "oscillates" in plot.caption,
        "legend": [[bool(trace.column in KEYS or trace.more), entry(trace)] for trace in plot.traces if trace.legend],
        "notes": [prose(note.replace(TRY_PEAK, "")) for note in plot.notes],
    }


def pieces(grid: Grid, cells: list[tuple[int, int]]) -> dict[tuple[int, int, str, str], Piece]:
    """Every chart of `cells`, by (i, j, interaction, chart). This is what a worker runs."""
    charts: dict[tuple[int, int, str, str], Chart] = {}
    for key in KEYS:
        state = State(hold=grid.hold, interactions=[key], focus=key)
        for i, j in cells:
            if isinstance(theory := grid.at(i, j), Theory):
                state.theory = theory
                charts |= {(i, j, key, chart.name): chart for tab in CHARTS for chart in TABS[tab].charts(state)[:2]}
    # One chart of one cell at a time, so that the core's caches hold the theories along its paths for each interaction.
    with assisted(lambda task, _: _remembered(task)):
        return {place: piece(charts[place].plot()) for place in sorted(charts, key=lambda at: (at[3], *at[:2]))}


class Store:
    """Keeps each distinct array and JSON value once. Arrays go to single precision, which is finer than any screen."""

    def __init__(self) -> None:
        self._arrays: dict[str, int] = {}
        self._values: dict[str, int] = {}

    def _value(self, value: Any) -> int:
        return self._values.setdefault(json.dumps(value, ensure_ascii=False, separators=(",", ":")), len(self._values))

    def add(self, found: Piece) -> int:
        plot = dict(found["plot"])
        arrays = [self._arrays.setdefault(array, len(self._arrays)) for array in plot.pop("arrays")]
        traces = [self._value(trace | {"x": arrays[trace["x"]], "y": arrays[trace["y"]]}) for trace in plot["traces"]]
        plot |= {"traces": traces, "x": self._value(plot["x"]), "y": self._value(plot["y"])}
        return self._value(found | {"plot": plot})

    def packed(self, contents: dict[str, Any]) -> str:
        """JSON that assets/js/unpack.js reads."""
        arrays = [np.frombuffer(base64.b64decode(array)) for array in self._arrays]
        # An array beyond the range of single precision stays as it is.
        sizes = [np.abs(array[np.isfinite(array) & (array != 0)]) for array in arrays]
        exact = [bool(size.size and not 1e-37 < size.min() <= size.max() < 1e37) for size in sizes]
        singles = np.concatenate([array for array, wide in zip(arrays, exact, strict=True) if not wide]).astype("<f4")
        table = [text if wide else len(array) for text, array, wide in zip(self._arrays, arrays, exact, strict=True)]
        words = (
            f'{{"values":[{",".join(self._values)}],"arrays":{json.dumps(table)},"contents":{json.dumps(contents)}}}'
        )
        # Bytes of equal significance compress better side by side.
        parts = words.encode(), singles.view("u1").reshape(-1, 4).T.tobytes()
        return json.dumps([base64.b64encode(zlib.compress(part)).decode() for part in parts])
