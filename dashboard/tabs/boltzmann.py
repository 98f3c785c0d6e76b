"""The Boltzmann tab: weak against strong mixing."""

import math
from typing import Any

from markupsafe import Markup

from dashboard.components.markup import heading, paragraph, table
from dashboard.components.widgets import box
from dashboard.plots.boltzmann import Contrast, Gap, gaps
from dashboard.plots.parts.choices import Choice
from dashboard.plots.parts.norms import NORMS
from dashboard.plots.parts.words import number, strongly_mixed
from dashboard.tabs.base import TabView
from dashboard.work.later import need


def _ratios(found: tuple[Contrast, str, dict[Choice, Gap]]) -> Markup:
    contrast, norm, by_choice = found
    title = heading("The gap for each chosen interaction")
    if not contrast.counterpart:
        return title + paragraph("This theory has no counterpart of the same frequency to compare with.", "soft")
    rows = []
    for choice, gap in by_choice.items():
        strong, weak = (gap.ours, gap.other) if strongly_mixed(contrast.theory) else (gap.other, gap.ours)
        ratio = math.nan if gap.near_pole else strong / weak
        cells = ("–" if math.isnan(value) else number(value, 2) for value in (strong, weak, ratio))
        rows.append((f"{choice} (near a pole)" if gap.near_pole else str(choice), *cells))
    mu_eff = contrast.theory.mu_eff or 0
    remark = (
        f"At μ_eff = {number(mu_eff)}, {NORMS[norm].words}. Boltzmann's bare e^{{−πμ}} is "
        f"{number(math.exp(-math.pi * mu_eff), 2)} here, but it is no fair yardstick: even at weak mixing A has "
        "a large prefactor."
    )
    return title + table(rows, ("Strong A", "Weak A", "Ratio")) + paragraph(remark, "small soft")


class BoltzmannView(TabView):
    """Why is strong mixing louder?"""

    key = "boltzmann"

    def _gaps(self) -> tuple[Any, ...]:
        contrast, choices = self.charts["boltzmann"].args[0], self.charts["prefactors"].args[1]
        return need, gaps, contrast, choices, self.state.norm

    def layout(self) -> list[Any]:
        side = box("beside column", self.weak_path_slider(), self.computed("ratios", _ratios, self._gaps))
        return [
            self.lead("boltzmann"),
            box("pair wide-left tall", self.chart("boltzmann"), self.chart("exponents")),
            self.more_below("the power of μ_eff that is left, and the gap for each interaction"),
            box("pair wide-left below", self.chart("prefactors", captioned=True), side),
        ]
