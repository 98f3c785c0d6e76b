"""Shared by the tests."""

import csv
from pathlib import Path

import numpy as np
from hypothesis import strategies as st

from collider_core import INTERACTIONS, OPERATORS, Theory

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
PAPER = Theory(m2=1.25, mu_eff=3)
KEYS = list(INTERACTIONS)


def reference(name):
    """A table in tests/data, as its rows for each theory."""
    tables = {}
    with (DATA / name).open() as file:
        for row in csv.DictReader(file):
            row = {key: value if key == "interaction" else float(value) for key, value in row.items()}
            tables.setdefault(Theory(m2=row["m2"], rho=row["rho"], cs=row["cs"]), []).append(row)
    return tables


def close(actual, expected, tolerance):
    """Agreement relative to the largest expected value."""
    np.testing.assert_allclose(actual, expected, rtol=0, atol=tolerance * np.abs(expected).max())


def _log_uniform(low, high):
    return st.floats(np.log(low), np.log(high)).map(lambda x: min(max(float(np.exp(x)), low), high))


theories = st.builds(
    lambda m_eff2, rho, cs: Theory(m2=m_eff2 - rho**2, rho=rho, cs=cs),
    _log_uniform(0.01, 1700),
    _log_uniform(0.05, 40),
    st.just(1.0) | st.floats(0.05, 1),
)
interactions = st.sampled_from(list(OPERATORS))
triangles = st.builds(lambda k3, t: (1.0, 1 - t * min(k3, 1 - k3), k3), _log_uniform(1e-3, 1), st.floats(0, 1))
