"""Captions are true of the numbers."""

from itertools import combinations

import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator
from support import PAPER

from collider_core import INTERACTIONS, Theory, collider_signal, fnl, forecast_theory, peak, shape, suppression
from dashboard.components.glossary import GLOSSARY, TERM
from dashboard.components.layers import layers
from dashboard.components.markup import entry, prose, table
from dashboard.figures import State, plot, view
from dashboard.plots.parts.words import number, with_error

FAINT, LIGHT = Theory(m2=1.25, mu_eff=30), Theory(m2=0.5, rho=0.3)


@pytest.mark.parametrize(
    ("name", "settings", "said", "unsaid"),
    [
        ("shapes", {}, "the shape oscillates", "faint"),
        ("shapes", {"theory": FAINT}, "too faint to see", "oscillates"),
        ("shapes", {"theory": Theory(m2=1.25, mu_eff=5.5)}, "the shape of π̇³ oscillates", "σ³"),
        ("shapes", {"theory": FAINT, "alone": True}, "1.8×10⁻¹⁶", "faint"),
        ("shapes", {"theory": Theory(m2=1.25, mu_eff=0.2), "norm": "peak"}, "14 decades", "oscillates"),
        ("shapes", {"theory": LIGHT}, "too light", "oscillates"),
        ("shapes", {"theory": Theory(m2=6, mu_eff=3.6)}, "almost zero", "oscillates"),
        ("shapes", {"theory": Theory(m2=1.25, mu_eff=0)}, "grows with its logarithm", "follows a power"),
        ("shapes", {"theory": Theory(m2=1.25, rho=1)}, "grows with its logarithm", "follows a power"),
        ("shapes", {"theory": Theory(m2=1.25, rho=0.999)}, "nearly the logarithm", "follows a power"),
        ("collapsed", {"theory": Theory(m2=1.25, rho=1)}, "grows with its logarithm", "follows a power"),
        ("triangles", {}, "4.39 times** its equilateral size; the log axis shows", "the stripes are"),
        ("triangles", {"log": True}, "the stripes are", "the log axis"),
        ("triangles", {"theory": FAINT}, "largest on the equilateral", "stripes"),
        ("triangles", {"theory": FAINT, "log": True}, "largest on the equilateral", "stripes"),
        ("triangles", {"vertex": "sigma3"}, "largest on the equilateral", "the stripes are"),
        ("triangles", {"theory": LIGHT, "vertex": "sigma3"}, "keeps growing", "stripes"),
        (
            "boltzmann",
            {"theory": Theory(rho=0.5, mu_eff=3)},
            "this weakly mixed theory's signal",
            "in this strongly",
        ),
        ("boltzmann", {"focus": "sigma3"}, "**about as loud** in this strongly mixed theory as at", "times"),
        ("boltzmann", {"theory": LIGHT}, "does not oscillate", "times"),
        ("scan", {"points": 12}, "is a pole", "click"),
        ("scan", {"points": 12, "norm": "none"}, "click", "pole"),
    ],
)
def test_a_caption_follows_the_numbers(name, settings, said, unsaid):
    caption = plot(name, State(**settings)).caption
    assert said in caption
    assert unsaid not in caption
    assert caption.count("**") <= 2


@pytest.mark.parametrize("theory", [PAPER, Theory(rho=0.5, mu_eff=3)])
def test_the_bracket_compares_like_with_like(theory):
    strong, weak = (collider_signal(one, "pidot3").amplitude for one in (PAPER, Theory(rho=0.5, mu_eff=3)))
    drawn = plot("boltzmann", State(theory=theory))
    assert f"**{number(strong / weak, 2)} times louder**" in drawn.caption
    assert drawn.traces[-1].y == pytest.approx([collider_signal(theory, "pidot3").amplitude])


@pytest.mark.parametrize(
    ("norm", "words"), [("equilateral", "With S(1,1,1) = 1"), ("peak", "With peak |S| = 1"), ("none", "Not normalised")]
)
def test_the_boltzmann_headline_names_its_normalisation_and_never_rests_on_a_pole(norm, words):
    assert plot("boltzmann", norm=norm).caption.startswith(words)
    strong, weak = (
        collider_signal(Theory(mu_eff=2, **given), "sigma3", normalize=False).amplitude
        for given in ({"m2": 1.25}, {"rho": 0.5})
    )
    caption = plot("boltzmann", f"?interactions=sigma3&m2=1.25&mu_eff=2&norm={norm}").caption
    assert f"Not normalised, the signal of σ³ is **{number(strong / weak, 2)} times louder**" in caption


@pytest.mark.parametrize(("keys", "end"), [(["pidot3"], 1), (["sigma3", "pidot3"], 0.2)])
def test_pidot3_is_divided_by_five_only_beside_others(keys, end):
    curve = plot("shapes", interactions=keys).traces[-1]
    assert (curve.y[-1], "÷ 5" in curve.label) == (pytest.approx(end), end != 1)


@pytest.mark.parametrize("quantity", ["amplitude", "fnl", "cos_local"])
def test_a_scans_contours_carry_their_values_and_its_colour_bar_has_ticks_to_both_ends(quantity):
    drawn = plot("scan", points=8, quantity=quantity, x_from=3)  # no blank cell, so that it can be interpolated
    shaded, values = drawn.map, [mark for mark in drawn.marks if mark.backed]
    assert len(values) >= 3
    shade_at = RegularGridInterpolator((shaded.y, shaded.x), shaded.shades, bounds_error=False, fill_value=None)
    for mark in values:
        assert shaded.ticks[min(shaded.ticks, key=lambda tick: abs(tick - shade_at((mark.y, mark.x))))] == mark.text
    assert [min(shaded.ticks), max(shaded.ticks)] == pytest.approx(shaded.limits, abs=0.1 * np.ptp(shaded.limits))


@pytest.mark.parametrize(("name", "held"), [("weak_mixing", {"rho": 0.5}), ("strong_mixing", {"m2": 1.25})])
def test_the_released_plots_of_weak_and_strong_mixing_are_given(name, held):
    (line,) = (trace for trace in plot(name, interactions=["pidot3"]).traces if trace.column == "pidot3")
    assert line.y[-1] == pytest.approx(collider_signal(Theory(mu_eff=line.x[-1], **held), "pidot3").amplitude)
    assert len(view(name)) >= 4


def test_each_time_derivative_brings_a_power_of_the_frequency_except_in_pidot_sigma2():
    powers = {key: round(suppression(FAINT, key).slope) for key in list(INTERACTIONS)[:4]}
    assert powers == {"sigma3": 0, "pidot_sigma2": 0, "pidot2_sigma": 2, "pidot3": 3}


@pytest.mark.parametrize("norm", ["peak", "none"])
@pytest.mark.parametrize("quantity", ["amplitude", "phase"])
def test_a_scan_is_normalised_as_its_colour_bar_says(norm, quantity):
    shaded = plot("scan", State(points=3, norm=norm, quantity=quantity, x_from=2, x_to=16, y_from=2)).map
    theories = [[Theory(m2=m2, rho=rho) for m2 in shaded.x] for rho in shaded.y]
    assert len({np.sign(fnl(theory, "pidot3")) for row in theories for theory in row}) == 2

    def value(theory):
        raw = getattr(collider_signal(theory, "pidot3", normalize=False), quantity)
        return raw / peak(theory, "pidot3", normalize=False) if (norm, quantity) == ("peak", "amplitude") else raw

    np.testing.assert_allclose(shaded.values, np.vectorize(value)(theories), rtol=1e-6)
    assert (
        "own sign" if quantity == "phase" else {"peak": "peak |S| = 1", "none": "not normalised"}[norm]
    ) in shaded.axis.label


def test_a_table_is_rescaled_with_the_curve_that_it_is_compared_with():
    from dashboard.figures import Overlay

    kappa = np.logspace(-3, 0, 400)[::57]
    overlay = Overlay.of("t", kappa.tolist(), {"S": shape(PAPER, "sigmadot3", 1, 1, kappa).tolist()})
    traces = {trace.label: trace for trace in plot("shapes", State(overlay=overlay, norm="none")).traces}
    np.testing.assert_allclose(traces["t (σ̇³)"].y, traces["σ̇³"].y[::57], rtol=1e-9)


def test_symbols_explain_themselves_and_lookalikes_do_not():
    assert {"π", "σ", "κ", "ρ", "R", "A", "f_NL"} <= set(GLOSSARY)
    assert TERM.findall("A light π has A = 2 and R, f_NL, e^{−πμ}, σ(f), S/N") == ["π", "A", "R", "f_NL", "S/N"]
    assert prose("<i>μ_eff</i>").striptags() == "<i>μeff</i>"
    assert "<b>" not in table([("<b>", "<b>")], ["<b>"])


@pytest.mark.parametrize("name", ["shapes", "amplitude", "collapsed", "collapsed_amplitude", "reach", "missed"])
def test_a_pin_says_which_theory_it_is_with_a_sound_speed_that_differs(name):
    found = plot(name, State(theory=Theory(m2=1.25, mu_eff=1, cs=0.9), pins=[PAPER], interactions=["pidot3"]))
    assert "pin 1: m² = 1.25, ρ = 3.16, μ_eff = 3, c_s = 1" in [trace.label for trace in found.traces if trace.legend]
    assert "1" in [mark.text for mark in found.marks]


@pytest.mark.parametrize("quantity", ["phase", "cos_local"])
def test_a_pure_number_takes_no_units_from_the_normalisation(quantity):
    axis = plot("scan", State(points=2, norm="none", quantity=quantity)).map.axis
    assert "own sign" in axis.label
    assert "zeta" not in axis.latex


def test_a_forecasts_line_is_true_between_its_points_and_plunges_at_a_pole():
    drawn = plot("reach", State(hold="rho", survey="ground"))
    (line,) = (trace for trace in drawn.traces if trace.column == "sigma_fnl")
    for mu_eff in (2.25, 2.5, 2.7, 3.35, 3.7, 3.9):
        exact = forecast_theory(Theory(rho=PAPER.rho, mu_eff=mu_eff), "pidot3", "ground").sigma_fnl
        assert np.exp(np.interp(mu_eff, line.x, np.log(line.y))) == pytest.approx(exact, rel=0.03)
    assert np.nanmin(line.y[abs(line.x - 3.8) < 0.02]) < np.nanmax(line.y) / 100


@pytest.mark.parametrize(
    ("settings", "label"),
    [
        ({"contact_coupling": -2}, "π̇³ − 2 π̇⁴"),
        ({"contact_coupling": 0}, "π̇³"),
        ({"focus": "sum", "couplings": {"sigma3": 1, "pidot3": 2, "pidot_sigma2": 3}}, "your sum + contact term"),
    ],
)
def test_a_curve_with_a_contact_term_is_not_named_as_the_sidebars_sum(settings, label):
    assert label in [trace.label for trace in plot("collapsed", State(contact="pidot4", **settings)).traces]


def test_a_flat_map_has_no_contours():
    axes = {"x": "cs", "x_from": 0.2, "x_to": 1, "y": "mu_eff", "y_from": 1, "y_to": 5}
    drawn = plot("scan", State(focus="symmetry", quantity="peak", points=5, **axes))
    assert drawn.map.values == pytest.approx(1)
    assert not np.isfinite(drawn.traces[0].x).any()


def test_a_line_keeps_its_style_whichever_interaction_is_forecast():
    one, other = (
        {trace.label: (trace.color, trace.dash) for trace in plot("reach", State(focus=key)).traces if trace.legend}
        for key in ("symmetry", "pidot3")
    )
    assert len(one) == 2
    assert one.items() <= other.items()


@pytest.mark.parametrize(
    ("value", "error", "words"),
    [
        (10.6123, 0.083, "10.612 ± 0.083"),
        (-0.22691, 0.0018, "−0.2269 ± 0.0018"),
        (-3.2, 390, "0 ± 390"),
        (1.0, 0.0996, "1.00 ± 0.10"),
        (1.2345e9, 2.1e7, "1.234×10⁹ ± 2.1×10⁷"),
    ],
)
def test_a_value_is_given_to_the_place_of_its_error(value, error, words):
    assert with_error(value, error) == words


@pytest.mark.parametrize("plane", [{}, {"x": "rho", "x_from": 0.1, "x_to": 6, "y": "m2", "y_from": -4, "y_to": 16}])
def test_a_contours_value_is_centred_on_its_own_line_even_where_lines_crowd_at_an_edge(plane):
    drawn = plot("scan", State(points=16, **plane))
    values, contours = [mark for mark in drawn.marks if mark.backed], drawn.traces[0]
    assert len(values) >= 4
    for mark in values:
        assert (mark.align, mark.baseline) == ("center", "middle")
        assert np.nanmin(np.hypot(contours.x - mark.x, contours.y - mark.y)) == 0


def test_the_default_scans_values_do_not_overprint():
    drawn = plot("scan", points=16)
    places = [(mark.x, mark.y) for mark in drawn.marks if mark.backed] / np.ptp(
        [drawn.x_limits, drawn.y_limits], axis=1
    )
    assert len(places) >= 4
    for one, other in combinations(places, 2):
        assert any(np.abs(one - other) > (0.2, 0.04))  # the size of a long value, as shares of a projector's map


def test_a_maps_legend_has_the_colours_that_are_drawn_on_it():
    drawn = plot("scan", points=8)
    colours = {row["label"]: row["color"] for row in layers(drawn, drawn.y_limits)["lines"]}
    for label in ("m² = 0", "ρ = m", "S(1,1,1) = 0"):
        (trace,) = (trace for trace in drawn.traces if trace.legend and trace.label == label)
        assert f'style="color: {colours[label]}"' in entry("scan", trace, on_map=True)
