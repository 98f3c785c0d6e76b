"""The Shapes tab: both panels of the paper's figure."""

from collections.abc import Hashable
from typing import Any

from markupsafe import escape

from dashboard.components.widgets import box, text
from dashboard.inputs import link
from dashboard.plots.overlay import Overlay
from dashboard.plots.parts.choices import CHOICES, Choice
from dashboard.plots.shapes import DIVIDED, DIVISOR
from dashboard.tabs.base import DECADES, TabView

_VIEWS = {"scaled": "S/√κ", "plain": "S itself", "alone": "Oscillation alone"}


class ShapesView(TabView):
    """What does the signal look like?"""

    key = "shapes"

    def variant(self) -> Hashable:
        return self.state.overlay, "residuals" in self.charts

    def _divisible(self) -> bool:
        """A table may be compared with π̇³, and is then divided too."""
        state = self.state
        return state.norm == "equilateral" and bool((DIVIDED in state.keys and len(state.keys) > 1) or state.overlay)

    def layout(self) -> list[Any]:
        upload = self.upload("Overlay a table", "upload_table", "A text table of κ and S(1,1,κ)/S(1,1,1)")
        options = box(
            "options",
            self.view_buttons(_VIEWS),
            self.select("decades", "Smallest κ", DECADES),
            self.switch("log_y", "Log"),
            self.switch("asymptote", "Asymptote", disabled=lambda: self.state.alone),
            self.switch("divide", f"π̇³ ÷ {DIVISOR}", disabled=lambda: not self._divisible()),
            self.pin_buttons(upload),
        )
        if not (self.state.overlay and "residuals" in self.charts):
            return [self.lead("shapes"), options, box("pair", self.chart("shapes"), self.chart("amplitude"))]
        # A table's residuals take the second place, so that they are in sight.
        return [
            self.lead("residuals"),
            options,
            box("pair", self.chart("shapes"), self.chart("residuals")),
            self._table(self.state.overlay),
            self.more_below("the amplitude of the oscillation"),
            box("pair below", self.chart("amplitude", captioned=True)),
        ]

    def _table(self, table: Overlay) -> Any:
        size = "" if link.fits("overlay", table) else " It is too long to travel in a link."
        columns = {n: f"{n}. {title[:30]}" for n, (title, _) in enumerate(table.columns, 1)}
        rivals = {"best": "The best fit"} | {key: str(Choice.of(key)) for key in CHOICES}
        controls = [text(escape(f"{table.name}: {len(table.kappa)} rows.{size}"), role="status")]
        if len(columns) > 1 and not table.named:
            controls.append(
                self.select("column", "Column", columns, value=lambda: str(min(self.state.column, len(columns))))
            )
        if not table.named:
            controls.append(self.select("against", "Compare with", rivals))
        return box("options", *controls, self.button("Remove", "remove_table"))
