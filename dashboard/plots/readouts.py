"""The numbers in the sidebar."""

from contextlib import suppress
from typing import NamedTuple

from collider_core import NormalizationError, Signal, Spectrum, Theory, fnl, perturbativity
from dashboard.plots.parts.attempt import Attempts
from dashboard.plots.parts.choices import Choice
from dashboard.plots.parts.norms import computed, scaled_signal
from dashboard.plots.parts.pair import Pair, in_good_time, signals
from dashboard.plots.parts.words import number


class Readouts(NamedTuple):
    theory: Theory
    norm: str
    rows: dict[Choice, tuple[float | None, Signal | None]]
    guaranteed: float | None  # the f_NL of the couplings that symmetry fixes
    warnings: list[str]


def _fnl(theory: Theory, choice: Choice, method: str) -> float:
    return float(fnl(theory, choice.spec, method=method))


def _readouts(theory: Theory, choices: tuple[Choice, ...], norm: str, method: str = "auto") -> Readouts:
    attempts = Attempts(theory, method)
    rows = {choice: (attempts.of(_fnl, choice), attempts.of(scaled_signal, choice, norm)) for choice in choices}
    # A single operator is a template, whose size means nothing. These sums have couplings of their own.
    warnings = [
        f"For {choice}, |S|·Δζ reaches {number(found.largest, 2)}: above 1 the tree level cannot be trusted."
        for choice in choices
        if choice.key in ("sum", "symmetry") and not (found := perturbativity(theory, choice.spec))
    ]
    return Readouts(theory, norm, rows, attempts.of(_fnl, Choice("symmetry")), warnings)


def readouts(theory: Theory, choices: tuple[Choice, ...], norm: str) -> Readouts:
    return computed(norm, _readouts, theory, choices, norm)


class PairReadouts(NamedTuple):
    spectrum: Spectrum
    choice: Choice
    norm: str
    amplification: float
    fnl: float
    signals: tuple[Signal, ...]


def _pair_readouts(pair: Pair, choice: Choice, norm: str) -> PairReadouts:
    spectrum, found = pair.spectrum, tuple[Signal, ...]()
    with suppress(NormalizationError):
        found = signals(spectrum, choice, norm)
    return PairReadouts(spectrum, choice, norm, spectrum.amplification, float(fnl(spectrum, choice.spec)), found)


def pair_readouts(pair: Pair, choice: Choice, norm: str) -> PairReadouts:
    return in_good_time([pair], norm, _pair_readouts, pair, choice, norm)
