"""The Anatomy tab: the Lagrangian, and the pieces that the paper's solution is made of."""

from typing import Any

from markupsafe import Markup

from collider_core import INTERACTIONS, OPERATORS, Comparison, Theory, compare_methods
from dashboard.components.markup import heading, ink, joined, paragraph, typeset
from dashboard.components.widgets import box
from dashboard.plots.parts.choices import Choice
from dashboard.plots.parts.words import number
from dashboard.tabs.base import TabView
from dashboard.work.later import need

_QUADRATIC = ("L/a³ = ½π̇² − ½c_s²(∂π)²/a²", "+ ½σ̇² − ½(∂σ)²/a² − ½m²σ²", "+ **ρπ̇σ**")


def _verdict(theory: Theory, asked: bool) -> str:
    if not asked:
        return ""
    found: Comparison = need(compare_methods, theory)
    return (
        f"The {found.methods[0]} and the {found.methods[1]} agree to {found.digits} digits: over the six named "
        f"interactions the largest difference is {number(found.difference, 2)}."
    )


class AnatomyView(TabView):
    """How is it computed?"""

    key = "anatomy"

    def _lead(self) -> Markup:
        if self.state.theory.cs == 1:
            return self.caption(self.charts["kernel"])
        return paragraph("The paper's solution holds at c_s = 1 only, so this tab's plots are drawn at c_s = 1.")

    def _lagrangian(self) -> Markup:
        keys = dict.fromkeys(key for key in (*INTERACTIONS, *self.state.keys, self.state.focus) if key in OPERATORS)
        terms = dict.fromkeys(_QUADRATIC, "inherit")
        terms |= {f"− {OPERATORS[key].term_label}": ink(Choice(key).color) for key in keys}
        html = Markup('<span style="color: color-mix(in srgb, {} 55%, var(--ink))">{}</span>')
        spans = joined(html.format(color, typeset(term)) for term, color in terms.items())
        return heading("The Lagrangian") + Markup('<p class="formula">{}</p>').format(spans)

    def layout(self) -> list[Any]:
        state = self.state
        options = box(
            "options",
            self.slider("orders", "Orders of the series", (2, 50, 1)),
            self.button("Check by both methods", "check"),
            self.computed("verdict", paragraph, lambda: (_verdict, state.theory, state.checked == state.theory)),
        )
        return [
            self.words(self._lead, "lead"),
            box("pair tall", self.chart("kernel"), self.chart("modes")),
            self.more_below("the Lagrangian, the two parts of the shape, and a check by both methods"),
            self.words(self._lagrangian, "below"),
            box("pair below", self.chart("split", captioned=True), self.chart("convergence", captioned=True)),
            options,
        ]
