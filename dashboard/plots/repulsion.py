"""The two frequencies of two fields as the mixing of σ grows, and the amplitude at each."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from collider_core import DOMAIN, AccuracyError, Field, Theory, collider_signals
from dashboard.plots.amplitude import boltzmann_lines
from dashboard.plots.parts.choices import Choice
from dashboard.plots.parts.norms import NORMS, divisor
from dashboard.plots.parts.pair import Pair, in_good_time
from dashboard.plots.parts.paths import amplitude_axis, followed
from dashboard.plots.parts.spec import BLUE, DOTTED, PURPLE, Axis, Mark, Plot, Trace, guide, limits
from dashboard.work.later import need

_MODES = (("lower", BLUE), ("higher", PURPLE))
_FREQUENCY = Axis("frequency", "frequency", r"\mu", label="Frequency")
_RHO = Axis("rho", "ρ", r"\rho_\sigma/H", label="Mixing ρ of σ")
# The axis ends at the first of these beyond the current theory.
_ENDS = (6.0, 10.0, 20.0, DOMAIN.rho[1])
_POINTS = 48
# The half width of a band that has the whole amplitude, as a share of the plot's height.
_WIDEST = 0.045


class _TwoModes(NamedTuple):
    """Of the lower and the higher mode, NaN where there is none. The amplitudes are not normalised."""

    frequency: tuple[float, float] = (math.nan, math.nan)
    amplitude: tuple[float, float] = (math.nan, math.nan)
    divisor: float = math.nan

    @property
    def normalised(self) -> np.ndarray:
        return np.array(self.amplitude) / abs(self.divisor)


def _modes(pair: Pair, rho: float, choice: Choice, norm: str) -> _TwoModes:
    found = _TwoModes()
    with suppress(ValueError, AccuracyError):
        spectrum = pair.at(rho)
        light = (math.nan,) * (2 - len(spectrum.frequencies))
        found = found._replace(frequency=(*light, *spectrum.frequencies))  # type: ignore[arg-type]
        sizes = (one.amplitude or math.nan for one in collider_signals(spectrum, choice.spec, normalize=False))
        found = found._replace(amplitude=(*light, *sizes))  # type: ignore[arg-type]
        found = found._replace(divisor=divisor(spectrum, choice, norm))
    return found


class _Sweep(NamedTuple):
    rho: np.ndarray
    modes: list[_TwoModes]


@lru_cache(maxsize=8)
def _sweep(m2: float, cs: float, chi: Field, choice: Choice, norm: str, end: float) -> _Sweep:
    pair = Pair(Theory(m2=m2, rho=math.sqrt(max(1 - m2, 0)), cs=cs), chi)  # its own ρ is not used
    at = cache(lambda rho: _modes(pair, rho, choice, norm))
    rho = followed(lambda one: at(one).normalised.tolist(), np.linspace(0, end, _POINTS + 1)[1:])
    return _Sweep(rho, [at(one) for one in rho])


def _marked(pairs: tuple[Pair, ...], choice: Choice, norm: str) -> list[_TwoModes]:
    return [_modes(pair, pair.theory.rho, choice, norm) for pair in pairs]


class _SweptPair:
    """What both plots draw: a sweep of σ's ρ, with dots at the current pair and numbered circles at the pins."""

    def __init__(self, pair: Pair, choice: Choice, norm: str, pins: tuple[Pair, ...]) -> None:
        self.pairs, self.choice = (pair, *pins), choice
        self.spectrum = pair.spectrum
        self.end = next(end for end in _ENDS if end >= pair.theory.rho)
        self.rho, self.modes = need(_sweep, pair.theory.m2, pair.theory.cs, pair.chi, choice, norm, self.end)
        self.marked = in_good_time(self.pairs, norm, _marked, self.pairs, choice, norm)

    def points(self, places: list[tuple[np.ndarray, np.ndarray]]) -> tuple[list[Trace], list[Mark]]:
        """`places` has x and y of both modes, for each pair."""
        traces, marks = [], []
        for n, (x, y) in enumerate(places):
            x, y = x[np.isfinite(x + y)], y[np.isfinite(x + y)]
            if n:
                label = f"pin {n}: {self.pairs[n]}"
                traces.append(Trace(label, x, y, marker="circle", footnote=True, column=f"pin{n}", group=f"pin {n}"))
                marks += [Mark(*at, str(n), "left") for at in zip(x, y, strict=True)]
            else:
                traces.append(Trace("these fields", x, y, marker="dot", column="these_fields"))
        return traces, marks

    @property
    def settings(self) -> dict[str, object]:
        named = {f"pin{n}" if n else "these_fields": pair.spectrum for n, pair in enumerate(self.pairs)}
        swept = f"rho of the first field, up to {self.end:g}"
        return {"swept": swept, "interaction": self.choice.key, "cs": self.spectrum.cs} | self.choice.settings | named


def frequencies_plot(pair: Pair, choice: Choice, norm: str, pins: tuple[Pair, ...]) -> Plot:
    along = _SweptPair(pair, choice, norm, pins)
    frequency, amplitude = np.array([(one.frequency, one.amplitude) for one in along.modes]).transpose(1, 2, 0)
    loudness = np.where(np.isfinite(frequency).all(0), np.nan_to_num(amplitude), 0)  # a light mode has none
    share = np.divide(loudness, loudness.sum(0), out=np.zeros_like(loudness), where=loudness.sum(0) > 0)
    places = [
        (np.full(2, one.theory.rho), np.array(at.frequency)) for one, at in zip(along.pairs, along.marked, strict=True)
    ]
    dots, marks = along.points(places)
    y_limits = 0.0, limits([frequency * (1 + 2 * _WIDEST), *(dot.y for dot in dots)])[1]
    bands, lines = [], []
    for (name, color), centre, own in zip(_MODES, frequency, share, strict=True):
        known = np.isfinite(centre)
        x, y, half = along.rho[known], centre[known], _WIDEST * y_limits[1] * own[known]
        outline = np.append(x, x[::-1]), np.append(y + half, (y - half)[::-1])
        bands.append(Trace("", *outline, color, alpha=0.3, marker="area", legend=False, group=name))
        lines.append(Trace(name, along.rho, centre, color, column=f"{name}_frequency", more={f"{name}_share": own}))
    rho = np.linspace(0, along.end, 200)
    squares = np.array([pair.theory.m2 + rho**2, pair.chi.m2 + pair.chi.rho**2 + 0 * rho]) - 9 / 4
    alone = np.sqrt(np.where(squares >= 0, squares, np.nan))
    unmixed = guide("each field alone", [*rho, np.nan, *rho], [*alone[0], np.nan, *alone[1]], DOTTED)
    width = Trace("width: share of the amplitude", np.empty(0), np.empty(0), alpha=0.25, marker="area")
    return Plot(
        "frequencies",
        "The two frequencies, and their loudness",
        "Where the frequencies of the two fields alone would cross, the true ones repel.",
        _RHO,
        _FREQUENCY,
        (0.0, along.end),
        y_limits,
        (*bands, *lines, unmixed, width, *dots),
        tuple(marks),
        subtitle=f"{choice.formula}; dots: {pair}",
        settings=along.settings,
    )


def pair_amplitudes_plot(pair: Pair, choice: Choice, norm: str, pins: tuple[Pair, ...]) -> Plot:
    along = _SweptPair(pair, choice, norm, pins)
    frequency, amplitude = np.array([(one.frequency, one.normalised) for one in along.modes]).transpose(1, 2, 0)
    lines = [
        Trace(name, x[known], y[known], color, column=name, more={f"{name}_rho": along.rho[known]})
        for (name, color), x, y in zip(_MODES, frequency, amplitude, strict=True)
        for known in [np.isfinite(x + y)]
    ]
    dots, marks = along.points([(np.array(one.frequency), one.normalised) for one in along.marked])
    end = limits([frequency, np.ones(1), *(dot.x for dot in dots)])[1]
    references = [replace(line, column="") for line in boltzmann_lines(end)]
    poles = {-1, 1} <= {np.sign(one.divisor) for one in along.modes}
    return Plot(
        "pair_amplitudes",
        "Each amplitude against its frequency",
        f"Each coloured line follows one mode as the mixing of σ grows from 0 to {along.end:g}.",
        _FREQUENCY,
        amplitude_axis(norm),
        (0.0, end),
        limits([references[0].y, *(trace.y for trace in (*lines, *dots))], log=True),
        (*references, *lines, *dots),
        tuple(marks),
        notes=("A spike is a pole, where S(1,1,1) passes through zero.",) if poles else (),
        subtitle=f"{choice.formula}; dots: {pair}",
        settings=along.settings | NORMS[norm].settings,
    )
