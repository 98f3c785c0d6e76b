"""The Triangles tab: the shape over all triangles."""

from markupsafe import Markup

from dashboard.page.controls import switch
from dashboard.page.html import h
from dashboard.page.sheet import Chart, Sheet
from dashboard.plots.triangles import TriangleMap, triangle_map, triangle_plot
from dashboard.plots.words import number
from dashboard.state import State
from dashboard.tabs.base import Tab


def charts(state: State) -> list[Chart]:
    return [
        Chart(
            "triangles", "Triangles", triangle_plot, (state.theory, state.choice(state.vertex), state.norm, state.log)
        )
    ]


def _cosines(found: TriangleMap) -> list[Markup]:
    rows = [
        h("tr", h("th", name, scope="row"), h("td", number(round(value, 3)))) for name, value in found.cosines.items()
    ]
    whose = "S/S(1,1,1)" if found.normalised else "S with its own sign"
    remark = f"For {whose}: 1 is the same shape, and 0 is unrelated. All triangles with k₃/k₁ ≥ 0.001 weigh alike."
    return (
        [h("h2", "Cosine with the standard templates"), h("table", h("tbody", rows)), h("p.small.soft", remark)]
        if rows
        else []
    )


def layout(sheet: Sheet, charts: dict[str, Chart]) -> list[Markup]:
    chart = charts["triangles"]
    side = h(
        "div.column",
        h("h2", "The triangle under the pointer"),
        h("div.sketch.large", data_island=True),
        sheet.block("cosines", _cosines, triangle_map, *chart.args),
    )
    return [
        sheet.lead(chart),
        h("div.options", switch(sheet.state, "log", "Log axis for the squeezed side")),
        h("div.pair.with-side", sheet.chart(chart), side),
    ]


TAB = Tab("Triangles", "Where is it largest?", charts, layout, follows="vertex")
