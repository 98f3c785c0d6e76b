"""The series over many triangles, a batch at a time: memory stays bounded, and progress can be told."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import ArrayLike

from collider_core.methods.series import evaluate as series
from collider_core.model.checks import at_most
from collider_core.model.request import Request
from collider_core.model.triangles import Triangles, exact_triangles

# Called with how many triangles are done, and how many there are.
Progress = Callable[[int, int], object]

# Digits in all the results of one call: a minute's work if the triangles are isosceles, and tens of megabytes.
_MAX_TOTAL_DIGITS = 10_000_000
# Fewer digits than this cost no less.
_CHEAPEST_DIGITS = 30
# The most (triangles, distinct ratios k₂/k₁) in a batch. With digits, each takes up to seconds.
_LONG_BATCH = 1024, 8
# Without digits the series may still need long arithmetic, at kilobytes a triangle.
_DOUBLE_BATCH = 32_768, 512


def check_count(count: int, digits: int | None) -> None:
    if digits is not None:
        at_most(f"triangles at {digits} digits", count, _MAX_TOTAL_DIGITS // max(int(digits), _CHEAPEST_DIGITS))


def _batches(sides: Triangles, most_triangles: int, most_ratios: int) -> Iterator[np.ndarray]:
    """Indices of the triangles. Those with one k₂/k₁ go together, since they share most of the work."""
    ratios = sides.k2 / sides.k1
    order = np.argsort(-ratios, kind="stable")
    rank, start = np.unique(-ratios[order], return_inverse=True)[1], 0
    while start < len(order):
        stop = min(start + most_triangles, int(np.searchsorted(rank, rank[start] + most_ratios)))
        yield order[start:stop]
        start = stop


def series_parts(
    asked: Request,
    sides: Triangles,
    momenta: tuple[ArrayLike, ArrayLike, ArrayLike],
    digits: int | None,
    progress: Progress | None = None,
    split: bool = False,
    orders: int | None = None,
) -> np.ndarray:
    """`series.parts` at `sides`, or with `digits` at the exact `momenta` that they were rounded from."""
    total, done = len(sides.k1), 0
    exact = sides if digits is None else exact_triangles(*momenta)
    values = np.empty((2 if split else 1, total), float if digits is None else object)
    for batch in _batches(sides, *(_DOUBLE_BATCH if digits is None else _LONG_BATCH)):
        values[:, batch] = series.parts(asked, Triangles(*(k[batch] for k in exact)), digits, split, orders)
        done += len(batch)
        if progress and done < total:
            progress(done, total)
    return values
