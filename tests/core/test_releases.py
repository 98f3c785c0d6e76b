"""What each release wrote still opens, and holds the numbers that this one computes."""

import pickle
import shutil

import numpy as np
import pytest
from support import DATA, PAPER, close

import collider_core as core

SCAN = {"m2": 1.25, "rho": [0.5, 2], "interactions": ["pidot3"], "workers": 1}
every_release = pytest.mark.parametrize("folder", [DATA / "release_0.1", DATA / "release_0.2"], ids=lambda f: f.name)


@every_release
def test_scans(folder, tmp_path):
    expected = core.scan(**SCAN)
    resumed = core.scan(**SCAN, checkpoint=shutil.copy(folder / "scan.checkpoint", tmp_path))
    for stored in (core.load_scan(folder / "scan.csv"), core.load_scan(folder / "scan.nc"), resumed):
        for name in ("fnl", "amplitude"):
            np.testing.assert_allclose(stored[name], expected[name], rtol=1e-8)


@every_release
def test_tables(folder):
    curves = core.read_curves(folder / "table.csv")
    close(curves.columns["S"], core.shape(PAPER, "pidot3", 1, 1, curves.kappa), 1e-8)


@every_release
def test_pickles(folder):
    stored = pickle.loads((folder / "objects.pickle").read_bytes())
    assert stored["public"] == {name: getattr(core, name) for name in stored["public"]}
    assert stored["theory"] == PAPER
    assert core.fnl(stored["theory"], stored["interaction"]) == core.fnl(PAPER, "pidot2_sigma")
    close(stored["signal"].asymptote(0.01), core.collider_signal(PAPER, "pidot3").asymptote(0.01), 1e-8)
    close(stored["suppression"].exponent, core.suppression(PAPER, "pidot3").exponent, 1e-6)
    assert stored["template"](1, 0.9, 0.3) == core.shape(PAPER, "pidot3", 1, 0.9, 0.3)


def test_what_the_second_release_added():
    folder = DATA / "release_0.2"
    stored = pickle.loads((folder / "objects.pickle").read_bytes())
    data = core.load_measurement(x=[1, 0.5, 0.1], y=[1, 1, 1], d=[30, -10, 5], sigma=[50, 80, 90])
    for old in (stored["measurement"], core.load_measurement(folder / "measurement.csv")):
        assert core.fit("local", old).fnl == pytest.approx(core.fit("local", data).fnl, rel=1e-12)
    assert core.forecast("local", stored["survey"]) == core.forecast("local", "planck")
    close(float(stored["digits"]), core.fnl(PAPER, "pidot3"), 1e-8)
    close(stored["collapsed"].amplitude, core.collapsed_signal(PAPER, "pidot3").amplitude, 1e-6)
