"""Putting a handout together."""

import json
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from functools import partial
from itertools import groupby, islice
from operator import itemgetter
from typing import Any

from bokeh.document import Document

from collider_core import Theory, __version__
from collider_core.tools.pool import spread
from dashboard.catalogue import TABS
from dashboard.components.markup import meanings, onward, paragraph, story, typeset
from dashboard.files import library, page_template, source
from dashboard.handout.grid import SliderGrid
from dashboard.handout.layout import layout
from dashboard.handout.pieces import CHARTS, Store, deflated, piece, pieces
from dashboard.inputs import tour
from dashboard.plots.parts.palettes import THEMES
from dashboard.plots.parts.spec import Plot
from dashboard.plots.parts.words import described, in_symbols, number, regime
from dashboard.state import State

FORMAT = "collider-handout 2"
_CELLS_PER_TASK = 32
_LIBRARIES = ("bokeh.min.js", "bokeh-widgets.min.js", "bokeh-tables.min.js", "panel.min.js")


def _tasks(grid: SliderGrid) -> Iterator[list[tuple[int, int]]]:
    """The cells in lots for a worker. Theories that share a path go together."""
    along = itemgetter(grid.names.index(grid.hold if grid.hold in grid.names else "cs"))
    for _, cells in groupby(sorted(grid.cells(), key=along), along):
        while lot := list(islice(cells, _CELLS_PER_TASK)):
            yield lot


def _scenes(store: Store) -> tuple[list[dict[str, Any]], dict[str, Plot], list[str]]:
    """The question and the answer of each step that these tabs can show, a plot of each kind, and the titles."""
    steps = [step for step in tour.load() if {step.before["tab"], step.after["tab"]} <= set(CHARTS)]
    steps = [step for step in steps if "sky" not in step.plots]  # a handout holds no maps
    scenes, kinds = [], dict[str, Plot]()
    for n, step in enumerate(steps, 1):
        for revealed in (False, True):
            state = State(**step.settings(revealed), revealed=revealed)
            plots = [chart.plot() for chart in tour.charts_on_show(state, step)]
            keyed = {f"staged {plot.name} {plot.y.log}": plot for plot in plots}
            kinds |= keyed
            words = {
                "story": story(step, revealed),
                "staged theory": paragraph(described(state.theory), "soft"),
            }
            charts = {key: {"": store.add(piece(plot))} for key, plot in keyed.items()}
            scenes.append({"words": words, "onward": onward(n, len(steps), revealed), "charts": charts})
    return scenes, kinds, [step.title for step in steps]


def _cell(grid: SliderGrid, *cell: int) -> dict[str, Any]:
    theory = grid.at(*cell)
    if not isinstance(theory, Theory):
        return {"refusal": typeset(f"The slider stops at the edge of the domain: {in_symbols(theory)}.")}
    readouts = paragraph(", ".join(regime(theory)), "regime") + paragraph(described(theory))
    readouts += paragraph(f"Power amplified by R = {number(theory.amplification, 4)}")
    values = {f"value{n}": f"<b>{number(grid.values[n][index], 6)}</b>" for n, index in enumerate(cell)}
    return {"words": {"theory": readouts, **values}, "charts": {}}


def handout(
    grid: SliderGrid,
    executor: Executor | None = None,
    workers: int = 1,
    progress: Callable[[int, int], object] | None = None,
) -> str:
    """The page as HTML. The work is shared out as `scan` shares it."""
    store, done = Store(), 0
    cells = [[_cell(grid, i, j) for j in range(len(grid.values[1]))] for i in range(len(grid.values[0]))]
    scenes, staged, titles = _scenes(store)
    for count, found in spread(partial(pieces, grid), _tasks(grid), 1, executor, workers):
        for (i, j, key, name), one in found.items():
            cells[i][j]["charts"].setdefault(name, {})[key] = store.add(one)
        done += count
        if progress:
            progress(done, len(grid.cells()))
    plots = {chart.name: chart.plot() for tab in CHARTS for chart in TABS[tab].charts(State())[:2]}
    document = Document()
    document.add_root(layout(grid, plots, staged, titles).get_root(document))
    contents = {
        "item": {"doc": document.to_json(deferred=False), "root_id": document.roots[0].id, "target_id": "collider"},
        "start": {"at": grid.nearest(), "chosen": State.param.interactions.default},
        "tabs": CHARTS,
        "themes": THEMES,
        "meanings": meanings(),
        "cells": cells,
        "scenes": scenes,
    }
    libraries = deflated(b";\n".join(library(name).read_bytes() for name in _LIBRARIES))
    return page_template().render(
        data=json.dumps([libraries, *store.packed(contents)]),
        script=source("sketches.js", "widgets.js", "handout.js"),
        generator=f"{FORMAT}, strong-mixing-collider {__version__}",
    )
