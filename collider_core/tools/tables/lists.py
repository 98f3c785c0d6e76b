"""A Mathematica list {{κ, S}, …} as rows, however it is assigned, wrapped or commented."""

import re

from collider_core.tools.tables import text

_COMMENT_MARK = re.compile(r"\(\*|\*\)")
# Two braces open a list of rows. One opens a row, if it begins its line or is assigned, and a value follows.
_OPENING = re.compile(r"""\{(?=\s*\{)|(?:^|(?<==))[ \t]*\{(?=\s*[-+−."\d])""", re.MULTILINE)
_TOKEN = re.compile(r"[{}]|[^{}]+")
# Mathematica breaks a long number with a backslash, and may break a line beside an operator.
_BREAK = re.compile(r"\\\n\s*|(?<=[-+*^/])\s+|\s+(?=[*^/])")


def without_block_comments(source: str) -> str:
    """`source` without its (* comments *), which may nest. Line numbers do not change."""
    kept, depth, start = [], 0, 0
    for mark in _COMMENT_MARK.finditer(source):
        if mark[0] == "(*":
            if not depth:
                kept.append(source[start : mark.start()])
                start = mark.start()
            depth += 1
        elif depth:
            depth -= 1
            if not depth:
                kept.append("\n" * source.count("\n", start, mark.end()))
                start = mark.end()
    return "".join(kept) + source[start:]


def unlisted(lines: list[tuple[int, str]]) -> list[tuple[int, str]]:
    """Numbered `lines`, with any list laid out as one row a line. The code around the list is left out."""
    source = "\n".join(line for _, line in lines)
    opening = _OPENING.search(source)
    if opening is None:
        return lines
    at = source.count("\n", 0, opening.start())
    rows, depth, finished = lines[:at], 0, False
    row: tuple[int, str] | None = None  # the innermost list, while it is open
    for token in _TOKEN.findall(source, source.rfind("\n", 0, opening.start()) + 1):
        n = lines[at][0]
        if token == "{":
            if row is not None:
                _check_between_rows(*row)
            depth, row = depth + 1, (n, "")
        elif token == "}":
            if not depth:
                raise ValueError(f"line {n}: a brace closes no list")
            if row is not None and finished:
                raise ValueError(f"line {row[0]} begins a second list: keep one list of {{κ, S}} pairs in a file")
            if row is not None:
                rows.append((row[0], " ".join(_BREAK.sub("", row[1]).split())))
            depth, finished, row = depth - 1, row is None, None
        elif row is not None:
            row = row[0], token
        elif depth:
            _check_between_rows(n, token)
        elif any(map(text.holds_data, token.split("\n"))):
            raise ValueError(f"line {n}: the numbers in {text.quoted(token.strip())} lie outside the list")
        at += token.count("\n")
    if depth:
        raise ValueError(f"line {lines[-1][0]}: the list is not closed, so the file may be cut short")
    return rows


def _check_between_rows(n: int, between: str) -> None:
    if stray := between.strip(", \t\n\\"):
        raise ValueError(f"line {n}: {text.quoted(stray)} is in the list, but in no {{κ, S}} pair")
