"""Reading a table of κ and S."""

import math
import os
import re
import unicodedata
from dataclasses import dataclass
from itertools import dropwhile

import numpy as np

from collider_core.model.theory import DOMAIN
from collider_core.tools.files import read_text
from collider_core.tools.tables import text
from collider_core.tools.tables.write import check_version

# Far more than a plot can show, and small enough to read at once.
MAX_BYTES = 2_000_000
MAX_ROWS = 20_000

# A spreadsheet's error, such as #N/A, is a bad cell and no comment.
_COMMENT = re.compile(r"^\s*\"?(?!#(?:DIV/0!|N/A|VALUE!|REF!|NUM!|NAME\?))(?:[#%!]+|//|\(\*)")
_TRAILING_COMMENT = re.compile(r"\s(?:#(?!N/A)|!|//).*")
_KAPPA_NAMES = {"kappa", "κ", "k3k1", "k3overk1"}
# S(1,1,κ) is a triangle up to κ = 2.
_LARGEST_KAPPA = 2.0


@dataclass(frozen=True, eq=False)
class Curves:
    """κ, and each other column by its name in the file ("S" if it has none). Missing values are NaN."""

    kappa: np.ndarray
    columns: dict[str, np.ndarray]


def read_curves(source: bytes | str | os.PathLike[str]) -> Curves:
    """Read a table of κ and one or more shapes from a path, or from a file's bytes.

    Cells may be separated by commas, semicolons, tabs, bars or spaces. A title, a header and comments are
    optional. With more than two columns the header must name one `kappa`. What is ambiguous raises ValueError.
    """
    lines = _numbered(read_text(source, MAX_BYTES).split("\n"))
    check_version([line for _, line in lines[:50]])
    body = [(n, _TRAILING_COMMENT.sub("", line)) for n, line in lines if not _COMMENT.match(line)]
    if len(body) > MAX_ROWS + 1:
        raise ValueError(f"the file has too many rows: {len(body)}, and the limit is {MAX_ROWS}")
    # The sample skips ahead through the file, so that a long title cannot decide.
    sample = [line for _, line in body[:: len(body) // 100 + 1]]
    delimiter = max(text.DELIMITERS, key=lambda d: _fit([text.cells(line, d) for line in sample]))
    rows = _data_rows([(n, text.cells(line, delimiter)) for n, line in body])
    start = rows[0][0]
    values = _values(rows)
    header = _header([line for n, line in lines if n < start], delimiter, values.shape[1])
    return _named(values, header, [n for n, _ in rows])


def _numbered(lines: list[str]) -> list[tuple[int, str]]:
    """The lines that hold something, with a Mathematica list {{κ, S}, …} laid out as one row a line."""
    rows = []
    for n, line in enumerate(lines, 1):
        parts = re.findall(r"\{([^{}]*)\}", line) if line.lstrip().startswith("{") else [line]
        rows += [(n, part) for part in parts if re.search(r'[^\s,;|"{}]', part)]
    return rows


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


def _is_kappa(name: str) -> bool:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name).lower()) in _KAPPA_NAMES


def _header(above: list[str], delimiter: str | None, width: int) -> list[str] | None:
    """The column names among the lines `above` the data: the nearest that names κ, else the last plain line."""
    candidates = []
    for line in reversed(above):
        # A name such as S(1,1,κ) holds commas of its own.
        bare = re.sub(r"\([^()]*\)", lambda match: re.sub(r"[,; ]", "\0", match[0]), _COMMENT.sub("", line))
        for separator in (delimiter, None):
            names = [name.replace("\0", ",") for name in text.cells(bare, separator)]
            if len(names) >= width and not any(names[width:]):
                candidates.append((names[:width], line))
    named = (names for names, _ in candidates if any(map(_is_kappa, names)))
    plain = (names for names, line in candidates if line is above[-1] and not _COMMENT.match(line))
    return next(named, None) or next(plain, None)


def _named(values: np.ndarray, header: list[str] | None, line_numbers: list[int]) -> Curves:
    used = [i for i in range(values.shape[1]) if not np.isnan(values[:, i]).all()]
    named = [i for i in used if header and _is_kappa(header[i])]
    if len(used) < 2:
        raise ValueError("the table needs two columns of numbers, κ and S")
    if len(named) > 1 or (not named and len(used) > 2):
        raise ValueError(
            f"the table has {len(used)} columns, and it is ambiguous which is κ: keep only κ and S, or add a "
            "header that names one column kappa (with decimal commas, separate the columns by semicolons)"
        )
    first = named[0] if named else used[0]
    others = [i for i in used if i != first]
    if header:
        others = [i for i in others if header[i]] or others  # an unnamed column is a row index
    names = [header[i] if header and header[i] else "S" for i in others]
    if len(set(names)) < len(names):
        raise ValueError(f"two columns are both named {text.quoted(max(names, key=names.count))}")
    kappa = values[:, first]
    bad = ~((kappa >= DOMAIN.kappa[0]) & (kappa <= _LARGEST_KAPPA))
    if bad.any():
        raise ValueError(
            f"line {line_numbers[bad.argmax()]}: κ = {kappa[bad.argmax()]:g} is not from {DOMAIN.kappa[0]:g} to "
            f"{_LARGEST_KAPPA:g}; κ must be the first column, or be named kappa"
        )
    return Curves(kappa, {name: values[:, i] for name, i in zip(names, others, strict=True)})
