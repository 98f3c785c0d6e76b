"""The Two particles tab's plots and words, against the core."""

import numpy as np
import pytest
from support import PAPER

from collider_core import Field, Spectrum, Theory, collider_signals, cosine, peak, template
from dashboard.exports.files import export_of
from dashboard.figures import State, plot
from dashboard.inputs import link
from dashboard.inputs.actions import ACTIONS
from dashboard.plots.parts.choices import Choice
from dashboard.plots.readouts import pair_readouts
from dashboard.plots.rival import rival

# S(1,1,1) of π̇³ is negative here, so each normalisation has its own sign.
OPENING = Spectrum([Field(PAPER.m2, PAPER.rho), Field(9, 0.7)])


@pytest.mark.parametrize("norm", ["equilateral", "peak", "none"])
def test_the_readouts_the_dots_and_the_envelope_are_those_of_the_curve(norm):
    state = State(norm=norm)
    signals = pair_readouts(state.pair, Choice("pidot3"), norm).signals
    traces = {trace.label: trace for trace in plot("beats", state).traces}
    curve, envelope = traces["two fields"], traces["squeezed envelope"]
    squeezed = sum(one.asymptote(curve.x[:100]) for one in signals) / np.sqrt(curve.x[:100])
    np.testing.assert_allclose(curve.y[:100], squeezed, atol=0.01 * signals[0].amplitude)
    assert all(np.abs(squeezed) <= envelope.y[:100] * (1 + 1e-9))
    dots = plot("pair_amplitudes", state).traces[-1]
    np.testing.assert_allclose([dots.x, dots.y], [OPENING.frequencies, [one.amplitude for one in signals]])
    if norm == "peak":
        assert signals[0].amplitude == pytest.approx(
            collider_signals(OPENING, "pidot3")[0].amplitude / peak(OPENING, "pidot3")
        )


def test_the_frequencies_repel_and_their_shares_are_the_amplitudes():
    lower, higher = (trace for trace in plot("frequencies").traces if trace.column.endswith("_frequency"))
    assert np.nanmin(higher.y - lower.y) > 0.5
    signals = collider_signals(Spectrum([Field(PAPER.m2, lower.x[-9]), Field(9, 0.7)]), "pidot3")
    assert (lower.y[-9], higher.y[-9]) == pytest.approx([one.frequency for one in signals])
    assert lower.more["lower_share"][-9] == pytest.approx(signals[0].amplitude / sum(one.amplitude for one in signals))


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ({}, "swells and fades every **3.2 decades**"),
        ({"beat_decades": 2}, "one beat spans **3.2 decades**"),
        ({"chi_m2": 20}, "the beats are slight"),
        ({"chi_rho": 0}, "one frequency, **3**, and no beats: the other mode leaves no signal"),
        ({"chi_m2": 1}, "the other is too light"),
        ({"theory": Theory(m2=1, rho=0.3), "chi_m2": 1.2}, "Neither field"),
        ({"theory": Theory(m2=1.25, mu_eff=12), "chi_m2": 90}, "too faint to see"),
    ],
)
def test_the_caption_speaks_of_beats_only_where_they_show(settings, said):
    assert said in plot("beats", **settings).caption


def test_an_unstable_pair_is_named_and_cannot_be_pinned():
    state = State(chi_m2=-9)
    for attempt in (lambda: plot("beats", state), lambda: ACTIONS["pin_pair"](state)):
        with pytest.raises(ValueError, match=r"unstable.*Raise m² of χ"):
            attempt()
    assert "unstable" in link.settings({"pair_pins": "m2:1,rho:1,chi_m2:-9"})[1][0]


def test_a_link_and_an_export_hold_both_fields_and_the_pins():
    state = State(tab="two", chi_m2=16, chi_rho=-1, chi_c=0.5)
    ACTIONS["pin_pair"](state)
    state.chi_c = 0.4
    again = State(**link.settings(link.arguments_of(link.query(state)))[0])
    assert (again.pair, again.pair_pins) == (state.pair, state.pair_pins)
    table = export_of(state, {"plot": "beats", "format": "csv"}).produce().decode()
    assert all(words in table for words in ("# c_chi: 0.4", "c=0.5", "pin1_two_fields_as_drawn"))


@pytest.mark.parametrize("settings", [{}, {"theory": Theory(m2=1.25, rho=5), "chi_m2": 16, "chi_rho": 3, "chi_c": 0.3}])
def test_no_single_particle_nearby_comes_closer_than_the_one_that_is_named(settings):
    pair = State(**settings).pair
    found = rival(pair, Choice("pidot3"), "planck")

    def unmatched(m2, rho):
        return 1 - cosine(template(pair.spectrum, "pidot3"), template(Theory(m2=m2, rho=rho), "pidot3"), "planck") ** 2

    m2, rho = found.theory.m2, found.theory.rho
    assert found.unmatched == pytest.approx(unmatched(m2, rho), rel=1e-3)
    assert found.unmatched < min(unmatched(m2 + a, rho + b) for a, b in ((0.3, 0), (-0.3, 0), (0, 0.05), (0, -0.05)))
    assert found.snr**2 * found.unmatched == pytest.approx(9)
