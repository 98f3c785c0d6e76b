"""Cells and numbers, as any common program writes them."""

import csv
import math
import re
import reprlib
from itertools import pairwise

# A spreadsheet's error, such as #N/A, is a bad cell and no comment.
COMMENT = re.compile(r"^\s*\"?(?!#(?:DIV/0!|N/A|VALUE!|REF!|NUM!|NAME\?))(?:[#%!]+|//)")

# None stands for runs of spaces.
DELIMITERS = ("\t", ";", ",", "|", None)

_NUMBER = re.compile(
    r"""(?P<mantissa>[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+))
        (?:`{1,2}[\d.]*)?                                             # Mathematica's precision mark
        (?:(?:[edq]|\*\^|\ ?[*×x]\ ?10\^)\(?(?P<exponent>[+-]?\d+)\)?    # C, Fortran, Mathematica, by hand
          |(?P<bare>[+-]\d{3})                                        # Fortran drops the letter past E+99
          |/(?P<denominator>[1-9]\d*))?""",
    re.VERBOSE | re.IGNORECASE | re.ASCII,
)
# The typeset minus, and full-width digits and signs.
_ASCII = {ord("−"): "-"} | {code + 0xFEE0: code for code in range(0x21, 0x7F)}
_MISSING = {"", "nan", "na", "n/a", "#n/a", "null", "none", "indeterminate"}


def cells(line: str, delimiter: str | None) -> list[str]:
    """A line's cells, unquoted and trimmed."""
    if delimiter is None:
        line, delimiter = " ".join(line.split()), " "
    try:
        row = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return [line]
    return [cell.strip() for cell in row]


def number(cell: str) -> float | None:
    """The number in `cell`, with a comma or a point for its decimal mark; NaN if missing; else None."""
    if cell.lower() in _MISSING:
        return math.nan
    match = _NUMBER.fullmatch(cell.translate(_ASCII))
    if match is None or (match["bare"] and match["mantissa"].lstrip("+-").isdigit()):
        return None
    value = float(f"{match['mantissa'].replace(',', '.')}e{match['exponent'] or match['bare'] or 0}")
    value /= float(match["denominator"] or 1)
    return value if math.isfinite(value) else None


def holds_data(line: str) -> bool:
    """Whether `line`, however it is separated, looks like a row of a table and not like a title.

    A title's numbers are whole, as in "Figure 1", or stand among words, as in "m2 = 1.25, rho = 2".
    """
    words = re.findall(r"""[^\s,;|"'()\[\]{}&=:]+""", line.replace("[1]", ""))  # [1] is a unit
    numeric = [(value := number(word)) is not None and not math.isnan(value) for word in words]
    if words and all(numeric):
        return len(words) > 1 or "." in words[0]  # one whole number is a count of rows
    pairs = zip(pairwise(words), pairwise(numeric), strict=True)
    return any(all(both) and not "".join(pair).isdigit() for pair, both in pairs)


def check_decimal_marks(numbers: list[tuple[int, str]]) -> None:
    """Given (line, cell) for a file's numbers, refuse a mix of marks: one of them may group thousands."""
    point, comma = (next((entry for entry in numbers if mark in entry[1]), None) for mark in ".,")
    if point and comma:
        raise ValueError(
            f"the decimal mark is ambiguous: line {point[0]} has {quoted(point[1])} but line {comma[0]} has "
            f"{quoted(comma[1])}; use one mark, and no thousands separators"
        )


def quoted(text: str) -> str:
    """A user's text for an error message: quoted, on one line, and short."""
    return reprlib.repr(text)
