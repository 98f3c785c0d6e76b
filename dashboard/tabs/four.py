"""The Four points tab: the trispectrum at equal sides, and how its signal is suppressed."""

from markupsafe import Markup

from collider_core import QUARTIC_OPERATORS
from dashboard.page.controls import field, number_box, segments, setting
from dashboard.page.html import h, prose
from dashboard.page.sheet import Chart, Sheet
from dashboard.plots.boltzmann import Contrast
from dashboard.plots.choices import Choice
from dashboard.plots.exponents import EXPONENT_SPAN
from dashboard.plots.four import CollapsedOptions, collapsed_plot, quadrilaterals_plot, regular_values
from dashboard.plots.four_paths import collapsed_amplitude_plot, collapsed_exponent_plot
from dashboard.plots.words import number
from dashboard.state import State
from dashboard.tabs.base import DECADES, Tab, pin_buttons, weak_path_slider

_CONTACTS = {"none": "None"} | {key: entry.label for key, entry in QUARTIC_OPERATORS.items()}


def _interaction(state: State) -> Choice:
    """The sidebar's, with any contact term."""
    choice = state.choice(state.focus)
    return choice if state.contact == "none" else choice.plus(state.contact, state.contact_coupling)


def charts(state: State) -> list[Chart]:
    # A trispectrum has no peak, since a light field's grows without bound: that choice takes the regular value too.
    choice, normalize, pins = _interaction(state), state.norm != "none", tuple(state.pins)
    contrast, exchanged = Contrast(state.theory, state.weak_rho), state.choice(state.focus)
    options = CollapsedOptions(choice, normalize, state.decades, state.alone, pins)
    return [
        Chart("collapsed", "Collapsed limit", collapsed_plot, (state.theory, options)),
        Chart("quadrilaterals", "Quadrilaterals", quadrilaterals_plot, (state.theory, choice, normalize)),
        Chart("collapsed_amplitude", "Collapsed amplitude", collapsed_amplitude_plot, (contrast, exchanged, pins)),
        Chart(
            "collapsed_exponents", "Exponents", collapsed_exponent_plot, (contrast.paths(EXPONENT_SPAN[1]), exchanged)
        ),
    ]


def _regular(values: dict[Choice, float]) -> list[Markup]:
    words = {"symmetry": "symmetry alone", "sum": "your couplings"}
    return [
        h(
            "p.small",
            prose(f"t_NL = {number(value)}"),
            h("br"),
            h("span.soft", "from " + words.get(choice.key, "a unit coupling")),
        )
        for choice, value in values.items()
    ]


def layout(sheet: Sheet, charts: dict[str, Chart]) -> list[Markup]:
    state = sheet.state
    collapsed, quadrilaterals, amplitude, exponents = charts.values()
    options = h(
        "div.options",
        segments("View", {"scaled": "T", "alone": "Oscillation alone"}, "alone" if state.alone else "scaled", "view"),
        setting(state, "decades", "Smallest s", DECADES),
        setting(state, "contact", "Add a contact term", _CONTACTS),
        field("times", number_box(state, "contact_coupling", "Contact coupling")) if state.contact != "none" else None,
        h("span.row.push", pin_buttons(state)),
    )
    side = h(
        "div.column",
        h("div.sketch.large.tall", data_island=True),
        sheet.block("regular", _regular, regular_values, state.theory, _interaction(state)),
    )
    return [
        sheet.lead(collapsed),
        options,
        h("div.pair.three", sheet.chart(collapsed), sheet.chart(quadrilaterals), side),
        h("div.pair.wide-left.below", sheet.chart(amplitude, captioned=True), sheet.chart(exponents, captioned=True)),
        h("div.options", weak_path_slider(state)),
    ]


TAB = Tab("Four points", "What lies beyond the bispectrum?", charts, layout, follows="focus")
