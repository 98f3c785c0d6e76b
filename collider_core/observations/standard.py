"""The three standard templates."""

from typing import Any

from numpy.typing import ArrayLike

from collider_core.model.checks import one_of
from collider_core.model.triangles import triangles

TEMPLATES = ("local", "equilateral", "orthogonal")


def standard_template(name: str, k1: ArrayLike, k2: ArrayLike, k3: ArrayLike) -> Any:
    """The local, equilateral or orthogonal shape, 1 at the equilateral point."""
    one_of("name", name, TEMPLATES)
    (a, b, c), layout = triangles(k1, k2, k3)
    gap, b, c = (a - b) / a, b / a, c / a
    if name == "local":
        values = (1 + b**3 + c**3) / (3 * b * c)
    else:
        # The usual sums over permutations, factorised so that they do not cancel when squeezed.
        values = (c - gap) * (c + gap) * (1 + b - c) / (b * c)
        values = values if name == "equilateral" else 3 * values - 2
    return values.reshape(layout)[()]
