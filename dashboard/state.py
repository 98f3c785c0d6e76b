"""Everything that one visitor has chosen. Views read it and never each other."""

import math
from collections.abc import Iterable
from typing import Any

import param

from collider_core import INTERACTIONS, QUANTITIES, Theory
from dashboard.plots.plane import DEFAULT_RANGES
from dashboard.plots.shapes import Overlay, ShapeOptions
from dashboard.plots.spec import PARAMETER_AXES
from dashboard.plots.triangles import BOOST_INVARIANT
from dashboard.plots.words import in_symbols

__all__ = ["State"]

TABS = ("shapes", "boltzmann", "triangles", "scan", "anatomy")
LINKED = ("m2", "rho", "mu_eff")
MAX_PINS = 4
LARGEST_INPUT = 1e6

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


class State(param.Parameterized):
    """One visitor's settings. A parameter's name is also its key in a link and in the tour."""

    theory = param.ClassSelector(class_=Theory, default=PRESETS["The paper's figure"], instantiate=False)
    hold = _choice("m2", LINKED, doc="Which of m², ρ and μ_eff stays fixed while another moves.")
    interactions = param.ListSelector(default=list(INTERACTIONS)[:4], objects=list(INTERACTIONS))
    tab = _choice("shapes", TABS)

    decades = param.Integer(3, bounds=(1, 12), doc="The shapes reach down to κ = 10^−decades.")
    plain = param.Boolean(False, doc="Draw S itself, not S/√κ.")
    asymptote = param.Boolean(False)
    divide = param.Boolean(True, doc="Divide π̇³ by five, as the paper does.")
    overlay = param.ClassSelector(class_=Overlay, default=None, instantiate=False)

    pins = param.List([], item_type=Theory, bounds=(0, MAX_PINS))
    hold_axes = param.Boolean(False)
    sweep = _choice("mu_eff", PARAMETER_AXES)

    weak_rho = param.Number(0.5, bounds=(0.01, 3), doc="ρ on the Boltzmann tab's weak path.")

    vertex = _choice("pidot3", [*INTERACTIONS, "boost", "sum"])
    couplings = param.Dict(dict.fromkeys(INTERACTIONS, 0.0) | BOOST_INVARIANT)
    log = param.Boolean(False, doc="A log axis for the squeezed side of the triangle map.")

    x = _choice("m2", PARAMETER_AXES)
    y = _choice("rho", PARAMETER_AXES)
    x_from, x_to = map(_range_end, DEFAULT_RANGES["m2"])
    y_from, y_to = map(_range_end, DEFAULT_RANGES["rho"])
    quantity = _choice("amplitude", QUANTITIES)
    points = param.Integer(48, bounds=(2, int(LARGEST_INPUT)))

    focus = _choice("pidot3", INTERACTIONS, doc="The interaction in Scan and Anatomy.")
    orders = param.Integer(6, bounds=(2, 50))

    step = param.Integer(0, bounds=(0, None), doc="The tour's step, or 0 outside the tour.")
    revealed = param.Boolean(False)
    projector = param.Boolean(False)
    theme = _choice("default", ["default", "dark"])

    message = param.String("", doc="Why the latest input was not taken.")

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
        kept = self.hold if self.hold != name else "m2" if name == "rho" else "rho"
        if getattr(theory, kept) is not None:
            return Theory(**{name: value, kept: getattr(theory, kept)}, cs=theory.cs)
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

    def pin(self) -> None:
        if self.theory not in self.pins:
            self.pins = [*self.pins, self.theory]

    @property
    def dark(self) -> bool:
        return bool(self.theme == "dark")

    @property
    def keys(self) -> tuple[str, ...]:
        """The chosen interactions, in the table's order."""
        return tuple(key for key in INTERACTIONS if key in self.interactions)

    @property
    def shape_options(self) -> ShapeOptions:
        return ShapeOptions(
            self.keys, self.decades, self.plain, self.asymptote, self.divide, tuple(self.pins), self.overlay
        )
