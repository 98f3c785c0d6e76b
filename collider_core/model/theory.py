"""The quadratic theory: a field of mass m mixed with the curvature perturbation by ρ π̇ σ, at H = 1."""

import math
import sys
from collections.abc import Callable
from dataclasses import InitVar, dataclass, field
from fractions import Fraction
from functools import wraps
from itertools import takewhile
from typing import Any, TypeVar, cast

import numpy as np

from collider_core.model.checks import real_number

__all__ = ["DOMAIN", "Theory"]


@dataclass(frozen=True)
class _Domain:
    """Closed ranges in which results are guaranteed."""

    m_eff2: tuple[float, float] = (0.01, 1700.0)
    m2: tuple[float, float] = (0.01 - 40.0**2, 1700.0)
    rho: tuple[float, float] = (0.0, 40.0)
    mu_eff: tuple[float, float] = (0.0, math.sqrt(1700.0 - 2.25))
    cs: tuple[float, float] = (0.05, 1.0)
    kappa: tuple[float, float] = (1e-12, 1.0)


DOMAIN = _Domain()

_TIED = ("m2", "rho", "mu_eff")
# The m_eff² above which a field oscillates.
_THRESHOLD = Fraction(9, 4)
# A parameter may miss an edge of the domain by this much, relative to its terms. `np.arange` gathers as much
# rounding in a thousand steps, and no result changes by it.
_ROUNDING = 2e-13
# The same for single precision.
_SINGLE_ROUNDING = 1e-6
# Three given parameters must agree as well as values printed to ten digits can.
_AGREEMENT = 1e-9

# Properties of a theory that take a method to compute. The methods import this module, so they are handed in.
derived: dict[str, Callable[[Any], float]] = {}


def provide(name: str, compute: Callable[[Any], float]) -> None:
    """Say how the property `name` of a Theory or a Spectrum is computed."""
    derived[name] = compute


_ITSELF = property(lambda self: self)
_Init = TypeVar("_Init", bound=Callable[..., None])


def _replaceable(init: _Init) -> _Init:
    """Let `dataclasses.replace` build a theory. It passes its caller's changes, and then every other field.

    Those others cannot all be kept, because m2, rho and mu_eff are tied. `_original` is the first field, so
    what precedes it is what the caller asked for.
    """

    @wraps(init)
    def wrapper(self: "Theory", *args: Any, **keywords: Any) -> None:
        if "_original" in keywords:
            changes = {name: keywords[name] for name in takewhile("_original".__ne__, keywords)}
            old = keywords["_original"].parameters
            tied = [name for name in _TIED if changes.get(name) is not None]
            held = [name for name in _TIED if name in old and name not in changes][: max(2 - len(tied), 0)]
            keywords = {name: old[name] for name in (*held, "cs")} | changes
        init(self, *args, **keywords)

    return cast(_Init, wrapper)


@dataclass(frozen=True, init=False, repr=False, eq=False, match_args=False)
class Theory:
    """A theory, given by any two of `m2`, `rho` and `mu_eff`, and the sound speed `cs` of π.

    The three are tied by m_eff² = m² + ρ² = 9/4 + μ_eff². Theories are immutable and hashable.
    `dataclasses.replace` holds the parameters that the theory was given by. If it is handed the third, it
    holds `m2`, or `rho` where `m2` was not given.

    A parameter that misses an edge of DOMAIN by rounding (2e-13, or 1e-6 in single precision) is moved to the edge.
    A `cs` within 2e-13 of 1, on either side, becomes 1.

    >>> Theory(m2=1.25, mu_eff=3).m_eff2
    11.25
    """

    __match_args__ = ("m2", "rho", "cs", "m_eff2")

    _original: InitVar[Any] = _ITSELF  # see `_replaceable`
    m2: float  # type: ignore[misc]
    rho: float  # type: ignore[misc]
    cs: float  # type: ignore[misc]
    m_eff2: float = field(init=False)
    # ν_eff² is kept apart from m_eff² so that a small μ_eff keeps all its digits.
    _nu2: float = field(init=False)
    # The two parameters that define the theory exactly; the third is rounded.
    _given: tuple[tuple[str, float], ...] = field(init=False, compare=False)

    @_replaceable
    def __init__(
        self,
        *,
        m2: float | None = None,
        rho: float | None = None,
        mu_eff: float | None = None,
        cs: float = 1.0,
    ) -> None:
        given = {
            name: checked_parameter(name, value)
            for name, value in (("m2", m2), ("rho", rho), ("mu_eff", mu_eff))
            if value is not None
        }
        if len(given) < 2:
            got = f"only {next(iter(given))}" if given else "none"
            raise ValueError(f"a theory needs two of m2, rho and mu_eff, but got {got}")
        if len(given) == 3:
            _check_agreement(**given)
            del given["m2"]
        values = dict(zip(("m2", "rho", "m_eff2", "_nu2"), _complete(given), strict=True))
        values["cs"] = checked_parameter("cs", cs)
        self.__dict__.update(values, _given=tuple(given.items()))

    @property
    def parameters(self) -> dict[str, float]:
        """The keywords that build this theory again, exactly: the two that it was given by, and `cs`."""
        return dict(self._given, cs=self.cs)

    @property
    def nu_eff(self) -> float | complex:
        """ν_eff = √(9/4 − m_eff²): real for a light field, i μ_eff for a heavy one."""
        return 1j * self.mu_eff if self.mu_eff else math.sqrt(self._nu2)

    @property
    def mu_eff(self) -> float | None:
        """The collider signal's frequency √(m_eff² − 9/4), or None for a light field."""
        return None if self._nu2 > 0 else math.sqrt(abs(self._nu2))

    @property
    def amplification(self) -> float:
        """R: the power spectrum over its value at ρ = 0."""
        return derived["amplification"](self)

    def _identity(self) -> tuple[float, float, float, str]:
        # Two spellings of one theory differ in the last digits of ν², which must not tell them apart.
        return self.m2, self.rho, self.cs, f"{self._nu2:.9e}"

    def __eq__(self, other: object) -> bool:
        return self._identity() == other._identity() if isinstance(other, Theory) else NotImplemented

    def __hash__(self) -> int:
        return hash((self.m2, self.rho, self.cs))

    def __repr__(self) -> str:
        return f"Theory({', '.join(f'{name}={value!r}' for name, value in self.parameters.items())})"


def checked_parameter(name: str, value: object) -> float:
    """`value` within its range in DOMAIN. If it misses an edge by rounding alone, it is that edge."""
    speed = name in ("cs", "c")  # of π, or of a field
    low, high = DOMAIN.cs if speed else getattr(DOMAIN, name)
    if type(value) is float and low <= value <= high - _ROUNDING:  # the usual case, kept quick
        return value + 0.0
    try:
        number = real_number(name, value, low - _SINGLE_ROUNDING * max(-low, 1), high * (1 + _SINGLE_ROUNDING))
    except ValueError:
        return real_number(name, value, low, high)  # raises, naming the true range
    edge = min(max(number, low), high)
    # A single-precision number is known by its bits, since an axis, a list or a file hands it on as a double.
    if float(np.float32(number)) != number and abs(number - edge) > _ROUNDING * max(abs(edge), 1):
        return real_number(name, value, low, high)
    # The series holds at cs = 1 exactly, so that edge draws in its neighbours from inside too.
    inside = _SINGLE_ROUNDING if getattr(value, "dtype", None) is np.dtype(np.float32) else _ROUNDING
    return high if speed and number >= high - inside else edge


def _check_agreement(m2: float, rho: float, mu_eff: float) -> None:
    if abs(m2 + rho**2 - 2.25 - mu_eff**2) > _AGREEMENT * (abs(m2) + rho**2 + 2.25):
        raise ValueError(
            f"m2 = {m2!r}, rho = {rho!r} and mu_eff = {mu_eff!r} disagree: m2 + rho² = {m2 + rho**2:.10g} "
            f"must equal 9/4 + mu_eff² = {2.25 + mu_eff**2:.10g}; give only two of them"
        )


def _complete(given: dict[str, float]) -> tuple[float, float, float, float]:
    """(m², ρ, m_eff², ν_eff²) from two parameters, checked against the domain.

    The sums are exact, so a small μ_eff or ρ keeps all its digits, and both methods see one theory.
    """
    source = " and ".join(f"{name} = {value!r}" for name, value in given.items())
    terms = {name: Fraction(value) ** (1 if name == "m2" else 2) for name, value in given.items()}
    exact = terms["mu_eff"] + _THRESHOLD if "mu_eff" in terms else terms["m2"] + terms["rho"]
    m_eff2, nu2 = float(exact), float(_THRESHOLD - exact)
    if abs(nu2) < sys.float_info.min:  # a subnormal number has lost its digits
        nu2 = 0.0
    m2 = given["m2"] if "m2" in given else float(exact - terms["rho"])
    slack = _ROUNDING * (2 * abs(m2) + abs(m_eff2))
    low, high = DOMAIN.m_eff2
    if "mu_eff" not in given and not low - slack <= m_eff2 <= high + slack:
        raise ValueError(f"{source} give m_eff² = m2 + rho² = {m_eff2:.10g}, which must be from {low:g} to {high:g}")
    if "rho" in given:
        return m2, given["rho"], m_eff2, nu2
    rho2, high = float(exact - terms["m2"]), DOMAIN.rho[1]
    if not -slack <= rho2 <= high**2 + slack:
        raise ValueError(f"{source} give rho² = 9/4 + mu_eff² − m2 = {rho2:.10g}, but rho must be from 0 to {high:g}")
    return m2, min(math.sqrt(max(rho2, 0.0)), high), m_eff2, nu2


def require_theory(theory: object) -> Theory:
    if not isinstance(theory, Theory):
        raise ValueError(f"theory = {theory!r} is not allowed: it must be a Theory, like Theory(m2=1.25, mu_eff=3)")
    return theory
