"""The linear theory in closed form, under the paper's names. It holds at `cs` = 1.

Every function takes the theory, then the channel a = ±1, and broadcasts over its other arguments, up to 200,000
points.

>>> from collider_core import Theory
>>> plus, minus = late_time_value(Theory(m2=1, rho=2), [1, -1])
>>> round(float(abs(plus / minus)), 6)  # e^{πρ/2}
23.140693
"""

from collider_core.methods.linear.modes import Modes, mode_functions
from collider_core.methods.linear.quantities import (
    amplification,
    kernel,
    late_time_value,
    moment,
    residue,
    tail,
    weight,
)

__all__ = [
    "Modes",
    "amplification",
    "kernel",
    "late_time_value",
    "mode_functions",
    "moment",
    "residue",
    "tail",
    "weight",
]
