"""The cosmological collider at strong mixing: shapes, f_NL and collider signals, in milliseconds.

The public names are those below, and those of `collider_core.linear` and `collider_core.series`.
"""

from collider_core import linear, series
from collider_core.bispectrum import Split, fnl, shape, split_shape
from collider_core.comparison import Comparison, compare_methods
from collider_core.errors import AccuracyError, NormalizationError, NoSignalError
from collider_core.interactions import INTERACTIONS, Interaction
from collider_core.signal import Signal, collider_signal
from collider_core.theory import DOMAIN, Theory

__all__ = [
    "DOMAIN",
    "INTERACTIONS",
    "AccuracyError",
    "Comparison",
    "Interaction",
    "NoSignalError",
    "NormalizationError",
    "Signal",
    "Split",
    "Theory",
    "collider_signal",
    "compare_methods",
    "fnl",
    "linear",
    "series",
    "shape",
    "split_shape",
]
