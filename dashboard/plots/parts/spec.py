"""One description of a plot, from which both the screen and every export are drawn."""

import math
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, field
from typing import Literal

import numpy as np

from collider_core import Spectrum, Theory
from dashboard.plots.parts.words import TRY_PEAK

# Okabe and Ito's palette, safe for colour-blind readers; its blue is lightened to show on a dark page too.
BLUE, ORANGE, GREEN, VERMILLION, PURPLE, SKY = "#1480c4", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9"
# Colours that no named interaction has.
VIOLET, OLIVE, RED = "#8a63d2", "#7f9a1f", "#e8173d"
# Two colours that follow the theme.
INK, MUTED = "ink", "muted"

# Dashes are in units of the line's width.
Dash = tuple[float, ...]
DASHED: Dash = (4, 3)
DOTTED: Dash = (1, 2)

Limits = tuple[float, float]
# A coordinate beyond any plot's edge: a line to it runs off the plot, and a mark at it sits at the edge.
BEYOND = 1e300


@dataclass(frozen=True)
class Axis:
    column: str  # its name in a CSV file
    text: str  # its name in a tooltip
    latex: str  # its title in a picture; without one, `label` is typeset
    log: bool = False
    label: str = ""  # its title on the screen, if `text` says too little


KAPPA = Axis("kappa", "κ", r"\kappa = k_3/k_1", log=True, label="← squeezed   κ = k₃/k₁   equilateral →")
PARAMETER_AXES = {
    "m2": Axis("m2", "m²", "m^2/H^2", label="Mass m²"),
    "rho": Axis("rho", "ρ", r"\rho/H", label="Mixing ρ"),
    "mu_eff": Axis("mu_eff", "μ_eff", r"\mu_{\mathrm{eff}}", label="Frequency μ_eff"),
    "cs": Axis("cs", "c_s", "c_s", label="Sound speed c_s"),
}
MU = PARAMETER_AXES["mu_eff"]


@dataclass(frozen=True, eq=False)
class Trace:
    """A line, a set of markers, a shaded area, or a bracket between two points."""

    label: str
    x: np.ndarray
    y: np.ndarray
    color: str = INK
    dash: Dash = ()
    weight: float = 1.0
    alpha: float = 1.0
    marker: Literal["", "dot", "circle", "area", "bracket"] = ""
    legend: bool = True
    verbatim: bool = False  # the label holds a user's words, which are never typeset
    footnote: bool = False  # listed under the legend, which then keeps its size
    latex: str = ""  # the label for typeset exports
    column: str = ""  # its name in a CSV file; without one it is a mere guide, and is left out
    more: dict[str, np.ndarray] = field(default_factory=dict)  # further columns for a CSV file
    group: str = ""  # what a click on its entry in the legend hides, if not its own label

    @property
    def entries(self) -> list[str]:
        """Those of the legend that hide it: "σ³, pin 1" goes with "σ³", and also with "pin 1"."""
        return list(dict.fromkeys([self.group or self.label, *self.label.split(", ")]))

    def is_among(self, hidden: Iterable[str]) -> bool:
        return not set(self.entries).isdisjoint(hidden)


def guide(label: str, x: Iterable[float], y: Iterable[float], dash: Dash = (), latex: str = "") -> Trace:
    return Trace(
        label,
        np.array(x, float),
        np.array(y, float),
        MUTED,
        dash,
        0.65 if label else 0.45,
        legend=bool(label),
        latex=latex,
    )


@dataclass(frozen=True)
class Mark:
    """A few words placed on a plot."""

    x: float
    y: float
    text: str
    align: Literal["left", "center", "right"] = "center"
    baseline: Literal["top", "middle", "bottom"] = "bottom"
    color: str = INK
    bold: bool = False
    backed: bool = False  # on a pale patch, to be read over a map's colours


@dataclass(frozen=True, eq=False)
class Map:
    """Values on a grid, shape (y, x), and how they are coloured. `x` and `y` are the cells' centres."""

    axis: Axis
    x: np.ndarray
    y: np.ndarray
    values: np.ndarray
    shades: np.ndarray  # the values on the colour bar's own scale
    limits: Limits
    ticks: dict[float, str]
    palette: Literal["sequential", "diverging", "cyclic"]
    reasons: np.ndarray | None = None  # why each blank cell is blank


@dataclass(frozen=True, eq=False)
class Plot:
    name: str  # of its exported files
    title: str
    caption: str  # one sentence, chosen from the numbers, that says what to look at; **so** is bold
    x: Axis
    y: Axis
    x_limits: Limits
    y_limits: Limits
    traces: tuple[Trace, ...] = ()
    marks: tuple[Mark, ...] = ()
    map: Map | None = None
    _: KW_ONLY
    notes: tuple[str, ...] = ()  # what is missing or changed, and why
    theory: Theory | Spectrum | None = None
    sketch: str = ""  # the drawing that follows the pointer, by its name in assets/js/sketches.js
    subtitle: str = ""  # what an exported picture needs to stand alone, if not the theory
    settings: dict[str, object] = field(default_factory=dict)  # for the head of a CSV file

    @property
    def remarks(self) -> str:
        """The notes, for a file that has none of the page's controls."""
        return " ".join(self.notes).replace(TRY_PEAK, "")


def limits(values: Iterable[np.ndarray], log: bool = False, zero: bool = True) -> Limits:
    """Round limits around `values` (and `zero`, on a linear axis), so that an axis moves only when it must."""
    flat = np.concatenate([np.ravel(part) for part in values] or [np.empty(0)])
    flat = flat[np.isfinite(flat) & ((flat > 0) | (not log))]
    if not flat.size:
        return (0.1, 10.0) if log else (-1.0, 1.0)
    if log:
        low, high = np.log10([flat.min(), flat.max()])
        return 10.0 ** math.floor(low - 0.05), 10.0 ** math.ceil(high + 0.05)
    low, high = flat.min(), flat.max()
    if zero or high - low < 1e-3 * abs(high):
        low, high = min(low, 0.0), max(high, 0.0)
    if high - low < 1e-290:
        return -1.0, 1.0
    step = 10.0 ** math.floor(math.log10(high - low)) / 4
    return step * math.floor(low / step - 0.15), step * math.ceil(high / step + 0.15)


def edges(centres: np.ndarray, log: bool) -> Limits:
    """The outer edges of evenly spaced cells."""
    ends = np.log(centres[[0, -1]]) if log else centres[[0, -1]]
    low, high = ends + np.array([-0.5, 0.5]) * (ends[1] - ends[0]) / (len(centres) - 1)
    return (math.exp(low), math.exp(high)) if log else (float(low), float(high))


def swings(values: np.ndarray, least: float) -> int:
    """How many times a curve rises or falls by more than `least` between two turning points."""
    values = values[np.isfinite(values)]
    turns = values[1:-1][np.diff(values)[:-1] * np.diff(values)[1:] < 0]
    return int((np.abs(np.diff(turns)) > least).sum())
