"""What a scan computes: its grid, and the value of one cell."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from types import MappingProxyType
from typing import Any

import numpy as np
from threadpoolctl import ThreadpoolController

from collider_core.model.checks import one_of, real_array, real_number
from collider_core.model.errors import AccuracyError, NormalizationError, NoSignalError
from collider_core.model.operators import label_of, selection
from collider_core.model.theory import DOMAIN, Theory
from collider_core.observables.bispectrum import checked_power, fnl
from collider_core.observables.signal import collider_signal
from collider_core.observations.templates import KAPPA_MIN, TEMPLATES, peak, template_cosines

PARAMETERS = ("m2", "rho", "mu_eff", "cs")

QUANTITIES: Mapping[str, str] = MappingProxyType(
    {
        "amplitude": "A of the normalized shape",
        "phase": "phase of the normalized shape's oscillation",
        "fnl": "f_NL per unit coupling",
        "amplification": "R: the power spectrum over its value at rho = 0",
        "peak": f"largest |S|/|S(equilateral)| over triangles with k3/k1 >= {KAPPA_MIN:g}",
        **{
            f"cos_{name}": f"cosine of the normalized shape with the {name} template (flat weight in k2/k1 and "
            f"k3/k1 >= {KAPPA_MIN:g})"
            for name in TEMPLATES
        },
    }
)

# Results are held in memory, at about a kilobyte a cell.
MAX_CELLS = 4_000_000

_COSINES = tuple(f"cos_{name}" for name in TEMPLATES)
_REASONS = {
    NoSignalError: "a light field has no collider signal",
    NormalizationError: "the equilateral shape vanishes",
    AccuracyError: "the stated accuracy is out of reach",
}

# For each interaction: the quantities' values, and the reason for those that are NaN.
Cell = list[tuple[list[float], str]]


@dataclass(frozen=True)
class Plan:
    """A scan, in plain values that can be pickled and written as JSON."""

    axes: dict[str, list[float]]
    fixed: dict[str, float]
    interactions: dict[str, dict[str, float]]
    quantities: list[str]
    power: float

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.axes.values()))

    def parameters(self, index: int) -> dict[str, float]:
        position = np.unravel_index(index, self.shape)
        return self.fixed | {name: values[i] for (name, values), i in zip(self.axes.items(), position, strict=True)}


def plan(parameters: Mapping[str, Any], interactions: Any, quantities: str | Iterable[str], power: float) -> Plan:
    """The checked plan of a scan."""
    axes, fixed = {}, {}
    for name, value in parameters.items():
        if value is None:
            continue
        array = real_array(name, value)
        if array.ndim == 0:
            fixed[name] = real_number(name, value, *getattr(DOMAIN, name))
        elif array.ndim > 1 or not array.size or len(np.unique(array)) < array.size:
            raise ValueError(f"{name} must be one number, or a flat list of distinct numbers to scan over")
        else:
            axes[name] = array.tolist()
    given = [name for name in PARAMETERS[:3] if name in axes or name in fixed]
    if len(given) != 2:
        raise ValueError(
            f"a scan needs exactly two of m2, rho and mu_eff, since they fix the third, "
            f"but got {', '.join(given) or 'none'}"
        )
    if not axes:
        raise ValueError("a scan needs an axis: give several values for at least one of m2, rho, mu_eff and cs")
    if (size := math.prod(map(len, axes.values()))) > MAX_CELLS:
        raise ValueError(f"the scan has {size:,} cells, and the limit is {MAX_CELLS:,}: split it into several")
    names = [quantities] if isinstance(quantities, str) else list(quantities)
    for name in names or [""]:
        one_of("quantity", name, QUANTITIES)
    sums = {label_of(couplings): couplings for couplings in selection(interactions)}
    return Plan(axes, fixed, sums, list(dict.fromkeys(names)), checked_power(power))


@cache
def thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


def compute(plan: Plan, indices: list[int]) -> dict[int, Cell]:
    """The cells `indices`. This is what a worker runs."""
    with thread_pools().limit(limits=1):
        return {index: _cell(plan, plan.parameters(index)) for index in indices}


def _cell(plan: Plan, parameters: dict[str, float]) -> Cell:
    try:
        theory = Theory(**parameters)
    except ValueError as error:
        return [([math.nan] * len(plan.quantities), f"outside the domain: {error}")] * len(plan.interactions)
    return [_values(plan, theory, couplings) for couplings in plan.interactions.values()]


def _values(plan: Plan, theory: Theory, couplings: dict[str, float]) -> tuple[list[float], str]:
    def signal() -> list[float]:
        result = collider_signal(theory, couplings)
        return [result.amplitude, result.phase]

    groups: dict[tuple[str, ...], Callable[[], Iterable[float]]] = {
        ("amplitude", "phase"): signal,
        ("fnl",): lambda: [fnl(theory, couplings, plan.power)],
        ("amplification",): lambda: [theory.amplification],
        ("peak",): lambda: [peak(theory, couplings)],
        _COSINES: lambda: template_cosines(theory, couplings).values(),
    }
    values: dict[str, float] = {}
    wanted, reasons = set(plan.quantities), []
    for names, group in groups.items():
        if not wanted.isdisjoint(names):
            try:
                values.update(zip(names, group(), strict=True))
            except Exception as error:  # one bad cell must never end a scan
                reasons.append(_REASONS.get(type(error)) or " ".join(f"failed with {error!r}".split()))
    return [values.get(name, math.nan) for name in plan.quantities], " and ".join(dict.fromkeys(reasons))
