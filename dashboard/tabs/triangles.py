"""The Triangles tab: the shape over all triangles."""

from typing import Any

from markupsafe import Markup

from dashboard.components.markup import heading, paragraph, sketch, table
from dashboard.components.widgets import box, text
from dashboard.plots.parts.words import FLAT_WEIGHT, number
from dashboard.plots.triangles import TriangleMap, triangle_map
from dashboard.tabs.base import TabView


def _cosines(found: TriangleMap) -> Markup:
    if not found.cosines:
        return Markup()
    rows = [(name, number(round(value, 3))) for name, value in found.cosines.items()]
    whose = "S/S(1,1,1)" if found.normalised else "S with its own sign"
    remark = f"For {whose}: 1 is the same shape, and 0 is unrelated. {FLAT_WEIGHT}"
    return heading("Cosine with the standard templates") + table(rows) + paragraph(remark, "small soft")


class TrianglesView(TabView):
    """Where is it largest?"""

    key = "triangles"

    def layout(self) -> list[Any]:
        side = box(
            "beside column",
            text(heading("The triangle under the pointer") + sketch("triangle")),
            self.computed("cosines", _cosines, lambda: (triangle_map, *self.charts["triangles"].args)),
        )
        return [
            self.lead("triangles"),
            box("options", self.switch("log", "Log axis for the squeezed side")),
            box("pair with-side", self.chart("triangles"), side),
        ]
