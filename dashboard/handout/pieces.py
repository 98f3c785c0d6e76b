"""The page's own plots, computed for each theory and interaction of a handout, and packed small."""

import base64
import json
import re
import zlib
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from collider_core import INTERACTIONS, Theory
from dashboard.catalogue import TABS, Chart
from dashboard.components import markup
from dashboard.components.layers import layers
from dashboard.handout.grid import SliderGrid
from dashboard.plots.parts.spec import Plot, Trace
from dashboard.plots.parts.words import TRY_ALONE
from dashboard.plots.shapes import DIVIDED
from dashboard.state import State
from dashboard.work.later import Task, assisted

# The first screens of two tabs.
CHARTS = {"shapes": ("shapes", "amplitude"), "boltzmann": ("boltzmann", "exponents")}
KEYS = (*INTERACTIONS, "symmetry")

Piece = dict[str, Any]


@lru_cache(maxsize=256)
def _remembered(task: Task) -> Any:
    """Many theories share a path."""
    return task.function(*task.args)


def _entry(plot: str, trace: Trace) -> dict[str, Any]:
    """As it is shown, and as it is hidden. The interactions come before the guides that they share."""
    name = trace.entries[0]
    html = [markup.entry(plot, trace, frozenset(hidden)) for hidden in ((), (name,))]
    key = trace.column.removesuffix("_as_drawn")
    return {"name": name, "html": html, "rank": KEYS.index(key) if key in KEYS else len(KEYS)}


def piece(plot: Plot) -> Piece:
    """A plot with its words, in parts that the browser can join to those of other interactions."""
    rows = []
    for trace in plot.traces:
        own = layers(replace(plot, traces=(trace,), marks=()), plot.y_limits)
        rows += [row | {"layer": name, "entries": trace.entries} for name in own for row in own[name]]
    rows += [row | {"layer": "marks", "entries": []} for row in layers(plot, plot.y_limits)["marks"]]
    return {
        "rows": rows,
        "limits": [*map(float, plot.x_limits), *map(float, plot.y_limits)],
        "words": markup.chart(plot, "@legend@", markup.paragraph("@notes@", "note")),
        "tooltip": markup.tooltip(plot),
        "caption": markup.paragraph(plot.caption.replace(TRY_ALONE, "")),
        "oscillates": "oscillates" in plot.caption,
        "legend": [_entry(plot.name, trace) for trace in plot.traces if trace.legend],
        "notes": [markup.prose(sentence) for sentence in re.split(r"(?<=\.) (?=[A-Z])", plot.remarks) if sentence],
    }


def pieces(grid: SliderGrid, cells: list[tuple[int, int]]) -> tuple[int, dict[tuple[int, int, str, str], Piece]]:
    """The number of `cells`, and each of their charts by (i, j, interaction, chart). This is what a worker runs."""
    charts: dict[tuple[int, int, str, str], Chart] = {}
    for key in KEYS:
        state = State(hold=grid.hold, interactions=[key], focus=key)
        for i, j in cells:
            if isinstance(theory := grid.at(i, j), Theory):
                state.theory = theory
                charts |= {(i, j, key, chart.name): chart for tab in CHARTS for chart in TABS[tab].charts(state)[:2]}
                if key == DIVIDED:  # it is drawn smaller beside others
                    joined = theory, replace(state.shape_options, joined=True)
                    charts[i, j, f"{key} joined", "shapes"] = charts[i, j, key, "shapes"]._replace(args=joined)
    # One chart of one cell at a time, so that the core's caches hold the theories along its paths for each interaction.
    with assisted(lambda task, _: _remembered(task)):
        places = sorted(charts, key=lambda at: (at[3], *at[:2]))
        return len(cells), {place: piece(charts[place].plot()) for place in places}


def deflated(data: bytes) -> str:
    return base64.b64encode(zlib.compress(data)).decode()


class Store:
    """Keeps each distinct array and JSON value once. Arrays go to single precision, which is finer than any screen."""

    def __init__(self) -> None:
        self._arrays: dict[bytes, int] = {}
        self._size = 0
        self._values: dict[str, int] = {}

    def _value(self, value: Any) -> int:
        return self._values.setdefault(json.dumps(value, ensure_ascii=False, separators=(",", ":")), len(self._values))

    def _array(self, values: np.ndarray) -> Any:
        """Where it starts and ends among all the numbers. One beyond the range of single precision is written out."""
        sizes = np.abs(values[np.isfinite(values) & (values != 0)])
        if sizes.size and not 1e-37 < sizes.min() <= sizes.max() < 1e37:
            return [str(value) for value in values.tolist()]
        data = values.astype("<f4").tobytes()
        if data not in self._arrays:
            self._arrays[data] = self._size
            self._size += len(values)
        return {"from": self._arrays[data], "to": self._arrays[data] + len(values)}

    def add(self, found: Piece) -> int:
        rows = [
            {name: self._array(value) if isinstance(value, np.ndarray) else value for name, value in row.items()}
            for row in found["rows"]
        ]
        lists = {"rows": rows, "legend": found["legend"], "notes": found["notes"]}
        shared: Piece = {name: list(map(self._value, items)) for name, items in lists.items()}
        return self._value(found | shared | {"words": self._value(found["words"])})

    def packed(self, contents: dict[str, Any]) -> list[str]:
        words = f'{{"values":[{",".join(self._values)}],"contents":{json.dumps(contents)}}}'
        # Bytes of equal significance compress better side by side.
        numbers = np.frombuffer(b"".join(self._arrays), "u1").reshape(-1, 4).T.tobytes()
        return [deflated(words.encode()), deflated(numbers)]
