"""Reading the text form of a measurement: a row for each bin, with x, y, d and its error or its row of the matrix."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from collider_core.observations.measurement import MAX_BINS
from collider_core.tools.measurements.columns import ERROR_COLUMN, ERRORS, error_columns
from collider_core.tools.measurements.settings import merge, setting_named, settings_in_entries, settings_in_lines
from collider_core.tools.tables.text import COMMENT, DELIMITERS, cells, check_decimal_marks, number, quoted

# A row for each bin, a line for each column in ECSV's header, and as many again for remarks.
_MOST_LINES = 3 * MAX_BINS
# A row of the largest matrix, with fifty characters to each number.
_LONGEST_LINE = 50 * MAX_BINS
# Far more than any header and its remarks, and little enough to search for settings at once.
_MOST_WORDS = 1_000_000
_PADDING = ' \t\xa0",;|'
_FILLED = re.compile(rf"[^\n{_PADDING}][^\n]*")
# A whole line that is a comment or Markdown's fence, or a remark after the numbers.
_COMMENT = re.compile(rf"(?:{COMMENT.pattern}|^```|(?<=[\d\s])#(?=\s|[^\W\d]+\s?[:=])).*")
# A row that `float` reads as we would, which a large matrix needs for speed.
_PLAIN = re.compile(r"[\d.eE+\-,;|\t ]*", re.ASCII)

_Lines = list[tuple[int, str]]


def read_table(text: str) -> tuple[dict[str, Any], dict[str, Any]]:
    """The arrays in `text`, and its settings."""
    lines = list(_lines(text))
    wordy = [(n, line) for n, line in lines if not _PLAIN.fullmatch(line)]
    start, delimiter, names = _header(wordy)
    rows, remarks = _rows_and_remarks(lines, start)
    settings = settings_in_lines(remarks)
    errors, columns = error_columns(names)
    width = len(names)
    if errors != "sigma" and columns == [width - 1]:  # one name stands for the whole matrix
        width += max(len(rows), 1) - 1
        columns = list(range(columns[0], width))
    wanted = [*map(names.index, "xyd"), *columns]
    if not 1 <= len(rows) <= MAX_BINS:
        cause = f"has too many rows for the limit of {MAX_BINS:,} bins" if rows else "is truncated"
        raise ValueError(f"the file {cause}: it has {len(rows):,} rows of numbers")
    delimiter = _delimiter_of(rows[0][1], delimiter, wanted[:4])
    table = _table(rows, delimiter, wanted, width)
    if errors != "sigma" and len(rows) != len(columns):
        cause = "is truncated" if len(rows) < len(columns) else "has too many rows"
        raise ValueError(f"the file {cause}: it has {len(rows)} rows, but its matrix has {len(columns)} columns")
    for column in (column for column, name in enumerate(names) if setting_named(name)):
        values = [cell for _, line in rows for cell in cells(line, delimiter)[column : column + 1] if cell]
        merge(settings, settings_in_entries({names[column]: values or None}))
    x, y, d = table.T[:3]
    return {"x": x, "y": y, "d": d, errors: table[:, 3] if errors == "sigma" else table[:, 3:]}, settings


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """The lines that are not blank, with their numbers. Too many are refused before they are held in memory."""
    n, last = 1, 0
    for count, match in enumerate(_FILLED.finditer(text), 1):
        start = text.rfind("\n", 0, match.start()) + 1
        n, last = n + text.count("\n", last, start), start
        if count > _MOST_LINES:
            raise ValueError(
                f"the file has over {_MOST_LINES:,} lines, but a measurement has at most {MAX_BINS:,} bins"
            )
        if match.end() - start > _LONGEST_LINE:
            raise ValueError(f"this is not a measurement: line {n} is longer than any row of {MAX_BINS:,} bins")
        yield n, text[start : match.end()]


def _header(lines: _Lines) -> tuple[int, str | None, list[str]]:
    """The line that names the columns, which may be a comment; the delimiter; and the names."""
    found = []
    for n, line in lines:
        line = line.lstrip().lstrip("#% ").lower().partition(" # ")[0]
        if not ("x" in line and "y" in line and ERROR_COLUMN.search(line)):
            continue
        for delimiter in DELIMITERS:
            names = _trimmed(cells(line, delimiter))
            if all(names.count(name) == 1 for name in "xyd") and any(map(ERROR_COLUMN.fullmatch, names)):
                found.append((n, delimiter, names))
                break
    if not found:
        raise ValueError(
            "this is not a measurement in a known format: it does not begin with ECBS, as the binned Planck file "
            f"does, and no line names the columns x, y, d and one of {', '.join(ERRORS)}"
        )
    # A remark may mention x, y and d too, but a header has little else.
    header = min(found, key=lambda entry: sum(not ERROR_COLUMN.fullmatch(name) for name in entry[2]))
    _refuse_second_table(header[0], [n for n, _, names in found if sorted(names) == sorted(header[2])])
    return header


def _refuse_second_table(start: int, headers: list[int]) -> None:
    if again := [n for n in headers if n > start + 1]:
        raise ValueError(
            f"line {again[0]} repeats the header of line {start}, so a second table was appended and bins could "
            "count twice: keep one table"
        )


def _rows_and_remarks(lines: _Lines, start: int) -> tuple[_Lines, _Lines]:
    """The rows of numbers after the header at `start`, and all other text."""
    rows, remarks = [], []
    for n, line in lines:
        if n < start:
            remarks.append((n, line))
        elif n == start:
            remarks.append((n, line.lstrip("#% ").partition(" # ")[2]))
        elif _PLAIN.fullmatch(line) or not (comment := _COMMENT.search(line)):
            rows.append((n, line))
        else:
            remarks.append((n, comment[0]))
            if line[: comment.start()].strip(_PADDING):
                rows.append((n, line[: comment.start()]))
    if sum(len(line) for _, line in remarks) > _MOST_WORDS:
        raise ValueError("this is not a measurement: it has over a million characters of text beside its table")
    return rows, remarks


def _delimiter_of(line: str, of_header: str | None, wanted: list[int]) -> str | None:
    """What separates a row's cells. `savetxt` keeps the header as it was typed, so that may differ."""
    for delimiter in (of_header, *DELIMITERS):
        row = cells(line, delimiter)
        if max(wanted) < len(row) and all(number(row[column]) is not None for column in wanted):
            return delimiter
    return of_header


def _trimmed(row: list[str]) -> list[str]:
    while row and not row[-1]:
        row.pop()
    return row


def _table(rows: _Lines, delimiter: str | None, wanted: list[int], width: int) -> np.ndarray:
    """The columns `wanted`. Only one row at a time is held as cells."""
    table, marked = [], {}
    for n, line in rows:
        row = cells(line, delimiter)
        table.append(_numbers(n, row, wanted, width, bool(_PLAIN.fullmatch(line))))
        for mark in ".,":
            if mark not in marked and (cell := next((row[at] for at in wanted if mark in row[at]), None)):
                marked[mark] = (n, cell)
    check_decimal_marks(list(marked.values()))
    return np.array(table)


def _numbers(line: int, row: list[str], wanted: list[int], width: int, plain: bool) -> np.ndarray:
    """The numbers in the columns `wanted` of a row that may have `width` cells."""
    texts, values = [row[column] if column < len(row) else "0" for column in wanted], None
    if plain:
        with suppress(ValueError):
            values = np.array(list(map(float, texts)))
    if values is None or not np.isfinite(values).all():
        values = np.array([_number(line, *cell) for cell in zip(wanted, texts, strict=True)])
    if not max(wanted) < (count := len(_trimmed(row))) <= width:
        raise ValueError(
            f"line {line} has {count} cells, but needs {width}; a matrix has a column for each row. "
            "The file may be truncated, or hold its table twice"
        )
    return values


def _number(line: int, column: int, text: str) -> float:
    value = number(text)
    if value is None or math.isnan(value):
        cause = "is not a finite number" if value is None else "is a NaN or a missing value"
        raise ValueError(f"line {line}, column {column + 1} has {quoted(text)}, which {cause}")
    return value
