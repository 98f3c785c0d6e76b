"""One module for each tab. A tab is two functions of the state, and reads no other tab."""

from dashboard.tabs import anatomy, boltzmann, detect, four, scan, shapes, triangles

TABS = {
    "shapes": shapes.TAB,
    "boltzmann": boltzmann.TAB,
    "triangles": triangles.TAB,
    "scan": scan.TAB,
    "detect": detect.TAB,
    "four": four.TAB,
    "anatomy": anatomy.TAB,
}
