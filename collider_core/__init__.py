"""The cosmological collider at strong mixing: shapes, f_NL and collider signals, in milliseconds."""

from collider_core.errors import AccuracyError, NormalizationError, NoSignalError
from collider_core.interactions import INTERACTIONS, Interaction
from collider_core.theory import DOMAIN, Theory

__all__ = [
    "DOMAIN",
    "INTERACTIONS",
    "AccuracyError",
    "Interaction",
    "NoSignalError",
    "NormalizationError",
    "Theory",
]
