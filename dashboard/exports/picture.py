"""A plot as a Matplotlib figure for a paper."""

import io
import math
import re
import textwrap
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from collider_core import Theory
from dashboard.plots.parts.palettes import colormap, on_paper
from dashboard.plots.parts.spec import Limits, Mark, Plot, Trace, edges
from dashboard.plots.parts.words import LOWERED, RAISED, described

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Fonts are embedded as TrueType, which journals ask for.
STYLE: Any = {"font.family": ["STIXGeneral", "DejaVu Serif"], "mathtext.fontset": "stix", "pdf.fonttype": 42}

# Width and height in inches without the legend, and the size of type. The widths are Physical Review's.
WIDTHS = {"one": (3.375, 2.7, 8), "two": (7.0, 4.3, 11)}
# A letter is about half as wide as it is high.
_LETTER_WIDTH = 0.5
_ABOVE, _BELOW = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789"), str.maketrans("₀₁₂₃₄₊₋", "01234+-")


@dataclass(frozen=True)
class Look:
    """How a plot is printed: `width` is "one" or "two" columns, and limits that are given replace the plot's own.

    `title` also puts the plot's notes under it. `hidden` names the entries of the legend whose curves are left out.
    """

    width: str = "two"
    title: bool = True
    x_limits: Limits | None = None
    y_limits: Limits | None = None
    hidden: tuple[str, ...] = ()


def _typeset(text: str) -> str:
    """Our own words, with their symbols in Matplotlib's TeX."""
    text = text.replace("π̇", r"$\dot\pi$").replace("σ̇", r"$\dot\sigma$").replace("**", "")
    text = re.sub(r"σ(?![^{]*\})", r"$\\sigma$", text)
    text = LOWERED.sub(r"$\1_{\\mathrm{\2}}$", text)
    text = RAISED.sub(lambda match: f"$^{{{match[1].replace('−', '-')}}}$", text)
    text = re.sub("[⁻⁰¹²³⁴-⁹]+", lambda match: f"$^{{{match[0].translate(_ABOVE)}}}$", text)
    text = re.sub("[₀-₄₊₋]+", lambda match: f"$_{{{match[0].translate(_BELOW)}}}$", text)
    return text.replace("$$", "{}")


def _draw_trace(axes: Any, trace: Trace, on_map: bool, scale: float) -> None:
    from matplotlib.patheffects import withStroke

    # The leading space keeps a user's file name in the legend even if it starts with an underscore.
    label = " " + trace.label.replace("$", r"\$") if trace.verbatim else trace.latex or _typeset(trace.label)
    ink, width = on_paper(trace.color), 1.5 * scale * trace.weight
    style: dict[str, Any] = {"color": ink, "alpha": trace.alpha, "label": label if trace.legend else None}
    if trace.marker == "area":
        axes.fill(trace.x, trace.y, linewidth=0, **style)
        return
    if trace.marker == "bracket":
        style |= {"linewidth": width, "marker": "_", "markersize": 7 * scale, "markeredgewidth": width}
    elif trace.marker:
        face = ink if trace.marker == "dot" else "none"
        style |= {"linestyle": "", "marker": "o", "markersize": 4.5 * scale * trace.weight, "markerfacecolor": face}
    else:
        style |= {"linewidth": width, "linestyle": (0, trace.dash) if trace.dash else "-"}
    if on_map:
        style["path_effects"] = [withStroke(linewidth=2.2 * width, foreground="white", alpha=0.8 * trace.alpha)]
    axes.plot(trace.x, trace.y, **style)


def _draw_mark(axes: Any, mark: Mark, size: float) -> None:
    offset = {"left": 4, "center": 0, "right": -4}[mark.align], {"top": -3, "middle": 0, "bottom": 2}[mark.baseline]
    axes.annotate(
        _typeset(mark.text),
        (mark.x, min(mark.y, axes.get_ylim()[1]) if mark.baseline == "top" else mark.y),
        offset,
        textcoords="offset points",
        ha=mark.align,
        va=mark.baseline.replace("middle", "center"),
        size=size,
        color=on_paper(mark.color),
        weight="bold" if mark.bold else "normal",
        bbox={"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 1} if mark.backed else None,
    )


def _draw_map(axes: Any, plot: Plot, size: float) -> None:
    assert plot.map
    x, y = (
        (np.geomspace if axis.log else np.linspace)(*edges(centres, axis.log), len(centres) + 1)
        for axis, centres in ((plot.x, plot.map.x), (plot.y, plot.map.y))
    )
    colours, (low, high) = colormap(plot.map.palette), plot.map.limits
    mesh = axes.pcolormesh(x, y, plot.map.shades, cmap=colours, vmin=low, vmax=high, rasterized=True)
    bar = axes.figure.colorbar(mesh)
    bar.set_label(f"${plot.map.axis.latex}$", size=size)
    bar.set_ticks(list(plot.map.ticks), labels=[_typeset(label) for label in plot.map.ticks.values()], size=size)


def _space_ticks(axis: Any, limits: Limits) -> None:
    """Within a decade or so, a log axis takes round numbers, whose labels cannot collide."""
    from matplotlib import ticker

    axis.set_minor_formatter(ticker.NullFormatter())
    if math.log10(limits[1]) - math.log10(limits[0]) < 1.5:
        wide = limits[1] > 8 * limits[0]
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)) if wide else ticker.MaxNLocator(4))
        axis.set_major_formatter(ticker.ScalarFormatter(useMathText=True))
        axis.set_minor_locator(ticker.NullLocator())


def _draw_notes(figure: "Figure", plot: Plot, size: float) -> float:
    """At the foot of the figure. Gives the height that they take, in inches."""
    lines = textwrap.wrap(
        plot.remarks, int(figure.get_figwidth() * 72 / (_LETTER_WIDTH * size)), break_on_hyphens=False
    )
    height, margin = 1.3 * size / 72, 0.06
    for n, line in enumerate(reversed(lines)):
        figure.text(margin, margin + n * height, _typeset(line), size=size, transform=figure.dpi_scale_trans)
    return len(lines) * height + margin if lines else 0.0


def _draw_legend(axes: Any, plot: Plot, size: float, used: float) -> None:
    """Under the plot and above the inches that are `used`, with pins and tables on lines of their own. The figure
    grows to hold it."""
    figure = axes.figure
    entries = list(
        zip((trace for trace in plot.traces if trace.legend), *axes.get_legend_handles_labels(), strict=True)
    )
    for footnotes in (True, False):
        if chosen := [entry for entry in entries if entry[0].footnote == footnotes]:
            traces, handles, labels = zip(*chosen, strict=True)
            letters = max(len(trace.label) for trace in traces) + 9  # with the sample of the line
            fit = int(figure.get_figwidth() * 72 / (_LETTER_WIDTH * size * letters))
            columns = min(len(chosen), max(1, fit))
            place = {"bbox_to_anchor": (figure.get_figwidth() / 2, used), "bbox_transform": figure.dpi_scale_trans}
            look = {"frameon": False, "fontsize": size, "handlelength": 2.6, "borderpad": 0, "borderaxespad": 0.4}
            figure.legend(handles, labels, loc="lower center", ncols=columns, **place, **look)
            used += math.ceil(len(chosen) / columns) * 1.65 * size / 72
    height = figure.get_figheight() + used
    figure.set_figheight(height)
    figure.set_layout_engine("constrained", rect=(0, used / height, 1, 1 - used / height))


def draw(plot: Plot, look: Look = Look(), figure: "Figure | None" = None) -> "Figure":
    """Draw `plot` on `figure`, or on a new one, and return that. Use it with STYLE in Matplotlib's rcParams."""
    from matplotlib.figure import Figure  # slow to import, and only exports need it

    width, height, size = WIDTHS[look.width]
    plot = replace(plot, traces=tuple(trace for trace in plot.traces if not trace.is_among(look.hidden)))
    figure = figure or Figure()
    figure.set_size_inches(width, height)
    figure.set_layout_engine("constrained")
    axes = figure.subplots()
    axes.set(xscale="log" if plot.x.log else "linear", yscale="log" if plot.y.log else "linear")
    axes.set(xlim=look.x_limits or plot.x_limits, ylim=look.y_limits or plot.y_limits)
    if plot.map:
        _draw_map(axes, plot, size)
    for trace in plot.traces:
        _draw_trace(axes, trace, bool(plot.map), size / 11)
    for mark in plot.marks:
        _draw_mark(axes, mark, size - 1)
    for drawn, axis, limits in ((axes.xaxis, plot.x, axes.get_xlim()), (axes.yaxis, plot.y, axes.get_ylim())):
        drawn.set_label_text(f"${axis.latex}$" if axis.latex else _typeset(axis.label), size=size)
        drawn.get_offset_text().set_fontsize(size)
        if axis.log:
            _space_ticks(drawn, limits)
    axes.tick_params(which="both", direction="in", top=True, right=True, labelsize=size)
    if look.title:
        subtitle = described(plot.theory) if isinstance(plot.theory, Theory) else plot.subtitle
        title = plot.title if subtitle in plot.title else f"{plot.title}\n{subtitle}"
        axes.set_title(_typeset(title.strip()), size=size)
    _draw_legend(axes, plot, size - 1, _draw_notes(figure, plot, size - 2) if look.title else 0.0)
    return figure


def picture(plot: Plot, look: Look, suffix: str) -> bytes:
    import matplotlib

    out = io.BytesIO()
    with matplotlib.rc_context(STYLE):
        draw(plot, look).savefig(out, format=suffix, dpi=300)
    return out.getvalue()
