"""Making a survey, with the real CAMB, and its file."""

import io
import json
import pickle
import sys
from dataclasses import replace

import numpy as np
import pytest
from survey_check import SHAPES, direct_sum, information

from collider_core import SURVEYS, Instrument, forecast, load_survey, make_survey, save_survey
from collider_core.cli import main
from collider_core.observations.making import fisher, sky, table

SMALL = Instrument(f_sky=0.5, beam=20, noise_t=100, l_t=(10, 500), l_e=(50, 400))


@pytest.fixture(scope="module")
def made():
    """A small survey, the reports of its progress, and the sky that it was made from."""
    pytest.importorskip("camb")
    reports, skies = [], []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(table, "Sky", lambda sources: skies.append(sky.Sky(sources)) or skies[0])
        survey = make_survey(SMALL, "small", samples=128, progress=lambda *report: reports.append(report))
    return survey, reports, skies[0]


def test_the_transfer_functions_give_cambs_spectra(made):
    flat = made[2]
    for ell in (220, 400, 500):
        assert flat.spectra(ell + 0.5)[:2] == pytest.approx(flat.sources.unlensed[ell, :2], rel=0.03, abs=0)


def test_a_new_table_is_the_direct_sum_on_its_multipoles(made):
    survey, reports, flat = made
    shapes = [SHAPES[label] for label in ("local", "light field", "cs 0.05", "bare oscillation at mu 15")]
    triangles, weights = fisher.multipole_triangles(flat, SMALL, 128)
    direct = (weights @ [information(flat, SMALL, ells, shapes) for ells in triangles]) ** -0.5
    assert [forecast(shape, survey) for shape in shapes] == pytest.approx(direct, rel=2e-3)
    assert reports == [(0, 128), (64, 128), (128, 128)]


def test_a_rough_table_is_near_a_sum_on_other_multipoles(made):
    survey, _, flat = made
    assert forecast("local", survey) == pytest.approx(direct_sum(flat, SMALL, [SHAPES["local"]], 256)[0], rel=0.05)


def test_the_multipoles_weights_count_the_modes(made):
    # Three wavevectors no longer than L that sum to zero fill a volume of π²L⁴(1 − 3√3/4π).
    weights = fisher.multipole_triangles(made[2], replace(SMALL, beam=0, l_t=(2, 999)), 4096)[1]
    volume = np.pi**2 * 1000.0**4 * (1 - 3 * 3**0.5 / (4 * np.pi))
    assert weights.sum() == pytest.approx(0.5 / (6 * np.pi) * volume / (2 * np.pi) ** 2, rel=2e-3)


def test_no_points_are_spent_where_the_beam_hides_the_sky(made):
    assert fisher.last_useful(made[2], SMALL) == 501
    assert 200 < fisher.last_useful(made[2], replace(SMALL, beam=100)) < 350


def test_multipoles_that_no_field_covers_add_nothing(made):
    gapped = replace(SMALL, l_t=(10, 100), l_e=(300, 500))
    nodes = table.nodes_down_to(fisher.smallest_ratio(made[2], gapped))
    assert fisher.projection(made[2], gapped, np.array([50.0, 200, 220]))[1].size == 0
    assert np.trace(fisher.fisher_matrix(made[2], gapped, nodes, 16)) > 0


def test_the_command_makes_a_table_even_with_fewer_samples_than_nodes(made, monkeypatch, tmp_path, capsys):
    monkeypatch.setattr(table, "run_camb", lambda l_max: made[2].sources)
    monkeypatch.chdir(tmp_path)
    assert main(["survey", "planck", "--l-t", "2:300", "--l-e", "none", "--samples", "64", "-o", "few.npz"]) == 0
    survey = load_survey("few.npz")
    assert (survey.name, survey.instrument) == ("few", replace(SURVEYS["planck"].instrument, l_t=(2, 300), l_e=None))
    assert "rough" in capsys.readouterr().err
    assert 5 < forecast("local", survey) / forecast("local", "planck") < 20


def test_a_survey_survives_its_file_and_pickling(made, tmp_path):
    survey = made[0]
    save_survey(survey, tmp_path / "small.npz")
    for copy in (load_survey(tmp_path / "small.npz"), pickle.loads(pickle.dumps(survey))):
        assert (copy, hash(copy), copy.name, copy.instrument) == (survey, hash(survey), "small", SMALL)
        assert forecast("local", copy) == forecast("local", survey)
    assert survey != SURVEYS["planck"]


def test_without_camb_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "camb", None)
    with pytest.raises(ImportError, match=r"\[survey\]"):
        make_survey(SMALL)


def altered(header=None, **arrays):
    parts = dict(np.load(io.BytesIO(SURVEYS["planck"].contents)))
    text = json.dumps(json.loads(parts["header"].tobytes()) | (header or {}))
    out = io.BytesIO()
    np.savez(out, **parts | {"header": np.frombuffer(text.encode(), np.uint8)} | arrays)
    return out.getvalue()


@pytest.mark.parametrize(
    ("contents", "cause"),
    [
        (lambda: b"x,y\n1,2\n", "not a survey"),
        (lambda: SURVEYS["planck"].contents[:-100], "truncated"),
        (lambda: altered({"version": 2}), "version 2"),
        (lambda: altered({"instrument": {"f_sky": 2}}), "damaged header"),
        (lambda: altered(scale=np.ones(3)), "wrong sizes"),
    ],
)
def test_bad_files(contents, cause):
    with pytest.raises(ValueError, match=cause):
        load_survey(contents())


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: replace(SMALL, f_sky=40), "f_sky"),
        (lambda: replace(SMALL, noise_e=-1), "noise_e"),
        (lambda: replace(SMALL, l_t=(500, 10)), "last multipole of l_t"),
        (lambda: replace(SMALL, l_t=500), "first and last"),
        (lambda: replace(SMALL, l_e=(2, 400)), "from 30"),
        (lambda: replace(SMALL, l_t=None, l_e=None), "both None"),
        (lambda: make_survey(SMALL, "planck"), "other assumptions"),
        (lambda: make_survey(SMALL, "two\nlines"), "one line"),
        (lambda: make_survey(SMALL, samples=1000), "power of two"),
    ],
)
def test_bad_settings(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
