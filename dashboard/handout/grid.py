"""The theories that a handout holds."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from collider_core import Theory
from dashboard.plots.parts.plane import fixed_parameters
from dashboard.plots.parts.spec import PARAMETER_AXES

# They hold the paper's theory.
DEFAULT_RANGES = {"m2": "-0.75:10.25:12", "mu_eff": "0.5:8:31"}
# What the page offers for each parameter.
OFFERED_RANGES = DEFAULT_RANGES | {"rho": "0.5:4:8", "cs": "0.2:1:5"}
# A theory takes about 12 kB. The page's limit is lower, since a class shares its server.
LIMIT, PAGE_LIMIT = 4000, 600


def _values(name: str, text: str) -> tuple[float, ...]:
    try:
        *ends, count = text.replace("−", "-").split(":")
        low, high = map(float, ends)
        if -math.inf < low < high < math.inf and 2 <= int(count) <= LIMIT:
            # Rounded, so that the number on a slider is exactly the one computed for.
            return tuple(
                dict.fromkeys(float(f"{value:.6g}") + 0.0 for value in np.linspace(low, high, int(count)).round(12))
            )
    except ValueError:
        pass
    raise ValueError(f"the range {text[:30]!r} of {name} is not LOW:HIGH:COUNT, rising, with COUNT from 2 to {LIMIT}")


@dataclass(frozen=True)
class SliderGrid:
    """Two parameters with their values, the others fixed, and the theory nearest to which the handout opens."""

    names: tuple[str, ...]
    values: tuple[tuple[float, ...], ...]
    fixed: tuple[tuple[str, float], ...]
    start: Theory

    @classmethod
    def of(cls, ranges: Sequence[tuple[str, str]], theory: Theory, limit: int = LIMIT) -> "SliderGrid":
        """From two (parameter, "LOW:HIGH:COUNT"). `theory` gives what they leave open."""
        names = tuple(name for name, _ in ranges)
        if len(names) != 2 or len(set(names) & set(PARAMETER_AXES)) != 2:
            raise ValueError(f"it needs ranges for two different parameters among {', '.join(PARAMETER_AXES)}")
        values = tuple(_values(*entry) for entry in ranges)
        if (count := len(values[0]) * len(values[1])) > limit:
            raise ValueError(f"its ranges hold {count} theories, and the limit here is {limit}")
        grid = cls(names, values, fixed_parameters(names[0], names[1], theory, "m2"), theory)
        if not any(isinstance(grid.at(*cell), Theory) for cell in grid.cells()):
            raise ValueError(f"none of its theories is in the domain ({grid.at(0, 0)})")
        return grid

    def cells(self) -> list[tuple[int, int]]:
        return [(i, j) for i in range(len(self.values[0])) for j in range(len(self.values[1]))]

    def at(self, i: int, j: int) -> Theory | str:
        """The theory of a cell, or why there is none."""
        try:
            return Theory(**{self.names[0]: self.values[0][i], self.names[1]: self.values[1][j]}, **dict(self.fixed))
        except ValueError as error:
            return str(error)

    @property
    def hold(self) -> str:
        """What the amplitude's path keeps fixed."""
        return "m2" if "m2" in (*self.names, *dict(self.fixed)) else "rho"

    def nearest(self) -> tuple[int, int]:
        def distance(cell: tuple[int, int]) -> float:
            pairs = zip(self.names, self.values, cell, strict=True)
            return sum(abs(axis[n] - (getattr(self.start, name) or 0)) / np.ptp(axis) for name, axis, n in pairs)

        return min((cell for cell in self.cells() if isinstance(self.at(*cell), Theory)), key=distance)
