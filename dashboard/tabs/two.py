"""The Two particles tab: the current theory with one more field."""

from typing import Any

from markupsafe import Markup

from dashboard.components.markup import heading, paragraph, prose, table
from dashboard.components.widgets import box
from dashboard.plots.parts.words import described, number
from dashboard.plots.reach import OPTIMISTIC, SURVEY_NAMES, coupling_name
from dashboard.plots.rival import DELTA_CHI2, Rival, rival
from dashboard.state import CHI_RANGES
from dashboard.tabs.base import DECADES, TabView

_SLIDERS = {"chi_m2": "Mass m² of χ", "chi_rho": "Mixing ρ of χ", "chi_c": "Speed c of χ"}
# Beyond this S/N the search for the best single particle is not sharp enough to quote.
_OUT_OF_REACH = 1e4


def _comparison(found: Rival) -> Markup:
    title = heading(f"Could {SURVEY_NAMES[found.survey]} tell two particles from one?")
    best = f"The single particle with {found.choice} that comes closest has {described(found.theory)}."
    if found.snr > _OUT_OF_REACH:
        return title + paragraph(f"**No**: one particle has the same shape, as far as the survey sees. {best}")
    verdict = f"Only if it saw the pair at S/N = **{number(found.snr, 2)}** or more"
    if found.perturbative:
        verdict += "."
    else:
        verdict = f"**No**: it would need S/N = {number(found.snr, 2)}, and the tree level fails before that."
    rows = {
        "Share of (S/N)² that it misses": f"{number(100 * found.unmatched, 2)}%",
        "Size of f_NL that tells them apart": number(found.snr * found.forecast.sigma_fnl, 2),
        f"Size of {coupling_name(found.choice)} for that": number(found.snr * found.forecast.sigma_coupling, 2),
    }
    remark = f"This is a forecast, for a χ² that is better by {DELTA_CHI2}. {OPTIMISTIC}"
    cells = table((prose(name), value) for name, value in rows.items())
    return title + paragraph(f"{verdict} {best}") + cells + paragraph(remark, "small soft")


class TwoParticlesView(TabView):
    """What if there is another?"""

    key = "two"

    def layout(self) -> list[Any]:
        state = self.state
        sliders = (self.slider(name, label, CHI_RANGES[name]) for name, label in _SLIDERS.items())
        again = self.button("Beating pair", "beating_pair", title="Set both fields to a pair whose beats are plain")
        asked = self.computed(
            "rival", _comparison, lambda: (rival, state.pair, state.choice(state.focus), state.survey), "ratios"
        )
        return [
            self.lead("beats"),
            box(
                "options sliders",
                *sliders,
                self.select("beat_decades", "Smallest κ", DECADES),
                self.pin_buttons(again, pins="pair_pins"),
            ),
            box("pair slid", self.chart("beats"), self.chart("frequencies")),
            self.more_below("each amplitude, and whether a survey could tell this from one particle"),
            box(
                "pair below",
                self.chart("pair_amplitudes", captioned=True),
                box("beside column", self.survey_control(), asked),
            ),
        ]
