"""Which of a table's columns, or of a mapping's arrays, hold a measurement's errors."""

import re
from collections.abc import Sequence

from collider_core.tools.tables.text import quoted

ERRORS = ("covariance", "inverse_covariance", "sigma")

# The errors' columns say what they are, so that a matrix is never taken for its inverse.
ERROR_COLUMN = re.compile(r"(covariance|inverse[ _]covariance|sigma)[ _]?(\d{0,6})")
# Other names of a matrix. Beside `sigma` it cannot be passed over as any other column is.
_MATRIX = re.compile(
    r"(?:(?:i|inv|inverse)[ _]?)?(?:cov|covar|covariance|covmat|corr|correlation|precision|fisher|c_?inv)(?:[ _\d].*)?"
)


def error_columns(names: Sequence[str]) -> tuple[str, list[int]]:
    """Which of ERRORS the lower-case `names` have, and its columns in the order of their numbers."""
    matches = {column: match for column, name in enumerate(names) if (match := ERROR_COLUMN.fullmatch(name))}
    kinds = sorted({match[1].replace(" ", "_") for match in matches.values()})
    numbers = {int(match[2] or 0): column for column, match in matches.items()}
    rivals = [name for name in names if _MATRIX.fullmatch(name)] if kinds == ["sigma"] else []
    if len(kinds) != 1 or len(numbers) < len(matches) or (kinds == ["sigma"] and len(matches) > 1) or rivals:
        given = [*(match[0] for match in matches.values()), *rivals] or names
        raise ValueError(
            f"the errors must be given once, as exactly one of {', '.join(ERRORS)} (a matrix may have numbered "
            f"columns), but there is {quoted(', '.join(given)) if given else 'nothing'}"
        )
    return kinds[0], [numbers[key] for key in sorted(numbers)]
