"""The maps' colour scales, as stops between which the screen and the exports both interpolate."""

from dashboard.plots.spec import INK, MUTED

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


def on_paper(color: str) -> str:
    """A colour for a white page. On the screen, the stylesheet gives the two that follow the theme."""
    return {INK: "#1c2330", MUTED: "#667080"}.get(color, color)
