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
_SETTLED = 1e-10
# The second lattice solves every so many of a panel's nodes.
_CHECK_EVERY = 6

_POINTS = chebyshev.chebpts2(_NODES)
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_POINTS, _NODES - 1))


def along_diagonal(
    channel: Channel, check: Channel, diagonals: np.ndarray, residuals: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """`channel` at the ascending `diagonals`, and its error: how far `check` differs nearby, plus the interpolation's."""
    logs = np.log(diagonals)
    values, errors = np.empty((2, len(logs)))
    cuts = np.flatnonzero(np.diff((logs[-1] - logs) // _WIDEST)) + 1
    panels = np.split(np.arange(len(logs)), cuts)
    while panels:
        direct = [len(panel) <= _NODES or np.ptp(logs[panel]) < _NARROWEST for panel in panels]
        nodes = [
            np.array([diagonals[panel], residuals[panel]] if exact else [np.exp(_spread(logs[panel])), 0 * _POINTS])
            for panel, exact in zip(panels, direct, strict=True)
        ]
        checked = [_spaced(each.shape[1]) for each in nodes]
        found = _solved(channel, nodes)
        others = _solved(check, [each[:, some] for each, some in zip(nodes, checked, strict=True)])
        unsettled = []
        for panel, exact, here, some, other in zip(panels, direct, found, checked, others, strict=True):
            errors[panel] = error = np.abs(here[some] - other).max()
            if exact:
                values[panel] = here
                continue
            coefficients = _TO_COEFFICIENTS @ here
            tail = np.abs(coefficients[-3:]).sum()
            position = 2 * (logs[panel] - logs[panel[0]]) / np.ptp(logs[panel]) - 1
            if tail > max(_SETTLED * np.abs(here).max(), error):
                unsettled += [panel[position < 0], panel[position >= 0]]
            else:
                values[panel], errors[panel] = chebyshev.chebval(position, coefficients), error + tail
        panels = unsettled
    return values, errors


def _spread(logs: np.ndarray) -> np.ndarray:
    """The Chebyshev nodes from the first of `logs` to the last."""
    return logs[0] + (logs[-1] - logs[0]) * (_POINTS + 1) / 2


def _spaced(count: int) -> np.ndarray:
    """Which of `count` nodes are checked: both ends, and enough between."""
    return np.unique(np.append(np.arange(0, count, _CHECK_EVERY), count - 1))


def _solved(channel: Channel, panels: list[np.ndarray]) -> list[np.ndarray]:
    """`channel` on each panel's diagonals and residuals, all in one call."""
    return np.split(
        channel(*np.concatenate(panels, axis=1)), np.cumsum([panel.shape[1] for panel in panels[:-1]], dtype=int)
    )
