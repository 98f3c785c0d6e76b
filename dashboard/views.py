"""The sidebar and each tab as Panel objects. They need only a State, and so work in any Panel app or notebook."""

from dashboard.page.sidebar import Sidebar
from dashboard.tabs.anatomy import AnatomyView
from dashboard.tabs.boltzmann import BoltzmannView
from dashboard.tabs.detect import DetectView
from dashboard.tabs.four import FourPointsView
from dashboard.tabs.scan import ScanView
from dashboard.tabs.shapes import ShapesView
from dashboard.tabs.triangles import TrianglesView
from dashboard.tabs.two import TwoParticlesView

__all__ = [
    "AnatomyView",
    "BoltzmannView",
    "DetectView",
    "FourPointsView",
    "ScanView",
    "ShapesView",
    "Sidebar",
    "TrianglesView",
    "TwoParticlesView",
]

VIEWS = {
    view.key: view
    for view in (
        ShapesView,
        BoltzmannView,
        TrianglesView,
        ScanView,
        DetectView,
        TwoParticlesView,
        FourPointsView,
        AnatomyView,
    )
}
