"""Everything that one visitor has chosen. The whole page is drawn from it, and from nothing else."""

import math
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import param

from collider_core import DOMAIN, INTERACTIONS, QUARTIC_OPERATORS, SURVEYS, Field, Theory
from dashboard.plots.overlay import Overlay, TableMatch
from dashboard.plots.parts.choices import BOOST_INVARIANT, CHOICES, Choice
from dashboard.plots.parts.norms import NORMS
from dashboard.plots.parts.pair import Pair
from dashboard.plots.parts.plane import DEFAULT_RANGES
from dashboard.plots.parts.sources import STANDARD_MARGIN, Planck, Source, Upload
from dashboard.plots.parts.spec import PARAMETER_AXES
from dashboard.plots.parts.words import in_symbols
from dashboard.plots.scan import QUANTITY_AXES
from dashboard.plots.shapes import ShapeOptions

__all__ = ["State"]

TABS = ("shapes", "boltzmann", "triangles", "scan", "detect", "two", "four", "anatomy")
LINKED = ("m2", "rho", "mu_eff")
MAX_PINS = 4
_MAX_GUESSES = 60
LARGEST_INPUT = 1e6
# Parameters that last only as long as the visit, and are in no link.
FLEETING = ("message", "playing", "pointer", "checked", "guesses", "interrupted", "fetching")

# Where the sliders end until a typed value or a preset takes them further: (start, end, step).
RANGES = {"m2": (-10.0, 30.0, 0.05), "rho": (0.0, 10.0, 0.02), "mu_eff": (0.0, 10.0, 0.02), "cs": (0.05, 1.0, 0.01)}
CHI_RANGES = {"chi_m2": (-5.0, 40.0, 0.05), "chi_rho": (0.0, 6.0, 0.02), "chi_c": (0.2, 1.0, 0.01)}
# Frames for one pass of Play along a slider: about fifteen seconds.
_FRAMES = 125

PRESETS = {
    "The paper's figure": Theory(m2=1.25, mu_eff=3),
    "Weak mixing, same frequency": Theory(rho=0.5, mu_eff=3),
    "Very strong mixing": Theory(m2=1.25, mu_eff=7),
    "Light field": Theory(m2=1.25, rho=0.3),
    "Transient instability": Theory(rho=4, mu_eff=2.1),
    "Low sound speed": Theory(m2=1.25, mu_eff=3, cs=0.2),
}


def _choice(default: str, objects: Iterable[str], doc: str | None = None) -> Any:
    return param.Selector(default=default, objects=list(objects), doc=doc)


def _range_end(default: float) -> Any:
    return param.Number(default, bounds=(-LARGEST_INPUT, LARGEST_INPUT))


def _in_two_moves(*guesses: tuple[int, Theory, str]) -> bool:
    """Whether m² alone was changed and then ρ alone, or the other way round. That is one guess."""
    (puzzle, start, key), (_, halfway, _), (_, end, _) = guesses
    alike = all((guess[0], guess[2]) == (puzzle, key) for guess in guesses)
    corners = (end.m2, start.rho), (start.m2, end.rho)
    return alike and start.m2 != end.m2 and start.rho != end.rho and (halfway.m2, halfway.rho) in corners


class State(param.Parameterized):
    """One visitor's settings. A parameter's name is also its key in a link and in the tour."""

    theory = param.ClassSelector(class_=Theory, default=PRESETS["The paper's figure"], instantiate=False)
    hold = _choice("m2", LINKED, doc="Which of m², ρ and μ_eff stays fixed while another moves.")
    interactions = param.ListSelector(default=list(INTERACTIONS)[:4], objects=list(CHOICES))
    couplings = param.Dict(dict.fromkeys(INTERACTIONS, 0.0) | BOOST_INVARIANT, doc='Those of the interaction "sum".')
    # `choose` keeps these two on the interaction chosen last. A program or a link may still set them apart.
    vertex = _choice("pidot3", CHOICES, doc="The interaction that Triangles draws.")
    focus = _choice("pidot3", CHOICES, doc="The interaction on any other tab that draws one alone.")
    picked = param.Boolean(False, doc="Whether π̇³ was picked as `focus` without being among the interactions.")
    norm = _choice("equilateral", NORMS, doc="How shapes and amplitudes are normalised.")
    tab = _choice("shapes", TABS)

    decades = param.Integer(3, bounds=(1, 12), doc="The shapes reach down to κ = 10^−decades.")
    plain = param.Boolean(False, doc="Draw S itself, not S/√κ.")
    alone = param.Boolean(False, doc="Draw the squeezed limit's oscillation without its background.")
    asymptote = param.Boolean(False)
    log_y = param.Boolean(False, doc="Draw |S| on a log axis.")
    divide = param.Boolean(True, doc="Beside other interactions, divide π̇³ by five, as the paper does.")
    overlay = param.ClassSelector(class_=Overlay, default=None, instantiate=False)
    column = param.Integer(
        1, bounds=(1, None), doc="Which column of the overlay is drawn, if none names its interaction."
    )
    against = _choice("best", ["best", *CHOICES], doc="The interaction that this column is compared with.")

    pins = param.List([], item_type=Theory, bounds=(0, MAX_PINS))
    hold_axes = param.Boolean(False)
    sweep = _choice("mu_eff", PARAMETER_AXES)

    weak_rho = param.Number(0.5, bounds=(0.01, 3), doc="ρ on the Boltzmann tab's weak path.")

    log = param.Boolean(False, doc="A log axis for the squeezed side of the triangle map.")

    x = _choice("m2", PARAMETER_AXES)
    y = _choice("rho", PARAMETER_AXES)
    x_from, x_to = map(_range_end, DEFAULT_RANGES["m2"])
    y_from, y_to = map(_range_end, DEFAULT_RANGES["rho"])
    quantity = _choice("amplitude", QUANTITY_AXES)
    points = param.Integer(48, bounds=(2, int(LARGEST_INPUT)))

    detect = _choice("forecast", ["forecast", "planck", "fit", "puzzle"], doc="What the Detect tab shows.")
    survey = _choice("planck", SURVEYS)
    measurement = param.ClassSelector(class_=Upload, default=None, instantiate=False)
    marginalize = param.Boolean(False, doc="Whether fits to data allow for equilateral and orthogonal shapes.")
    puzzle = param.Integer(1, bounds=(1, int(LARGEST_INPUT)), doc="Which mock data hide a particle.")
    solved = param.Boolean(False, doc="Whether the puzzle's answer is shown.")

    # Beside the paper's field, this second one gives two signals of nearly equal size.
    chi_m2 = param.Number(9.0, bounds=DOMAIN.m2)
    chi_rho = param.Number(0.7, bounds=(-DOMAIN.rho[1], DOMAIN.rho[1]))
    chi_c = param.Number(1.0, bounds=DOMAIN.cs)
    beat_decades = param.Integer(8, bounds=(1, 12), doc="As `decades`, for Two particles.")
    pair_pins = param.List([], item_type=Pair, bounds=(0, MAX_PINS))

    contact = _choice("none", ["none", *QUARTIC_OPERATORS], doc="A quartic operator that Four points adds.")
    contact_coupling = param.Number(1.0, bounds=(-LARGEST_INPUT, LARGEST_INPUT))

    orders = param.Integer(6, bounds=(2, 50))

    kappa = param.Number(1.0, bounds=(0.1, 1), doc="The short side of the triangle in the tour's picture of the sky.")
    step = param.Integer(0, bounds=(0, None), doc="The tour's step, or 0 outside the tour.")
    revealed = param.Boolean(False)
    projector = param.Boolean(False)
    theme = _choice("default", ["default", "dark"])

    message = param.String("", doc="Why the latest input was not taken.")
    playing = param.Integer(0, bounds=(-1, 1), doc="The direction in which Play moves the sweep, or 0.")
    pointer = param.Tuple(default=None, length=2, doc="The point of a map of theories that the pointer is on.")
    checked = param.ClassSelector(class_=Theory, default=None, doc="The theory that both methods were asked for.")

    guesses = param.List([], doc="The latest (puzzle, theory, interaction) that were tried.")
    interrupted = param.Dict(None, doc="The settings that the tour took over from, and gives back.")
    fetching = param.Integer(0, doc="Which click on the button is having Planck's file downloaded, or 0.")

    @param.depends("detect", "tab", "step", watch=True)
    def _forget_download(self) -> None:
        """Coming back to the button must not start a download."""
        self.fetching = 0

    @param.depends("theory", "focus", "detect", "tab", "puzzle", watch=True, on_init=True)
    def _note_guess(self) -> None:
        guess = self.puzzle, self.theory, self.focus
        if (self.tab, self.detect) != ("detect", "puzzle") or [guess] == self.guesses[-1:]:
            return
        kept = self.guesses[1 - _MAX_GUESSES :]
        if len(kept) > 1 and _in_two_moves(kept[-2], kept[-1], guess):
            kept.pop()
        self.guesses = [*kept, guess]

    def move(self, name: str, value: float, stop_at_edge: bool = False) -> None:
        """Change one parameter of the theory, with the held one fixed.

        A move out of the domain is refused, or with `stop_at_edge` goes as far as it can. Either way it says so.
        """
        try:
            self.param.update(theory=self._moved(name, value), message="")
        except ValueError as error:
            if not stop_at_edge:
                self.refuse(in_symbols(str(error)))
                return
            theory, inside, outside = self.theory, getattr(self.theory, name) or 0.0, value
            while (middle := round((inside + outside) / 2, 2)) not in (inside, outside):
                try:
                    theory, inside = self._moved(name, middle), middle
                except ValueError:
                    outside = middle
            self.param.update(
                theory=theory, message=f"The slider stops at the edge of the domain: {in_symbols(str(error))}."
            )

    def _moved(self, name: str, value: float) -> Theory:
        theory = self.theory
        if name == "cs":
            return Theory(**theory.parameters | {"cs": value})
        # Moving the held parameter itself keeps the mixing, or if it is the mixing, the mass.
        kept = self.hold
        if kept == name:
            kept = "m2" if name == "rho" else "rho"
        if getattr(theory, kept) is not None:
            moved = Theory(**{name: value, kept: getattr(theory, kept)}, cs=theory.cs)
            # A kept ρ is rounded, which at the threshold would leave a μ_eff of 1e-8 that no one asked for.
            rounded = "mu_eff" not in (name, kept) and 0 < abs(moved.nu_eff) ** 2 < 1e-15 * (1 + moved.rho**2)
            return Theory(m2=moved.m2, mu_eff=0, cs=moved.cs) if rounded and moved.rho > 1e-3 else moved
        # A light field has no μ_eff to hold, so its m_eff stands in.
        if name == "rho":
            return Theory(rho=value, m2=theory.m_eff2 - value * value, cs=theory.cs)
        if value > theory.m_eff2:
            raise ValueError(f"m2 cannot exceed the held m2 + rho² = {theory.m_eff2}")
        return Theory(m2=value, rho=math.sqrt(theory.m_eff2 - value), cs=theory.cs)

    def set_theory(self, **parameters: float) -> None:
        try:
            self.param.update(theory=Theory(**parameters), message="")
        except ValueError as error:
            self.refuse(in_symbols(str(error)))

    def refuse(self, cause: str) -> None:
        self.message = f"The theory was not changed: {cause}."

    def advance(self) -> None:
        """One frame of Play. The sweep turns round at the slider's ends and at the domain's edge."""
        if not self.playing:
            return
        start, end, _ = RANGES[self.sweep]
        value = getattr(self.theory, self.sweep) or 0.0
        for direction in (self.playing, -self.playing):
            target = round(value + direction * (end - start) / _FRAMES, 4)
            if (direction > 0 and target <= end) or (direction < 0 and target >= start):
                with suppress(ValueError):
                    self.param.update(theory=self._moved(self.sweep, target), playing=direction)
                    return
        self.playing = 0

    def pin(self) -> None:
        if self.theory not in self.pins and len(self.pins) < MAX_PINS:
            self.pins = [*self.pins, self.theory]

    def pin_pair(self) -> None:
        if self.pair not in self.pair_pins and len(self.pair_pins) < MAX_PINS:
            self.pair_pins = [*self.pair_pins, self.pair.checked()]

    def choose(self, key: str, chosen: bool = True) -> None:
        """Add an interaction or take it away. A tab that draws one alone takes the last one chosen."""
        keys = [other for other in self.interactions if other != key]
        if chosen:
            keys.append(key)
        last = keys[-1] if keys else self.focus
        self.param.update(interactions=keys, vertex=last, focus=last, picked=False)

    def look_at(self, key: str) -> None:
        """Pick the interaction for the tabs that draw one. Those that Shapes draws stay as they are."""
        self.param.update(vertex=key, focus=key, picked=key == "pidot3" and key not in self.interactions)

    def snapshot(self) -> "State":
        return State(**{name: value for name, value in self.param.values().items() if name != "name"})

    @property
    def dark(self) -> bool:
        return bool(self.theme == "dark")

    @property
    def keys(self) -> tuple[str, ...]:
        """The chosen interactions, in the table's order."""
        return tuple(key for key in CHOICES if key in self.interactions)

    @property
    def contrasted(self) -> str:
        """The interaction on the Boltzmann tab. Where `focus` was left at π̇³, as in version 1, it is a chosen one."""
        unchosen = self.focus == "pidot3" and self.keys and self.focus not in self.keys and not self.picked
        return str(self.interactions[-1] if unchosen else self.focus)

    @property
    def pair(self) -> Pair:
        return Pair(self.theory, Field(self.chi_m2, self.chi_rho, self.chi_c))

    @property
    def source(self) -> Source | None:
        """The data that are fitted."""
        return Planck() if self.detect == "planck" else self.measurement

    @property
    def margin(self) -> tuple[str, ...]:
        return STANDARD_MARGIN if self.marginalize else ()

    def choice(self, key: str) -> Choice:
        return Choice.of(key, self.couplings)

    @property
    def choices(self) -> tuple[Choice, ...]:
        return tuple(map(self.choice, self.keys))

    @property
    def comparison(self) -> TableMatch | None:
        """The uploaded table's columns that are in use, each with what it is compared with."""
        if (table := self.overlay) is None or self.step:  # the tour's plots are its own
            return None
        if table.named:
            return TableMatch(table.name, table.kappa, tuple((self.choice(key), S) for key, S in table.columns))
        values = table.columns[min(self.column, len(table.columns)) - 1][1]
        choice = None if self.against == "best" else self.choice(self.against)
        return TableMatch(table.name, table.kappa, ((choice, values),))

    @property
    def shape_options(self) -> ShapeOptions:
        names = "norm", "decades", "plain", "alone", "asymptote", "divide", "log_y"
        options = {name: getattr(self, name) for name in names}
        return ShapeOptions(self.choices, pins=tuple(self.pins), table=self.comparison, **options)
