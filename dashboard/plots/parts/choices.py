"""What can be chosen as an interaction: an operator or a sum of them, each with its own colour and dash."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import cycle

import numpy as np

from collider_core import INTERACTIONS, OPERATORS, QUARTIC_OPERATORS, Interaction
from dashboard.plots.parts.spec import BLUE, GREEN, INK, OLIVE, ORANGE, PURPLE, SKY, VERMILLION, VIOLET, Dash, Trace
from dashboard.plots.parts.words import number

BOOST_INVARIANT = {"gradpi2_sigma": 1.0, "pidot2_sigma": -1.0}
SUMS = {"symmetry": "symmetry's sum", "boost": "(∂π)²σ − π̇²σ", "sum": "your sum"}
CHOICES = (*INTERACTIONS, *(key for key in OPERATORS if key not in INTERACTIONS), *SUMS)
_MOST_SPELT_OUT = 3

_STYLES: dict[str, tuple[str, Dash]] = {
    "sigma3": (BLUE, (7, 1.5)),
    "pidot_sigma2": (GREEN, (3, 1.5)),
    "pidot2_sigma": (ORANGE, (6, 1.5, 1.5, 1.5)),
    "pidot3": (VERMILLION, ()),
    "gradpi2_sigma": (PURPLE, (1.2, 1.2)),
    "pidot_gradpi2": (SKY, (6, 1.2, 1.2, 1.2, 1.2, 1.2)),
    "symmetry": (INK, ()),
    "boost": (VIOLET, ()),
    "sum": (OLIVE, ()),
}
# Five colours and three dashes give each of the other operators a pair of its own.
_FURTHER = zip(
    cycle(("#a0714f", "#00a6b8", "#e0509a", "#6674e8", "#b39b00")), cycle(((), (4, 1.5), (1.5, 1.5))), strict=False
)
_STYLES |= {key: next(_FURTHER) for key in CHOICES if key not in _STYLES}


def _label(key: str) -> str:
    return SUMS.get(key) or (OPERATORS.get(key) or QUARTIC_OPERATORS[key]).label


@dataclass(frozen=True)
class Choice:
    """A key of CHOICES, with the couplings if it is a sum of the user's own or the boost-invariant one."""

    key: str
    couplings: tuple[tuple[str, float], ...] = ()

    @classmethod
    def of(cls, key: str, couplings: Mapping[str, float] = BOOST_INVARIANT) -> "Choice":
        terms = {"sum": couplings, "boost": BOOST_INVARIANT}.get(key, {})
        return cls(key, tuple((name, value) for name, value in terms.items() if value))

    @property
    def spec(self) -> str | dict[str, float]:
        """The interaction as the core takes it."""
        return (dict(self.couplings) or {"pidot3": 0.0}) if self.key in ("sum", "boost") else self.key

    def __str__(self) -> str:
        """Its short name. With a contact term it is not the sidebar's sum, and must not be called that."""
        if not any(key in QUARTIC_OPERATORS for key, _ in self.couplings):
            return _label(self.key)
        return self.formula if len(self.couplings) <= _MOST_SPELT_OUT else f"{_label(self.key)} + contact term"

    @property
    def operator(self) -> Interaction:
        return OPERATORS[self.key]

    def plus(self, key: str, coupling: float) -> "Choice":
        terms = {self.spec: 1.0} if isinstance(self.spec, str) else self.spec
        return Choice.of("sum", terms | {key: coupling}) if coupling else self

    @property
    def formula(self) -> str:
        """Its name in full, for a title."""
        if self.key != "sum":
            return str(self)
        terms = [
            f"{'−' if value < 0 else '+'} {'' if abs(value) == 1 else number(abs(value)) + ' '}{_label(key)}"
            for key, value in self.couplings
        ]
        return " ".join(sorted(terms, key=lambda term: term[0] != "+")).removeprefix("+ ") or "no interaction"

    @property
    def color(self) -> str:
        return _STYLES[self.key][0]

    @property
    def settings(self) -> dict[str, object]:
        """What the head of a file must say for its key to be understood."""
        terms = " ".join(f"{key} {value}" for key, value in self.couplings)
        return {f"couplings_of_{self.key}": terms or "none"} if self.key in ("sum", "boost") else {}

    def trace(self, x: np.ndarray, y: np.ndarray, suffix: str = "") -> Trace:
        """A line in its own colour and dash."""
        return Trace(f"{self}{suffix}", x, y, *_STYLES[self.key], column=self.key)


def settings_of(choices: Iterable[Choice]) -> dict[str, object]:
    return {name: value for choice in choices for name, value in choice.settings.items()}
