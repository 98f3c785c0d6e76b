"""One view for each tab. Each needs only a State, and so also works in a notebook."""

from dashboard.parts.sidebar import Sidebar
from dashboard.views.anatomy import AnatomyView
from dashboard.views.boltzmann import BoltzmannView
from dashboard.views.scan import ScanView
from dashboard.views.shapes import ShapesView
from dashboard.views.triangles import TrianglesView

__all__ = ["AnatomyView", "BoltzmannView", "ScanView", "ShapesView", "Sidebar", "TrianglesView"]
