"""Comparing theories: pinned references, a sweep that plays by itself, and axes held still."""

from typing import Any

import panel as pn
import param

from dashboard.parts.controls import PARAMETER_LABELS, button, row, select, switch
from dashboard.parts.sliders import RANGES
from dashboard.state import MAX_PINS, State
from dashboard.work import Visit

_FRAME_MS = 120
# Frames for one pass along a slider: about fifteen seconds.
_FRAMES = 125


class Compare(pn.viewable.Viewer):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state, self._visit = state, Visit()
        self._timer: Any = None
        self._direction = 1
        self._pin = button("Pin", state.pin, icon="push_pin")
        self._clear = button("Unpin", lambda: state.param.update(pins=[]), variant="text")
        self._play = button("Play", self._toggle, icon="play_arrow")
        state.param.watch(self._refresh, ["pins", "tab"])
        self._refresh()

    def __panel__(self) -> pn.Row:
        sweep = select(self._state, "sweep", "Sweep", PARAMETER_LABELS, 92)
        items = self._pin, self._clear, self._play, sweep, switch(self._state, "hold_axes", "Hold axes")
        return row(*items, gap="8px", sizing_mode=None)

    def _refresh(self, *_: Any) -> None:
        pins, on_shapes = self._state.pins, self._state.tab == "shapes"
        self._pin.param.update(visible=on_shapes, disabled=len(pins) == MAX_PINS)
        self._clear.visible = on_shapes and bool(pins)

    def _toggle(self) -> None:
        if self._timer is None:
            self._timer = pn.state.add_periodic_callback(self._advance, _FRAME_MS)
            self._play.param.update(label="Pause", icon="pause")
        else:
            self._timer.stop()
            self._timer = None
            self._play.param.update(label="Play", icon="play_arrow")

    def _advance(self) -> None:
        """One frame. The sweep turns round at the slider's ends and at the domain's edge."""
        state = self._state
        if self._timer is None:
            return
        start, end, _ = RANGES[state.sweep]
        before, message = state.theory, state.message
        value = getattr(before, state.sweep) or 0.0
        with pn.io.hold(), param.parameterized.batch_call_watchers(state):
            for _ in range(2):
                target = round(value + self._direction * (end - start) / _FRAMES, 4)
                if target <= end if self._direction > 0 else target >= start:
                    state.move(state.sweep, target)
                if state.theory != before:
                    break
                self._direction *= -1
            if state.theory == before or self._visit.over:
                self._toggle()
            else:
                state.message = message
