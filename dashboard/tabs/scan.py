"""The Scan tab: a quantity over a plane of parameters, and the shape of the theory under the pointer."""

from typing import Any

from dashboard.components.widgets import box
from dashboard.plots.scan import FORECASTS, QUANTITY_AXES
from dashboard.tabs.base import TabView

_QUANTITIES = {name: axis.text.replace("_", "") for name, axis in QUANTITY_AXES.items()}
_DATASET_HINT = "The scan as load_scan reads it, always for S/S(1,1,1). Export has the map as it is normalised here."


class ScanView(TabView):
    """How does it vary?"""

    key = "scan"

    def layout(self) -> list[Any]:
        options = box(
            "options",
            self.select("quantity", "Quantity", _QUANTITIES),
            self.survey_control(visible=lambda: self.state.quantity in FORECASTS),
            *self.plane_controls(),
            self.button("Download", "export", "scan", classes="push", title=_DATASET_HINT),
        )
        return [self.lead("scan"), options, box("pair wide-left", self.chart("scan"), self.chart("pointed"))]
