"""One description of a plot, from which both the screen and every export are drawn."""

import math
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, field
from typing import Literal

import numpy as np

from collider_core import INTERACTIONS, Theory

# Okabe and Ito's palette, safe for colour-blind readers; its blue is lightened to show on a dark page too.
BLUE, ORANGE, GREEN, VERMILLION, PURPLE, SKY = "#1480c4", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9"
# Two colours that follow the theme.
INK, MUTED = "ink", "muted"

# Dashes are in units of the line's width.
Dash = tuple[float, ...]
DASHED: Dash = (4, 3)
DOTTED: Dash = (1, 2)

STYLES: dict[str, tuple[str, Dash]] = {
    "sigma3": (BLUE, (7, 1.5)),
    "pidot_sigma2": (GREEN, (3, 1.5)),
    "pidot2_sigma": (ORANGE, (6, 1.5, 1.5, 1.5)),
    "pidot3": (VERMILLION, ()),
    "gradpi2_sigma": (PURPLE, (1.2, 1.2)),
    "pidot_gradpi2": (SKY, (6, 1.2, 1.2, 1.2, 1.2, 1.2)),
}

Limits = tuple[float, float]


@dataclass(frozen=True)
class Axis:
    column: str  # its name in a CSV file
    text: str  # its name in a tooltip
    latex: str
    log: bool = False


KAPPA = Axis("kappa", "κ", r"\kappa = k_3/k_1", log=True)
PARAMETER_AXES = {
    "m2": Axis("m2", "m²", "m^2/H^2"),
    "rho": Axis("rho", "ρ", r"\rho/H"),
    "mu_eff": Axis("mu_eff", "μ_eff", r"\mu_{\mathrm{eff}}"),
    "cs": Axis("cs", "c_s", "c_s"),
}
MU = PARAMETER_AXES["mu_eff"]


@dataclass(frozen=True, eq=False)
class Trace:
    """A line, or a set of markers."""

    label: str
    x: np.ndarray
    y: np.ndarray
    color: str = INK
    dash: Dash = ()
    weight: float = 1.0
    alpha: float = 1.0
    marker: Literal["", "dot", "circle"] = ""
    legend: bool = True
    latex: str = ""  # the label for typeset exports
    column: str = ""  # its name in a CSV file; without one it is a mere guide, and is left out
    more: dict[str, np.ndarray] = field(default_factory=dict)  # further columns for a CSV file


def interaction_trace(key: str, x: np.ndarray, y: np.ndarray, suffix: str = "") -> Trace:
    """A line in the interaction's own colour and dash."""
    entry = INTERACTIONS[key]
    return Trace(entry.label + suffix, x, y, *STYLES[key], latex=f"${entry.latex}${suffix}", column=key)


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


@dataclass(frozen=True, eq=False)
class Plot:
    name: str  # of its exported files
    title: str
    caption: str  # one sentence that says what to look at
    x: Axis
    y: Axis
    x_limits: Limits
    y_limits: Limits
    traces: tuple[Trace, ...] = ()
    marks: tuple[Mark, ...] = ()
    map: Map | None = None
    _: KW_ONLY
    notes: tuple[str, ...] = ()  # what is missing or changed, and why
    theory: Theory | None = None
    subtitle: str = ""  # what an exported picture needs to stand alone, if not the theory
    settings: dict[str, object] = field(default_factory=dict)  # for the head of a CSV file


def limits(values: Iterable[np.ndarray], log: bool = False) -> Limits:
    """Round limits around `values`, so that an axis moves only when it must."""
    flat = np.concatenate([np.ravel(part) for part in values] or [np.empty(0)])
    flat = flat[np.isfinite(flat) & ((flat > 0) | (not log))]
    if not flat.size:
        return (0.1, 10.0) if log else (-1.0, 1.0)
    if log:
        low, high = np.log10([flat.min(), flat.max()])
        return 10.0 ** math.floor(low - 0.05), 10.0 ** math.ceil(high + 0.05)
    low, high = min(flat.min(), 0.0), max(flat.max(), 0.0)
    if high - low < 1e-290:
        return -1.0, 1.0
    step = 10.0 ** math.floor(math.log10(high - low)) / 4
    return step * math.floor(low / step - 0.15), step * math.ceil(high / step + 0.15)


def edges(centres: np.ndarray, log: bool) -> Limits:
    """The outer edges of evenly spaced cells."""
    ends = np.log(centres[[0, -1]]) if log else centres[[0, -1]]
    low, high = ends + np.array([-0.5, 0.5]) * (ends[1] - ends[0]) / (len(centres) - 1)
    return (math.exp(low), math.exp(high)) if log else (float(low), float(high))
