"""Computing a scan's cells: here, on this machine's cores, or on any executor."""

import math
from collections.abc import Generator
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

from collider_core.tools.pool import spread
from collider_core.tools.scan.plan import Computed, Plan, compute

# Cells to a task: tens of milliseconds of work, against a fraction of one to send it.
_CHUNK = 16
# Up to this many cells take less time than starting the workers would.
_SMALL = 64


def results(
    plan: Plan, indices: list[int], executor: Executor | None, workers: int | None
) -> Generator[Computed, None, None]:
    """The cells `indices`, a chunk at a time, in any order."""
    chunks = (
        {index: plan.parameters(index) for index in indices[start : start + _CHUNK]}
        for start in range(0, len(indices), _CHUNK)
    )
    light = replace(plan, axes={})  # an axis may hold millions of values, and would travel with every task
    useful = 1 if len(indices) <= _SMALL else math.ceil(len(indices) / _CHUNK)
    return spread(partial(compute, light), chunks, useful, executor, workers)
