"""A measurement's settings, however they are spelled: in comments, in metadata, or beside the arrays."""

import math
import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from collider_core.observations.shapes import N_S
from collider_core.tools.tables.text import number, quoted

# Version 2 adds `simulations`, which a reader of version 1 would pass over. Only files that need it have it.
VERSIONS = ("1", "2")

_GAP = r"[ _.-]?"
_COUNT_OF = rf"(?:(?:n|num|number{_GAP}of){_GAP})?"
_SPELLINGS = {
    "mock": rf"(?:is{_GAP})?mock(?:{_GAP}data)?",
    "n_s": rf"n{_GAP}s|(?:scalar{_GAP})?spectral{_GAP}index",
    "bins": rf"{_COUNT_OF}bins|n{_GAP}bin",
    "simulations": rf"{_COUNT_OF}(?:simulations|sims)|n{_GAP}(?:sim|mocks)",
}
_KEY = "|".join(f"(?P<{name}>{spelling})" for name, spelling in _SPELLINGS.items())
_NAME = re.compile(_KEY, re.IGNORECASE)
# A decimal comma belongs to the value. Without a sign between them, a key and its value must begin the line.
_PAIR = re.compile(
    rf"""(?<!\w)(?:{_KEY})(?!\w)["']?\s{{0,40}}(?P<sign>[:=]?)[\s"',;|]{{0,40}}"""
    r"""(?P<value>[^\s,;|"'{}()\[\]#]*(?:,\d+)?)(?P<sum>\s?[-+*/^]\s?[\d.])?""",
    re.IGNORECASE,
)
# What stands before a setting that begins its line, in a comment, YAML, JSON or ECSV,
_OPENING = re.compile(r"""[\s"'#%!/*{\[-]*(?:meta\s*:[\s"'{\[]*)?""")
# and before one that is listed after others, as in `seed: 1, mock: true` or `seed=1 mock=true`.
_LISTED = re.compile(r"""(?:[,;|{#]|\w\s?[:=]\s?\S+\s)[\s"']*$""")
_FORMAT = re.compile(r"""[\s"#%]*format\s*[:=][\s",;|]*collider-measurement\s*([^\s",;|#]*)""", re.IGNORECASE)
# Our own files quote the user's name for the data, which is text whatever it says.
_OUR_TEXT = re.compile(r"""[\s"#%]*source:""")
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_WANTED = {"mock": "true or false", "n_s": "a number", "bins": "a whole number", "simulations": "a whole number"}
# How much of a line before a key is looked at.
_CONTEXT = 80
_METADATA = ("meta", "metadata", "attrs", "settings", "header", "comments")


def setting_named(key: object) -> str | None:
    """The setting that `key` spells, if any."""
    match = _NAME.fullmatch(str(key).strip())
    return match.lastgroup if match else None


def is_metadata(key: object) -> bool:
    """Whether `key` names an entry that may hold settings."""
    return str(key).lower() in _METADATA


def merge(settings: dict[str, Any], more: Mapping[str, Any]) -> None:
    """Add `more` to `settings`. A setting may be given twice only with one value."""
    for name, value in more.items():
        if settings.setdefault(name, value) != value:
            raise ValueError(f"{name} is given twice, as {settings[name]} and as {value}: keep one")


def _parsed(name: str, text: str) -> Any:
    """The value of the setting `name`, or None if `text` is none."""
    if name == "mock":
        return _TRUTH.get(text.lower().removesuffix(".0"))
    value = number(text)
    if value is None or math.isnan(value) or (name != "n_s" and value % 1):
        return None
    return value if name == "n_s" else int(value)


def settings_in_lines(lines: Iterable[tuple[int, str]]) -> dict[str, Any]:
    """The settings in numbered lines of text. What may or may not be one is refused."""
    settings: dict[str, Any] = {}
    mentions: list[tuple[int, str, Any]] = []
    ours = False
    for n, line in lines:
        if version := _FORMAT.match(line):
            ours = True
            if version[1] not in VERSIONS:
                raise ValueError(
                    f"the file has version {quoted(version[1])} of the format collider-measurement, "
                    f"but this release reads versions {' and '.join(VERSIONS)}"
                )
        if ours and _OUR_TEXT.match(line):
            continue
        opening = _OPENING.match(line).end()  # type: ignore[union-attr]
        for match in _PAIR.finditer(line):
            name = next(name for name in _SPELLINGS if match[name])
            text, first = match["value"].rstrip(".") + (match["sum"] or ""), match.start() == opening
            value = _parsed(name, text)
            if first and name == "mock" and not match["sign"] and not text.strip(":-–—!"):
                value = True  # the bare words "mock data"
            if value is None:
                if first and match["sign"]:
                    raise ValueError(f"line {n} gives {name} as {quoted(text)}, but it must be {_WANTED[name]}")
                if first and name == "mock" and match[name].lower().endswith("data"):
                    mentions.append((n, name, True))
            elif first or (match["sign"] and _LISTED.search(line[: match.start()][-_CONTEXT:])):
                merge(settings, {name: value})
            elif match["sign"]:
                mentions.append((n, name, value))
    for n, name, value in mentions:
        if name not in settings and name != "bins" and value != {"mock": False, "n_s": N_S}.get(name):
            raise ValueError(
                f"line {n} speaks of {name} inside a remark, which may or may not be a setting: "
                f"add a line `# {name}: …` with the value that holds for these data"
            )
    return settings


def settings_in_entries(entries: Mapping[Any, Any]) -> dict[str, Any]:
    """The settings among a mapping's entries, or a table's columns, and in any metadata that they hold."""
    settings: dict[str, Any] = {}
    for key in entries:
        if is_metadata(key):
            merge(settings, _settings_in_metadata(entries[key]))
        elif (name := setting_named(key)) and entries[key] is not None:
            given = np.asarray(entries[key])
            texts = {str(value).strip() for value in given.flat} if given.ndim < 2 else set()
            if len(texts) != 1 and name in ("bins", "simulations"):
                continue  # the bins' numbers or edges, or the simulations themselves
            if len(texts) != 1 or (value := _parsed(name, texts.pop())) is None:
                raise ValueError(
                    f"{key} = {quoted(str(given))} is not allowed: it must be {_WANTED[name]}, and only one"
                )
            merge(settings, {name: value})
    return settings


def _settings_in_metadata(metadata: Any) -> dict[str, Any]:
    if isinstance(metadata, Mapping):
        return settings_in_entries(metadata)
    entries = np.asarray(metadata, object).ravel().tolist()
    text = "\n".join(entry.decode("utf-8", "replace") if isinstance(entry, bytes) else str(entry) for entry in entries)
    return settings_in_lines(enumerate(text.split("\n"), 1))
