"""What a scan computes: its grid, and the value of one cell."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from collider_core.model.axes import checked_axes
from collider_core.model.checks import one_of
from collider_core.model.operators import OPERATORS, QUARTIC_OPERATORS, SYMMETRY, Interaction, label_of, selection
from collider_core.model.precision import isolated
from collider_core.model.request import checked_power
from collider_core.model.theory import Theory
from collider_core.observables.perturbativity import held_back
from collider_core.observations.measurement import Measurement, require_measurement
from collider_core.observations.survey import Survey, as_survey
from collider_core.tools.pool import one_thread
from collider_core.tools.scan.quantities import (
    ALL_QUANTITIES,
    FAILED,
    FITS,
    FORECASTS,
    FOUR_POINT_QUANTITIES,
    Point,
    evaluate,
)

# Results are held in memory, at about a kilobyte a cell.
MAX_CELLS = 4_000_000
_OUTSIDE = "outside the domain"

# For each interaction: the quantities' values, and the reason for those that are NaN.
Cell = list[tuple[list[float], str]]


@dataclass(frozen=True)
class Plan:
    """A scan, which can be pickled. It has a survey or data only if a quantity needs them."""

    axes: dict[str, list[float]]
    fixed: dict[str, float]
    interactions: dict[str, dict[str, float]]
    quantities: list[str]
    power: float
    survey: Survey | None = None
    data: Measurement | None = None

    @property
    def identity(self) -> dict[str, object]:
        """All that decides its cells, in plain values for JSON."""
        return {name: getattr(value, "digest", value) for name, value in vars(self).items() if value is not None}

    @property
    def sources(self) -> dict[str, str]:
        """What its forecasts and fits rest on, in words."""
        survey, data = self.survey, self.data
        return {
            **({"forecast_for": survey.label} if survey else {}),
            **({"fitted_to": f"{data.label} (digest {data.digest})"} if data else {}),
        }

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.axes.values()))

    def parameters(self, index: int) -> dict[str, float]:
        position = np.unravel_index(index, self.shape)
        return self.fixed | {name: values[i] for (name, values), i in zip(self.axes.items(), position, strict=True)}


def plan(
    parameters: Mapping[str, Any],
    interactions: Any,
    quantities: str | Iterable[str],
    power: float,
    survey: str | Survey = "planck",
    data: Measurement | None = None,
) -> Plan:
    """The checked plan of a scan."""
    arrays, fixed = checked_axes("scan", parameters, MAX_CELLS)
    axes = {name: values.tolist() for name, values in arrays.items()}
    names = [quantities] if isinstance(quantities, str) else list(quantities)
    for name in names or [""]:
        one_of("quantity", name, ALL_QUANTITIES)
    forecasts, fits = (any(entry.name in names for entry in table) for table in (FORECASTS, FITS))
    if fits != (data is not None):
        raise ValueError(
            "the quantity 'snr' and data go together: give both a measurement and that quantity, or neither"
        )
    needs = as_survey(survey) if forecasts else None, require_measurement(data) if fits else None
    return Plan(axes, fixed, _by_label(interactions, names), list(dict.fromkeys(names)), checked_power(power), *needs)


def _by_label(interactions: Any, quantities: list[str]) -> dict[str, dict[str, float]]:
    """The couplings of each interaction. A user's own keeps its key, if that is a word with no other meaning."""
    if isinstance(interactions, Mapping):
        entries = list(interactions.values())
    elif isinstance(interactions, Iterable) and not isinstance(interactions, str):
        entries = interactions = list(interactions)
    else:
        entries = [interactions]
    labelled: dict[str, dict[str, float]] = {}
    quartic = set(quantities) <= set(FOUR_POINT_QUANTITIES)
    for entry, couplings in zip(entries, selection(interactions, quartic=quartic), strict=False):
        key = str(entry.key) if isinstance(entry, Interaction) else ""
        own = key.isidentifier() and key not in {*OPERATORS, *QUARTIC_OPERATORS, SYMMETRY}
        if labelled.setdefault(key if own else label_of(couplings), couplings) != couplings:
            raise ValueError(f"two different interactions have the key {key!r}: give each its own")
    return labelled


class Computed(NamedTuple):
    """Cells by their index, and the PerturbativityWarnings that they would have given."""

    cells: dict[int, Cell]
    doubts: list[str]


@isolated
def compute(plan: Plan, points: Mapping[int, dict[str, float]]) -> Computed:
    """The cells at `points`, which holds the parameters of each by its index. This is what a worker runs."""
    with one_thread(), held_back() as doubts:
        return Computed({index: _cell(plan, parameters) for index, parameters in points.items()}, doubts)


def _cell(plan: Plan, parameters: dict[str, float]) -> Cell:
    try:
        theory = Theory(**parameters)
    except ValueError as error:
        return [([math.nan] * len(plan.quantities), f"{_OUTSIDE}: {error}")] * len(plan.interactions)
    points = (Point(theory, couplings, plan.power, plan.survey, plan.data) for couplings in plan.interactions.values())
    return [evaluate(plan.quantities, point) for point in points]


def is_final(plan: Plan, index: int, cell: Cell) -> bool:
    """Whether a stored cell would come out the same again: not if it crashed, or the domain now takes it in."""
    if cell[0][1].startswith(_OUTSIDE):
        try:
            Theory(**plan.parameters(index))
        except ValueError:
            return True
        return False
    return not any(FAILED in reason for _, reason in cell)
