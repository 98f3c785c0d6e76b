"""Separable templates."""

import pickle
import re
from itertools import permutations

import numpy as np
import pytest
from support import PAPER, ROOT

from collider_core import AccuracyError, Theory, cosine, fit, format_template, mock_measurement, separable, template
from collider_core.cli import main

SHAPE = template(PAPER, "pidot3")
K = np.array([[1, 1, 1], [0.05, 0.04, 0.02], [0.2, 0.001, 0.2], [3, 4, 5]]).T


@pytest.fixture(scope="module")
def found():
    return separable(SHAPE)


@pytest.mark.parametrize(
    ("theory", "interaction"),
    [
        (Theory(m2=1.25, mu_eff=10), "pidot3"),
        (Theory(m2=0.01, rho=0.2), "sigma3"),
        (Theory(rho=1, mu_eff=2, cs=0.05), "pidot2_sigma"),
        (Theory(m2=-25.97, rho=5.253), "gradpi_gradsigma_sigmadot"),  # its squeezed limit depends on the angle
    ],
)
def test_the_cosine_is_reached_and_holds_on_other_momenta(theory, interaction):
    s = template(theory, interaction)
    t = separable(s, survey="planck", cosine=0.999)
    assert len(t) <= 20
    assert t.cosine >= 0.999
    assert t.cosine == pytest.approx(cosine(t, s, "planck"), abs=1e-9)
    assert cosine(t, s) > 0.998  # with a flat weight, on Gauss points
    assert t(1, 1, 1) == pytest.approx(1, abs=1e-6)
    assert fit(t, mock_measurement("planck", s, 1e9)).fnl / 1e9 == pytest.approx(t.amplitude, abs=1e-5)
    assert t.amplitude == pytest.approx(1, abs=0.005)


def test_it_is_symmetric_scale_invariant_and_picklable(found):
    copy = pickle.loads(pickle.dumps(found))
    for order, scale in zip(permutations(K), np.geomspace(1e-200, 1e200, 6), strict=True):
        np.testing.assert_allclose(copy(*(scale * k for k in order)), found(*K), rtol=1e-9)
    with pytest.raises(ValueError, match="k3"):
        found(1, 1, 0)


def test_a_shape_is_fitted_as_it_is_given():
    t = separable(lambda k1, k2, k3: -1e-30 * (k1 / k2 + k2 / k1 + k1 / k3 + k3 / k1 + k2 / k3 + k3 / k2))
    assert (len(t), t(1, 1, 0.1) / -1e-30) == pytest.approx((1, 22.2), rel=1e-6)


def test_polyspecs_input_is_the_tilted_shape(found):
    weights, alpha, beta, gamma = pickle.loads(pickle.dumps(found.polyspec(n_s=0.96)))
    assert (weights.dtype, weights.shape) == (float, (len(found),))
    for k in K.T.astype(np.float32):
        terms = [
            w * alpha(a, i) * beta(b, i) * gamma(c, i) for i, w in enumerate(weights) for a, b, c in permutations(k)
        ]
        assert sum(terms) / 6 == pytest.approx(found(*k.astype(float) ** (3.04 / 3)), rel=1e-10)
    assert alpha(K[0], 0).tolist() == pytest.approx([alpha(k, 0) for k in K[0]])


def test_the_docs_own_lines_evaluate_the_commands_file(found, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["template", "--m2", "1.25", "--mu-eff", "3", "-i", "pidot3", "-o", "template.csv"]) == 0
    text = (tmp_path / "template.csv").read_text(encoding="utf-8")
    assert text.startswith("# format: collider-template 1\n")
    assert text == format_template(found)
    page, names = (ROOT / "docs" / "separable.md").read_text(encoding="utf-8"), {}
    exec(re.search(r"```python\n(from itertools.*?)```", page, re.DOTALL)[1], names)
    np.testing.assert_allclose([names["evaluate"]("template.csv", *k) for k in K.T], found(*K), rtol=1e-9)


def test_it_says_when_it_cannot_get_there():
    with pytest.raises(AccuracyError, match=r"does not reach a cosine of 0\.999 .* in 2 terms: the best has 0\.\d"):
        separable(SHAPE, max_terms=2)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((SHAPE, "planck", 1), "between 0 and 1"),
        ((SHAPE, "wmap"), "unknown"),
        ((lambda *k: 0,), "zero"),
        ((template(Theory(m2=1, mu_eff=20), "pidot3"),), "up to 15"),
    ],
)
def test_bad_input(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        separable(*arguments)
