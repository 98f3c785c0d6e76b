"""The sidebar and each tab as Panel objects. They need only a State, and so also work in a notebook."""

import json
from collections.abc import Callable
from typing import Any, ClassVar

import panel as pn
import param
from markupsafe import Markup

from dashboard.files import fonts, script, styles
from dashboard.page.html import glossary, h
from dashboard.page.sheet import Sheet
from dashboard.page.shell import notices, root, tab_body
from dashboard.page.sidebar import sidebar
from dashboard.plots.spec import Plot
from dashboard.state import State
from dashboard.wire import Wire

__all__ = [
    "AnatomyView",
    "BoltzmannView",
    "DetectView",
    "FourPointsView",
    "ScanView",
    "ShapesView",
    "Sidebar",
    "TrianglesView",
]


class Embedded(Wire):
    """A wire that also draws, and that follows what other views and programs do to the state.

    Its name has no underscore, since Bokeh would not tell the browser of such a model.
    """

    first = param.String(doc="The frame that is drawn until the browser has connected.")

    _esm = f"const FONTS = {json.dumps(fonts())}\n{script('embedded')}\nexport {{render}}"
    _stylesheets: ClassVar = [styles()]

    def __init__(self, state: State, layout: Callable[[Sheet], Markup]) -> None:
        super().__init__(state, layout, margin=0, sizing_mode="stretch_width")
        self.first = self.first_frame()
        state.param.watch(self._send_frame, [name for name in state.param if name != "name"])

    def plots(self) -> list[Plot]:
        return list(self._session.sheet()[0].plots.values())


class _Part(pn.viewable.Viewer):
    def __init__(self, state: State) -> None:
        super().__init__()

        def layout(sheet: Sheet) -> Markup:
            return root(state, self._draw(sheet), h("div", glossary(), hidden=True), notices(sheet), style="part")

        self._wire = Embedded(state, layout)

    def __panel__(self) -> Embedded:
        return self._wire

    def _draw(self, sheet: Sheet) -> Markup:
        raise NotImplementedError


class Sidebar(_Part):
    """The sliders, the choice of interactions and the readouts."""

    def _draw(self, sheet: Sheet) -> Markup:
        return sidebar(sheet)


class _View(_Part):
    plot_names = param.List(doc="The names of the plots on show.")

    _tab: ClassVar[str]

    @property
    def plots(self) -> list[Plot]:
        """What is on show."""
        return self._wire.plots()

    def _draw(self, sheet: Sheet) -> Any:
        body = tab_body(sheet, self._tab)
        self.plot_names = list(sheet.plots)
        return body


class ShapesView(_View):
    _tab = "shapes"


class BoltzmannView(_View):
    _tab = "boltzmann"


class TrianglesView(_View):
    _tab = "triangles"


class ScanView(_View):
    _tab = "scan"


class DetectView(_View):
    _tab = "detect"


class FourPointsView(_View):
    _tab = "four"


class AnatomyView(_View):
    _tab = "anatomy"
