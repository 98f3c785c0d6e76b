"""The tour's card: one idea, a question, and then its answer."""

from typing import Any

import panel as pn

from dashboard import tour
from dashboard.parts.controls import button, column, row
from dashboard.parts.text import block, typeset
from dashboard.state import State


class TourCard(pn.viewable.Viewer):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state, self._steps = state, tour.load()
        self._text = block(sizing_mode=None, styles={"flex": "1 1 300px"})
        self._back = button("Back", lambda: self.go(state.step - 1), variant="text")
        self._onward = button("Show me", self._advance, variant="contained", width=100)
        close = button("Close", lambda: state.param.update(step=0, revealed=False), variant="text")
        buttons = row(self._back, self._onward, close, gap="4px", sizing_mode=None)
        look = {"padding": "8px 14px", "border-radius": "6px", "background": "rgb(20 128 196 / 11%)"}
        self._layout = column(row(self._text, buttons), styles=look, css_classes=["tour"])
        state.param.watch(self._refresh, ["step", "revealed"])
        self._refresh()

    def __panel__(self) -> pn.Column:
        return self._layout

    def go(self, step: int, revealed: bool = False) -> None:
        entry = self._steps[step - 1]
        self._state.param.update(entry.after if revealed else entry.before, step=step, revealed=revealed, message="")

    def _advance(self) -> None:
        state = self._state
        if not state.revealed:
            self.go(state.step, revealed=True)
        elif state.step < len(self._steps):
            self.go(state.step + 1)
        else:
            state.param.update(step=0, revealed=False)

    def _refresh(self, *_: Any) -> None:
        state, count = self._state, len(self._steps)
        if state.step > count:
            state.param.update(message=f"The tour has {count} steps, so there is no step {state.step}.", step=0)
        self._layout.visible = state.step > 0
        if not state.step:
            return
        step = self._steps[state.step - 1]
        answer = f'<p class="answer">{typeset(step.answer)}</p>' if state.revealed else ""
        self._text.object = (
            f'<div aria-live="polite"><h2>{state.step} of {count}: {typeset(step.title)}</h2>'
            f'<p>{typeset(step.text)}</p><p class="question">{typeset(step.question)}</p>{answer}</div>'
        )
        self._back.disabled = state.step == 1
        self._onward.label = "Show me" if not state.revealed else "Next" if state.step < count else "Finish"
