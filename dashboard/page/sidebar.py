"""The sidebar: the theory, the interactions and the readouts."""

from collections.abc import Container
from functools import lru_cache

import numpy as np
from markupsafe import Markup

from collider_core import INTERACTIONS, OPERATORS
from dashboard.page.controls import box, button, field, ink, segments, swatch, theory_slider
from dashboard.page.html import h, prose
from dashboard.page.sheet import Sheet
from dashboard.plots.choices import CHOICES, SUMS, Choice
from dashboard.plots.norms import NORMS
from dashboard.plots.readouts import Readouts, readouts
from dashboard.plots.spec import PARAMETER_AXES
from dashboard.plots.words import number, regime
from dashboard.state import LINKED, PRESETS, State
from dashboard.tabs import TABS

_SUMS = {"symmetry": "What symmetry fixes", "boost": "Boost-invariant", "sum": "Your own sum"}
# A name of more letters than this does not fit beside its readouts, and gets a line of its own.
_SHORT_NAME = 7


@lru_cache(maxsize=256)
def chip(choice: Choice, pressed: bool, held: bool = False) -> Markup:
    """A button in the interaction's colour. `held` marks one that is chosen, but not drawn on this tab."""
    return button(
        _SUMS.get(choice.key, str(choice)),
        "choose",
        choice.key,
        style="chip" + ".held" * held,
        aria_pressed=pressed,
        css=f"--own: {ink(choice.color)}",
    )


def _interactions(state: State, alone: Choice | None) -> Markup:
    def chips(keys: Container[str], style: str) -> Markup:
        return h(
            f"div.chips.{style}",
            (
                chip(
                    state.choice(key),
                    key == alone.key if alone else key in state.interactions,
                    key in state.interactions,
                )
                for key in CHOICES
                if key in keys
            ),
        )

    shown = {alone.key} if alone else set(state.interactions)
    further, couplings = len(shown - set(INTERACTIONS)), None
    if "sum" in shown:
        boxes = (
            field(entry.label, box(f"Coupling of {entry.label}", f"{state.couplings.get(key, 0):.10g}", "couple", key))
            for key in CHOICES
            if (entry := OPERATORS.get(key))
        )
        couplings = h("div", h("p.soft", "The couplings of your sum"), h("div.couplings", boxes))
    return h(
        "section.interactions",
        h("p.soft", prose("Interaction of π and σ (one on this tab)" if alone else "Interactions of π and σ")),
        chips(INTERACTIONS, "six"),
        h(
            "details.more",
            h("summary", "More", f" ({further} chosen)" if further else ""),
            chips(SUMS, "sums"),
            chips(set(OPERATORS) - set(INTERACTIONS), "further"),
            couplings,
            data_key="more",
        ),
        role="group",
        aria_label="Interactions",
    )


def _cell(value: float | None) -> Markup:
    return h("td", "–" if value is None else number(value))


def _readouts(found: Readouts) -> list[Markup | None]:
    rows = []
    for choice, (fnl, signal) in found.rows.items():
        name = swatch(choice.trace(np.empty(0), np.empty(0))), str(choice)
        phase = round(signal.phase, 2) if signal and signal.amplitude else None
        cells = map(_cell, (fnl, signal.amplitude if signal else None, phase))
        if len(str(choice)) > _SHORT_NAME:
            rows.append(h("tr", h("th", name, scope="row", colspan="4")) + h("tr", h("td"), cells))
        else:
            rows.append(h("tr", h("th", name, scope="row"), cells, data_key=choice.key))
    head = h("tr", h("td"), (h("th", prose(name), scope="col") for name in ("f_NL", "A", "φ")))
    guaranteed = "out of reach here" if found.guaranteed is None else f"f_NL = {number(found.guaranteed)}"
    return [
        h("p.regime", prose(", ".join(regime(found.theory)))),
        h("p", prose(f"Power amplified by R = {number(found.theory.amplification, 4)}")),
        h("p.guaranteed", prose(f"Symmetry alone gives {guaranteed}")),
        h("table", h("thead", head), h("tbody", rows)) if rows else None,
        h(
            "p.small.soft",
            prose(f"An operator's f_NL is per unit coupling. A and φ are for S {NORMS[found.norm].words}."),
        ),
        h("p.note", prose(" ".join(found.warnings)), role="status") if found.warnings else None,
    ]


def sidebar(sheet: Sheet) -> Markup:
    state = sheet.state
    alone = TABS[state.tab].alone(state)
    preset = next((name for name, theory in PRESETS.items() if theory == state.theory), "")
    presets = [h("option", name, selected=name == preset) for name in PRESETS]
    own = h("option", "Your own theory", value="", selected=not preset, hidden=True, disabled=True)
    held = {name: PARAMETER_AXES[name].text for name in LINKED}
    norms = {name: norm.label for name, norm in NORMS.items()}
    return h(
        "div.controls",
        h("select", presets, own, aria_label="Preset", data_act=["preset"]),
        (theory_slider(state, name) for name in LINKED),
        h("div.labelled", h("span.soft", "Hold fixed"), segments("Hold fixed", held, state.hold, "set", "hold")),
        theory_slider(state, "cs"),
        _interactions(state, alone),
        h("div.labelled", h("span.soft", "Normalise"), segments("Normalise", norms, state.norm, "set", "norm")),
        sheet.block("readouts", _readouts, readouts, state.theory, (alone,) if alone else state.choices, state.norm),
    )
