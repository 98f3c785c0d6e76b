"""Forecasts and fits in scans, and on the command line."""

import csv
import sys

import numpy as np
import pytest
from binned import PINOLS_FITS, like_planck, made_up, planck_layout
from support import PAPER
from threadpoolctl import threadpool_limits

from collider_core import (
    SURVEY_QUANTITIES,
    Instrument,
    Theory,
    cosine,
    coupling_limits,
    fit,
    fit_theory,
    forecast,
    forecast_theory,
    joint_chance,
    load_measurement,
    load_scan,
    mock_measurement,
    save_scan,
    save_survey,
    scan,
    search,
)
from collider_core.cli import main

X, Y, D, COVARIANCE = made_up()
PLANCK = planck_layout(X, Y, D, np.linalg.inv(COVARIANCE))
DATA = load_measurement(PLANCK)


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Runs a command beside data.bin, and gives its rows and all that it printed."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "data.bin").write_bytes(PLANCK)

    def command(line, status=0):
        assert main(line.split()) == status
        out, err = capsys.readouterr()
        return list(csv.DictReader(row for row in out.splitlines() if not row.startswith("#"))), out + err

    return command


def numbers(rows, name):
    return [float(row[name]) for row in rows]


def test_a_survey_sets_its_own_cut_off():
    assert cosine("local", "equilateral", survey="planck") != pytest.approx(cosine("local", "equilateral"), abs=0.02)
    with pytest.raises(ValueError, match="not both"):
        cosine("local", "equilateral", "planck", kappa_min=0.1)


@pytest.mark.parametrize("suffix", [".csv", ".nc"])
def test_scans_hold_forecasts_and_fits_under_their_labels(suffix, tmp_path):
    data, theory = mock_measurement("planck", seed=3), Theory(rho=2, mu_eff=3)
    options = {"interactions": "sigma3", "quantities": SURVEY_QUANTITIES, "survey": "ground", "power": 3e-9}
    save_scan(scan(rho=[0, 2], mu_eff=[3, 16], data=data, **options), tmp_path / f"scan{suffix}")
    result, reach = load_scan(tmp_path / f"scan{suffix}"), forecast_theory(theory, "sigma3", "ground", power=3e-9)
    expected = [reach.sigma_fnl, reach.detectable_coupling, abs(fit_theory(theory, "sigma3", data).snr)]
    assert [result[name].values[0, 1, 0] for name in SURVEY_QUANTITIES] == pytest.approx(expected)
    assert result.reason.values[0, 0, 0] == "the bispectrum is zero"
    assert "does not resolve" in result.reason.values[0, 1, 1]
    assert result.attrs["forecast_for"].startswith("ground")
    assert result.attrs["fitted_to"].startswith("mock data")


def test_a_checkpoint_resumes_only_with_its_own_survey_and_data(tmp_path):
    options = {"rho": [1, 2], "mu_eff": 3, "interactions": "sigma3", "quantities": SURVEY_QUANTITIES}
    options["checkpoint"], reports = tmp_path / "checkpoint", []
    with threadpool_limits(2):  # as on another node of a cluster, where the last bits differ
        first = scan(**options, data=load_measurement(PLANCK))
    assert scan(**options, data=load_measurement(PLANCK), progress=lambda *done: reports.append(done)).identical(first)
    assert reports == [(2, 2)]
    with pytest.raises(ValueError, match="differ in: survey"):
        scan(**options, data=DATA, survey="ground")
    with pytest.raises(ValueError, match="differ in: data"):
        scan(**options, data=mock_measurement(DATA))


def test_forecast(run):
    rows, text = run("forecast")
    assert numbers(rows, "sigma_fnl") == [forecast(row["template"]) for row in rows]
    assert "# forecast_for: planck" in text
    save_survey("ground", "mine.npz")
    rows, _ = run("forecast --m2 1.25 --mu-eff 3 -i pidot3,symmetry --survey mine.npz")
    expected = [forecast_theory(PAPER, key, "ground").sigma_coupling for key in ("pidot3", "symmetry")]
    assert numbers(rows, "sigma_coupling") == pytest.approx(expected)


def test_fit_and_scan(run):
    rows, _ = run("fit --data data.bin")
    assert numbers(rows, "fnl") == pytest.approx([fit(row["template"], DATA).fnl for row in rows])
    expected = fit_theory(PAPER, "sigma3", DATA)
    rows, _ = run("fit --data data.bin --m2 1.25 --mu-eff 3 -i sigma3")
    assert numbers(rows, "coupling") == pytest.approx([expected.coupling])
    rows, _ = run("scan --data data.bin --m2 1.25 --mu-eff 3,4 -i sigma3 -q snr")
    assert numbers(rows, "snr")[0] == pytest.approx(abs(expected.snr))
    rows, _ = run("fit --data data.bin --m2 4 --rho 0 -i sigma3,pidot3")
    assert [bool(row["fnl"]) for row in rows] == [False, True]


def test_fit_over_ranges_is_a_search(run):
    rows, text = run("fit --data data.bin --rho 1,2 --mu-eff 1:3:3 -i sigma3 --draws 50 --seed 4")
    found = search(DATA, "sigma3", rho=[1, 2], mu_eff=[1, 2, 3], draws=50, seed=4)
    assert numbers(rows, "abs_snr") == pytest.approx(found.snr.ravel())
    assert (numbers(rows, "rho"), numbers(rows, "mu_eff")) == ([1, 1, 1, 2, 2, 2], [1, 2, 3] * 2)
    assert f"global p = {found.p_value:.2g}" in text


def test_check_passes_only_data_that_give_the_published_fits(run, tmp_path):
    """The data are made up, so this checks the package's copy of the published fits and the verdict, not Planck."""
    (tmp_path / "alike.bin").write_bytes(like_planck())
    for name, status, word in (("alike.bin", 0, "ok"), ("data.bin", 1, "MISMATCH")):
        rows, _ = run(f"check -i pidot3 --data {name}", status)
        assert [row["status"] for row in rows if row["check"].startswith("fitted")] == [word] * 6
    published = [float(row["published"]) for row in rows if row["check"].startswith("fitted")]
    assert published == [value for *_, fnl, sigma in PINOLS_FITS for value in (fnl, sigma)]


def test_check_finds_one_fit_that_is_slightly_off(run, tmp_path):
    couplings, rho, mu_eff, fnl, sigma = PINOLS_FITS[-1]
    fits = [*PINOLS_FITS[:-1], (couplings, rho, mu_eff, fnl + 0.003 * sigma, sigma)]
    (tmp_path / "off.bin").write_bytes(like_planck(fits))
    rows, _ = run("check -i pidot3 --data off.bin", 1)
    assert [row["check"] for row in rows if row["status"] != "ok"] == ["fitted fnl of sigma3"]


def test_survey_lists_the_shipped_ones(run):
    assert [row["survey"] for row in run("survey")[0]] == ["planck", "ground", "cosmic_variance"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("forecast --survey wmap", "neither a file nor"),
        ("forecast --survey data.bin", "not a survey"),
        ("forecast -i pidot3", "two of m2"),
        ("forecast --rho 1 --mu-eff 20", "up to 15"),
        ("fit", "--data"),
        ("fit --data absent.bin", "absent.bin"),
        ("fit --data data.bin -o data.bin", "would replace"),
        ("scan --rho 1,2 --mu-eff 3 -q snr", "go together"),
        ("fit --data data.bin --marginalize flat", "not a list of standard templates"),
        ("limits --data data.bin --m2 1 --rho 2", "give --mu-eff"),
        ("limits --data data.bin --m2 1,2 --mu-eff 2,3", "mu_eff alone"),
        ("limits --data data.bin --m2 50 --mu-eff 2,3", "no theory"),
        ("template --m2 1 --rho 2", "one interaction"),
        ("template --m2 1 --rho 4 -i pidot3 --max-terms 1", "does not reach"),
        ("survey --beam 3", "--f-sky, --noise-t, --l-t, -o"),
        ("survey --f-sky 1 --beam 3 --noise-t 5 --noise-e 7 --l-t 2:500 -o a.npz", "--noise-e needs --l-e"),
        ("survey planck --noise-e 7 --l-e none -o a.npz", "--noise-e needs --l-e"),
        ("survey planck --noise-t 7 --l-t none -o a.npz", "--noise-t has no effect"),
        ("survey --samples 64", "making a survey needs"),
        ("survey --name mine", "making a survey needs"),
        ("survey planck --l-t 2500 -o a.npz", "like 2:2500"),
        ("survey planck --beam 3 -o planck.npz", "other assumptions"),
        ("survey planck -o a.npz", "needs CAMB"),
    ],
)
def test_bad_commands(line, cause, run, monkeypatch):
    monkeypatch.setitem(sys.modules, "camb", None)
    assert cause in run(line, 2)[1]


def test_fit_gives_chi2_and_doubts_errors_that_cannot_be_right(run, tmp_path):
    (tmp_path / "tight.bin").write_bytes(planck_layout(X, Y, D, 9 * np.linalg.inv(COVARIANCE)))
    for theory in ("", "--rho 1 --mu-eff 2 -i sigma3", "--rho 1 --mu-eff 2,3 -i sigma3"):
        assert run(f"fit --data tight.bin {theory}")[1].count("the errors cannot be right") >= 2  # said, and written
    with pytest.warns(UserWarning, match="the errors cannot be right"):
        scan(rho=1, mu_eff=[2, 3], interactions="sigma3", quantities="snr", data=load_measurement("tight.bin"))
    rows, text = run("fit --data data.bin --simulations 5000")
    expected = fit("local", load_measurement(PLANCK, simulations=5000))
    assert (numbers(rows, "chi2")[0], numbers(rows, "dof")[0]) == pytest.approx((expected.chi2, 170))
    assert "warning" not in text


@pytest.mark.parametrize(
    ("line", "flag"),
    [
        ("shape --m2 1 --rho 2 --kappa 0.5 -i pidot3 --power 1e-9", "--power"),
        ("shape --m2 1 --rho 2 --kappa 0.5 -i pidot3 --m2 3", "--m2"),
        ("trispectrum --m2 1 --rho 2 -i pidot4 --signal --channels", "--channels"),
        ("trispectrum --m2 1 --rho 0.5 -i pidot4 --signal --raw", "--raw"),
        ("trispectrum --m2 1 --rho 2 -i pidot4 --s 1 --power 1e-9", "--power"),
        ("scan --m2 1,2 --rho 2 -i pidot3 -q fnl --survey planck", "--survey"),
        ("scan --m2 1,2 --rho 2 -i pidot3 -q phase --power 1e-9", "--power"),
        ("scan --m2 1,2 --rho 2 -i pidot3 --simulations 500", "--simulations"),
        ("forecast --power 1e-9", "--power"),
        ("forecast --cs 1", "--cs"),
        ("fit --data data.bin --draws 10", "--draws"),
        ("fit --data data.bin --m2 1 --rho 2 -i pidot3 --seed 0", "--seed"),
        ("fit --data data.bin --summary", "--summary"),
        ("template --m2 1 --rho 2 -i pidot3 --cosine 0.5 --power 1e-9", "--power"),
        ("fit --data data.bin --workers 2", "--workers"),
    ],
)
def test_no_option_is_ignored_in_silence(line, flag, run):
    assert f"warning: {flag} " in run(line)[1]
    assert "warning" not in run(line.rpartition(f" {flag}")[0])[1]


def test_noise_in_polarisation_needs_its_multipoles():
    with pytest.warns(UserWarning, match="no polarisation"):
        assert Instrument(f_sky=1, beam=2, noise_t=5, noise_e=7, l_t=(2, 500)).l_e is None


def test_marginalize_and_limits(run):
    others, flags = ("equilateral", "orthogonal"), "--marginalize equilateral,orthogonal"
    rows, text = run(f"fit --data data.bin {flags}")
    assert numbers(rows, "dof") == [168, 169, 169]
    assert "# marginalized_over: equilateral and orthogonal" in text
    rows, _ = run(f"forecast --m2 1.25 --mu-eff 3 -i pidot3 {flags}")
    assert numbers(rows, "sigma_fnl") == pytest.approx([forecast_theory(PAPER, "pidot3", marginalize=others).sigma_fnl])
    rows, _ = run(f"limits --data data.bin --m2 1.25 --mu-eff 2,3 -i pidot3 --level 0.9 --survey ground {flags}")
    found = coupling_limits(DATA, "pidot3", m2=1.25, mu_eff=[2, 3], level=0.9, survey="ground", marginalize=others)
    assert numbers(rows, "limit") + numbers(rows, "forecast") == pytest.approx([*found.limit, *found.forecast])


def test_a_summary_has_a_row_for_each_interaction_and_a_p_for_all(run):
    rows, text = run("fit --data data.bin --rho 2 --mu-eff 2,2.1 -i sigma3,pidot3 --draws 50 --summary")
    found = [search(DATA, key, rho=2, mu_eff=[2, 2.1], draws=50) for key in ("sigma3", "pidot3")]
    assert numbers(rows, "fnl") == pytest.approx([one.refined.fnl for one in found])
    assert numbers(rows, "global_p") == pytest.approx([one.p_value for one in found])
    assert f"# all_together: allowing for all 2 interactions, {joint_chance(found)}" in text
    assert len(run("fit --data data.bin --rho 2 --mu-eff 2 -i all")[0]) == 20
