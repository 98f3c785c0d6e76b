"""Marginalising over other shapes. With free amplitudes, that is leaving their directions out of signal and data."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from collider_core.model.operators import couplings_of, label_of
from collider_core.model.spectrum import field_count
from collider_core.observations.shapes import Response, Shape, Window, respond, theory_of

# What `marginalize` takes: one shape, or several.
Shapes = Shape | Iterable[Shape]

# A part of a shape that is smaller than this cannot be told from the methods' error, which is 1e-8.
_DISTINCT = 1e-6


class Margin(NamedTuple):
    """The shapes that are fitted beside the signal."""

    labels: tuple[str, ...]
    basis: np.ndarray  # orthonormal rows

    def outside(self, whitened: np.ndarray) -> np.ndarray:
        """What no sum of these shapes can account for."""
        return whitened - (self.basis @ whitened) @ self.basis if self.labels else whitened

    def apart(self, response: Response) -> Response:
        """The part of `response` that tells it from these shapes."""
        if not (self.labels and response.strength):
            return response
        left = self.outside(response.direction)
        if (share := float(np.linalg.norm(left))) < _DISTINCT:
            raise ValueError(
                f"the shape cannot be told from a sum of {' and '.join(self.labels)} in these data, "
                "so it has no amplitude of its own: marginalize over fewer shapes"
            )
        return response._replace(direction=left / share, strength=response.strength * share)


NO_MARGIN = Margin((), np.zeros((0, 0)))


def listed(marginalize: Shapes | None) -> list[Shape]:
    """One shape, several or none, as a list."""
    if isinstance(marginalize, Iterable) and not isinstance(marginalize, str):
        return list(marginalize)
    return [] if marginalize is None else [marginalize]


def margin_of(window: Window, marginalize: Shapes | None) -> Margin:
    """The checked argument `marginalize`. A shape that is a sum of the others adds nothing."""
    if not (shapes := listed(marginalize)):
        return NO_MARGIN
    try:
        directions = np.array([respond(window, one).seen().direction for one in shapes])
    except ValueError as error:
        raise ValueError(f"marginalize has a shape that cannot be used: {error}") from None
    _, sizes, rows = np.linalg.svd(directions, full_matrices=False)
    return Margin(tuple(dict.fromkeys(map(name_of, shapes))), rows[sizes > _DISTINCT])


def name_of(s: Shape) -> str:
    """What to call a shape in a result."""
    if found := theory_of(s):
        theory, interaction, _ = found
        return f"{label_of(couplings_of(interaction, fields=field_count(theory)))} in {theory}"
    return s if isinstance(s, str) else getattr(s, "__name__", type(s).__name__)


def in_words(labels: tuple[str, ...]) -> str:
    """What follows a result that is marginalised over `labels`."""
    return f", marginalised over {' and '.join(labels)}" if labels else ""
