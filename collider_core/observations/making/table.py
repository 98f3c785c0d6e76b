"""From an instrument to its survey."""

from collections.abc import Callable
from dataclasses import asdict

import numpy as np

from collider_core.model.precision import isolated
from collider_core.observations.instrument import Instrument
from collider_core.observations.making.fisher import fisher_matrix, smallest_ratio
from collider_core.observations.making.sky import COSMOLOGY, Sky, run_camb
from collider_core.observations.nodes import MU_MAX, nodes_down_to
from collider_core.observations.survey_file import Table, encode

# Added to the unit diagonal, so that rounding cannot leave a direction without weight. It moves no σ by 1e-7.
_JITTER = 1e-9


@isolated
def make_table(instrument: Instrument, name: str, samples: int, progress: Callable[[int, int], object] | None) -> bytes:
    """The contents of the survey's file."""
    sky = Sky(run_camb(instrument.span[1] - 1))
    nodes = nodes_down_to(smallest_ratio(sky, instrument))
    matrix = fisher_matrix(sky, instrument, nodes, samples, progress)
    scale = np.sqrt(np.maximum(np.diag(matrix), 0))
    if not scale.any():
        raise ValueError(f"a survey of {instrument} sees nothing: its noise hides every multipole")
    unit = 1 / np.where(scale > 0, scale, 1)
    correlation = unit[:, None] * matrix * unit
    np.fill_diagonal(correlation, 1 + _JITTER)
    header = {
        "name": name,
        "instrument": asdict(instrument),
        "mu_max": MU_MAX,
        "samples": samples,
        "cosmology": COSMOLOGY,
        "camb": sky.sources.version,
        "largest_eigenvalue": float(np.linalg.eigvalsh(correlation)[-1]),
    }
    return encode(Table(header, nodes, scale, np.linalg.cholesky(correlation).T))
