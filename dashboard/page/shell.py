"""The whole page: its header, the sidebar, and the open tab or the tour's stage."""

from functools import cache
from typing import Any

from markupsafe import Markup

from dashboard import tour
from dashboard.page.controls import PARAMETERS, button, icon, select, switch, theory_slider
from dashboard.page.export_menu import export_menu
from dashboard.page.html import glossary, h, typeset
from dashboard.page.sheet import Sheet
from dashboard.page.sidebar import sidebar
from dashboard.page.stage import stage, staged_charts
from dashboard.state import State
from dashboard.tabs import TABS

TITLE = "Cosmological collider"
_INTRODUCTION = "How a heavy particle made during inflation would show in the sky."
CREDIT = h(
    "p.credit.small.soft",
    "After N. Belrhali, A. Poisson and S. Renaux-Petel, ",
    h("i", "Analytical Cosmological Collider at Strong Mixing in Laplace Space"),
    ".",
)


def root(state: State, *children: Any, style: str = "") -> Markup:
    """The outermost element, with the settings that the browser itself acts on."""
    return h(
        f"div.collider.{style}" + ".dark" * state.dark + ".projector" * state.projector,
        children,
        data_hold=state.hold_axes,
        data_playing=bool(state.playing),
        data_step=f"{state.step} {state.revealed}" if state.step else None,
    )


def notices(sheet: Sheet) -> Markup:
    """They float above the page, so that nothing moves when one appears."""
    message = sheet.state.message
    close = button(icon("close"), "dismiss", style="quiet", aria_label="Dismiss")
    cancel = button("Cancel", "cancel_exports")
    # A message may quote what a user typed, which must be shown as it is.
    words = message if "'" in message or "was not read" in message else typeset(message)
    return h(
        "div.notices",
        h("p.message", h("span", words), close, role="alert") if message else None,
        h("p.exporting", f"Preparing {', '.join(sheet.exporting)}…", cancel, role="status")
        if sheet.exporting
        else None,
        data_key="notices",
    )


def header(*actions: Any, touring: bool) -> Markup:
    return h(
        "header.top",
        None
        if touring
        else button(icon("menu"), style="quiet.opener", data_tool="drawer", aria_label="Show or hide the controls"),
        h("h1", TITLE),
        h("p.introduction", h("span", _INTRODUCTION), button("Take the tour", "tour"), hidden=touring),
        h(
            "div.actions",
            actions,
            button("Projector", "projector", style="quiet.projecting"),
            button(icon("theme"), "theme", style="quiet", aria_label="Toggle theme"),
        ),
        data_key="top",
    )


def drawer(*children: Any) -> Markup:
    close = button(icon("close"), style="quiet.closer", data_tool="drawer", aria_label="Close the controls")
    return h("aside", h("div.drawer-top", h("h2", "The theory"), close), children, CREDIT, data_key="side")


@cache
def tab_bar(keys: tuple[str, ...], current: str) -> Markup:
    tabs = (
        button(TABS[key].label, "set", "tab", key, role="tab", aria_selected=key == current, title=TABS[key].question)
        for key in keys
    )
    return h("div.tabs", tabs, role="tablist")


def _sweep(state: State) -> Markup:
    label = "Pause" if state.playing else "Play"
    return h(
        "div.sweep",
        button((icon(label.lower()), label), "play", style="play"),
        select("Sweep", PARAMETERS, state.sweep, "set", "sweep", title="The parameter that Play sweeps"),
        switch(state, "hold_axes", "Hold axes"),
    )


def tab_body(sheet: Sheet, key: str) -> Markup:
    tab = TABS[key]
    charts = {chart.name: chart for chart in tab.charts(sheet.state)}
    return h(f"div.tab.on-{key}", tab.layout(sheet, charts), role="tabpanel", aria_label=tab.label, data_key=key)


def whole_page(sheet: Sheet) -> Markup:
    state = sheet.state
    if step := tour.current(state):
        charts = staged_charts(state, step)
        body = [stage(sheet, step), h("div", glossary(), hidden=True)]
    else:
        charts = TABS[state.tab].charts(state)
        main = h(
            "main",
            h("nav", tab_bar(tuple(TABS), state.tab), _sweep(state)),
            # On a phone the sidebar covers the plots, so one slider stays beside them.
            h("div.handle", theory_slider(state, state.sweep)),
            tab_body(sheet, state.tab),
            glossary(),
            data_key="main",
        )
        body = [drawer(sidebar(sheet)), main]
    return root(state, header(export_menu(charts), touring=bool(step)), body, notices(sheet), style="whole")
