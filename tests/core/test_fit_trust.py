"""Measurements that would give a false signal: singular covariances, too few simulations, errors that are wrong."""

import io

import numpy as np
import pytest
from binned import made_up
from support import DATA

from collider_core import fit, load_measurement, mock_measurement, save_measurement

X, Y, D, COVARIANCE = made_up()


def printed(form):
    return lambda matrix: np.char.mod(form, matrix).astype(float)


ROUNDINGS = {
    "double": lambda matrix: matrix,
    "seven digits": printed("%.6e"),
    "four digits": printed("%.4g"),
    "ten digits": printed("%.9e"),
    "two decimals": printed("%.2f"),
    "whole numbers": np.rint,
    "float32": lambda matrix: matrix.astype(np.float32),
    "float32, widened": lambda matrix: matrix.astype(np.float32).astype(float),
    "float32, in its own digits": lambda matrix: matrix.astype(np.float32).astype(str).astype(float),
    "float32, in twelve digits": lambda matrix: printed("%.11e")(matrix.astype(np.float32)),
}


def simulated(bins, simulations, seed):
    """A measurement of noise, with the sample covariance of so many `simulations`."""
    draws = np.random.default_rng(seed).normal(size=(simulations + 1, bins)) * np.geomspace(50, 500, bins)
    return {"x": np.linspace(0.1, 1, bins), "y": np.ones(bins), "d": draws[0], "covariance": np.cov(draws[1:].T)}


@pytest.mark.parametrize("rounding", ROUNDINGS)
def test_a_singular_matrix_is_refused_however_it_is_rounded(rounding):
    # With as many simulations as bins one eigenvalue is zero, and rounding makes it positive half the time.
    for bins, seed in np.ndindex(4, 10):
        arrays = simulated((3, 6, 12, 40)[bins], (3, 6, 12, 40)[bins], seed)
        matrix = ROUNDINGS[rounding](arrays.pop("covariance"))
        with pytest.raises(ValueError, match=r"singular.*too few simulations"):
            load_measurement(**arrays, **{("covariance", "inverse_covariance")[seed % 2]: matrix})


def test_the_refusal_names_the_rounding():
    with pytest.raises(ValueError, match=r"singular to within its rounding \(7 digits\)"):
        load_measurement(DATA / "singular_covariance.txt")


@pytest.mark.parametrize("rounding", ROUNDINGS)
def test_a_sound_matrix_survives_the_same_rounding(rounding):
    rounded = load_measurement((X, Y, D, ROUNDINGS[rounding](COVARIANCE)))
    exact = load_measurement((X, Y, D, COVARIANCE))
    assert fit("local", rounded).snr == pytest.approx(fit("local", exact).snr, abs=0.01)


def test_a_wide_range_of_eigenvalues_is_no_fault():
    scale = np.geomspace(1, 1e6, len(X))
    assert load_measurement((X, Y, D, (COVARIANCE * np.outer(scale, scale)).astype(np.float32))).window.size == 171
    rotation = np.linalg.qr(np.random.default_rng(0).normal(size=(171, 171)))[0]
    assert load_measurement((X, Y, D, rotation * np.geomspace(1, 1e11, 171) @ rotation.T)).window.size == 171


@pytest.mark.parametrize("matrix", [[[100, 90], [90, 100]], [[1, 0.9999], [0.9999, 1]], [[4, 1], [1, 9]]])
def test_typed_numbers_are_exact(matrix):
    found = fit(lambda *k: 1, load_measurement(x=[1, 0.5], y=[1, 1], d=[0, 0], covariance=matrix))
    assert found.sigma == pytest.approx(np.linalg.inv(matrix).sum() ** -0.5)


def test_hartlaps_correction_by_every_way_in(tmp_path):
    arrays, text = simulated(12, 40, 0), io.StringIO()
    np.savetxt(text, np.column_stack(list(arrays.values())), header="x y d covariance")
    plain, corrected = load_measurement(arrays), load_measurement(arrays, simulations=40)
    assert fit("local", corrected).sigma == pytest.approx(fit("local", plain).sigma * (39 / 26) ** 0.5)
    assert fit("local", corrected).fnl == pytest.approx(fit("local", plain).fnl)
    assert corrected != plain
    assert load_measurement(arrays | {"n_sims": 40}) == corrected
    assert load_measurement(f"# simulations: 40\n{text.getvalue()}".encode()) == corrected
    save_measurement(corrected, tmp_path / "saved.csv")
    again = fit("local", load_measurement(tmp_path / "saved.csv"))
    assert (again.sigma, again.cautions) == (
        pytest.approx(fit("local", corrected).sigma),
        fit("local", corrected).cautions,
    )
    assert "collider-measurement 2" in (tmp_path / "saved.csv").read_text(encoding="utf-8")
    with pytest.raises(ValueError, match="14 simulations are too few"):
        load_measurement(arrays, simulations=14)


def test_few_simulations_are_said_to_widen_the_scatter_by_as_much_as_they_do():
    fits = [fit("local", load_measurement(simulated(12, 30, seed), simulations=30)) for seed in range(1000)]
    assert np.mean([one.chi2 for one in fits]) == pytest.approx(11 * 16 / 17, rel=0.05)
    assert np.std([one.snr for one in fits]) == pytest.approx(1.3, abs=0.1)
    assert "about 1.3 times" in fits[0].cautions[-1]
    assert sum(len(one.cautions) > 1 for one in fits) <= 6  # χ² is judged by its own, wider, distribution
    assert fit("local", load_measurement(simulated(12, 1000, 0), simulations=1000)).cautions == ()


def test_chi2_is_that_of_the_residual():
    found = fit(lambda *k: 1, load_measurement((X, Y, D, COVARIANCE)))
    assert (found.chi2, found.dof) == pytest.approx(((D - found.fnl) @ np.linalg.solve(COVARIANCE, D - found.fnl), 170))
    assert f"χ² = {found.chi2:.1f} for 170 degrees of freedom" in str(found)
    one = fit("local", load_measurement(x=[1], y=[1], d=[3], sigma=[1]))
    assert (one.chi2, one.dof, one.cautions) == (0, 0, ())


@pytest.mark.parametrize(("factor", "words"), [(0.5, "far too large"), (2, "far too small")])
def test_errors_that_cannot_be_right_are_said_to_be_so(factor, words):
    found = fit("local", load_measurement((X, Y, D, factor * COVARIANCE)))
    assert words in found.cautions[0]
    assert "the errors cannot be right" in str(found)


def test_sound_errors_are_seldom_doubted():
    data = load_measurement((X, Y, D, COVARIANCE))
    assert sum(bool(fit("local", mock_measurement(data, seed=seed)).cautions) for seed in range(500)) <= 4
