"""The tour as a stage: one idea, one slider and one large plot, with nothing that gives the answer away."""

from collections.abc import Hashable
from typing import Any

from dashboard.catalogue import Chart
from dashboard.components import widgets
from dashboard.components.markup import onward, story
from dashboard.inputs import tour
from dashboard.page.chart import ChartBox
from dashboard.page.part import Part
from dashboard.page.sidebar import chips
from dashboard.state import CHI_RANGES, State


class _Controls(Part):
    """What a step's words ask the visitor to move."""

    classes = "handle column"

    def variant(self) -> Hashable:
        step = tour.load()[self.state.step - 1]
        keys = dict.fromkeys((*step.before["interactions"], *step.after["interactions"])) if step.chooses else ()
        return (
            step.plots[self.state.revealed] == "sky",
            step.before["chi_rho"] != step.after["chi_rho"],
            self.state.sweep,
            step.slider,
            tuple(keys),
        )

    def layout(self) -> list[Any]:
        sky, mixes, name, ends, keys = self._variant
        if sky:
            low, high = State.param.kappa.bounds
            return [self.slider("kappa", "Length of the third side", (low, high, 0.05))]
        if mixes:
            low, high, step = CHI_RANGES["chi_rho"]
            low, high = ends or (low, high)
            return [self.slider("chi_rho", "Mixing ρ of χ", (low, high, step))]
        return [chips(self, keys, "staged") if keys else None, self.theory_slider(name, ends)]


class _Scene(Part):
    classes = "scene"

    def _charts(self) -> dict[str, Chart]:
        charts = tour.charts_on_show(self.state, tour.current(self.state))
        return {chart.name: chart._replace(click="") for chart in charts}

    def variant(self) -> Hashable:
        return tuple(self._charts())

    def layout(self) -> list[Any]:
        return [self._chart(name) for name in self._charts()]

    def _chart(self, name: str) -> Any:
        return self.include(ChartBox(self.session, lambda: self._charts()[name]))


class Stage(Part):
    classes = "stage"

    def variant(self) -> Hashable:
        return id(tour.load())  # a lecturer may edit the file meanwhile

    def _place(self) -> tuple[int, int, bool]:
        return self.state.step, len(tour.load()), self.state.revealed

    def _step(self) -> tour.Step:
        return tour.load()[self.state.step - 1]

    def _moved(self) -> bool:
        own = self._step().settings(self.state.revealed)
        return any(getattr(self.state, name) != own[name] for name in ("theory", "norm", "chi_rho"))

    def layout(self) -> list[Any]:
        state = self.state
        back = self.button(
            "Go back to it", "restage", classes="link", data_remark="The plot has left the text's theory."
        )
        turns = widgets.box(
            "turns",
            self.button("Back", "turn", -1, enabled=lambda: state.step > 1 or state.revealed),
            self.follow(self.button("Show me", "turn", 1, classes="primary"), label=lambda: onward(*self._place())),
            self.button("Close", "leave", classes="quiet"),
        )
        return [
            self.control(widgets.step_list([step.title for step in tour.load()]), value=lambda: str(state.step)),
            self.words(lambda: story(self._step(), state.revealed), "story", aria_live="polite", tabindex="0"),
            self.include(_Controls(self.session)),
            self.follow(back, styles=lambda: {"visibility": "visible" if self._moved() else "hidden"}),
            turns,
            self.include(_Scene(self.session)),
        ]
