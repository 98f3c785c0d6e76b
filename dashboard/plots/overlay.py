"""An uploaded table of κ and S: which interaction it is compared with, and its residuals."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from collider_core import OPERATORS, AccuracyError, Curves, NormalizationError, Theory, shape
from dashboard.plots.parts.attempt import Attempts
from dashboard.plots.parts.choices import CHOICES, Choice
from dashboard.plots.parts.norms import NORMS, scaled_shape
from dashboard.plots.parts.spec import DOTTED, KAPPA, Axis, Plot, Trace, guide, limits
from dashboard.plots.parts.words import listed, number
from dashboard.work.later import need

_LARGEST_VALUE = 1e100
_NAME_LENGTH = 48
# Misfits this close are a tie, which goes to the named interactions.
_TIE = 1e-7
_ROUNDING = 1e-9
_OTHER_NORM = re.compile("|".join(f"{norm.suffix}$" for norm in NORMS.values() if norm.suffix))


def _tidy(name: str) -> str:
    name = "".join(letter for letter in name if letter.isprintable())
    return name if len(name) <= _NAME_LENGTH else name[: _NAME_LENGTH - 1] + "…"


@dataclass(frozen=True)
class Overlay:
    """A user's table: its name, κ, and its columns of S/S(1,1,1) by their titles."""

    name: str
    kappa: tuple[float, ...]
    columns: tuple[tuple[str, tuple[float, ...]], ...]

    @classmethod
    def of(cls, name: str, kappa: Sequence[float], columns: Mapping[str, Sequence[float]]) -> "Overlay":
        """Columns that are named after interactions crowd out any others."""
        columns = {key: values for key, values in columns.items() if key in CHOICES} or columns
        for values in columns.values():
            if len(values) != len(kappa) or np.isnan(values).all():
                raise ValueError("each κ needs one value of S")
            if np.nanmax(np.abs(values)) > _LARGEST_VALUE:
                raise ValueError(f"a value of S is above {_LARGEST_VALUE:g}, too large to draw")
        # A link separates columns by these marks.
        titled = ((_tidy(re.sub("[,!~]", " ", title)), tuple(values)) for title, values in columns.items())
        return cls(_tidy(name), tuple(kappa), tuple(titled))

    @classmethod
    def of_curves(cls, name: str, curves: Curves) -> "Overlay":
        """A file that says it is normalised in another way is divided by its own values at κ = 1."""
        titles = {title: _OTHER_NORM.sub("", title) for title in curves.columns}
        equilateral, columns = np.flatnonzero(np.abs(curves.kappa - 1) < _ROUNDING)[:1], {}
        named = {title: key for title, key in titles.items() if key in CHOICES}
        for title, key in (named or titles).items():
            values = curves.columns[title]
            if curves.normalized is not False and key == title:
                columns[key] = values.tolist()
            elif np.nan_to_num(values[equilateral]).any():
                columns[key] = (values / values[equilateral]).tolist()
        if not columns:
            raise ValueError("it is not normalised by S(1,1,1), and has no value at κ = 1 to divide by")
        return cls.of(name, curves.kappa.tolist(), columns)

    @property
    def named(self) -> bool:
        """Whether the columns' titles say which interactions they are."""
        return self.columns[0][0] in CHOICES


@dataclass(frozen=True)
class TableMatch:
    """A table, and for each column in use the interaction to compare it with; None asks for the best fit."""

    name: str
    kappa: tuple[float, ...]
    columns: tuple[tuple[Choice | None, tuple[float, ...]], ...]

    def matched(self, theory: Theory) -> list[tuple[Choice, np.ndarray]]:
        return [
            (choice or need(_best_fit, theory, self.kappa, values), np.array(values)) for choice, values in self.columns
        ]

    def circles(self, choice: Choice, y: np.ndarray, column: str) -> Trace:
        trace = Trace(f"{self.name} ({choice})", np.array(self.kappa), y, choice.color, marker="circle", verbatim=True)
        return replace(trace, weight=1.0 if len(y) < 80 else 0.55, column=column, footnote=True)


@lru_cache(maxsize=8)
def _best_fit(theory: Theory, kappa: tuple[float, ...], values: tuple[float, ...]) -> Choice:
    """The operator with the least squared residual in S/√κ, which is what the plot shows."""
    at, misfits = np.array(kappa), {}
    for key in CHOICES:
        if key in OPERATORS or key == "boost":
            try:
                ours = shape(theory, Choice.of(key).spec, 1, 1, at)
            except (NormalizationError, AccuracyError):
                continue
            misfits[key] = float(np.sqrt(np.nanmean((np.array(values) - ours) ** 2 / at)))
    least = min(misfits.values(), default=0.0)
    return Choice.of(next((key for key, misfit in misfits.items() if misfit <= least * (1 + _TIE) + _TIE), "pidot3"))


def residual_plot(theory: Theory, table: TableMatch, method: str = "auto") -> Plot:
    kappa, attempts, traces = np.array(table.kappa), Attempts(theory, method), []
    matched = table.matched(theory)
    for choice, values in matched:
        if (ours := attempts.of(scaled_shape, choice, "equilateral", 1, 1, kappa)) is not None:
            traces.append(replace(table.circles(choice, values - ours, f"residual_{choice.key}"), footnote=False))
    largest = max((np.nanmax(np.abs(trace.y)) for trace in traces), default=None)
    x_limits = limits([kappa], log=True)[0], max(kappa.max(), 1) * 1.1
    names = listed(choice for choice, _ in matched)
    fitted = ", which fits it best" if table.columns[0][0] is None else ""
    caption = f"The table cannot be compared with {names} here."
    if largest is not None:
        rival = f"{names}{fitted}," if fitted else names
        caption = f"The table differs from {rival} by at most **{number(largest, 2)}**."
    return Plot(
        "residuals",
        f"Residuals against {names}{fitted}",
        caption,
        KAPPA,
        Axis(
            "residual",
            "table − ours",
            r"S_{\mathrm{table}} - S\quad(S(1,1,1)=1)",
            label="The table's S minus ours  (with S(1,1,1) = 1)",
        ),
        x_limits,
        limits(trace.y for trace in traces),
        (guide("", x_limits, [0, 0], DOTTED), *traces),
        notes=tuple(attempts.notes()),
        theory=theory,
        settings={"values": "the uploaded S minus the normalized shape", "file": table.name},
    )
