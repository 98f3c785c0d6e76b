"""Colours that depend on the theme, and the maps' colour scales."""

from bokeh.palettes import RdBu11, Viridis256, interp_palette

from dashboard.plots.spec import INK, MUTED

PALETTES = {
    "sequential": Viridis256,
    "diverging": interp_palette(RdBu11, 255),
    "cyclic": interp_palette(("#3b1f4a", "#4f7fbd", "#eeeeee", "#c2603f", "#3b1f4a"), 255),
}

_THEMED = {INK: ("#1c2330", "#e8eaed"), MUTED: ("#6b7280", "#a3aab5")}


def color(name: str, dark: bool) -> str:
    return _THEMED[name][dark] if name in _THEMED else name
