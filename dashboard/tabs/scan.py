"""The Scan tab: a quantity over a plane of parameters, and the shape of the theory under the pointer."""

from contextlib import suppress
from dataclasses import replace

from markupsafe import Markup

from collider_core import Theory, format_scan
from dashboard.page.controls import button, setting
from dashboard.page.html import h
from dashboard.page.sheet import Chart, Sheet
from dashboard.plots.scan import FORECASTS, QUANTITY_AXES, plane_plot, scanned
from dashboard.plots.shapes import ShapeOptions, shape_plot
from dashboard.plots.spec import Plot
from dashboard.plots.words import described
from dashboard.state import State
from dashboard.tabs.base import Tab, plane_controls, plane_of, survey_control

_QUANTITIES = {name: axis.text.replace("_", "") for name, axis in QUANTITY_AXES.items()}
_DATASET = "scan_dataset.csv"
_DATASET_HINT = "The scan as load_scan reads it, always for S/S(1,1,1). Export has the map as it is normalised here."


def _pointed_plot(theory: Theory, options: ShapeOptions, pointed: bool) -> Plot:
    plot = shape_plot(theory, options)
    title = f"{'Pointer' if pointed else 'This theory'}: {described(theory)}"
    return replace(plot, name="pointed", title=title, sketch="", x=replace(plot.x, label="κ = k₃/k₁"))


def charts(state: State) -> list[Chart]:
    plane, theory = plane_of(state), state.theory
    with suppress(ValueError):  # a cell outside the domain, which says so itself
        theory = plane.at(*state.pointer) if state.pointer and plane.x != plane.y else theory
    options = ShapeOptions((plane.choice,), state.norm, state.decades, divide=False)
    return [
        Chart("scan", "Scan", plane_plot, (plane, state.theory), click="pick_cell", point="point"),
        Chart("pointed", "Shape", _pointed_plot, (theory, options, theory is not state.theory)),
    ]


def layout(sheet: Sheet, charts: dict[str, Chart]) -> list[Markup]:
    options = h(
        "div.options",
        setting(sheet.state, "quantity", "Quantity", _QUANTITIES),
        survey_control(sheet.state) if sheet.state.quantity in FORECASTS else None,
        plane_controls(sheet.state),
        button("Download", "export", {"download": _DATASET}, style="push", title=_DATASET_HINT),
    )
    pair = h("div.pair.wide-left", sheet.chart(charts["scan"]), sheet.chart(charts["pointed"]))
    return [sheet.lead(charts["scan"]), options, pair]


def _csv(state: State) -> str:
    return format_scan(scanned(plane_of(state)).result)


TAB = Tab("Scan", "How does it vary?", charts, layout, follows="focus", downloads={_DATASET: _csv})
