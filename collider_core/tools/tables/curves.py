"""Reading a table of κ and S."""

import math
import os
import re
from dataclasses import dataclass, replace
from itertools import dropwhile

import numpy as np

from collider_core.tools.files import read_text
from collider_core.tools.tables import text
from collider_core.tools.tables.header import KAPPA_RANGE, find_header, is_kappa, is_shape
from collider_core.tools.tables.lists import unlisted, without_block_comments
from collider_core.tools.tables.write import check_version

# Far more than a plot can show, and small enough to read at once.
MAX_BYTES = 2_000_000
MAX_ROWS = 20_000

_TRAILING_COMMENT = re.compile(r"\s(?:#(?!N/A)|!|//).*")
_NORMALIZED = re.compile(r"\W*normalized:\W*(true|false)\W*", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Curves:
    """κ, and each other column by its name in the file ("S" if it has none). Missing values are NaN.

    `normalized` is what a comment such as ours says of whether they are over S(1,1,1), or None if there is none.
    """

    kappa: np.ndarray
    columns: dict[str, np.ndarray]
    normalized: bool | None = None


def read_curves(source: bytes | str | os.PathLike[str]) -> Curves:
    """Read a table of κ and one or more shapes from a path, or from a file's bytes.

    Cells may be separated by commas, semicolons, tabs, bars or spaces, or be one Mathematica list. Numbers may have
    decimal points or decimal commas, and C, Fortran or Mathematica exponents. A comma inside a number is always a
    decimal mark. The text may be UTF-8, UTF-16, UTF-32 or Windows-1252.

    A title, a header and comments are optional. A comment serves as the header if it reads as names, like `# S kappa`,
    and not as prose, like `# small kappa`. With more than two columns the header must name one `kappa`.

    What is ambiguous raises ValueError: a row of numbers that is laid out unlike the others, a comment that may or may
    not swap the columns, or a mix of decimal marks.
    """
    numbered = enumerate(without_block_comments(read_text(source, MAX_BYTES)).split("\n"), 1)
    lines = [(n, line) for n, line in numbered if re.search(r'[^\s,;|"]', line)]
    check_version([line for _, line in lines[:50]])
    comments = [(n, line) for n, line in lines if text.COMMENT.match(line)]
    body = unlisted([(n, _TRAILING_COMMENT.sub("", line)) for n, line in lines if not text.COMMENT.match(line)])
    if len(body) > MAX_ROWS + 1:
        raise ValueError(f"the file has too many rows: {len(body)}, and the limit is {MAX_ROWS}")
    # The sample skips ahead through the file, so that a long title cannot decide.
    sample = [line for _, line in body[:: len(body) // 100 + 1]]
    delimiter = max(text.DELIMITERS, key=lambda d: _fit([text.cells(line, d) for line in sample]))
    rows = _data_rows([(n, text.cells(line, delimiter)) for n, line in body])
    values, title = _values(rows), body[: len(body) - len(rows)]
    for n, line in title:
        if text.holds_data(line):
            raise ValueError(
                f"line {n}: {text.quoted(line.strip())} holds numbers, but is not laid out like the rows below it: "
                "correct it, or begin it with # if it is a comment"
            )
    above = sorted([*title, *(entry for entry in comments if entry[0] < rows[0][0])], key=lambda entry: entry[0])
    curves = _named(values, find_header(above, delimiter, values), [n for n, _ in rows])
    stated = next(filter(None, (_NORMALIZED.fullmatch(line) for _, line in comments)), None)
    return replace(curves, normalized=stated[1].lower() == "true") if stated else curves


def _numbers(row: list[str]) -> list[int]:
    """Which of a row's cells hold a number."""
    return [i for i, cell in enumerate(row) if (value := text.number(cell)) is not None and not math.isnan(value)]


def _is_data(row: list[str]) -> bool:
    return sum(map(bool, row)) >= 2 and all(text.number(cell) is not None for cell in row) and bool(_numbers(row))


def _fit(rows: list[list[str]]) -> tuple[int, int]:
    """How well a delimiter has split `rows`."""
    return sum(map(_is_data, rows)), sum(len(_numbers(row)) >= 2 for row in rows)


def _data_rows(rows: list[tuple[int, list[str]]]) -> list[tuple[int, list[str]]]:
    """The rows below the title and header, with any column of remarks blanked."""
    numeric = [row for _, row in rows if len(_numbers(row)) >= 2]
    if not numeric:
        raise ValueError("no line holds two or more numbers: the file must be a table of κ and S")
    width = len(numeric[-1])
    remarks = set(range(width)).difference(*(_numbers(row) for row in numeric if len(row) == width))
    rows = [(n, ["" if i in remarks else cell for i, cell in enumerate(row)]) for n, row in rows]

    def begins(row: list[str]) -> bool:
        # A damaged first row must not pass for a title, in which any number is a whole one, as in "Figure 1".
        damaged = len(row) == width and any(i == 0 or not row[i].isdigit() for i in _numbers(row))
        return damaged or _is_data(row)

    return list(dropwhile(lambda entry: not begins(entry[1]), rows)) or rows[-1:]


def _values(rows: list[tuple[int, list[str]]]) -> np.ndarray:
    width = len(rows[0][1])
    values = np.empty((len(rows), width))
    for out, (n, row) in zip(values, rows, strict=True):
        numbers = [text.number(cell) for cell in row]
        if None in numbers:
            raise ValueError(f"line {n}: {text.quoted(row[numbers.index(None)])} is not a finite number")
        if len(row) != width:
            raise ValueError(f"line {n} has {len(row)} columns, but line {rows[0][0]} has {width}")
        out[:] = numbers
    text.check_decimal_marks([(n, cell) for n, row in rows for cell in row])
    return values


def _named(values: np.ndarray, header: list[str] | None, line_numbers: list[int]) -> Curves:
    used = [i for i in range(values.shape[1]) if not np.isnan(values[:, i]).all()]
    named = [i for i in used if header and is_kappa(header[i])]
    if len(used) < 2:
        raise ValueError("the table needs two columns of numbers, κ and S")
    if len(named) > 1 or (not named and len(used) > 2):
        raise ValueError(
            f"the table has {len(used)} columns, and it is ambiguous which is κ: keep only κ and S, or add a "
            "header that names one column kappa (with decimal commas, separate the columns by semicolons)"
        )
    if header and not named and is_shape(header[used[0]]) and not is_shape(header[used[1]]):
        named = [used[1]]
    first = named[0] if named else used[0]
    others = [i for i in used if i != first]
    if header:  # an unnamed column of whole numbers is a row index
        others = [i for i in others if header[i] or (values[:, i] % 1).any()] or others
    names = [(header and header[i]) or ("S" if len(others) == 1 else f"column {i + 1}") for i in others]
    if len(set(names)) < len(names):
        raise ValueError(f"two columns are both named {text.quoted(max(names, key=names.count))}")
    kappa = values[:, first]
    bad = ~((kappa >= KAPPA_RANGE[0]) & (kappa <= KAPPA_RANGE[1]))
    if bad.any():
        raise ValueError(
            f"line {line_numbers[bad.argmax()]}: κ = {kappa[bad.argmax()]:g} is not from {KAPPA_RANGE[0]:g} to "
            f"{KAPPA_RANGE[1]:g}; κ must be the first column, or be named kappa"
        )
    return Curves(kappa, {name: values[:, i] for name, i in zip(names, others, strict=True)})
