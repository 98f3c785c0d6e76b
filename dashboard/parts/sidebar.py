"""The sidebar: the theory, the interactions and the readouts."""

from typing import Any

import numpy as np
import panel as pn
import panel_material_ui as pmui

from collider_core import INTERACTIONS
from dashboard.parts.controls import INTERACTION_LABELS, PARAMETER_LABELS, column, dim, row, tied
from dashboard.parts.sliders import TheorySlider
from dashboard.parts.text import block, escaped, note, swatch, typeset
from dashboard.plots.readouts import Readouts, readouts
from dashboard.plots.spec import interaction_trace
from dashboard.plots.words import number, regime
from dashboard.state import LINKED, PRESETS, State
from dashboard.work import Job

_CUSTOM = "Your own theory"
_GROUP = {"size": "small", "variant": "outlined", "sizing_mode": "stretch_width"}
_SWATCHES = {key: swatch(interaction_trace(key, np.empty(0), np.empty(0))) for key in INTERACTIONS}


class Sidebar(pn.viewable.Viewer):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self._presets = pmui.Select(
            label="Preset",
            size="small",
            margin=0,
            sizing_mode="stretch_width",
        )
        self._readouts = block(css_classes=["readouts-block"])
        self._job = Job(lambda reason: dim(self._readouts, reason is not None), self._failed)
        held = {label: name for label, name in PARAMETER_LABELS.items() if name in LINKED}
        plain = {
            "& .MuiToggleButton-root": {
                "textTransform": "none",
                "py": "2px",
                "px": 0,
                "fontSize": "var(--text-size, 14px)",
                "flex": "1 1 auto",
            },
            "& .MuiToggleButton-root:not(.Mui-selected)": {"color": "text.secondary"},
            "& .MuiToggleButton-root.Mui-selected, & .MuiToggleButton-root.Mui-selected:hover": {
                "color": "primary.contrastText",
                "bgcolor": "primary.main",
            },
        }
        subscript = {"content": '"eff"', "fontSize": "0.75em", "marginTop": "0.6em"}
        last = plain | {"& .MuiToggleButton-root:last-of-type::after": subscript}
        hold = tied(pmui.RadioButtonGroup, state, "hold", options=held, sx=last, styles={"flex": "1 1 0"}, **_GROUP)
        interactions = tied(
            pmui.CheckButtonGroup, state, "interactions", options=INTERACTION_LABELS, sx=plain, **_GROUP
        )
        self._layout = column(
            self._presets,
            *(TheorySlider(state, name) for name in LINKED),
            row(block('<p class="soft">Hold fixed</p>', sizing_mode=None), hold, css={"flex-wrap": "nowrap"}),
            TheorySlider(state, "cs"),
            column(block('<p class="soft">Interactions</p>'), interactions, gap=2),
            self._readouts,
            gap=8,
            margin=(14, 14, 8, 14),
        )
        self._refresh()
        self._presets.param.watch(self._choose, "value")
        state.param.watch(self._refresh, ["theory", "interactions"])

    def __panel__(self) -> pn.Column:
        return self._layout

    def _choose(self, event: Any) -> None:
        if event.new in PRESETS and PRESETS[event.new] != self._state.theory:
            with pn.io.hold():
                self._state.set_theory(**PRESETS[event.new].parameters)

    def _refresh(self, *_: Any) -> None:
        theory = self._state.theory
        name = next((name for name, preset in PRESETS.items() if preset == theory), _CUSTOM)
        self._presets.param.update(options=list(dict.fromkeys([*PRESETS, name])), value=name)
        self._job.want_now(self._show, readouts, theory, self._state.keys)

    def _show(self, found: Readouts) -> None:
        rows = ""
        for key, (fnl, signal) in found.rows.items():
            values = (
                fnl,
                signal.amplitude if signal else None,
                round(signal.phase, 2) if signal and signal.amplitude else None,
            )
            cells = "".join(f"<td>{'–' if value is None else number(value)}</td>" for value in values)
            rows += f"<tr><td>{_SWATCHES[key]}{INTERACTIONS[key].label}</td>{cells}</tr>"
        squeezed = (
            "The squeezed shape tends to A √κ cos(μ_eff ln κ + φ)."
            if found.theory.mu_eff
            else "A light field has no A or φ."
        )
        self._readouts.object = (
            f'<div class="box"><p><b>{typeset(", ".join(regime(found.theory)))}</b></p>'
            f"<p>Power amplified by R&nbsp;=&nbsp;{number(found.theory.amplification, 4)}</p>"
            f'<table class="readouts"><tr><th></th><th>f<sub>NL</sub></th><th>A</th><th>φ</th></tr>{rows}</table>'
            f'<p class="small soft">f<sub>NL</sub> is per unit coupling. {typeset(squeezed)} '
            "Masses are in units of H.</p></div>"
        )

    def _failed(self, message: str) -> None:
        self._readouts.object = note(escaped(message))
