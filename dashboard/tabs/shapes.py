"""The Shapes tab: both panels of the paper's figure."""

from markupsafe import Markup

from dashboard import link
from dashboard.page.controls import button, segments, setting, switch, upload
from dashboard.page.html import h
from dashboard.page.sheet import Chart, Sheet
from dashboard.plots.amplitude import amplitude_plot
from dashboard.plots.choices import CHOICES, Choice
from dashboard.plots.later import quickly
from dashboard.plots.overlay import Overlay, residual_plot
from dashboard.plots.shapes import DIVIDED, DIVISOR, shape_plot
from dashboard.state import State
from dashboard.tabs.base import DECADES, Tab, pin_buttons

# What `read_curves` takes.
MAX_TABLE_BYTES = 2_000_000

_VIEWS = {"scaled": "S/√κ", "plain": "S itself", "alone": "Oscillation alone"}


def charts(state: State) -> list[Chart]:
    path = state.theory, state.hold, state.choices, state.norm, tuple(state.pins)
    found = [
        Chart("shapes", "Shapes", shape_plot, (state.theory, state.shape_options)),
        Chart("amplitude", "Amplitude", amplitude_plot, path, click="pick_frequency"),
    ]
    if table := state.comparison:
        found.append(Chart("residuals", "Residuals", quickly, (residual_plot, state.theory, table)))
    return found


def _table(state: State, table: Overlay) -> Markup:
    size = "" if link.fits("overlay", table) else " It is too long to travel in a link."
    columns = {n: f"{n}. {title[:30]}" for n, (title, _) in enumerate(table.columns, 1)}
    rivals = {"best": "The best fit"} | {key: str(Choice.of(key)) for key in CHOICES}
    return h(
        "div.options",
        h("span", f"{table.name}: {len(table.kappa)} rows.{size}", role="status"),
        setting(state, "column", "Column", columns) if len(columns) > 1 and not table.named else None,
        None if table.named else setting(state, "against", "Compare with", rivals),
        button("Remove", "remove_table"),
        data_key="table",
    )


def layout(sheet: Sheet, charts: dict[str, Chart]) -> list[Markup | None]:
    state = sheet.state
    # A table may be compared with π̇³, and is then divided too.
    divisible = state.norm == "equilateral" and (DIVIDED in state.keys or state.comparison)
    options = h(
        "div.options",
        segments("View", _VIEWS, "alone" if state.alone else "plain" if state.plain else "scaled", "view"),
        setting(state, "decades", "Smallest κ", DECADES),
        switch(state, "asymptote", "Asymptote", disabled=state.alone),
        switch(state, "divide", f"π̇³ ÷ {DIVISOR}", disabled=not divisible),
        h(
            "span.row.push",
            pin_buttons(state),
            upload("Overlay a table", "upload_table", MAX_TABLE_BYTES, "A text table of κ and S(1,1,κ)/S(1,1,1)"),
        ),
    )
    # A table's residuals take the second place, so that they are in sight.
    first, second, *rest = (charts[name] for name in ("shapes", "residuals", "amplitude") if name in charts)
    return [
        sheet.lead(second if rest else first),
        options,
        h("div.pair", sheet.chart(first), sheet.chart(second)),
        _table(state, state.overlay) if state.overlay else None,
        h("div.pair.below", sheet.chart(rest[0], captioned=True)) if rest else None,
    ]


TAB = Tab("Shapes", "What does the signal look like?", charts, layout)
