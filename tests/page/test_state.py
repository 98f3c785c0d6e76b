"""The state and its links, without a browser."""

import random
from urllib.parse import parse_qsl

import pytest
from support import PAPER

from collider_core import Theory
from dashboard.inputs import link, tour
from dashboard.inputs.actions import ACTIONS
from dashboard.plots.overlay import Overlay
from dashboard.state import State

# Written by format version 1. Every release must open it just so.
LINK_V1 = (
    "?v=1&rho=4&mu_eff=2.1&cs=0.5&hold=rho&interactions=pidot3,gradpi2_sigma&tab=scan&decades=7&plain=1&asymptote=1"
    "&divide=0&overlay=0.1,1~pidot3,-2.5,1~a+%26+b~c.csv&pins=m2:1.25,mu_eff:3,cs:1~m2:-1,rho:2,cs:0.3&hold_axes=1"
    "&sweep=cs&weak_rho=0.2&vertex=sum&couplings=sigma3:2,pidot_sigma2:0,pidot2_sigma:0,pidot3:-1e-05,gradpi2_sigma:0,"
    "pidot_gradpi2:0&log=1&x=mu_eff&y=cs&x_from=1&x_to=2&y_from=0.2&y_to=0.9&quantity=fnl&points=20&focus=sigma3"
    "&orders=9&step=2&revealed=1&projector=1&theme=dark"
)


def opened(query):
    return link.settings(dict(parse_qsl(query.removeprefix("?"), keep_blank_values=True)))


def test_a_version_1_link_holds_every_setting():
    values, problems = opened(LINK_V1)
    assert problems == []
    assert set(values) == {"theory", *dict(parse_qsl(LINK_V1))} - {"?v", "rho", "mu_eff", "cs"}
    assert values["theory"] == Theory(rho=4, mu_eff=2.1, cs=0.5)
    assert values["pins"] == [PAPER, Theory(m2=-1, rho=2, cs=0.3)]
    assert values["overlay"] == Overlay.of("a & b~c.csv", [0.1, 1], {"pidot3": [-2.5, 1]})
    written = dict(parse_qsl(link.query(State(**values))[1:]))
    assert written == dict(parse_qsl(LINK_V1[1:])) | {"v": "3"}


@pytest.mark.parametrize(("version", "drawn"), [("v=1&", "pidot3"), ("v=2&", "sigma3"), ("", "sigma3")])
def test_a_tab_that_draws_one_interaction_takes_the_last_except_in_version_1(version, drawn):
    state = State(**opened(f"{version}interactions=pidot2_sigma,sigma3")[0])
    assert (state.vertex, state.focus) == (drawn, drawn)
    assert State(**opened(link.query(state))[0]).vertex == drawn


def test_a_link_holds_any_operator_or_sum_and_spells_a_wrong_one():
    query = "?v=2&m2=1.25&mu_eff=3&cs=1&interactions=sigmadot3,symmetry,sum&couplings=gradsigma2_sigma:2&norm=peak"
    state = State(**opened(query)[0])
    assert [choice.spec for choice in state.choices] == ["sigmadot3", "symmetry", {"gradsigma2_sigma": 2}]
    assert State(**opened(link.query(state))[0]).choices == state.choices
    for wrong in ("interactions=sigmadot2_pidot", "focus=sigmadot2_pidot", "couplings=sigmadot2_pidot:1"):
        assert "it is spelt pidot_sigmadot2" in opened(wrong)[1][0]


def test_a_long_table_stays_out_of_the_link_but_is_not_lost():
    state, baggage = State(overlay=Overlay.of("t", [n / 997 for n in range(1, 900)], {"S, ~raw!": [0.1] * 899})), {}
    query = link.query(state, baggage)
    assert len(query) < 100
    assert link.settings(link.arguments_of(query), baggage)[0]["overlay"] == state.overlay
    assert "too long to travel in a link" in opened(query)[1][0]


def test_rounding_in_a_kept_parameter_makes_no_tiny_frequency():
    state = State(theory=Theory(m2=5, mu_eff=2))
    state.move("m2", 1)
    assert (state.theory.m2, state.theory.mu_eff) == (1, 0)


def test_play_turns_round_at_an_edge_and_stops_for_the_tour():
    state = State(theory=Theory(m2=1.25, mu_eff=9.9), playing=1)
    seen = []
    for _ in range(3):
        state.advance()
        seen.append(state.theory.mu_eff)
    assert seen == [9.98, 9.9, 9.82]
    ACTIONS["tour"](state)
    state.advance()
    assert (state.playing, state.theory) == (0, tour.load()[0].before["theory"])


@pytest.mark.parametrize(
    ("query", "theory", "problems"),
    [
        ("mu_eff=5", Theory(m2=1.25, mu_eff=5), 0),
        ("m2=50", Theory(m2=50, rho=PAPER.rho), 0),
        ("cs=0.3", Theory(m2=1.25, mu_eff=3, cs=0.3), 0),
        ("m2=1e+1&rho=1", Theory(m2=10, rho=1), 0),
        ("m2=2&rho=nan&cs=7", Theory(m2=2, mu_eff=3), 2),
        ("m2=1&rho=2&mu_eff=9", Theory(m2=1, rho=2), 1),
        ("m2=-9&rho=1", Theory(m2=-9, mu_eff=3), 1),
        ("m2=-1599.99", PAPER, 1),
    ],
)
def test_a_links_theory_keeps_what_it_can(query, theory, problems):
    values, found = opened(query)
    assert (values["theory"], len(found)) == (theory, problems)


def test_damaged_links_always_give_a_state():
    rng, reported = random.Random(0), 0
    for _ in range(1500):
        letters = list(LINK_V1)
        for _ in range(rng.randint(1, 6)):
            letters[rng.randrange(len(letters))] = rng.choice([*"0123456789-.,:~!&=%e", "", "nan", "1e999", "%00", "é"])
        values, problems = opened("".join(letters))
        reported += bool(problems)
        assert opened(link.query(State(**values)))[1] == []
    assert reported > 1000


@pytest.mark.parametrize(
    ("hold", "name", "kept"),
    [
        ("m2", "mu_eff", "m2"),
        ("m2", "rho", "m2"),
        ("rho", "m2", "rho"),
        ("mu_eff", "rho", "mu_eff"),
        ("m2", "m2", "rho"),
        ("rho", "cs", "mu_eff"),
    ],
)
def test_moving_one_parameter_holds_another(hold, name, kept):
    state = State(hold=hold)
    state.move(name, 0.9)
    assert (getattr(state.theory, name), getattr(state.theory, kept)) == (0.9, getattr(PAPER, kept))


def test_a_light_field_holds_its_effective_mass_and_a_bad_move_changes_nothing():
    state = State(theory=Theory(m2=1, rho=0.5), hold="mu_eff")
    state.move("rho", 2)
    assert state.theory.m_eff2 == 1.25
    before = state.theory
    for name, value in (("m2", 3), ("rho", 1e200), ("cs", 0)):
        state.move(name, value)
        assert state.theory is before
        assert "not changed" in state.message


def test_a_drag_stops_at_the_edge_of_the_domain_and_says_so():
    state = State(theory=Theory(m2=30, rho=3))
    state.move("mu_eff", 0, stop_at_edge=True)
    assert (state.theory.m2, state.theory.mu_eff) == (30, 5.27)
    assert state.message.startswith(
        "The slider stops at the edge of the domain: m² = 30 and μ_eff = 0 give ρ² = 9/4 + μ_eff²"
    )


def test_a_scans_ranges_follow_its_parameters_except_in_a_link_of_version_1():
    new, old = (State(**link.settings({"x": "cs", "v": version})[0]) for version in "21")
    assert (new.x_from, new.x_to, old.x_from, old.x_to) == (0.1, 1, -4, 16)
    assert State(**link.settings(link.arguments_of(link.query(old)))[0]).x_to == 16


def test_looking_at_an_operator_leaves_the_shapes_as_they_are():
    state = State(tab="triangles", interactions=["sigma3"])
    for key in ("sigmadot3", "pidot3"):
        ACTIONS["choose"](state, key)
        assert (state.vertex, state.contrasted, state.interactions) == (key, key, ["sigma3"])
        assert State(**opened(link.query(state))[0]).contrasted == key
