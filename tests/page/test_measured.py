"""Data on the page: Planck's, a user's and the puzzle's. The file that stands in for Planck's is made up."""

import base64
from itertools import permutations

import binned
import numpy as np
import pytest
from support import PAPER

from collider_core import (
    Bands,
    Theory,
    coupling_limits,
    fetch_measurement,
    fit_theory,
    load_measurement,
    perturbativity,
    shape,
)
from dashboard.catalogue import plane_of
from dashboard.exports.files import export_of
from dashboard.figures import State, Upload, plot
from dashboard.inputs import link, tour
from dashboard.inputs.actions import ACTIONS
from dashboard.plots.parts.words import with_error
from dashboard.plots.puzzle import Puzzle
from dashboard.plots.search import source_search

SMALL = {"points": 3, "x_from": 1, "x_to": 4, "y_from": 2, "y_to": 4}


@pytest.fixture
def planck(tmp_path, monkeypatch):
    monkeypatch.setenv("COLLIDER_CACHE", str(tmp_path))
    (tmp_path / "planck_binned_shape.bin").write_bytes(binned.like_planck())
    return fetch_measurement("planck", download=False)


def columns(drawn):
    return {trace.column: trace for trace in drawn.traces}


def exported(state, **options):
    return export_of(state, options).produce()


@pytest.mark.parametrize("margin", [(), ("equilateral", "orthogonal")])
def test_the_bands_the_fit_through_them_and_the_limits_are_the_cores(planck, margin):
    state = State(detect="planck", marginalize=bool(margin))
    drawn, bands = plot("bands", state), Bands(planck)
    found, traces = fit_theory(PAPER, "pidot3", planck, marginalize=margin), columns(drawn)
    np.testing.assert_allclose([traces["band"].y, traces["band"].more["error"]], [bands.values, bands.errors])
    np.testing.assert_allclose(traces["best_fit"].y, bands.fit_theory(PAPER, "pidot3", marginalize=margin).values)
    assert f"**{with_error(found.fnl, found.sigma)}**" in drawn.caption
    assert f"for {found.dof} degrees of freedom" in drawn.caption
    assert ("marginalised" in drawn.caption) == bool(margin)

    traces = columns(plot("limits", state))
    mu_eff = traces["limit"].x[5]
    exact = coupling_limits(planck, "pidot3", mu_eff=[mu_eff], m2=1.25, marginalize=margin)
    assert (traces["limit"].y[5], traces["forecast_limit"].y[5]) == pytest.approx((exact.limit[0], exact.forecast[0]))
    assert traces["limit_this_theory"].y == pytest.approx(found.coupling_limit())
    edge = perturbativity(Theory(m2=1.25, mu_eff=mu_eff), {"pidot3": traces["tree_level"].y[5]})
    assert edge.largest == pytest.approx(1)


@pytest.mark.filterwarnings("ignore:for the scan's best fit")
@pytest.mark.parametrize("name", ["bands", "limits", "search", "scan"])
def test_real_data_are_credited_and_a_copy_or_a_mock_never_passes_for_them(planck, name):
    copy = Upload("copy.bin", base64.b64encode(binned.like_planck()).decode())
    sample, tab = State(), "scan" if name == "scan" else "detect"
    ACTIONS["try_sample"](sample)
    cases = {"Planck's real data": None, "Your data": copy, "Mock data": sample.measurement}
    for kind, file in cases.items():
        state = State(tab=tab, detect="fit" if file else "planck", measurement=file, quantity="snr", **SMALL)
        drawn, table = plot(name, state), exported(state, plot=name, format="csv").decode()
        assert drawn.title.startswith(kind)
        if name != "limits":  # the stand-in has no noise
            assert ("far too small" in " ".join(drawn.notes)) == (kind != "Mock data")
        on_screen = " ".join([*drawn.notes, *(trace.label for trace in drawn.traces)])
        in_a_picture = " ".join([drawn.subtitle, *(trace.label for trace in drawn.traces)])
        for words in (on_screen, in_a_picture, table):
            assert ("Philcox" in words, "Pinol" in words) == (not file, not file)
        assert f"# mock: {kind == 'Mock data'}" in table


def test_without_the_file_nothing_is_downloaded_and_the_remedy_is_named():
    with pytest.raises(ValueError, match="fetch_measurement"):
        plot("bands", detect="planck")
    with pytest.raises(ValueError, match="is not in the cache"):
        plot("scan", detect="planck", quantity="snr")
    assert "no such setting" in link.settings({"fetching": "1"})[1][0]


def test_the_tour_ends_on_the_real_sky_or_says_how_to_get_it(request):
    without = tour.load()
    assert "press the button that downloads" in without[-1].answer
    request.getfixturevalue("planck")
    *others, last = tour.load()
    assert others == list(without[:-1])
    assert "f_NL = −121 ± 44" in last.text
    for settings, name in zip((last.before, last.after), last.plots, strict=True):
        assert plot(name, State(**settings)).title.startswith("Planck's real data")


def test_the_sample_is_marked_as_mock_and_gives_back_what_is_in_it():
    data = load_measurement(exported(State(), format="sample"))
    found = fit_theory(PAPER, "pidot3", data)
    assert (data.mock, found.cautions) == (True, ())
    assert found.fnl == pytest.approx(150, abs=3 * found.sigma)


def test_a_theory_that_cannot_be_fitted_leaves_the_data_on_show(planck):
    drawn = plot("bands", detect="planck", theory=Theory(m2=4, rho=0), focus="sigma3")
    assert "cannot be fitted with this theory. At ρ = 0" in drawn.caption
    assert set(columns(drawn)) == {"", "band"}


@pytest.mark.parametrize("theory", [Theory(m2=1, rho=0.5), Theory(m2=1.25, mu_eff=20)])
def test_a_limit_says_why_it_has_no_dot(planck, theory):
    assert "so there is no dot" in plot("limits", detect="planck", theory=theory).notes[0]


def test_the_hidden_theorys_curve_lies_on_the_puzzles_bands_and_a_wrong_one_does_not():
    def misfit(theory):
        traces = columns(plot("bands", detect="puzzle", puzzle=7, theory=theory))
        assert "hidden" not in traces
        return np.abs((traces["band"].y - traces["best_fit"].y) / traces["band"].more["error"]).max()

    assert misfit(Puzzle(7, "planck").theory) < 3 < misfit(Theory(m2=1.25, rho=5))


def test_a_mass_and_then_a_mixing_is_one_guess_and_the_path_outlasts_the_reveal():
    state = State(tab="detect", detect="puzzle", theory=Theory(m2=1, rho=3))
    for name, value in (("m2", 2), ("rho", 4), ("rho", 2), ("m2", 5), ("m2", 6)):
        state.move(name, value)
    path = [(1, 3), (2, 4), (5, 2), (6, 2)]
    assert [(theory.m2, theory.rho) for _, theory, _ in state.guesses] == path
    trail = plot("guesses", state).traces[0]
    assert list(zip(trail.x, trail.y, strict=True)) == path


def test_the_page_exports_a_separable_template_of_its_interaction(tmp_path):
    export = export_of(State(interactions=["pidot3", "sigma3"]), {"format": "template"})
    (tmp_path / export.filename).write_bytes(export.produce())
    rows = np.loadtxt(tmp_path / "template_sigma3.csv", delimiter=",", comments=["#", "weight"], encoding="utf-8")
    k = np.array(list(permutations([1, 0.9, 0.5])))[:, None]
    value = (k ** rows[:, 1::3] * np.cos(rows[:, 2::3] * np.log(k) + rows[:, 3::3])).prod(2).mean(0) @ rows[:, 0]
    assert value == pytest.approx(shape(PAPER, "sigma3", 1, 0.9, 0.5), abs=0.05)


def test_a_searchs_p_value_is_said_of_the_best_cell_where_the_refined_fit_is_better():
    state = State(tab="detect", detect="fit", points=3)
    ACTIONS["try_sample"](state)
    found = source_search(plane_of(state, searching=True), state.source)
    assert abs(found.refined.snr) > abs(found.best.snr) + 0.1
    assert f"as well as the best cell ({abs(found.best.snr):.1f})" in plot("search", state).caption
