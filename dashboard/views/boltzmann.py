"""The Boltzmann tab: weak against strong mixing."""

from functools import partial

import panel as pn
import panel_material_ui as pmui

from collider_core import INTERACTIONS, Suppression, Theory
from dashboard.parts.chart import Chart
from dashboard.parts.controls import column, grid, row, tied
from dashboard.parts.text import block, typeset
from dashboard.plots import boltzmann
from dashboard.plots.amplitude import Path, quick_amplitudes
from dashboard.plots.words import number
from dashboard.views.base import HALF_HEIGHT, View


def _factors(factors: dict[str, float]) -> str:
    def words(factor: float) -> str:
        size = number(max(factor, 1 / factor), 2)
        return "about the same" if size == "1" else f"{size} times {'larger' if factor > 1 else 'smaller'}"

    return ", ".join(f"<b>{words(factor)}</b> for {INTERACTIONS[key].label}" for key, factor in factors.items())


def _verdict(theory: Theory, keys: tuple[str, ...], weak: Path) -> str:
    """How the signal compares with Boltzmann's guess, in words."""
    if not theory.mu_eff:
        return "This theory's field is light, so it has no signal to compare with Boltzmann's guess."
    if not (ours := quick_amplitudes(theory, keys)):
        return "There is no signal to compare here" + ("." if theory.rho else ", since ρ = 0.")
    bare = {key: Suppression(theory.mu_eff, amplitude, 0.0).enhancement for key, amplitude in ours.items()}
    against_weak = {key: ours[key] / A for key, A in quick_amplitudes(weak.at(theory.mu_eff), tuple(ours)).items()}
    guess = (
        f"Against Boltzmann's guess A = e^{{−πμ}}, with no prefactor, the signal at μ_eff = {number(theory.mu_eff)} is"
    )
    fair = "Against the weak path at the same frequency, which has its prefactor, it is"
    return f"{typeset(guess)} {_factors(bare)}." + (f" {fair} {_factors(against_weak)}." if against_weak else "")


class BoltzmannView(View):
    _follows = ("interactions", "weak_rho")

    def _build(self) -> pn.Column:
        self._words = block(styles={"flex": "1 1 300px"}, sizing_mode=None)
        rho = tied(
            pmui.FloatSlider,
            self._state,
            "weak_rho",
            label="ρ on the weak path",
            start=0.01,
            end=3,
            step=0.01,
            size="small",
            width=190,
        )
        return column(row(self._words, rho, gap="4px 20px"), grid(*(self._chart(HALF_HEIGHT) for _ in range(4))))

    def _refresh(self) -> None:
        theory, keys = self._state.theory, self._state.keys
        weak = Path("rho", self._state.weak_rho, theory.cs, boltzmann.END)
        strong = Path("m2", theory.m2, theory.cs, boltzmann.END)
        self._words.object = f'<p class="box">{_verdict(theory, keys, weak)}</p>'
        left, right, exponents, prefactors = self._charts
        found: dict[Path, boltzmann.Measured] = {}
        self._found = found
        exponents.waiting("Computing…")

        def show(chart: Chart, path: Path, measured: boltzmann.Measured) -> None:
            chart.draw(boltzmann.path_plot(measured, path, keys))
            found[path] = measured
            if len(found) == 2 and found is self._found:
                exponents.draw(boltzmann.exponent_plot((found[weak], found[strong]), (weak, strong), keys))
                exponents.waiting(None)

        left.job.want(partial(show, left, weak), boltzmann.measured, weak)
        right.job.want(partial(show, right, strong), boltzmann.measured, strong)
        prefactors.job.want(
            lambda measured: prefactors.draw(boltzmann.prefactor_plot(measured, strong, keys)),
            boltzmann.measured,
            strong,
        )
