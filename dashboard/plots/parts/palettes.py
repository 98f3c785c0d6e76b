"""The maps' colour scales, as stops between which the screen and the exports both interpolate."""

from typing import Any

from dashboard.plots.parts.spec import INK, MUTED

PALETTES = {
    # Viridis (van der Walt and Smith, CC0) and ColorBrewer's RdBu (Brewer, Apache 2.0).
    "sequential": (
        "#440154", "#482475", "#414487", "#355f8d", "#2a788e", "#21918c",
        "#22a884", "#44bf70", "#7ad151", "#bddf26", "#fde725",
    ),
    "diverging": (
        "#053061", "#2166ac", "#4393c3", "#92c5de", "#d1e5f0", "#f7f7f7",
        "#fddbc7", "#f4a582", "#d6604d", "#b2182b", "#67001f",
    ),
    "cyclic": ("#3b1f4a", "#4f7fbd", "#eeeeee", "#c2603f", "#3b1f4a"),
}  # fmt: skip


# The colours that follow the theme, as in assets/css/theme.css.
THEMES = {
    "default": {INK: "#1c2330", MUTED: "#667080", "paper": "#ffffff"},
    "dark": {INK: "#e8eaed", MUTED: "#a3aab5", "paper": "#14181f"},
}


def on_paper(color: str) -> str:
    """A colour for a white page."""
    return THEMES["default"].get(color, color)


def colormap(palette: str) -> Any:
    from matplotlib.colors import LinearSegmentedColormap  # slow to import

    return LinearSegmentedColormap.from_list("", PALETTES[palette])
