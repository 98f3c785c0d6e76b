"""The text form of a measurement: a row for each bin, with x, y, d and its error or its row of the matrix."""

import math
import os
import re
from typing import Any

import numpy as np

from collider_core.observations.measurement import MAX_BINS, Bins, Measurement, require_measurement
from collider_core.tools.files import atomically
from collider_core.tools.tables.text import COMMENT, DELIMITERS, cells, check_decimal_marks, number, quoted
from collider_core.tools.tables.write import format_table

__all__ = ["save_measurement"]

ERRORS = ("covariance", "inverse_covariance", "sigma")
_VERSION = 1

# The errors' columns say what they are, so that a matrix is never taken for its inverse.
_ERROR_COLUMN = re.compile(r"(covariance|inverse[ _]covariance|sigma)[ _]?(\d{0,6})")
_SETTING = re.compile(r"[\s\"#%]*(format|n_s|bins|mock)\s*[:=][\s\",;|]*(.*?)[\s\",;|]*", re.IGNORECASE)
# A setting is a few words. Longer lines are not even tried.
_LONGEST_SETTING = 80
_PADDING = ' \t\xa0",;|'
# A whole line that is a comment or Markdown's fence, or a remark after the numbers.
_COMMENT = re.compile(rf"(?:{COMMENT.pattern}|^```|(?<=[\d\s])#\s).*")
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def save_measurement(data: Measurement, path: str | os.PathLike[str]) -> None:
    """Write the binned measurement `data` to `path` in the text form. Mock data stay marked as mock."""
    bins = require_measurement(data).window
    if not isinstance(bins, Bins):
        raise ValueError("a survey's mock data have no bins to write: the same seed draws them again")
    columns = {"x": bins.x, "y": bins.y, "d": np.linalg.solve(bins.whitening, data.whitened)}
    columns |= {f"inverse_covariance_{n}": row for n, row in enumerate(bins.whitening.T @ bins.whitening, 1)}
    notes = {
        "format": f"collider-measurement {_VERSION}",
        "source": data.label,
        "mock": str(data.mock).lower(),
        "bins": bins.size,
        "n_s": bins.n_s,
    }
    with atomically(path) as temporary:
        temporary.write_text(format_table(columns, notes=notes), encoding="utf-8")


def read_table(text: str) -> dict[str, Any]:
    """The arrays and settings in `text`, as `load_measurement` takes them."""
    lines = [(n, line) for n, line in enumerate(text.split("\n"), 1) if line.strip(_PADDING)]
    if len(lines) > 2 * MAX_BINS:
        raise ValueError(f"the file has {len(lines):,} lines, but a measurement has at most {MAX_BINS:,} bins")
    settings = _settings(lines)
    start, delimiter, names = _header(lines)
    errors, columns = _errors(names)
    body = ((n, _COMMENT.sub("", line)) for n, line in lines if n > start)
    rows = [(n, cells(line, delimiter)) for n, line in body if line.strip(_PADDING)]
    width = len(names)
    if errors != "sigma" and columns == [width - 1]:  # one name stands for the whole matrix
        width += max(len(rows), 1) - 1
        columns = list(range(columns[0], width))
    wanted = [*map(names.index, "xyd"), *columns]
    table = np.array([_numbers(n, row, wanted, width) for n, row in rows])
    check_decimal_marks([(n, row[column]) for n, row in rows for column in wanted])
    for expected, source in (
        (settings.pop("bins", len(rows)), "its line `bins`"),
        (len(rows) if errors == "sigma" else len(columns), "the number of its matrix's columns"),
    ):
        if len(rows) != expected or not rows:
            cause = "is truncated" if len(rows) < max(expected, 1) else "has too many rows"
            needed = f", but {source} is {expected}" if rows else ""
            raise ValueError(f"the file {cause}: it has {len(rows)} rows of numbers{needed}")
    x, y, d = table.T[:3]
    return {"x": x, "y": y, "d": d, errors: table[:, 3] if errors == "sigma" else table[:, 3:], **settings}


def _trimmed(row: list[str]) -> list[str]:
    while row and not row[-1]:
        row.pop()
    return row


def _settings(lines: list[tuple[int, str]]) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    for n, line in lines:
        line = line.strip(_PADDING)
        if len(line) > _LONGEST_SETTING or not (match := _SETTING.fullmatch(line)):
            continue
        key, given = match[1].lower(), match[2].partition("#")[0].strip().lower()
        if key == "format":
            if given.startswith("collider-measurement") and given.split()[1:] != [str(_VERSION)]:
                raise ValueError(f"the file has the format {quoted(given)}, but this release reads version {_VERSION}")
            continue
        value = _TRUTH.get(given) if key == "mock" else number(given)
        if value is None or math.isnan(value) or (key == "bins" and value % 1):
            wanted = {"mock": "true or false", "bins": "a whole number", "n_s": "a number"}[key]
            raise ValueError(f"line {n} gives {key} as {quoted(given)}, but it must be {wanted}")
        settings[key] = int(value) if key == "bins" else value
    return settings


def _header(lines: list[tuple[int, str]]) -> tuple[int, str | None, list[str]]:
    """The line that names the columns, which may be a comment; the delimiter; and the names."""
    found = []
    for n, line in lines:
        line = line.lstrip().lstrip("#% ").lower()
        for delimiter in DELIMITERS if "x" in line and "y" in line else ():
            names = _trimmed(cells(line, delimiter))
            if all(names.count(name) == 1 for name in "xyd") and any(map(_ERROR_COLUMN.fullmatch, names)):
                found.append((n, delimiter, names))
                break
    if found:  # a remark may speak of x, y and d too, but a header has little else
        return min(found, key=lambda entry: sum(not _ERROR_COLUMN.fullmatch(name) for name in entry[2]))
    raise ValueError(
        "this is not a measurement in a known format: it does not begin with ECBS, as the binned Planck file does, "
        f"and no line names the columns x, y, d and one of {', '.join(ERRORS)}"
    )


def _errors(names: list[str]) -> tuple[str, list[int]]:
    """Which of ERRORS the file has, and its columns in the order of their numbers."""
    matches = {column: match for column, name in enumerate(names) if (match := _ERROR_COLUMN.fullmatch(name))}
    kinds = sorted({match[1].replace(" ", "_") for match in matches.values()})
    numbers = {int(match[2] or 0): column for column, match in matches.items()}
    if len(kinds) > 1 or len(numbers) < len(matches) or (kinds == ["sigma"] and len(matches) > 1):
        raise ValueError(
            "the errors must be given once, as one column sigma or as one matrix with numbered columns, "
            f"but the header has {quoted(', '.join(match[0] for match in matches.values()))}"
        )
    return kinds[0], [numbers[key] for key in sorted(numbers)]


def _numbers(line: int, row: list[str], wanted: list[int], width: int) -> list[float]:
    """The numbers in the columns `wanted` of a row that may have `width` cells."""
    values = []
    for column in wanted:
        value = number(row[column]) if column < len(row) else 0.0
        if value is None or math.isnan(value):
            cause = "is not a finite number" if value is None else "is a NaN or a missing value"
            raise ValueError(f"line {line}, column {column + 1} has {quoted(row[column])}, which {cause}")
        values.append(value)
    if not max(wanted) < (count := len(_trimmed(row))) <= width:
        raise ValueError(
            f"line {line} has {count} cells, but needs {width}; a matrix has a column for each row. "
            "The file may be truncated"
        )
    return values
