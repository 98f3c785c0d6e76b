"""Putting a handout together."""

from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from itertools import groupby, islice
from typing import Any

from markupsafe import Markup

from collider_core import INTERACTIONS, Theory, __version__
from dashboard import tour
from dashboard.files import page_template, page_variables
from dashboard.handout.grid import Grid
from dashboard.handout.pieces import CHARTS, KEYS, Store, piece, pieces
from dashboard.page.html import glossary, h, prose, typeset
from dashboard.page.sheet import Outcome, figure, heading
from dashboard.page.shell import drawer, header, tab_bar
from dashboard.page.sidebar import chip
from dashboard.page.stage import staged_charts, story
from dashboard.plots.choices import Choice
from dashboard.plots.spec import PARAMETER_AXES
from dashboard.plots.words import described, in_symbols, number, regime, spoken
from dashboard.state import State

FORMAT = "collider-handout 1"
_CELLS_PER_TASK = 32


def _computed(grid: Grid, executor: Executor | None, workers: int) -> Iterator[tuple[int, dict[Any, Any]]]:
    """(how many cells, their pieces). Theories that share a path go to one worker."""
    axis = grid.names.index(grid.hold) if grid.hold in grid.names else grid.names.index("cs")
    rows = (list(row) for _, row in groupby(sorted(grid.cells(), key=lambda cell: cell[axis]), lambda cell: cell[axis]))
    tasks = (row[start : start + _CELLS_PER_TASK] for row in rows for start in range(0, len(row), _CELLS_PER_TASK))
    if executor is None:
        yield from ((len(cells), pieces(grid, cells)) for cells in tasks)
        return
    running: dict[Future[Any], int] = {}
    while running := running | {
        executor.submit(pieces, grid, cells): len(cells) for cells in islice(tasks, workers - len(running))
    }:
        for future in wait(running, return_when=FIRST_COMPLETED).done:
            yield running.pop(future), future.result()


def _blank(name: str) -> Markup:
    """A place that assets/js/handout.js fills."""
    return Markup(f"@{name}@")


def _slider(grid: Grid, n: int) -> Markup:
    label = PARAMETER_AXES[grid.names[n]].label
    options = {"min": "0", "max": str(len(grid.values[n]) - 1), "value": _blank(f"index{n}")}
    track = h(
        "input",
        type="range",
        aria_label=spoken(label),
        aria_valuetext=_blank(f"value{n}"),
        data_act=["drag", n],
        **options,
    )
    return h("div.slider", h("span", prose(label)), h("output", _blank(f"value{n}")), track)


def _figure(name: str) -> Markup:
    area = h("div.frame", h("div.plot", data_island=True, data_plot=name, role="img", aria_label=name))
    words = h("div.legend", _blank("legend")), h("div.footnotes", _blank("notes"))
    return h("figure.chart", heading(_blank("title"), name == "shapes"), area, words, data_key=name)


def _layouts(grid: Grid) -> dict[str, Markup]:
    sliders = [_slider(grid, n) for n in range(2)]
    controls = h(
        "div.controls",
        sliders,
        h(
            "section.interactions",
            h("p.soft", prose("Interactions of π and σ")),
            h("div.chips.six", map(_blank, INTERACTIONS)),
            h("div.chips", (_blank(key) for key in KEYS if key not in INTERACTIONS)),
        ),
        h("div.readouts", _blank("theory")),
        h("p.small.soft", "The sliders stop only at theories that were computed in full; nothing is interpolated."),
    )
    layouts = {}
    for tab, names in CHARTS.items():
        pair = h("div.pair.tall" + ".wide-left" * (tab == "boltzmann"), map(_blank, names))
        body = h(f"div.tab.on-{tab}", h("p.lead", h("span", _blank("lead"))), pair, role="tabpanel", data_key=tab)
        main = h(
            "main", h("nav", tab_bar(tuple(CHARTS), tab)), h("div.handle", sliders), body, glossary(), data_key="main"
        )
        layouts[tab] = header(touring=False) + drawer(controls) + main
    return layouts


def _scenes(store: Store) -> list[dict[str, Any]]:
    """The question and the answer of each step that these tabs can show."""
    steps = [step for step in tour.load() if {step.before["tab"], step.after["tab"]} <= set(CHARTS)]
    scenes = []
    for number_, step in enumerate(steps, 1):
        for revealed in (False, True):
            state = State(**step.settings(revealed), revealed=revealed)
            plots = {chart._replace(click=""): chart.plot() for chart in staged_charts(state, step)}
            theory = h("p.soft", prose(described(state.theory)))
            scene = h("div.scene", (figure(chart, Outcome(plot)) for chart, plot in plots.items()))
            main = h("main.stage", story(step, number_, len(steps), revealed, theory), scene, data_key="stage")
            html = header(touring=True) + main + h("div", glossary(), hidden=True)
            scenes.append(
                {"html": html, "plots": {chart.name: store.add(piece(plot)) for chart, plot in plots.items()}}
            )
    return scenes


def _cell(theory: Theory | str) -> dict[str, Any]:
    if isinstance(theory, str):
        return {"refusal": typeset(f"The slider stops at the edge of the domain: {in_symbols(theory)}.")}
    lines = ", ".join(regime(theory)), described(theory), f"Power amplified by R = {number(theory.amplification, 4)}"
    return {
        "theory": Markup().join(h("p.regime" if n == 0 else "p", prose(line)) for n, line in enumerate(lines)),
        "pieces": {},
    }


def handout(
    grid: Grid, executor: Executor | None = None, workers: int = 1, progress: Callable[[int, int], object] | None = None
) -> str:
    """The page as HTML. The work is shared out as `scan` shares it."""
    store, done = Store(), 0
    cells = [[_cell(grid.at(i, j)) for j in range(len(grid.values[1]))] for i in range(len(grid.values[0]))]
    scenes = _scenes(store)
    for count, found in _computed(grid, executor, workers):
        for (i, j, key, name), one in found.items():
            cells[i][j]["pieces"].setdefault(name, {})[key] = store.add(one)
        done += count
        if progress:
            progress(done, len(grid.cells()))
    looks = {"pressed": (True, False), "held": (False, True), "plain": (False, False)}
    contents = {
        "layouts": _layouts(grid),
        "charts": CHARTS,
        "figures": {name: _figure(name) for names in CHARTS.values() for name in names},
        "chips": {key: {name: chip(Choice(key), *look) for name, look in looks.items()} for key in KEYS},
        "chosen": State.param.interactions.default,
        "values": [[number(value, 6) for value in axis] for axis in grid.values],
        "start": grid.nearest(),
        "cells": cells,
        "scenes": scenes,
    }
    generator = f"{FORMAT}, strong-mixing-collider {__version__}"
    return page_template().render(page_variables("handout", store.packed(contents)), generator=generator)
