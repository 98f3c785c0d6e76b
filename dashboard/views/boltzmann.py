"""The Boltzmann tab: weak against strong mixing."""

from contextlib import suppress
from functools import partial

import panel as pn
import panel_material_ui as pmui

from collider_core import INTERACTIONS, AccuracyError, Suppression, Theory, collider_signal
from dashboard.parts.chart import Chart
from dashboard.parts.controls import column, grid, row, tied
from dashboard.parts.text import block, typeset
from dashboard.plots import boltzmann
from dashboard.plots.amplitude import Path
from dashboard.plots.words import number
from dashboard.views.base import HALF_HEIGHT, View


def _verdict(theory: Theory, keys: tuple[str, ...]) -> str:
    """How the signal compares with Boltzmann's guess, in words."""
    if not theory.mu_eff:
        return "This theory's field is light, so it has no signal to compare with Boltzmann's guess."
    factors = {}
    for key in keys:
        with suppress(ValueError, AccuracyError):
            if amplitude := collider_signal(theory, key, method="lattice").amplitude:
                factors[key] = Suppression(theory.mu_eff, amplitude, 0.0).enhancement
    if not factors:
        return "There is no signal to compare here" + ("." if theory.rho else ", since ρ = 0.")
    phrases = [
        f"<b>{number(max(factor, 1 / factor), 2)} times {'larger' if factor >= 1 else 'smaller'}</b> "
        f"for {INTERACTIONS[key].label}"
        for key, factor in sorted(factors.items(), key=lambda item: -item[1])
    ]
    start = typeset(f"Against Boltzmann's guess, this theory's signal (μ_eff = {number(theory.mu_eff)}) is ")
    definition = typeset("The guess is A = e^{−πμ} with no prefactor, so each factor is A·e^{πμ}.")
    return f'{start}{", ".join(phrases)}. <span class="soft">{definition}</span>'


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
        self._words.object = f'<p class="box">{_verdict(theory, keys)}</p>'
        weak = Path("rho", self._state.weak_rho, theory.cs, boltzmann.END)
        strong = Path("m2", theory.m2, theory.cs, boltzmann.END)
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
