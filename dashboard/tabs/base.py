"""What every tab is, and the controls that several share."""

from typing import Any, ClassVar

import param
from markupsafe import Markup

from dashboard.catalogue import TABS, Chart
from dashboard.components import widgets
from dashboard.components.markup import prose
from dashboard.page.chart import ChartBox
from dashboard.page.frame import View
from dashboard.plots.parts.spec import Plot
from dashboard.plots.parts.words import number
from dashboard.state import MAX_PINS, State

DECADES = {n: number(10.0**-n) for n in range(1, 13)}
SURVEY_LABELS = {"planck": "Planck", "ground": "Ground-based", "cosmic_variance": "Cosmic-variance limit"}


class TabView(View):
    """It lays out the plots that the catalogue lists under its `key`."""

    plot_names = param.List(doc="The names of the plots on show.")

    classes = "tab column"
    key: ClassVar[str]

    def refresh(self) -> None:
        self.charts = {chart.name: chart for chart in TABS[self.key].charts(self.state)}
        if self.variant() != self._variant:
            self._boxes: dict[str, ChartBox] = {}
        super().refresh()
        self.plot_names = [name for name, box in self._boxes.items() if box.plot]

    @property
    def plots(self) -> list[Plot]:
        """What is on show."""
        return [box.plot for box in self._boxes.values() if box.plot]

    def chart(self, name: str, captioned: bool = False) -> Any:
        self._boxes[name] = ChartBox(self.session, lambda: self.charts[name], captioned)
        return self.include(self._boxes[name])

    def caption(self, chart: Chart) -> Markup:
        outcome = self.session.outcome(chart.name, chart.function, *chart.args)
        words = prose(outcome.value.caption) if outcome.value else ""
        return Markup('<p class="{}">{}</p>').format("stale" if outcome.stale else "", words)

    def lead(self, name: str) -> Any:
        """The tab's one sentence, which is the caption of its main plot."""
        return self.words(lambda: self.caption(self.charts[name]), "lead")

    def more_below(self, what: str) -> Any:
        """It stays at the foot of the window until what follows it has been scrolled to."""
        return widgets.text(prose(f"↓ More below: {what}"), "more-below")

    def view_buttons(self, views: dict[str, str]) -> Any:
        def view() -> str:
            return next((name for name in ("alone", "plain") if name in views and getattr(self.state, name)), "scaled")

        return self.control(widgets.segments("View", views, "view"), value=view)

    def plane_controls(self) -> list[Any]:
        """The axes of a map of theories, and its number of points."""
        return [self._axis("x", "Across"), self._axis("y", "Up"), self.number("points", "Points")]

    def _axis(self, axis: str, label: str) -> Any:
        menu = widgets.select(label, widgets.PARAMETERS, "axis", axis)
        return widgets.box(
            "row",
            self.control(menu, value=lambda: getattr(self.state, axis)),
            self.number(f"{axis}_from", "from", f"{label}, from", "bare"),
            self.number(f"{axis}_to", "to", f"{label}, to"),
        )

    def survey_control(self, **rules: Any) -> Any:
        return self.select("survey", "Survey", SURVEY_LABELS, **rules)

    def weak_path_slider(self) -> Any:
        low, high = State.param.weak_rho.bounds
        return self.slider("weak_rho", "ρ on the weak path", (low, high, 0.01))

    def pin_buttons(self, *more: Any, pins: str = "pins") -> Any:
        """`pins` names the setting that holds them."""
        action, hint = "pin" if pins == "pins" else "pin_pair", "Keep this theory as a reference"
        pin = self.button("Pin", action, enabled=lambda: len(getattr(self.state, pins)) < MAX_PINS, title=hint)
        unpin = self.button("Unpin", "set", pins, "", enabled=lambda: bool(getattr(self.state, pins)))
        return widgets.box("row push", pin, unpin, *more)
