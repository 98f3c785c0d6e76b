"""Any of the page's plots from Python: its description, and its picture.

>>> plot("amplitude", State(interactions=["sigma3"])).title
'Amplitude of the oscillation, at m² = 1.25'
"""

from dashboard.plots.overlay import Overlay
from dashboard.plots.picture import STYLE, Look, draw
from dashboard.plots.spec import Plot
from dashboard.plots.upload import Upload
from dashboard.state import State
from dashboard.tabs import TABS

__all__ = ["STYLE", "Look", "Overlay", "Plot", "State", "Upload", "draw", "plot"]


def plot(name: str, state: State | None = None) -> Plot:
    """The plot called `name`, as the page draws it for `state`. Its `traces` and `map` hold the numbers."""
    charts = {chart.name: chart for tab in TABS.values() for chart in tab.charts(state or State())}
    if name not in charts:
        raise ValueError(f"there is no plot {name!r} for these settings: use one of {', '.join(charts)}")
    return charts[name].plot()
