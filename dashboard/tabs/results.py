"""The Detect tab's results in tables."""

import math

from markupsafe import Markup

from collider_core import SURVEYS, Fit, Search
from dashboard.components.markup import heading, paragraph, prose, table
from dashboard.plots import reach
from dashboard.plots.measured import Fitted
from dashboard.plots.parts.words import SURVEY_WEIGHT, described, number, with_error


def _table(rows: dict[str, str]) -> Markup:
    return table((prose(name), prose(value)) for name, value in rows.items())


def remark(words: str, classes: str = "small soft") -> Markup:
    """The core's sentences, whose σ and A are not our symbols."""
    return Markup('<p class="{}">{}</p>').format(classes, words)


def forecast_numbers(found: reach.Reach) -> Markup:
    html = heading(f"The forecast for this theory, with {reach.SURVEY_NAMES[found.survey]}")
    if found.chosen and found.guaranteed:
        sign, cosines = math.copysign(1, found.chosen.fnl), found.chosen.cosines.items()
        html += _table(
            {
                f"Error on f_NL, for {found.choice}": number(found.chosen.sigma_fnl),
                f"Error on {reach.coupling_name(found.choice)}": number(found.chosen.sigma_coupling),
                "Its smallest detectable value (S/N = 3)": number(found.chosen.detectable_coupling),
                "Missed by the standard searches": f"{found.chosen.missed:.0%}",
                **{f"Cosine of S/S(1,1,1) with {name}": number(round(sign * value, 2)) for name, value in cosines},
                "f_NL that symmetry guarantees": number(found.guaranteed.fnl),
                "Its S/N": number(found.guaranteed.snr, 2),
            }
        )
    instrument = SURVEYS[found.survey].instrument
    return html + remark(f"{SURVEY_WEIGHT} The forecast assumes {instrument}. {reach.OPTIMISTIC}")


def _fit_rows(fit: Fit) -> dict[str, str]:
    rows = {"|S/N|": f"{abs(fit.snr):.1f}", "χ² / degrees of freedom": f"{number(fit.chi2, 4)} / {fit.dof}"}
    rows["f_NL at fixed theory"] = with_error(fit.fnl, fit.sigma)
    if fit.coupling is not None and fit.sigma_coupling is not None:
        rows["Coupling at fixed theory"] = with_error(fit.coupling, fit.sigma_coupling)
    return rows


def best_fit(found: Search) -> Markup:
    rows = _fit_rows(found.refined)
    for name, (low, high) in (("f_NL", found.fnl_interval()), ("Coupling", found.coupling_interval())):
        rows[f"{name} at 68%, for any theory"] = f"{number(low)} to {number(high)}"
    chance = f"For the best cell, in this plane and interaction alone, {found.chance}."
    title = heading("Best fit, to mock data" if found.mock else "Best fit")
    return title + paragraph(described(found.refined_theory)) + _table(rows) + remark(chance)


def this_fit(result: Fitted) -> Markup:
    title = heading("This theory, in mock data" if result.data.mock else "This theory")
    return title + (_table(_fit_rows(result.found.fit)) if result.found else remark(f"{result.cause}."))
