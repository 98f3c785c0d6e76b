"""The handout's widgets and figures. assets/js/handout.js finds each by its `data-key`, and fills it."""

from typing import Any

from collider_core import INTERACTIONS
from dashboard.catalogue import TABS
from dashboard.components.figure import Drawing, Figure
from dashboard.components.header import drawer, header
from dashboard.components.internals import FigurePane
from dashboard.components.layers import COLUMNS
from dashboard.components.markup import glossary, paragraph, prose
from dashboard.components.widgets import box, button, chip, segments, step_list, text, track
from dashboard.handout.grid import SliderGrid
from dashboard.handout.pieces import CHARTS, KEYS
from dashboard.plots.parts.spec import PARAMETER_AXES, Plot

_WIDTHS = {"shapes": "", "boltzmann": "wide-left"}
_REMARK = "The sliders stop only at theories that were computed in full; nothing is interpolated."


def _sliders(grid: SliderGrid) -> list[Any]:
    labels = [PARAMETER_AXES[name].label for name in grid.names]
    return [
        box(
            "slider",
            text(prose(label), "name"),
            text(data_key=f"value{n}"),
            track(label, (0, len(values) - 1, 1), "drag", n),
        )
        for n, (label, values) in enumerate(zip(labels, grid.values, strict=True))
    ]


def _figure(plot: Plot) -> Figure:
    figure = Figure(plot)
    for name in COLUMNS:
        figure.layer(name)
    return figure


def _chart(key: str, plot: Plot) -> Any:
    """`plot` gives only the kind of its axes."""
    figure = FigurePane(lambda _: _figure(plot), Drawing(plot, (plot.x_limits, plot.y_limits)))
    reset = button("Reset zoom", "zoom", key, classes="quiet unzoom")
    return box("chart", text("", "words", sheets="text chart"), figure, reset, data_key=key)


def _optional(name: str, part: Any) -> Any:
    """It is shown only with the tab or the plot of this name."""
    part.tags = [("optional", name)]
    return part


def layout(grid: SliderGrid, plots: dict[str, Plot], staged: dict[str, Plot], titles: list[str]) -> Any:
    """`plots` are those of the tabs, and `staged` and `titles` those of the tour."""
    controls = box(
        "controls column",
        *_sliders(grid),
        text(paragraph("Interactions of π and σ", "soft")),
        box("chips six", *map(chip, INTERACTIONS)),
        box("chips", *(chip(key) for key in KEYS if key not in INTERACTIONS)),
        text("", "readouts", data_key="theory"),
        text(paragraph(_REMARK, "small soft")),
    )
    tabs = segments("Tabs", {key: TABS[key].label for key in CHARTS}, "tab", classes="tabs", role="tablist")
    pairs = (
        _optional(tab, box(f"pair tall {_WIDTHS[tab]}", *(_chart(name, plots[name]) for name in names)))
        for tab, names in CHARTS.items()
    )
    tab = box("tab column", text("", "lead", data_key="lead"), *pairs, role="tabpanel")
    main = box(
        "main column",
        box("nav", tabs),
        box("handle column", *_sliders(grid)),
        tab,
        text(glossary(), "glossary"),
        role="main",
    )
    onward = button("Show me", "turn", 1, classes="primary", data_key="onward")
    stage = box(
        "stage",
        step_list(titles),
        text("", "story", data_key="story", aria_live="polite", tabindex="0"),
        text(data_key="staged theory"),
        text(),
        box("turns", button("Back", "turn", -1), onward, button("Close", "leave", classes="quiet")),
        box("scene", *(_optional(key, _chart(key, plot)) for key, plot in staged.items())),
        role="main",
    )
    top = header()
    if not staged:
        top.objects = [one for one in top if "invite" not in one.css_classes]
    message = box("notices", box("notice message", text(role="alert", data_key="message"), data_key="notice"))
    tip = text('<div class="tip" role="tooltip" hidden></div>', "script", sheets="tip", data_key="tip")
    return box("collider whole", tip, top, drawer(controls), main, stage, message, sheets="layout theme", id="page")
