"""The Anatomy tab: the Lagrangian, and the pieces that the paper's solution is made of."""

import panel as pn
import panel_material_ui as pmui

from collider_core import INTERACTIONS, Comparison, Theory, compare_methods
from dashboard.parts.controls import INTERACTION_LABELS, button, column, grid, row, select, tied
from dashboard.parts.text import block, escaped, in_notebook, note, typeset
from dashboard.plots import anatomy
from dashboard.plots.spec import STYLES
from dashboard.plots.words import number
from dashboard.views.base import HALF_HEIGHT, View
from dashboard.work import Job

_QUADRATIC = (
    r"\mathcal{L}/a^3 = \tfrac12\dot\pi^2 - \tfrac{c_s^2}{2a^2}(\partial\pi)^2",
    r"{}+ \tfrac12\dot\sigma^2 - \tfrac{1}{2a^2}(\partial\sigma)^2 - \tfrac12 m^2\sigma^2",
    r"{}+ \boldsymbol{\rho\,\dot\pi\sigma}",
)
_QUADRATIC_LABEL = "L/a³ = ½π̇² − ½cₛ²(∂π)²/a² + ½σ̇² − ½(∂σ)²/a² − ½m²σ² + ρπ̇σ"


def _lagrangian() -> str:
    """Each term is typeset apart, so that the formula can wrap and take its colours from the page."""
    if in_notebook():
        terms = [
            ("inherit", _QUADRATIC_LABEL),
            *((STYLES[key][0], f"− {entry.term_label}") for key, entry in INTERACTIONS.items()),
        ]
    else:
        terms = [("inherit", term) for term in _QUADRATIC]
        terms += [(STYLES[key][0], "{}-" + entry.term_latex) for key, entry in INTERACTIONS.items()]
        terms = [(ink, rf"\(\displaystyle {term}\)") for ink, term in terms]
    spans = "".join(f'<span style="color: {ink}">{term}</span>' for ink, term in terms)
    return f'<div class="box formula">{spans}</div>'


class AnatomyView(View):
    _follows = ("focus", "orders")

    def _build(self) -> pn.Column:
        state = self._state
        self._verdict, self._note = block(sizing_mode=None, styles={"flex": "1 1 220px"}), block()
        self._check = Job(self._checking, self._say)
        self._checked: Theory | None = None
        controls = row(
            select(state, "focus", "Interaction", INTERACTION_LABELS, 110),
            tied(
                pmui.IntSlider, state, "orders", label="Orders of the series", start=2, end=50, size="small", width=190
            ),
            button("Check by both methods", self._compare),
            self._verdict,
        )
        charts = grid(*(self._chart(HALF_HEIGHT) for _ in range(4)))
        return column(block(_lagrangian(), math=True), controls, self._note, charts, gap=10)

    def _refresh(self) -> None:
        state = self._state
        if state.theory != self._checked:
            self._checked, self._verdict.object = None, ""
        theory = Theory(**state.theory.parameters | {"cs": 1.0})
        self._note.visible = state.theory.cs != 1
        self._note.object = note(
            typeset("The paper's solution holds at c_s = 1 only, so these four plots are drawn at c_s = 1.")
        )
        kernel, modes, split, convergence = self._charts
        kernel.job.want(kernel.draw, anatomy.kernel_plot, theory)
        modes.job.want(modes.draw, anatomy.mode_plot, theory)
        split.job.want(split.draw, anatomy.split_plot, theory, state.focus, state.orders)
        convergence.job.want(
            lambda plot: convergence.draw(anatomy.with_orders(plot, state.orders)),
            anatomy.convergence_plot,
            theory,
            state.focus,
        )

    def _compare(self) -> None:
        theory = self._checked = self._state.theory

        def show(found: Comparison) -> None:
            if theory == self._checked:
                self._say(
                    f"The {found.methods[0]} and the {found.methods[1]} agree to {found.digits} digits: over all six "
                    f"interactions the largest difference is {number(found.difference, 2)}."
                )

        self._check.want(show, compare_methods, theory, reason="Computing every interaction twice…")

    def _checking(self, reason: str | None) -> None:
        if reason:
            self._say(reason)

    def _say(self, words: str) -> None:
        if self._checked is not None:
            self._verdict.object = f'<p role="status">{escaped(words)}</p>'
