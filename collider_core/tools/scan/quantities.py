"""What a scan can compute for one theory and one interaction. A new quantity is one more entry of the table."""

import math
from collections.abc import Callable, Collection, Iterable, Mapping
from functools import partial
from operator import attrgetter, itemgetter
from types import MappingProxyType
from typing import Any, NamedTuple

from collider_core.model.errors import AccuracyError, NormalizationError, NoSignalError
from collider_core.model.operators import SYMMETRY
from collider_core.model.request import KAPPA_MIN
from collider_core.model.spectrum import AnyTheory, Spectrum
from collider_core.model.theory import require_theory
from collider_core.model.vertices import FIELD_NAMES
from collider_core.observables.bispectrum import fnl
from collider_core.observables.collapsed import collapsed_signal
from collider_core.observables.signal import Signal, collider_signals
from collider_core.observables.trispectrum import tnl
from collider_core.observations.fit import fit_theory
from collider_core.observations.forecast import DETECTION, Forecast, forecast_theory
from collider_core.observations.measurement import Measurement
from collider_core.observations.survey import ResolutionError, Survey
from collider_core.observations.templates import TEMPLATES, peak, template_cosines


class Point(NamedTuple):
    """One interaction in one theory, at the scan's Δζ², with its survey and data if a quantity needs them."""

    theory: AnyTheory
    interaction: dict[str, float]
    power: float
    survey: Survey | None = None
    data: Measurement | None = None


class Quantity(NamedTuple):
    """The value is `pick(compute(point))`. Entries that share `compute` share one call of it."""

    name: str
    description: str
    compute: Callable[[Point], Any]
    pick: Callable[[Any], float] = float


def _among_frequencies(mode: int, at: Point) -> int:
    """Where the `mode`, counted from 0 for the lightest, lies among those that oscillate."""
    if isinstance(at.theory, Spectrum):
        light = len(at.theory.fields) - len(at.theory.frequencies)
    else:
        light = 0 if at.theory.mu_eff else 1
    if mode < light:
        raise NoSignalError
    return mode - light


def _signal(at: Point, mode: int = 0) -> Signal:
    index = _among_frequencies(mode, at)
    return collider_signals(at.theory, at.interaction, power=at.power)[index]


def _frequency(at: Point, mode: int) -> float:
    assert isinstance(at.theory, Spectrum)
    return at.theory.frequencies[_among_frequencies(mode, at)]


def _cosines(at: Point) -> dict[str, float]:
    return template_cosines(at.theory, at.interaction, power=at.power)


class _NoBispectrum(Exception):
    """Every coupling is zero, or no vertex reaches the curvature."""


def _forecast(at: Point) -> Forecast:
    assert at.survey is not None
    result = forecast_theory(at.theory, at.interaction, at.survey, power=at.power)
    if not result.snr:
        raise _NoBispectrum
    return result


def _fitted_snr(at: Point) -> float:
    assert at.data is not None
    try:
        return abs(fit_theory(at.theory, at.interaction, at.data, power=at.power).snr)
    except NormalizationError:
        raise _NoBispectrum from None


class _NoRegularValue(Exception):
    """t_NL vanishes, so nothing can be divided by it."""


def _collapsed(at: Point) -> float:
    try:
        return collapsed_signal(require_theory(at.theory), at.interaction, power=at.power).amplitude
    except NormalizationError:
        raise _NoRegularValue from None


_TABLE = (
    Quantity("amplitude", "A of the normalized shape", _signal, attrgetter("amplitude")),
    Quantity("phase", "phase of the normalized shape's oscillation", _signal, attrgetter("phase")),
    Quantity("fnl", "f_NL per unit coupling", lambda at: fnl(at.theory, at.interaction, at.power)),
    Quantity("amplification", "R: the power spectrum over its value at rho = 0", lambda at: at.theory.amplification),
    Quantity(
        "peak",
        f"largest |S|/|S(equilateral)| over triangles with k3/k1 >= {KAPPA_MIN:g}",
        lambda at: peak(at.theory, at.interaction, power=at.power),
    ),
    *(
        Quantity(
            f"cos_{name}",
            f"cosine of the normalized shape with the {name} template (flat weight in k2/k1 and "
            f"k3/k1 >= {KAPPA_MIN:g})",
            _cosines,
            itemgetter(name),
        )
        for name in TEMPLATES
    ),
)

QUANTITIES: Mapping[str, str] = MappingProxyType({entry.name: entry.description for entry in _TABLE})


def _of_mode(mode: int) -> tuple[Quantity, ...]:
    number, signal = mode + 1, partial(_signal, mode=mode)
    which = f"mode {number} counted from the lightest"
    return (
        Quantity(f"frequency_{number}", f"frequency of {which}", partial(_frequency, mode=mode)),
        Quantity(f"amplitude_{number}", f"A of the normalized shape for {which}", signal, attrgetter("amplitude")),
        Quantity(f"phase_{number}", f"phase of the normalized shape for {which}", signal, attrgetter("phase")),
    )


_OF_MODES = tuple(entry for mode in range(len(FIELD_NAMES)) for entry in _of_mode(mode))


def for_each_mode(names: Iterable[str], fields: int) -> list[str]:
    """The quantities `names` in a scan of so many `fields`. Several have an amplitude and a phase for each mode."""
    found = []
    for name in names:
        if fields > 1 and name in ("amplitude", "phase"):
            found += [f"{kind}_{mode + 1}" for mode in range(fields) for kind in ("frequency", name)]
        else:
            found.append(name)
    return list(dict.fromkeys(found))


FORECASTS = (
    Quantity("sigma_fnl", "forecast error on f_NL", _forecast, attrgetter("sigma_fnl")),
    Quantity(
        "detectable_coupling",
        f"forecast of the smallest coupling that gives S/N = {DETECTION:g}",
        _forecast,
        attrgetter("detectable_coupling"),
    ),
)
FITS = (Quantity("snr", "|S/N| of the fit; its largest value is not a significance", _fitted_snr),)
_FOUR_POINTS = (
    Quantity(
        "tnl",
        "t_NL: the trispectrum T at k1 = k2 = k3 = k4 = s = t",
        lambda at: tnl(require_theory(at.theory), at.interaction, at.power),
    ),
    Quantity(
        "collapsed_amplitude",
        "amplitude of the collapsed limit's oscillation, in T over t_NL",
        _collapsed,
    ),
)

# These are kept apart, so that a scan of all QUANTITIES needs no data and covers the whole domain.
SURVEY_QUANTITIES: Mapping[str, str] = MappingProxyType({entry.name: entry.description for entry in FORECASTS + FITS})
FOUR_POINT_QUANTITIES: Mapping[str, str] = MappingProxyType({entry.name: entry.description for entry in _FOUR_POINTS})
ALL_QUANTITIES: Mapping[str, str] = MappingProxyType({**QUANTITIES, **SURVEY_QUANTITIES, **FOUR_POINT_QUANTITIES})
# What a scan's result may hold: those that can be asked for, and what `for_each_mode` makes of them.
VARIABLES: Mapping[str, str] = MappingProxyType(
    {**ALL_QUANTITIES, **{entry.name: entry.description for entry in _OF_MODES}}
)

_ABSOLUTE_FNL = "f_NL: per unit coupling for a lone operator but absolute for symmetry and for given couplings"


def descriptions_of(name: str) -> tuple[str, ...]:
    """Every description that the quantity `name` may have."""
    return (VARIABLES[name], _ABSOLUTE_FNL) if name == "fnl" else (VARIABLES[name],)


def description(name: str, labels: Iterable[object], stated: str | None = None) -> str:
    """What `name` means in a table of the interactions with these `labels`. A stored scan keeps what it `stated`."""
    if stated is not None and stated in descriptions_of(name):
        return stated
    absolute = any(label == SYMMETRY or "=" in str(label) for label in labels)
    return descriptions_of(name)[-1 if absolute else 0]


_REASONS = {
    NoSignalError: "a light field has no collider signal",
    NormalizationError: "the equilateral shape vanishes",
    AccuracyError: "the stated accuracy is out of reach",
    ResolutionError: "the survey's table does not resolve the shape",
    _NoBispectrum: "the bispectrum is zero",
    _NoRegularValue: "the regular trispectrum vanishes",
}
# Begins the reason for an error that nobody foresaw. Such a cell is tried again when its scan resumes.
FAILED = "failed with"
# Faults of the machine, which say nothing about the cell. They stop the scan.
_OF_THE_MACHINE = (MemoryError, OSError, ImportError)


def evaluate(names: Collection[str], at: Point) -> tuple[list[float], str]:
    """The quantities `names`, and the reason for those that are NaN."""
    wanted = [entry for entry in _TABLE + _OF_MODES + FORECASTS + FITS + _FOUR_POINTS if entry.name in names]
    values: dict[str, float] = {}
    reasons = []
    for compute in dict.fromkeys(entry.compute for entry in wanted):
        try:
            result = compute(at)
            values |= {entry.name: entry.pick(result) for entry in wanted if entry.compute is compute}
        except _OF_THE_MACHINE:
            raise
        except Exception as error:  # one bad cell must never end a scan
            reasons.append(_REASONS.get(type(error)) or " ".join(f"{FAILED} {error!r}".split()))
    return [values.get(name, math.nan) for name in names], " and ".join(dict.fromkeys(reasons))
