"""A plot's data as CSV."""

from collections import Counter

import numpy as np

from collider_core import POWER, format_table
from dashboard.plots.parts.norms import NORMS
from dashboard.plots.parts.spec import Plot, Trace

FORMATS = {"csv": "CSV", "pdf": "PDF", "svg": "SVG", "png": "PNG", "py": "Python"}


def column_of(plot: Plot, trace: Trace) -> str:
    """A curve's column. Like its axis, it says so if it is not normalised as the paper's are."""
    suffix = next((norm.suffix for norm in NORMS.values() if norm.suffix and plot.y.column.endswith(norm.suffix)), "")
    return trace.column if trace.column.endswith("as_drawn") else trace.column + suffix


def table(plot: Plot) -> str:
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
            for name, values in {**trace.more, column_of(plot, trace): trace.y}.items():
                columns[name] = np.full(len(rows), np.nan)
                columns[name][[rows[row] for row in own]] = values
    notes = {"plot": plot.name, "power": POWER, **plot.settings}
    if plot.remarks:
        notes["remarks"] = plot.remarks
    return format_table(columns, theory=plot.theory, notes=notes)


def _rows(x: np.ndarray) -> list[tuple[float, int]]:
    seen: Counter[float] = Counter()
    rows = []
    for value in x.tolist():
        rows.append((value, seen[value]))
        seen[value] += 1
    return rows
