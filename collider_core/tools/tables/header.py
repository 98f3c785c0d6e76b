"""Finding the names of a table's columns, and telling them from prose that happens to mention κ."""

import re
import unicodedata

import numpy as np

from collider_core.model.theory import DOMAIN
from collider_core.tools.tables import text

# S(1,1,κ) is a triangle up to κ = 2.
KAPPA_RANGE = DOMAIN.kappa[0], 2.0

_KAPPA_NAMES = {"kappa", "κ", "k3k1", "k3overk1"}
# A letter, a name with a digit, bracket or underscore, or a usual word for the values.
_SYMBOL = re.compile(r"[b-z]|.*[\d_(\[].*|shapes?|signal|bispectrum|values?|index|fnl|symmetry", re.IGNORECASE)
# A title that begins by giving a parameter, as "m2 = 1.25, rho = 2" does.
_SETTING = re.compile(r"\s*\w+\s*=\s*[-+−.]?\d")
# Words that name no column.
_GRAMMAR = frozenset(
    re.findall(r"\w+", "a an the of in on at to by as is are for and or vs versus against over with from here")
) | {"=", ":", "-", "->", "vs."}
# Words that describe κ when they come just before it.
_DESCRIPTION = re.compile(
    r"(small|large|low|high|tiny|big|fine|coarse|dense|wide)(e?r|e?st)?|log\w*|linear|all|full|\w{2,}(ing|ed)|.*:",
    re.IGNORECASE,
)


def is_kappa(name: str) -> bool:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name).lower()) in _KAPPA_NAMES


def is_shape(name: str) -> bool:
    return re.fullmatch(r"(S|[Ss]hape)(\(.*\))?", name) is not None


def _split(line: str, separator: str | None, width: int) -> list[str] | None:
    """`line` as `width` names, if it has that many."""
    # A name such as S(1,1,κ) holds commas of its own.
    bare = re.sub(r"\([^()]*\)", lambda match: re.sub(r"[,; ]", "\0", match[0]), text.COMMENT.sub("", line))
    names = [name.replace("\0", ",") for name in text.cells(bare, separator)]
    return names[:width] if len(names) >= width and not any(names[width:]) else None


def find_header(above: list[tuple[int, str]], delimiter: str | None, values: np.ndarray) -> list[str] | None:
    """The column names among the numbered lines `above` the `values`.

    The last line that is no comment is the header if it has a cell for each column. Any other line counts
    only if it names κ and does not read as prose.
    """
    width = values.shape[1]
    last = next((entry for entry in reversed(above) if not text.COMMENT.match(entry[1])), None)
    if last and _SETTING.match(last[1]):
        last = None
    plain = _split(last[1], delimiter, width) if last else None
    if plain and any(map(is_kappa, plain)):
        if delimiter or is_kappa(plain[0]) or not _is_prose(plain):
            return plain
        plain = None
    if plain and not delimiter and last is not above[-1]:
        plain = None  # two words of a title, with comments below them
    for entry in reversed(above):
        for separator in dict.fromkeys((delimiter, None, ",")):
            names = _split(entry[1], separator, width)
            delimited = separator is not None and separator == delimiter
            if names and any(map(is_kappa, names)) and _names_the_columns(entry, names, values, plain, delimited):
                return names
    if plain is None and last and last is above[-1]:
        plain = _split(last[1], None, width)
        return None if plain and any(map(is_kappa, plain)) else plain
    return plain


def _is_prose(names: list[str]) -> bool:
    before = names[: [*map(is_kappa, names)].index(True)]
    return any(name.lower() in _GRAMMAR for name in names if name != "A") or any(
        _DESCRIPTION.fullmatch(name) for name in before[-1:]
    )


def _kappa_score(column: np.ndarray) -> int:
    """0 if it cannot, 2 if it also runs one way, else 1."""
    if not ((column >= KAPPA_RANGE[0]) & (column <= KAPPA_RANGE[1])).all():
        return 0
    steps = np.diff(column)
    return 2 if (steps > 0).all() or (steps < 0).all() else 1


def _names_the_columns(
    line: tuple[int, str], names: list[str], values: np.ndarray, plain: list[str] | None, delimited: bool
) -> bool:
    """Whether `names`, which include κ but are no plain header, name the columns. Real doubt raises ValueError."""
    if _is_prose(names):
        return False
    # A header below it takes precedence, unless that is only a line of units.
    if plain and any(re.fullmatch(r"[^\W\d].*", name) for name in plain):
        return len(names) > 2 and delimited
    position = [*map(is_kappa, names)].index(True)
    others = [name for name in names if not is_kappa(name)]
    if position == 0 or len(names) > 2 or all(map(_SYMBOL.fullmatch, others)):
        return True
    if any(" " in name for name in others):
        return False
    first, named = _kappa_score(values[:, 0]), _kappa_score(values[:, position])
    if named > 0 and first == named and not delimited:
        raise ValueError(
            f"line {line[0]}: it is ambiguous whether {text.quoted(line[1].strip())} names the columns, and so which "
            "is κ: add a header such as kappa,S"
        )
    return named > first or (delimited and named > 0)
