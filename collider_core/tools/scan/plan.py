"""What a scan computes: its grid, and the value of one cell."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from collider_core.model.axes import checked_axes
from collider_core.model.catalogue import cubic_operators
from collider_core.model.checks import one_of
from collider_core.model.operators import QUARTIC_OPERATORS, SYMMETRY, Interaction, label_of, selection
from collider_core.model.precision import isolated
from collider_core.model.request import checked_power
from collider_core.model.spectrum import Field, checked_fields
from collider_core.model.vertices import FIELD_NAMES
from collider_core.observables.perturbativity import collected_warnings
from collider_core.observables.symmetry import require_unit_speeds
from collider_core.observations.measurement import Measurement, require_measurement
from collider_core.observations.survey import Survey, as_survey
from collider_core.tools.pool import one_thread
from collider_core.tools.scan.fields import as_parameters, is_of_spectra, theory_at
from collider_core.tools.scan.quantities import (
    ALL_QUANTITIES,
    FAILED,
    FITS,
    FORECASTS,
    FOUR_POINT_QUANTITIES,
    Point,
    evaluate,
    for_each_mode,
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
    further: Iterable[Field] = (),
) -> Plan:
    """The checked plan of a scan."""
    arrays, fixed = checked_axes("scan", parameters, MAX_CELLS)
    axes = {name: values.tolist() for name, values in arrays.items()}
    further = checked_fields("further", further, 0, len(FIELD_NAMES) - 1)
    if not further and fixed.get("c") == 1:  # each cell is a Theory
        del fixed["c"]
    fixed |= as_parameters(further)
    names = [quantities] if isinstance(quantities, str) else list(quantities)
    for name in names or [""]:
        one_of("quantity", name, ALL_QUANTITIES)
    forecasts, fits = (any(entry.name in names for entry in table) for table in (FORECASTS, FITS))
    if fits != (data is not None):
        raise ValueError(
            "the quantity 'snr' and data go together: give both a measurement and that quantity, or neither"
        )
    needs = as_survey(survey) if forecasts else None, require_measurement(data) if fits else None
    of_spectra, fields = is_of_spectra({*axes, *fixed}), 1 + len(further)
    if of_spectra and (refused := [name for name in names if name in FOUR_POINT_QUANTITIES]):
        raise ValueError(
            f"the quantity {refused[0]!r} holds for one field with c = 1, as every four-point function does"
        )
    labelled = _by_label(interactions, names, fields)
    if of_spectra and any(SYMMETRY in couplings for couplings in labelled.values()):
        require_unit_speeds([min(axes.get("c") or [fixed["c"]]), *(field.c if field.rho else 1 for field in further)])
    return Plan(axes, fixed, labelled, for_each_mode(names, fields), checked_power(power), *needs)


def _by_label(interactions: Any, quantities: list[str], fields: int) -> dict[str, dict[str, float]]:
    """The couplings of each interaction. A user's own keeps its key, if that is a word with no other meaning."""
    if isinstance(interactions, Mapping):
        entries = list(interactions.values())
    elif isinstance(interactions, Iterable) and not isinstance(interactions, str):
        entries = interactions = list(interactions)
    else:
        entries = [interactions]
    labelled: dict[str, dict[str, float]] = {}
    quartic = set(quantities) <= set(FOUR_POINT_QUANTITIES)
    for entry, couplings in zip(entries, selection(interactions, quartic=quartic, fields=fields), strict=False):
        key = str(entry.key) if isinstance(entry, Interaction) else ""
        own = key.isidentifier() and key not in {*cubic_operators(fields), *QUARTIC_OPERATORS, SYMMETRY}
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
    with one_thread(), collected_warnings() as doubts:
        return Computed({index: _cell(plan, parameters) for index, parameters in points.items()}, doubts)


def _cell(plan: Plan, parameters: dict[str, float]) -> Cell:
    try:
        theory = theory_at(parameters)
    except ValueError as error:
        return [([math.nan] * len(plan.quantities), f"{_OUTSIDE}: {error}")] * len(plan.interactions)
    points = (Point(theory, couplings, plan.power, plan.survey, plan.data) for couplings in plan.interactions.values())
    return [evaluate(plan.quantities, point) for point in points]


def is_final(plan: Plan, index: int, cell: Cell) -> bool:
    """Whether a stored cell would come out the same again: not if it crashed, or the domain now takes it in."""
    if cell[0][1].startswith(_OUTSIDE):
        try:
            theory_at(plan.parameters(index))
        except ValueError:
            return True
        return False
    return not any(FAILED in reason for _, reason in cell)
