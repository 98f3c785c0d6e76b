"""The paper's series solution, which holds at `cs` = 1.

Its building blocks are here under the paper's names. For whole bispectra pass `method="series"` to `shape`,
`fnl` or `collider_signal`. The blocks take at most 200,000 points, and `hard_leg` 20,000.
"""

from collider_core.methods.series.beta import hard_leg_beta
from collider_core.methods.series.legs import SoftLegSeries, hard_leg, soft_leg, soft_leg_series

__all__ = ["SoftLegSeries", "hard_leg", "hard_leg_beta", "soft_leg", "soft_leg_series"]
