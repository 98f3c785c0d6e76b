"""Writing the text form of a measurement."""

import os

import numpy as np

from collider_core.observations.covariance import hartlap
from collider_core.observations.measurement import Bins, Measurement, require_measurement
from collider_core.tools.files import atomically
from collider_core.tools.measurements.settings import VERSIONS
from collider_core.tools.tables.write import format_table

__all__ = ["save_measurement"]


def save_measurement(data: Measurement, path: str | os.PathLike[str]) -> None:
    """Write the binned measurement `data` to `path` in the text form. Mock data stay marked as mock."""
    bins = require_measurement(data).window
    if not isinstance(bins, Bins):
        raise ValueError("a survey's mock data have no bins to write: the same seed draws them again")
    inverse = bins.whitening.T @ bins.whitening / hartlap(bins.simulations, bins.size)  # loading corrects it again
    columns = {"x": bins.x, "y": bins.y, "d": np.linalg.solve(bins.whitening, data.whitened)}
    columns |= {f"inverse_covariance_{n}": row for n, row in enumerate(inverse, 1)}
    notes = {
        "format": f"collider-measurement {VERSIONS[1] if bins.simulations else VERSIONS[0]}",
        "source": data.label,
        "mock": str(data.mock).lower(),
        "bins": bins.size,
        "n_s": bins.n_s,
    }
    if data.credit:
        notes["credit"] = data.credit
    if bins.simulations:
        notes["simulations"] = bins.simulations
    with atomically(path) as temporary:
        temporary.write_text(format_table(columns, notes=notes), encoding="utf-8")
