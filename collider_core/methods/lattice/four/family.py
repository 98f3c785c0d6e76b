"""One channel at many diagonals with the same four sides, by Chebyshev interpolation in ln s where that is cheaper."""

import numpy as np
from numpy.polynomial import chebyshev

from collider_core.methods.lattice.four.exchange import Channel

# Nodes in a panel, and the widest panel in ln s. They follow the oscillation up to μ_eff = 3 with no splitting.
_NODES = 24
_WIDEST = 2.0
# In a panel narrower than this, the rounding of the nodes themselves would show.
_NARROWEST = 1e-4
# A panel is split until its last coefficients are this small, or as small as the lattice's own error.
_SETTLED = 1e-9
# The second lattice solves every so many of a panel's nodes. Up to this many diagonals are all solved twice.
_CHECK_EVERY = 6

_POINTS = chebyshev.chebpts2(_NODES)
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_POINTS, _NODES - 1))


def along_diagonal(channel: Channel, check: Channel, diagonals: np.ndarray) -> np.ndarray:
    """`channel` at the ascending `diagonals`, and its error: that of interpolating, and how far `check` differs."""
    if len(diagonals) <= _CHECK_EVERY:
        found = channel(diagonals)
        return np.array([found, np.abs(found - check(diagonals))])
    logs = np.log(diagonals.real)
    values, errors = result = np.empty((2, len(logs)))
    panels = np.split(np.arange(len(logs)), np.flatnonzero(np.diff((logs[-1] - logs) // _WIDEST)) + 1)
    while panels:
        direct = [len(panel) <= _NODES or np.ptp(logs[panel]) < _NARROWEST for panel in panels]
        nodes = [
            diagonals[at] if exact else _chebyshev_diagonals(logs[at]) for at, exact in zip(panels, direct, strict=True)
        ]
        checked = [np.unique([*range(0, len(each), _CHECK_EVERY), len(each) - 1]) for each in nodes]
        others = _solved(check, [each[some] for each, some in zip(nodes, checked, strict=True)])
        unsettled = []
        for panel, exact, found, some, other in zip(
            panels, direct, _solved(channel, nodes), checked, others, strict=True
        ):
            errors[panel] = error = np.abs(found[some] - other).max()
            if exact:
                values[panel] = found
                continue
            coefficients = _TO_COEFFICIENTS @ found
            tail = np.abs(coefficients[-2:]).sum()
            position = 2 * (logs[panel] - logs[panel[0]]) / np.ptp(logs[panel]) - 1
            if tail > max(_SETTLED * np.abs(found[some]).min(), error):
                unsettled += [panel[position < 0], panel[position >= 0]]
            else:
                values[panel], errors[panel] = chebyshev.chebval(position, coefficients), error + tail
        panels = unsettled
    return result


def _chebyshev_diagonals(logs: np.ndarray) -> np.ndarray:
    """The diagonals at the Chebyshev nodes from the first of `logs` to the last."""
    return np.exp(logs[0] + (logs[-1] - logs[0]) * (_POINTS + 1) / 2) + 0j


def _solved(channel: Channel, panels: list[np.ndarray]) -> list[np.ndarray]:
    """`channel` on each panel's diagonals, all in one call."""
    return np.split(channel(np.concatenate(panels)), np.cumsum([len(panel) for panel in panels])[:-1])
