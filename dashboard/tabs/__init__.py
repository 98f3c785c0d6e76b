"""One module for each tab. A tab is two functions of the state, and reads no other tab."""

from dashboard.tabs import anatomy, boltzmann, scan, shapes, triangles

TABS = {
    "shapes": shapes.TAB,
    "boltzmann": boltzmann.TAB,
    "triangles": triangles.TAB,
    "scan": scan.TAB,
    "anatomy": anatomy.TAB,
}
