"""The Anatomy tab: the Lagrangian, and the pieces that the paper's solution is made of."""

from markupsafe import Markup

from collider_core import INTERACTIONS, OPERATORS, Comparison, Theory, compare_methods
from dashboard.page.controls import button, ink, slider
from dashboard.page.html import h, prose, typeset
from dashboard.page.sheet import Chart, Sheet
from dashboard.plots import anatomy
from dashboard.plots.choices import Choice
from dashboard.plots.later import need
from dashboard.plots.words import number
from dashboard.state import State
from dashboard.tabs.base import Tab

_QUADRATIC = ("L/a³ = ½π̇² − ½c_s²(∂π)²/a²", "+ ½σ̇² − ½(∂σ)²/a² − ½m²σ²", "+ **ρπ̇σ**")


def charts(state: State) -> list[Chart]:
    theory, choice = Theory(**state.theory.parameters | {"cs": 1.0}), state.choice(state.focus)
    return [
        Chart("kernel", "Kernel", need, (anatomy.kernel_plot, theory)),
        Chart("modes", "Modes", need, (anatomy.mode_plot, theory)),
        Chart("split", "Split", need, (anatomy.split_plot, theory, choice, state.norm, state.orders)),
        Chart("convergence", "Convergence", anatomy.convergence_plot, (theory, choice, state.orders)),
    ]


def _lagrangian(state: State) -> Markup:
    keys = dict.fromkeys(key for key in (*INTERACTIONS, *state.keys, state.focus) if key in OPERATORS)
    cubic = (
        h("span", typeset(f"− {OPERATORS[key].term_label}"), style=f"color: {ink(Choice(key).color)}") for key in keys
    )
    return h("p.formula", (h("span", typeset(term)) for term in _QUADRATIC), cubic)


def _verdict(found: Comparison) -> Markup:
    return h(
        "p",
        f"The {found.methods[0]} and the {found.methods[1]} agree to {found.digits} digits: over the six named "
        f"interactions the largest difference is {number(found.difference, 2)}.",
        role="status",
    )


def layout(sheet: Sheet, charts: dict[str, Chart]) -> list[Markup | None]:
    state = sheet.state
    kernel, modes, split, convergence = charts.values()
    checked = state.checked == state.theory
    slow = prose("The paper's solution holds at c_s = 1 only, so this tab's plots are drawn at c_s = 1.")
    return [
        sheet.lead(kernel) if state.theory.cs == 1 else h("p.lead", h("span", slow)),
        h("div.pair.tall", sheet.chart(kernel), sheet.chart(modes)),
        h("div.below", h("h2", "The Lagrangian"), _lagrangian(state)),
        h("div.pair.below", sheet.chart(split, captioned=True), sheet.chart(convergence, captioned=True)),
        h(
            "div.options",
            slider(state, "orders", "Orders of the series", (2, 50, 1)),
            button("Check by both methods", "check"),
            sheet.block("verdict", _verdict, need, compare_methods, state.theory) if checked else None,
        ),
    ]


TAB = Tab("Anatomy", "How is it computed?", charts, layout, follows="focus")
