"""Find the particle: mock data that hide a theory, and a student's guesses at it."""

import math
import random
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from collider_core import AccuracyError, Measurement, Theory, fit_theory, mock_measurement, template
from dashboard.plots.measured import bands_plot
from dashboard.plots.parts.choices import Choice
from dashboard.plots.parts.norms import require_quick
from dashboard.plots.parts.plane import TheoryPlane, plane_frame
from dashboard.plots.parts.spec import DASHED, INK, MUTED, Axis, Plot, Trace, guide
from dashboard.plots.parts.words import described, number
from dashboard.plots.reach import SURVEY_NAMES
from dashboard.plots.search import search_plot
from dashboard.work.later import quickly

HIDDEN_IN = Choice("pidot3")
# Loud enough that only a small patch of theories fits.
_SIGNAL_TO_NOISE = 30.0
# Δχ² of a 95% region in two parameters.
_AS_GOOD = 5.99
_PLANE = TheoryPlane("m2", "rho", (-1.0, 9.0), (1.0, 6.0), (("cs", 1.0),), "snr", HIDDEN_IN, "equilateral", 41)
# Where the CMB has its weight, about three bands in a period of the fastest hidden oscillation.
_KNOTS = (0.001, 0.01, 0.03, 0.06, 0.1, 0.15, 0.22, 0.32, 0.47, 0.68, 1.0)

Guess = tuple[Theory, Choice]


@dataclass(frozen=True)
class Puzzle:
    """The same `number` and `survey` give the same puzzle everywhere."""

    number: int
    survey: str

    @property
    def theory(self) -> Theory:
        """It lies on the sliders' steps, with 0.5 ≤ m² ≤ 6 and 2 ≤ ρ ≤ 5."""
        draw = random.Random(self.number).random
        return Theory(m2=round(10 + 110 * draw()) / 20, rho=round(100 + 150 * draw()) / 50)

    @property
    def data(self) -> Measurement:
        return _data(self)

    @property
    def target(self) -> float:
        """The |S/N| of the hidden theory's own fit."""
        return score(self, (self.theory, HIDDEN_IN))

    @property
    def settings(self) -> dict[str, object]:
        return {"data": self.data.label, "mock": True, "puzzle": self.number}


@lru_cache(maxsize=16)
def _data(puzzle: Puzzle) -> Measurement:
    signal = template(puzzle.theory, HIDDEN_IN.spec, normalize=False)
    return mock_measurement(puzzle.survey, signal, seed=puzzle.number, snr=_SIGNAL_TO_NOISE)


@lru_cache(maxsize=4096)
def _score(puzzle: Puzzle, guess: Guess, method: str = "auto") -> float:
    require_quick(*guess, method)
    try:
        return abs(fit_theory(guess[0], guess[1].spec, puzzle.data).snr)
    except (ValueError, AccuracyError):
        return math.nan


def score(puzzle: Puzzle, guess: Guess) -> float:
    """The |S/N| of a guess, or NaN if it cannot be fitted."""
    return quickly(_score, puzzle, guess)


def misfit(puzzle: Puzzle, guess: Guess) -> float:
    """The χ² of a guess above that of the hidden theory, each with its best coupling. By chance it may be negative."""
    return puzzle.target**2 - score(puzzle, guess) ** 2


def verdict(puzzle: Puzzle, guess: Guess, solved: bool) -> str:
    chi2 = misfit(puzzle, guess)
    if math.isnan(chi2):
        return "This theory cannot be fitted to the mock data: it has no bispectrum, or its μ_eff is too high."
    size = f"Δχ² = **{number(round(chi2, 1))}**"
    if solved:
        return f"The mock data hid {described(puzzle.theory)}; yours is off by {size}."
    if chi2 < _AS_GOOD:
        return f"With {size}, your theory fits the mock data as well as the hidden one, to within the noise."
    return f"Mock data hide a particle: move m² and ρ to lay your curve on them. You miss by {size}; get below 6."


def _hints(guess: Guess) -> tuple[str, ...]:
    theory, choice = guess
    if choice == HIDDEN_IN and theory.cs == 1:
        return ()
    return (f"The hidden particle interacts by {HIDDEN_IN}, with c_s = 1.",)


def data_plot(puzzle: Puzzle, guess: Guess, solved: bool) -> Plot:
    """The mock data's bands under the guess's best fit, and once it is solved, under the hidden theory's."""
    plot = bands_plot(*guess, puzzle.data, knots=_KNOTS)
    traces = tuple(replace(one, label="your curve") if one.column == "best_fit" else one for one in plot.traces)
    if solved:
        answer = bands_plot(puzzle.theory, HIDDEN_IN, puzzle.data, knots=_KNOTS).traces[1]
        traces = (replace(answer, label="the hidden theory", color=MUTED, dash=DASHED, column="hidden"), *traces)
    notes = (note for note in plot.notes if "degrees of freedom" not in note)  # a large χ² is the guess's fault
    return replace(plot, traces=traces, notes=(*_hints(guess), *notes), settings=plot.settings | puzzle.settings)


def _trail(puzzle: Puzzle, guesses: tuple[Guess, ...]) -> tuple[Trace, ...]:
    """A circle for each guess, which grows with its fit. The last guess is the current theory."""
    circles = [
        Trace(
            f"Δχ² = {chi2:.1f}",
            np.array([theory.m2]),
            np.array([theory.rho]),
            HIDDEN_IN.color if n < len(guesses) else INK,
            weight=0.6 + 0.8 * max(0, 3 - math.log10(max(chi2, 1))),
            marker="circle" if n < len(guesses) else "dot",
            legend=False,
        )
        for n, (theory, choice) in enumerate(guesses, 1)
        if not math.isnan(chi2 := misfit(puzzle, (theory, choice)))
    ]
    m2, rho = (np.array([getattr(theory, name) for theory, _ in guesses]) for name in ("m2", "rho"))
    fits = {"delta_chi2": np.array([misfit(puzzle, guess) for guess in guesses])}
    trail = replace(
        guide("", m2, rho), label="your path; a larger circle fits better", legend=True, column="rho", more=fits
    )
    return trail, *circles


def guesses_plot(puzzle: Puzzle, guesses: tuple[Guess, ...]) -> Plot:
    plot = replace(plane_frame(_PLANE, "guesses", "", None), title=f"Mock data, puzzle {puzzle.number}: your guesses")
    return replace(plot, traces=_trail(puzzle, guesses), settings=puzzle.settings | {"cs": guesses[-1][0].cs})


def progress_plot(puzzle: Puzzle, guesses: tuple[Guess, ...]) -> Plot:
    count, end = np.arange(1.0, len(guesses) + 1), max(10, 10 * math.ceil(len(guesses) / 10)) + 0.5
    chi2 = np.array([misfit(puzzle, guess) for guess in guesses])
    drawn = np.maximum(chi2, 1)
    return Plot(
        "progress",
        "Mock data: how well each guess fits",
        "",
        Axis("guess", "guess", r"\mathrm{guess}", label="Your latest guesses"),
        Axis(
            "delta_chi2",
            "Δχ²",
            r"\max(\Delta\chi^2, 1)",
            True,
            "Misfit Δχ²  (drawn down to 1)",
        ),
        (0.5, end),
        (0.8, 1.5 * puzzle.target**2),
        (
            guide("within the noise", (0, end), (_AS_GOOD,) * 2, DASHED),
            Trace("yours", count, drawn, HIDDEN_IN.color, column="as_drawn", more={"delta_chi2": chi2}),
            Trace("this theory", count[-1:], drawn[-1:], weight=1.4, marker="dot"),
        ),
        subtitle=f"puzzle {puzzle.number}, for {SURVEY_NAMES[puzzle.survey]}",
        settings=puzzle.settings | {"cs": guesses[-1][0].cs},
    )


def answer_plot(puzzle: Puzzle, guesses: tuple[Guess, ...]) -> Plot:
    plot, hidden = search_plot(_PLANE, puzzle.data, guesses[-1][0], likelihood=True), puzzle.theory
    answer = Trace("the hidden theory", np.array([hidden.m2]), np.array([hidden.rho]), weight=2.4, marker="circle")
    path, *circles = _trail(puzzle, guesses)
    trail = replace(path, label="your path"), *(circle for circle in circles if circle.marker == "circle")
    return replace(
        plot,
        traces=(*trail, *plot.traces, answer),
        notes=tuple(note.split(" Narrow the ranges")[0] for note in plot.notes),  # a puzzle's plane is fixed
        settings=plot.settings | puzzle.settings | {"hidden_theory": hidden},
    )
