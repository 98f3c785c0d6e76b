"""A scan as CSV, with a row for each interaction and cell."""

import math
import re
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from collider_core.tools.scan.dataset import FORMAT, REMARKS, SPECTRA_FORMAT, as_scan, labelled
from collider_core.tools.scan.fields import SCAN_PARAMETERS, is_of_spectra
from collider_core.tools.scan.plan import Plan
from collider_core.tools.scan.quantities import VARIABLES, description
from collider_core.tools.tables import text
from collider_core.tools.tables.write import check_version, format_table

if TYPE_CHECKING:
    import xarray

_NOTE = re.compile(r'\s*"?#\s*(\w+):\s*(.*?)[\s,;|"]*$')
# The comments and the header lie within this many lines of the top.
_HEAD_LINES = 100
_NUMERIC = {*SCAN_PARAMETERS, *VARIABLES}


def format_scan(result: "xarray.Dataset | xarray.DataArray") -> str:
    """The scan `result`, or a part of it such as `result[["fnl"]]`, as CSV text."""
    scan = as_scan(result)
    axes = [name for name in SCAN_PARAMETERS if name in scan.dims]
    quantities = [str(name) for name in scan.data_vars if name in VARIABLES]
    if extra := {*scan.data_vars, *scan.dims} - {*quantities, "reason", "interaction", *axes}:
        raise ValueError(
            f"CSV holds a scan's own axes and quantities, not {', '.join(sorted(map(str, extra)))}: save it as .nc"
        )
    needed = {"interaction", *axes, *(["c"] if scan.attrs["format"] == SPECTRA_FORMAT else [])}
    if lost := needed - set(scan.coords):
        raise ValueError(f"CSV needs the coordinate {', '.join(sorted(lost))}, which was dropped: keep it, or use .nc")
    if "interaction" not in scan.dims:
        scan = scan.expand_dims("interaction")
    sizes = {name: scan.sizes[name] for name in ("interaction", *axes)}
    if not (scan.data_vars and all(sizes.values())):
        raise ValueError("this part of the scan is empty, so there is nothing to write")
    names = ["interaction", *(name for name in SCAN_PARAMETERS if name in scan.coords), *quantities]
    if "reason" in scan:
        names.append("reason")
    columns = {name: scan[name].variable.set_dims(sizes).values.ravel() for name in names}
    notes = {"format": scan.attrs["format"], "axes": " ".join(axes), "rows": math.prod(sizes.values())}
    notes |= {name: scan.attrs[name] for name in ("power", "conventions")}
    notes |= {name: scan.attrs[name] for name in REMARKS if name in scan.attrs}
    labels = scan["interaction"].values
    notes |= {name: description(name, labels, scan[name].attrs.get("long_name")) for name in quantities}
    return format_table(columns, notes=notes)


class Head(NamedTuple):
    """The top of a scan's file. pandas saves it again without its comments, so any note may be missing."""

    notes: dict[str, str]
    line: int
    delimiter: str | None
    names: list[str]

    @property
    def rows(self) -> float | None:
        return text.number(self.notes["rows"]) if "rows" in self.notes else None


def read_head(lines: list[str]) -> Head:
    """The notes and the header among the first of `lines`, or a ValueError if they are not a scan's."""
    lines = lines[:_HEAD_LINES]
    notes = {match[1].lower(): match[2] for match in map(_NOTE.match, lines) if match}
    if (kind := check_version(lines)) not in (None, "scan"):
        raise ValueError(f"it is a collider-{kind}, not a scan: read_curves or pandas reads it")
    for n, line in enumerate(lines, 1):
        for delimiter in text.DELIMITERS[:-1]:
            names = text.cells(line.lower(), delimiter)
            if (
                "interaction" in names
                and {*VARIABLES, "reason"} & set(names)
                and (kind or {*SCAN_PARAMETERS} & {*names})
            ):
                return Head(notes, n, delimiter, names)
    unmarked = "" if kind else f"it does not say 'format: {FORMAT}', and "
    raise ValueError(f"{unmarked}it has no header line that names interaction, the parameters and a quantity")


def read_rows(lines: list[str]) -> "xarray.Dataset":
    """The scan in `lines`. Without its comments, the axes are the parameters that vary and the power is NaN."""
    head = read_head(lines)
    power = text.number(head.notes.get("power", ""))
    if power is None or power <= 0:
        raise ValueError(f"its comment 'power: {text.quoted(head.notes['power'])}' is not a positive number")
    columns = _columns(lines, head)
    if head.notes.get("format") == SPECTRA_FORMAT and not is_of_spectra(columns):
        raise ValueError("it has format version 2, of several fields, but has lost the columns that say which")
    count = len(columns["interaction"])
    if head.rows not in (None, count):
        raise ValueError(f"it should have {head.rows:.0f} rows but has {count}; it may be cut short")
    if not count:
        raise ValueError("it has no rows")
    distinct = {
        name: list(dict.fromkeys(columns[name])) for name in ("interaction", *SCAN_PARAMETERS) if name in columns
    }
    varying = [name for name in SCAN_PARAMETERS if len(distinct.get(name, ())) > 1]
    axes = head.notes["axes"].split() if "axes" in head.notes else varying
    if missing := set(axes) - (set(columns) & set(SCAN_PARAMETERS)):
        raise ValueError(f"it has no column {', '.join(sorted(missing))}")
    order = _grid_order(columns, {name: distinct[name] for name in ("interaction", *axes)})
    if order is None or not set(varying) <= set(axes):
        raise ValueError("its rows do not form one full grid: keep every row, or read it with pandas.read_csv")
    plan = Plan(
        {name: distinct[name] for name in axes},
        {name: distinct[name][0] for name in SCAN_PARAMETERS if name in distinct and name not in axes},
        {label: {} for label in distinct["interaction"]},
        [name for name in columns if name in VARIABLES],
        power,
    )
    values = np.array([columns[name] for name in plan.quantities], float).reshape(-1, count)
    reasons = np.array(columns["reason"], object)[order] if "reason" in columns else None
    scan = labelled(plan, values[:, order], reasons, **{key: head.notes[key] for key in REMARKS if key in head.notes})
    for name in plan.quantities:
        scan[name].attrs["long_name"] = description(name, plan.interactions, head.notes.get(name))
    return scan


def _grid_order(columns: dict[str, list[Any]], grid: dict[str, list[Any]]) -> np.ndarray | None:
    """The order that lays the rows out on `grid`, or None unless they fill it exactly once."""
    layout, count = [len(values) for values in grid.values()], len(columns["interaction"])
    if math.prod(layout) != count:
        return None
    lookups = {name: {value: i for i, value in enumerate(values)} for name, values in grid.items()}
    position = np.ravel_multi_index([[lookup[x] for x in columns[name]] for name, lookup in lookups.items()], layout)
    return np.argsort(position) if len(np.unique(position)) == count else None


def _columns(lines: list[str], head: Head) -> dict[str, list[Any]]:
    """Our columns of the table under `head`, with numbers in those that hold them. Others, as an index, are left."""
    names = head.names
    columns: dict[str, list[Any]] = {name: [] for name in names if name in {"interaction", "reason", *_NUMERIC}}
    if twice := [name for name in columns if names.count(name) > 1]:
        raise ValueError(f"two columns are both named {twice[0]}")
    marks: dict[bool, tuple[int, str]] = {}
    for n, line in enumerate(lines[head.line :], head.line + 1):
        row = text.cells(line, head.delimiter)
        if not any(row) or row[0].startswith("#"):
            continue
        if any(row[len(names) :]) or len(row) < len(names):
            raise ValueError(f"line {n} has {len(row)} columns, but the header has {len(names)}")
        for name, cell in zip(names, row, strict=False):
            if name in _NUMERIC:
                value = text.number(cell)
                if value is None or (name in SCAN_PARAMETERS and math.isnan(value)):
                    raise ValueError(f"line {n}: {name} = {text.quoted(cell)} is not a finite number")
                if "." in cell or "," in cell:
                    marks.setdefault("," in cell, (n, cell))
                columns[name].append(value)
            elif name in columns:
                columns[name].append("" if name == "reason" and cell.lower() in ("nan", "na") else cell)
    text.check_decimal_marks(list(marks.values()))
    return columns
