"""The Boltzmann tab: weak against strong mixing."""

import math

from markupsafe import Markup

from dashboard.page.html import h, prose
from dashboard.page.sheet import Chart, Sheet
from dashboard.plots.boltzmann import Contrast, Gap, gap, gap_plot
from dashboard.plots.choices import Choice
from dashboard.plots.exponents import EXPONENT_SPAN, exponent_plot, prefactor_plot
from dashboard.plots.later import need
from dashboard.plots.norms import NORMS
from dashboard.plots.words import number, strongly_mixed
from dashboard.state import State
from dashboard.tabs.base import Tab, weak_path_slider

_Ratios = tuple[Contrast, str, dict[Choice, Gap]]


def charts(state: State) -> list[Chart]:
    contrast, choice = Contrast(state.theory, state.weak_rho), state.choice(state.contrasted)
    paths = contrast.paths(EXPONENT_SPAN[1])
    return [
        Chart("boltzmann", "Weak and strong mixing", gap_plot, (contrast, choice, state.norm)),
        Chart("exponents", "Exponents", exponent_plot, (paths, choice)),
        Chart("prefactors", "Power laws", prefactor_plot, (paths[1], state.choices or (choice,))),
    ]


def _gaps(contrast: Contrast, choices: tuple[Choice, ...], norm: str) -> _Ratios:
    return contrast, norm, {choice: gap(contrast, choice, norm) for choice in choices}


def _ratios(found: _Ratios) -> list[Markup]:
    contrast, norm, gaps = found
    title = h("h2", "The gap for each chosen interaction")
    if not contrast.counterpart:
        return [title, h("p.soft", "This theory has no counterpart of the same frequency to compare with.")]
    rows = []
    for choice, one in gaps.items():
        strong, weak = one[:2] if strongly_mixed(contrast.theory) else one[1::-1]
        cells = (h("td", "–" if math.isnan(value) else number(value, 2)) for value in (strong, weak, strong / weak))
        rows.append(h("tr", h("th", f"{choice}{' (near a pole)' * one.near_pole}", scope="row"), cells))
    head = h("tr", h("td"), (h("th", prose(words), scope="col") for words in ("Strong A", "Weak A", "Ratio")))
    mu_eff = contrast.theory.mu_eff or 0
    remark = (
        f"At μ_eff = {number(mu_eff)}, {NORMS[norm].words}. Boltzmann's bare e^{{−πμ}} is "
        f"{number(math.exp(-math.pi * mu_eff), 2)} here, but it is no fair yardstick: even at weak mixing A has "
        "a large prefactor."
    )
    return [title, h("table", h("thead", head), h("tbody", rows)), h("p.small.soft", prose(remark))]


def layout(sheet: Sheet, charts: dict[str, Chart]) -> list[Markup]:
    state = sheet.state
    contrast, choices = Contrast(state.theory, state.weak_rho), charts["prefactors"].args[1]
    return [
        sheet.lead(charts["boltzmann"]),
        h("div.pair.wide-left.tall", sheet.chart(charts["boltzmann"]), sheet.chart(charts["exponents"])),
        h(
            "div.pair.wide-left.below",
            sheet.chart(charts["prefactors"], captioned=True),
            h(
                "div.column",
                weak_path_slider(state),
                sheet.block("ratios", _ratios, need, _gaps, contrast, choices, state.norm),
            ),
        ),
    ]


TAB = Tab("Boltzmann", "Why is strong mixing louder?", charts, layout, follows="contrasted")
