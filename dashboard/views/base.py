"""What every view does: follow the state while it is in sight, and rest while it is not."""

from typing import Any, ClassVar

import panel as pn
import param

from dashboard.parts.chart import Chart
from dashboard.parts.text import in_notebook
from dashboard.plots.spec import Plot
from dashboard.state import State

# Two rows of plots fill a tall screen; on a short one the second row is a scroll away.
HALF_HEIGHT = "clamp(250px, 50vh - 205px, 420px)"


class View(pn.viewable.Viewer):
    plot_names = param.List(doc="The names of the plots on show.")

    _follows: ClassVar[tuple[str, ...]] = ()  # the State parameters, beyond the theory and the look, that it shows

    def __init__(self, state: State) -> None:
        super().__init__()
        self._state, self._active = state, True
        self._charts: list[Chart] = []
        self._layout = self._build()
        if in_notebook():  # a cell's output should not fill the window
            self._layout.styles = self._layout.styles | {"--reserved": "calc(100vh - 400px)"}
        state.param.watch(self._changed, ["theory", "theme", "projector", "hold_axes", *self._follows])
        self._refresh()

    def __panel__(self) -> pn.Column:
        return self._layout

    @property
    def plots(self) -> list[Plot]:
        """What is on show."""
        return [chart.plot for chart in self._charts if chart.plot]

    def _chart(self, height: str, **options: Any) -> Chart:
        self._charts.append(Chart(self._state, height, **options))
        self._charts[-1].param.watch(self._list_plots, "plot")
        return self._charts[-1]

    def _list_plots(self, _: Any) -> None:
        self.plot_names = [plot.name for plot in self.plots]

    def _changed(self, *_: Any) -> None:
        if self._active:
            self._refresh()

    def _set_active(self, active: bool) -> None:
        if active != self._active:
            self._active = self._layout.visible = active
            self._changed()

    def _build(self) -> pn.Column:
        raise NotImplementedError

    def _refresh(self) -> None:
        raise NotImplementedError
