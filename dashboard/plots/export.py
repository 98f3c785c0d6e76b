"""A plot as a file: its data as CSV, its picture as PDF, SVG or PNG, and Python that redraws the shapes."""

import io
import re
from collections import Counter
from typing import Any

import numpy as np

from collider_core import Theory, format_table
from dashboard.plots.palettes import PALETTES, color
from dashboard.plots.shapes import ShapeOptions, point_count
from dashboard.plots.spec import Plot, Trace, edges
from dashboard.plots.words import described

FORMATS = ("csv", "pdf", "svg", "png")

_LINE_WIDTH = 1.5
_SUBSCRIPTED = {"μ_eff": r"$\mu_{\mathrm{eff}}$", "m_eff": r"$m_{\mathrm{eff}}$", "c_s": "$c_s$"}


def exported(plot: Plot, suffix: str) -> bytes:
    return _table(plot).encode() if suffix == "csv" else _picture(plot, suffix)


def _table(plot: Plot) -> str:
    if plot.map:
        x, y = np.meshgrid(plot.map.x, plot.map.y)
        kept = np.isfinite(plot.map.values)
        columns = {plot.x.column: x[kept], plot.y.column: y[kept], plot.map.axis.column: plot.map.values[kept]}
    else:
        # One row for each x, or several where an uploaded table repeats one.
        traces = [(trace, _rows(trace.x)) for trace in plot.traces if trace.column]
        rows = {row: n for n, row in enumerate(sorted({row for _, own in traces for row in own}))}
        columns = {plot.x.column: np.array([x for x, _ in rows])}
        for trace, own in traces:
            for name, values in {**trace.more, trace.column: trace.y}.items():
                columns[name] = np.full(len(rows), np.nan)
                columns[name][[rows[row] for row in own]] = values
    return format_table(columns, theory=plot.theory, notes={"plot": plot.name, **plot.settings})


def _rows(x: np.ndarray) -> list[tuple[float, int]]:
    seen: Counter[float] = Counter()
    rows = []
    for value in x.tolist():
        rows.append((value, seen[value]))
        seen[value] += 1
    return rows


def _typeset(text: str) -> str:
    text = re.sub(r"\^\{(\d+)\}", r"$^{\1}$", text)
    text = re.sub("[₀-₋]", lambda match: f"$_{{{'0123456789+-'[ord(match[0]) - ord('₀')]}}}$", text).replace("$$", "")
    for plain, latex in _SUBSCRIPTED.items():
        text = text.replace(plain, latex)
    return text


def _draw(axes: Any, trace: Trace) -> None:
    # A user's file name is the only label on open circles, and must not be read as TeX.
    label = " " + trace.label.replace("$", r"\$") if trace.marker == "circle" else trace.latex or _typeset(trace.label)
    ink = color(trace.color, dark=False)
    style: dict[str, Any] = {
        "linewidth": _LINE_WIDTH * trace.weight,
        "linestyle": (0, trace.dash) if trace.dash else "-",
    }
    if trace.marker:
        style = {
            "linestyle": "",
            "marker": "o",
            "markersize": 4.5,
            "markerfacecolor": ink if trace.marker == "dot" else "none",
        }
    axes.plot(trace.x, trace.y, color=ink, alpha=trace.alpha, label=label if trace.legend else None, **style)


def _picture(plot: Plot, suffix: str) -> bytes:
    import matplotlib  # slow to import, and only exports need it
    from matplotlib.colors import ListedColormap
    from matplotlib.figure import Figure

    # Fonts are embedded as TrueType, which journals ask for.
    with matplotlib.rc_context(
        {
            "font.family": ["STIXGeneral", "DejaVu Serif"],
            "mathtext.fontset": "stix",
            "font.size": 12,
            "pdf.fonttype": 42,
        }
    ):
        figure = Figure(figsize=(6.4, 4.6), layout="constrained")
        axes = figure.subplots()
        if shaded := plot.map:
            x, y = (
                (np.geomspace if axis.log else np.linspace)(*edges(centres, axis.log), len(centres) + 1)
                for axis, centres in ((plot.x, shaded.x), (plot.y, shaded.y))
            )
            low, high = shaded.limits
            colours = ListedColormap(PALETTES[shaded.palette])
            mesh = axes.pcolormesh(x, y, shaded.shades, cmap=colours, vmin=low, vmax=high, rasterized=True)
            figure.colorbar(mesh, label=f"${shaded.axis.latex}$").set_ticks(
                list(shaded.ticks), labels=list(shaded.ticks.values())
            )
        for trace in plot.traces:
            _draw(axes, trace)
        for mark in plot.marks:
            axes.text(mark.x, mark.y, mark.text, ha=mark.align, va=mark.baseline.replace("middle", "center"), size=10)
        axes.set(xscale="log" if plot.x.log else "linear", yscale="log" if plot.y.log else "linear")
        axes.set(xlim=plot.x_limits, ylim=plot.y_limits, xlabel=f"${plot.x.latex}$", ylabel=f"${plot.y.latex}$")
        axes.tick_params(which="both", direction="in", top=True, right=True)
        subtitle = described(plot.theory) if plot.theory else plot.subtitle
        title = re.sub(r"e\^\{(.*?)\}", r"exp(\1)", f"{plot.title}\n{subtitle}".strip())
        axes.set_title(_typeset(title.replace("π̇", r"$\dot\pi$").replace("f_NL", r"$f_{\mathrm{NL}}$")), size=11)
        if labels := axes.get_legend_handles_labels()[1]:
            longest = max(len(trace.label) for trace in plot.traces if trace.legend)
            columns = min(len(labels), 4 if longest < 14 else 3 if longest < 26 else 2)
            figure.legend(loc="outside lower center", ncols=columns, frameon=False, fontsize=10, handlelength=3)
        out = io.BytesIO()
        figure.savefig(out, format=suffix, dpi=300)
    return out.getvalue()


def snippet(theory: Theory, options: ShapeOptions) -> str:
    """Python that computes and draws the current shapes."""
    divisors = {key: options.divisor(key) for key in options.interactions}
    scaled, label = ("", r"S(1,1,\kappa)") if options.plain else (" / np.sqrt(kappa)", r"S(1,1,\kappa)/\sqrt{\kappa}")
    return f"""import matplotlib.pyplot as plt
import numpy as np

from collider_core import INTERACTIONS, NormalizationError, Theory, shape

theory = {theory!r}
kappa = np.logspace(-{options.decades}, 0, {point_count((theory, *options.pins), options.decades)})
divisors = {divisors!r}

curves = {{}}
for key, divisor in divisors.items():
    label = f"${{INTERACTIONS[key].latex}}$" + (f" / {{divisor}}" if divisor > 1 else "")
    try:
        values = shape(theory, key, 1, 1, kappa)
    except NormalizationError:  # S(1,1,1) vanishes
        values, label = shape(theory, key, 1, 1, kappa, normalize=False), label + " (not normalised)"
    curves[key] = values / divisor{scaled}
    plt.semilogx(kappa, curves[key], label=label)

plt.xlabel(r"$\\kappa$")
plt.ylabel(r"${label}$")
plt.legend()
plt.show()
"""
