"""The tour is true, at its own settings and along its sliders."""

import re

import numpy as np
import pytest
from scipy.signal import argrelmax
from support import DATA, PAPER

from collider_core import Theory, collapsed_signal, collider_signal, forecast_theory, peak
from dashboard.figures import Overlay, State, plot
from dashboard.files import asset
from dashboard.inputs import link, tour
from dashboard.inputs.actions import ACTIONS, open_link

STEPS = {step.title: step for step in tour.load()}


def along(title, revealed=False, count=7):
    """The states through which a step's slider goes."""
    step = STEPS[title]
    for value in np.linspace(*step.slider, count).tolist():
        state = State(**step.settings(revealed))
        state.move(state.sweep, value)
        assert not state.message
        yield state


def test_the_tour_leaves_a_table_out_and_gives_the_settings_back():
    state = State(theory=Theory(m2=2, rho=5), pins=[PAPER], norm="peak", overlay=Overlay.of("t", [0.5], {"S": [9]}))
    before = link.query(state)
    ACTIONS["tour"](state)
    ACTIONS["step"](state, "2")
    assert [trace.label for trace in plot("shapes", state).traces] == ["", "π̇³"]
    second = link.query(state)
    ACTIONS["step"](state, "4")
    open_link(state, link.arguments_of(second))  # the browser's Back
    ACTIONS["leave"](state)
    assert link.query(state) == before


@pytest.mark.parametrize("step", tour.load(), ids=lambda step: step.title)
def test_each_step_of_the_tour_is_true_and_short(step):
    assert step.claims or step.title.endswith("sky")
    assert all(tour.holds(claim, step) for claim in step.claims)
    assert step.question.endswith("?")
    assert (step.before, step.plots[0]) != (step.after, step.plots[1])
    for settings, name in zip((step.before, step.after), step.plots, strict=True):
        assert "near a pole" not in " ".join(plot(name, State(**settings)).notes)
    assert 2 <= len(re.findall(r"\.(?: |$)", step.text)) <= 3
    assert not re.search(r"\{(before|after|rise|fall)", step.text + step.question + step.answer)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("version = 2", "version = 3", "version = 1 or 2"),
        ('plot = "triangles"', 'plot = "shapes"', "step 8: the triangles tab has no plot 'shapes'"),
        ("after.peak.pidot3 > 4", "after.peak.pidot3 > 5", "step 8: the claim .* is false"),
        ("{after.peak.pidot3}", "{after.__class__}", "not a known number"),
        ('["sigma3"] }', '["sigma4"] }', "step 6: interactions"),
        ('title = "Where to look"', "title = Where", "line"),
        ("pin = true", "pinn = true", "unknown key 'pinn'"),
    ],
)
def test_a_lecturers_mistake_in_the_tour_is_named(tmp_path, old, new, cause):
    (tmp_path / "mine.toml").write_text(asset("tour.toml").read_text("utf-8").replace(old, new), "utf-8-sig")
    with pytest.raises(ValueError, match=cause):
        tour.load(tmp_path / "mine.toml")


def test_a_version_1_tour_opens_as_it_did():
    steps = tour.load(DATA / "tour_v1.toml")
    assert [step.plots for step in steps] == [("", "")] * 7
    assert (steps[6].before["vertex"], steps[6].after["vertex"]) == ("sigma3", "pidot3")
    assert steps[4].after["theory"] == Theory(m2=1.25, mu_eff=12)
    assert "signal of σ³ is **10\u202f000 times" in plot("boltzmann", State(**steps[4].after)).caption


def test_a_tour_is_read_in_windows_1252_and_a_huge_file_is_refused_unread(tmp_path):
    text = 'version = 2\n[[step]]\ntitle = "Café: m² ± ½"\ntext = "a"\nquestion = "b?"\nanswer = "c"\n'
    (tmp_path / "mine.toml").write_text(text, "cp1252")
    assert tour.load(tmp_path / "mine.toml")[0].title == "Café: m² ± ½"
    with (tmp_path / "mine.toml").open("r+b") as file:
        file.truncate(5 * 2**30)
    with pytest.raises(ValueError, match="too large"):
        tour.load(tmp_path / "mine.toml")


@pytest.mark.parametrize(("version", "title"), [("1", "Frequency"), ("2", "Frequency"), ("3", "A shape and its")])
def test_a_released_link_opens_the_step_that_it_named(version, title):
    state = State()
    open_link(state, {"v": version, "step": "2"})
    assert tour.current(state).title.startswith(title)


@pytest.mark.parametrize("step", tour.load(), ids=lambda step: step.title)
def test_a_step_that_says_add_or_switch_has_the_buttons_for_it(step):
    assert step.chooses == bool(re.match("Add π|Switch", step.question))


def test_the_first_step_is_a_picture_without_symbols():
    first = tour.load()[0]
    assert (first.title + first.text + first.question + first.answer).isascii()
    sky = plot("sky", kappa=0.25).map
    coarse = np.fft.rfft(sky.values.mean(axis=1))  # the third ripple runs up the patch
    assert abs(coarse[1:]).argmax() + 1 == 0.25 * 20 / 2.5


def test_the_crests_crowd_together_all_along_the_slider_by_the_stated_factor():
    spacings = []
    for state in along("Frequency measures mass"):
        curve = plot("shapes", state).traces[-1]
        crests = curve.x[argrelmax(curve.y)]
        spacings.append(crests[1] / crests[0])
        assert spacings[-1] == pytest.approx(np.exp(2 * np.pi / state.theory.mu_eff), rel=0.06)
    assert spacings == sorted(spacings, reverse=True)


def test_the_amplitude_falls_with_the_mass_and_gains_from_the_mixing_all_along_the_sliders():
    heavier = [amplitude(state, "pidot2_sigma") for state in along("Heavy particles are rare")]
    assert heavier == sorted(heavier, reverse=True)
    unmixed, *mixed = (amplitude(state, "sigma3") for state in along("From the mass, or from the mixing"))
    assert min(mixed) > 2 * unmixed


def test_the_other_answers_hold_all_along_their_sliders():
    for state in along("A shape and its squeezed limit", revealed=True, count=3):
        assert "oscillates at" in plot("shapes", state).caption
    for state in along("A light field, strongly mixed"):
        assert (state.theory.m2, bool(state.theory.mu_eff)) == (1.25, state.theory.m_eff2 > 9 / 4)
    for state in along("Time derivatives", count=4):
        loudest = sorted(STEPS["Time derivatives"].after["interactions"], key=lambda key: -amplitude(state, key))
        assert loudest[:2] == ["pidot3", "pidot2_sigma"]
    for state in along("Where to look", count=3):
        assert peak(state.theory, "sigma3") < 1.001 < 1.5 < peak(state.theory, "pidot3")
    for state in along("Could we see it?", count=3):
        assert forecast_theory(state.theory, "pidot3").missed < 0.5


def test_the_steps_on_four_points_and_two_particles_hold_all_along_their_sliders():
    for state in along("Four points", count=3):
        assert collapsed_signal(state.theory, "pidot3").frequency == pytest.approx(2 * state.theory.mu_eff)
    step = STEPS["Two particles"]
    for mixing in np.linspace(*step.slider, 5)[1:].tolist():
        state = State(**step.after | {"chi_rho": mixing})
        assert "beat: the oscillation swells and fades" in plot("beats", state).caption


def amplitude(state, key):
    return collider_signal(state.theory, key).amplitude
