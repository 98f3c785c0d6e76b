"""The sidebar: the theory, the interactions and the readouts."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
from markupsafe import Markup

from collider_core import INTERACTIONS, OPERATORS
from dashboard.catalogue import TABS
from dashboard.components import widgets
from dashboard.components.markup import joined, paragraph, swatch, table
from dashboard.page.frame import View
from dashboard.page.part import Part
from dashboard.plots.parts.choices import CHOICES, SUMS, Choice
from dashboard.plots.parts.norms import NORMS
from dashboard.plots.parts.words import number, regime
from dashboard.plots.readouts import PairReadouts, Readouts, pair_readouts, readouts
from dashboard.state import LINKED, PRESETS, State

_OWN_THEORY = "Your own theory"
# A name of more letters than this does not fit beside its readouts, and gets a line of its own.
_SHORT_NAME = 7


def _drawn(state: State) -> tuple[Choice, ...]:
    alone = TABS[state.tab].alone(state)
    return (alone,) if alone else state.choices


def chips(part: Part, keys: Iterable[str], classes: str) -> Any:
    """One that is chosen, but not drawn on this tab, keeps a trace of its colour."""

    def followed(key: str) -> Any:
        def look() -> dict[str, str]:
            pressed = any(choice.key == key for choice in _drawn(part.state))
            return widgets.html_attributes(data_aria_pressed=pressed, data_chosen=key in part.state.interactions)

        return part.control(widgets.chip(key), html_attributes=look)

    return widgets.box(f"chips {classes}", *map(followed, keys))


class _More(Part):
    """The further operators and the sums, built when they are first unfolded."""

    classes = "more column"
    unfolded = False

    def variant(self) -> Hashable:
        return self.unfolded, self.unfolded and any(choice.key == "sum" for choice in _drawn(self.state))

    def layout(self) -> list[Any]:
        self.session.actions["more"] = lambda: setattr(self, "unfolded", not self.unfolded)
        unfold = self.button("More", "more", classes="unfold", data_aria_expanded=self.unfolded)
        components = [self.follow(unfold, label=self._label)]
        if self.unfolded:
            further = [key for key in OPERATORS if key not in INTERACTIONS]
            components += [chips(self, SUMS, "further"), chips(self, further, "further")]
        if self._variant[1]:
            boxes = (self._coupling(key) for key in CHOICES if key in OPERATORS)
            components += [
                widgets.text(paragraph("The couplings of your sum", "soft")),
                widgets.box("couplings", *boxes),
            ]
        return components

    def _label(self) -> str:
        count = sum(choice.key not in INTERACTIONS for choice in _drawn(self.state))
        return f"More ({count} chosen)" if count else "More"

    def _coupling(self, key: str) -> Any:
        label = OPERATORS[key].label
        box = widgets.typed(label, "couple", key, classes="spread", name=f"Coupling of {label}")
        return self.control(box, value=lambda: f"{self.state.couplings.get(key, 0):.10g}")


def _pair_readouts(found: PairReadouts) -> Markup:
    rows = [
        (
            f"frequency {number(one.frequency)}",
            number(one.amplitude),
            number(round(one.phase, 2)) if one.amplitude else "–",
        )
        for one in found.signals
    ]
    light = {0: "", 1: ": one mode is light", 2: ": both modes are light"}[2 - len(found.spectrum.frequencies)]
    return joined(
        [
            paragraph(f"For σ and χ together{light}", "regime"),
            paragraph(f"Power amplified by R = {number(found.amplification, 4)}"),
            paragraph(f"{found.choice} gives f_NL = {number(found.fnl)}"),
            table(rows, ("A", "φ")) if rows else "",
            paragraph(f"{_meaning(found.norm)} The μ_eff above is that of σ alone.", "small soft"),
        ]
    )


def _meaning(norm: str) -> str:
    return f"An operator's f_NL is per unit coupling. A and φ are for S {NORMS[norm].words}."


def _readouts(found: Readouts | PairReadouts) -> Markup:
    if isinstance(found, PairReadouts):
        return _pair_readouts(found)
    rows = []
    for choice, (fnl, signal) in found.rows.items():
        name = swatch(choice.trace(np.empty(0), np.empty(0))) + str(choice)
        if len(str(choice)) > _SHORT_NAME:
            name = Markup('<span class="long">{}</span>').format(name)
        phase = round(signal.phase, 2) if signal and signal.amplitude else None
        values = fnl, signal.amplitude if signal else None, phase
        rows.append((name, *("–" if value is None else number(value) for value in values)))
    guaranteed = "out of reach here" if found.guaranteed is None else f"f_NL = {number(found.guaranteed)}"
    return joined(
        [
            paragraph(", ".join(regime(found.theory)), "regime"),
            paragraph(f"Power amplified by R = {number(found.theory.amplification, 4)}"),
            paragraph(f"Symmetry alone gives {guaranteed}"),
            table(rows, ("f_NL", "A", "φ")) if rows else "",
            paragraph(_meaning(found.norm), "small soft"),
            paragraph(" ".join(found.warnings), "note"),
        ]
    )


class Sidebar(View):
    """The sliders, the choice of interactions and the readouts."""

    classes = "controls column"

    def layout(self) -> list[Any]:
        presets = widgets.select("Preset", {name: name for name in (*PRESETS, _OWN_THEORY)}, "preset", classes="bare")
        norms = {name: norm.label for name, norm in NORMS.items()}
        return [
            self.control(presets, value=self._preset),
            *map(self.theory_slider, LINKED),
            self.segments(
                "hold", "Hold fixed", {name: widgets.PARAMETERS[name] for name in LINKED}, classes="labelled hold"
            ),
            self.theory_slider("cs"),
            self.words(self._interactions),
            chips(self, INTERACTIONS, "six"),
            self.include(_More(self.session)),
            self.segments("norm", "Normalise", norms, classes="labelled"),
            self.computed("readouts", _readouts, self._readout_call),
        ]

    def _readout_call(self) -> tuple[Any, ...]:
        state = self.state
        if state.tab == "two":
            return pair_readouts, state.pair, state.choice(state.focus), state.norm
        return readouts, state.theory, _drawn(state), state.norm

    def _preset(self) -> str:
        return next((name for name, theory in PRESETS.items() if theory == self.state.theory), _OWN_THEORY)

    def _interactions(self) -> Markup:
        alone = TABS[self.state.tab].follows
        return paragraph("Interaction of π and σ (one on this tab)" if alone else "Interactions of π and σ", "soft")
