"""Each tab's plots, as the calls that make them. The page, the exports, the tour and `figures` all read this list."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

from collider_core import Theory
from dashboard.plots import anatomy, four, four_paths, measured, puzzle, reach
from dashboard.plots.amplitude import amplitude_plot, mixing_plot
from dashboard.plots.beats import beats_plot
from dashboard.plots.boltzmann import Contrast, gap_plot
from dashboard.plots.exponents import EXPONENT_SPAN, exponent_plot, prefactor_plot
from dashboard.plots.overlay import residual_plot
from dashboard.plots.parts.choices import Choice
from dashboard.plots.parts.paths import Path
from dashboard.plots.parts.plane import TheoryPlane, fixed_parameters
from dashboard.plots.parts.sources import planck_is_cached
from dashboard.plots.parts.spec import Plot
from dashboard.plots.repulsion import frequencies_plot, pair_amplitudes_plot
from dashboard.plots.scan import FORECASTS, plane_plot
from dashboard.plots.search import source_plot
from dashboard.plots.shapes import ShapeOptions, pointed_plot, shape_plot
from dashboard.plots.sky import sky_plot
from dashboard.plots.triangles import triangle_plot
from dashboard.state import State
from dashboard.work.later import need, quickly


class Chart(NamedTuple):
    """A plot by name, as the call that makes it. `click` and `point` name the actions that get the pointer's (x, y)."""

    name: str
    label: str
    function: Callable[..., Plot]
    args: tuple[Any, ...]
    click: str = ""
    point: str = ""

    def plot(self) -> Plot:
        return self.function(*self.args)


class Tab(NamedTuple):
    """`charts` lists the first screen's plots first. `follows` names State's attribute for its one interaction."""

    label: str
    charts: Callable[[State], list[Chart]]
    follows: str = ""

    def alone(self, state: State) -> Choice | None:
        return state.choice(getattr(state, self.follows)) if self.follows else None


def plane_of(s: State, searching: bool = False) -> TheoryPlane:
    """The plane of theories on the Scan tab. A search has the same axes, and ignores the rest."""
    fixed, ranges = fixed_parameters(s.x, s.y, s.theory, s.hold), ((s.x_from, s.x_to), (s.y_from, s.y_to))
    quantity, norm = ("snr", "equilateral") if searching else (s.quantity, s.norm)
    survey = s.survey if quantity in FORECASTS else "planck"
    source = s.source if quantity == "snr" and not searching else None
    margin = s.margin if searching else ()
    return TheoryPlane(s.x, s.y, *ranges, fixed, quantity, s.choice(s.focus), norm, s.points, survey, source, margin)


def puzzle_of(state: State) -> tuple[puzzle.Puzzle, tuple[puzzle.Guess, ...]]:
    """The puzzle and the guesses at it, of which the last is the current theory."""
    tried = [*(guess[1:] for guess in state.guesses if guess[0] == state.puzzle), (state.theory, state.focus)]
    if len(tried) > 1 and tried[-1] == tried[-2]:
        tried.pop()
    return puzzle.Puzzle(state.puzzle, state.survey), tuple((theory, state.choice(key)) for theory, key in tried)


def with_contact(state: State) -> Choice:
    """The sidebar's interaction, with any contact term."""
    choice = state.choice(state.focus)
    return choice if state.contact == "none" else choice.plus(state.contact, state.contact_coupling)


def _shapes(state: State) -> list[Chart]:
    path = state.theory, state.hold, state.choices, state.norm, tuple(state.pins)
    found = [
        Chart("shapes", "Shapes", shape_plot, (state.theory, state.shape_options)),
        Chart("amplitude", "Amplitude", amplitude_plot, path, click="pick_frequency"),
    ]
    if table := state.comparison:
        found.append(Chart("residuals", "Residuals", quickly, (residual_plot, state.theory, table)))
    return found


def _boltzmann(state: State) -> list[Chart]:
    contrast, choice = Contrast(state.theory, state.weak_rho), state.choice(state.contrasted)
    paths = contrast.paths(EXPONENT_SPAN[1])
    return [
        Chart("boltzmann", "Weak and strong mixing", gap_plot, (contrast, choice, state.norm)),
        Chart("exponents", "Exponents", exponent_plot, (paths, choice)),
        Chart("prefactors", "Power laws", prefactor_plot, (paths[1], tuple(dict.fromkeys((*state.choices, choice))))),
    ]


def _triangles(state: State) -> list[Chart]:
    args = state.theory, state.choice(state.vertex), state.norm, state.log
    return [Chart("triangles", "Triangles", triangle_plot, args)]


def _scan(state: State) -> list[Chart]:
    plane, theory = plane_of(state), state.theory
    with suppress(ValueError):  # a cell outside the domain, which says so itself
        theory = plane.at(*state.pointer) if state.pointer and plane.x != plane.y else theory
    options = ShapeOptions((plane.choice,), state.norm, state.decades, divide=False)
    return [
        Chart("scan", "Scan", plane_plot, (plane, state.theory), click="pick_cell", point="point"),
        Chart("pointed", "Shape", pointed_plot, (theory, options, theory is not state.theory)),
    ]


def _puzzle(state: State) -> list[Chart]:
    hidden, guesses = puzzle_of(state)
    plane = Chart("guesses", "Your guesses", puzzle.guesses_plot, (hidden, guesses), click="pick_guess")
    if state.solved:
        plane = Chart("search", "Likelihood", puzzle.answer_plot, (hidden, guesses), click="pick_guess")
    return [
        Chart("bands", "The mock data", puzzle.data_plot, (hidden, guesses[-1], state.solved)),
        plane,
        Chart("progress", "Your fits", puzzle.progress_plot, (hidden, guesses)),
    ]


def _fits(state: State) -> list[Chart]:
    theory, choice, source = state.theory, state.choice(state.focus), state.source
    along = theory, state.hold, choice, source, state.survey, state.margin, tuple(state.pins)
    return [
        Chart("bands", "The data", measured.source_bands_plot, (theory, choice, source, state.margin)),
        Chart("limits", "Limits", measured.limits_plot, along, click="pick_frequency"),
        Chart("search", "Search", source_plot, (plane_of(state, searching=True), source, theory), click="pick_cell"),
    ]


def _detect(state: State) -> list[Chart]:
    if state.detect == "puzzle":
        return _puzzle(state)
    if (state.detect == "fit" and state.measurement) or (state.detect == "planck" and planck_is_cached()):
        return _fits(state)
    along = state.theory, state.hold, state.choice(state.focus), state.survey, tuple(state.pins)
    return [
        Chart("reach", "Error on fNL", reach.fnl_plot, along, click="pick_frequency"),
        Chart("coupling", "Error on the coupling", reach.coupling_plot, along, click="pick_frequency"),
        Chart("missed", "What standard searches miss", reach.missed_plot, along, click="pick_frequency"),
    ]


def _two(state: State) -> list[Chart]:
    asked, pins = (state.pair, state.choice(state.focus), state.norm), tuple(state.pair_pins)
    return [
        Chart("beats", "Beats", beats_plot, (*asked, state.beat_decades, pins)),
        Chart("frequencies", "Frequencies", frequencies_plot, (*asked, pins), click="pick_rho"),
        Chart("pair_amplitudes", "Amplitudes", pair_amplitudes_plot, (*asked, pins)),
    ]


def _four(state: State) -> list[Chart]:
    # A trispectrum has no peak, since a light field's grows without bound: that choice takes the regular value too.
    choice, normalize, pins = with_contact(state), state.norm != "none", tuple(state.pins)
    contrast, exchanged = Contrast(state.theory, state.weak_rho), state.choice(state.focus)
    options = four.CollapsedOptions(choice, normalize, state.decades, state.alone, pins)
    along, paths = (contrast, exchanged, pins), contrast.paths(EXPONENT_SPAN[1])
    return [
        Chart("collapsed", "Collapsed limit", four.collapsed_plot, (state.theory, options)),
        Chart("quadrilaterals", "Quadrilaterals", four.quadrilaterals_plot, (state.theory, choice, normalize)),
        Chart("collapsed_amplitude", "Collapsed amplitude", four_paths.collapsed_amplitude_plot, along),
        Chart("collapsed_exponents", "Exponents", four_paths.collapsed_exponent_plot, (paths, exchanged)),
    ]


def _anatomy(state: State) -> list[Chart]:
    theory, choice = Theory(**state.theory.parameters | {"cs": 1.0}), state.choice(state.focus)
    return [
        Chart("kernel", "Kernel", need, (anatomy.kernel_plot, theory)),
        Chart("modes", "Modes", need, (anatomy.mode_plot, theory)),
        Chart("split", "Split", need, (anatomy.split_plot, theory, choice, state.norm, state.orders)),
        Chart("convergence", "Convergence", anatomy.convergence_plot, (theory, choice, state.orders)),
    ]


TABS = {
    "shapes": Tab("Shapes", _shapes),
    "boltzmann": Tab("Boltzmann", _boltzmann, follows="contrasted"),
    "triangles": Tab("Triangles", _triangles, follows="vertex"),
    "scan": Tab("Scan", _scan, follows="focus"),
    "detect": Tab("Detect", _detect, follows="focus"),
    "two": Tab("Two particles", _two, follows="focus"),
    "four": Tab("Four points", _four, follows="focus"),
    "anatomy": Tab("Anatomy", _anatomy, follows="focus"),
}


def off_the_tabs(state: State) -> list[Chart]:
    """Plots that no tab shows. The tour and `figures` can."""
    theory, end = state.theory, EXPONENT_SPAN[1]
    weak, strong = Path("rho", state.weak_rho, theory.cs, end), Path("m2", theory.m2, theory.cs, end)
    return [
        Chart("sky", "Sky", sky_plot, (state.kappa,)),
        Chart("weak_mixing", "Weak mixing", mixing_plot, (weak, state.choices, state.norm)),
        Chart("strong_mixing", "Strong mixing", mixing_plot, (strong, state.choices, state.norm)),
    ]
