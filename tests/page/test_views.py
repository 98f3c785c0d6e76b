"""The views as a notebook runs them: no server, and all work done in place."""

import json
import os
import random
import re
from collections import Counter

import numpy as np
import panel as pn
import pytest
from bokeh.document import Document
from dashboard.page.shell import whole_page
from dashboard.session import Session
from scipy.optimize import brentq
from support import KEYS, PAPER

from collider_core import Theory, fnl
from dashboard import state as settings
from dashboard import views
from dashboard.catalogue import TABS
from dashboard.files import script
from dashboard.plots.parts.choices import CHOICES
from dashboard.plots.parts.norms import NORMS
from dashboard.plots.scan import QUANTITY_AXES
from dashboard.state import State
from dashboard.views import AnatomyView, ShapesView, Sidebar, TrianglesView

VANISHING = Theory(
    m2=1.25, mu_eff=brentq(lambda mu: fnl(Theory(m2=1.25, mu_eff=mu), "pidot_sigma2"), 0.3, 0.9, xtol=1e-14)
)


def test_every_tab_has_a_link_and_a_view():
    assert tuple(TABS) == settings.TABS
    assert {getattr(views, name)._tab for name in views.__all__ if name.endswith("View")} == set(TABS)


@pytest.mark.parametrize("entry", ["live", "embedded", "handout"])
def test_the_scripts_modules_share_one_scope_without_a_clash(entry):
    source = script(entry)
    names = Counter(re.findall(r"^(?:const|class|function\*?|async function) (\w+)", source, re.MULTILINE))
    assert len(names) > 10
    assert names.most_common(1)[0][1] == 1
    assert not re.search("^(import|export) |</script", source, re.MULTILINE)


def test_views_render_in_a_notebook_and_follow_the_state_and_each_other():
    state, sent = State(), []
    sidebar, view = Sidebar(state), ShapesView(state)
    pn.Row(sidebar, view).get_root(Document(), comm=pn.state._comm_manager.get_server_comm())
    view.__panel__()._send_msg = lambda text: sent.append(json.loads(text))
    view.__panel__()._handle_msg('{"hello": true}')
    state.move("mu_eff", 4)
    assert view.plots[0].theory == Theory(m2=1.25, mu_eff=4)
    assert view.plot_names == ["shapes", "amplitude"]
    sidebar.__panel__()._handle_msg('{"hello": true, "inputs": [[1, "move", "m2", "2"]]}')
    assert [frame["query"] for frame in sent][:2] == ["?v=2&m2=1.25&mu_eff=3&cs=1", "?v=2&m2=1.25&mu_eff=4&cs=1"]
    assert "at m² = 2" in re.sub("<.*?>", "", sent[-1]["html"] or sent[-2]["html"])


@pytest.mark.parametrize(
    ("theory", "words"),
    [(Theory(m2=1, rho=1), "light field"), (Theory(m2=4, rho=0), "At ρ = 0"), (VANISHING, "changes sign")],
    ids=str,
)
def test_awkward_theories_keep_their_plots_and_say_why(theory, words):
    state = State(theory=theory, vertex="pidot_sigma2", focus="pidot_sigma2")
    shapes, triangles, anatomy = ShapesView(state), TrianglesView(state), AnatomyView(state)
    assert (len(shapes.plots), len(triangles.plots), len(anatomy.plots)) == (2, 1, 4)
    if theory.rho:  # without mixing this shape is zero, and has no error to draw
        assert any(trace.column and np.isfinite(trace.y).any() for trace in anatomy.plots[3].traces)
    assert words in " ".join(shapes.plots[0].notes)
    assert sum(bool(trace.column) for trace in shapes.plots[0].traces) == 4


def random_settings(rng):
    rho = rng.choice([0, 1e-9, 40, rng.uniform(0, 5), rng.uniform(0, 40)])
    m_eff2 = rng.choice([0.01, 1.25, 2, 2.25, 1700, rng.uniform(2, 20), rng.uniform(0.01, 1700)])
    x, y = rng.sample(["m2", "rho", "mu_eff", "cs"], 2)
    return {
        "theory": Theory(m2=m_eff2 - rho**2, rho=rho, cs=rng.choice([1, 1, 0.05, rng.uniform(0.05, 1)])),
        "interactions": rng.sample(CHOICES, rng.randint(0, 4)),
        "decades": rng.randint(1, 12),
        "quantity": rng.choice(list(QUANTITY_AXES)),
        "vertex": rng.choice(CHOICES),
        "couplings": {key: rng.choice([0, 0, 1, -1e6]) for key in KEYS},
        "focus": rng.choice(CHOICES),
        "norm": rng.choice(list(NORMS)),
        "hold": rng.choice(["m2", "rho", "mu_eff"]),
        "tab": rng.choice(list(TABS)),
        "x": x,
        "y": y,
        **{name: rng.random() < 0.5 for name in ("plain", "alone", "asymptote", "log", "projector")},
    }


@pytest.mark.filterwarnings("ignore::collider_core.PerturbativityWarning")
@pytest.mark.parametrize("seed", range(int(os.environ.get("COLLIDER_FUZZ", "3"))))
def test_random_settings_leave_no_failed_plot(seed):
    state = State(**random_settings(random.Random(seed)), points=4)
    frame = json.loads(Session(state, whole_page).frame())
    assert re.findall('role="alert">.*?</p>', frame["html"]) == []
    assert list(frame["plots"]) == [chart.name for chart in TABS[state.tab].charts(state)]
    for plot in frame["plots"].values():
        assert all(low < high for low, high in (plot["x"]["limits"], plot["y"]["limits"]))


def test_an_input_that_is_sent_twice_is_taken_once():
    session = Session(State(), whole_page)
    for _ in range(2):
        session.receive({"hello": True, "inputs": [[5, "theme"]]})
        assert json.loads(session.frame())["whole"]
    assert session.state.dark


def test_a_frame_holds_only_the_open_tab_and_only_what_changed():
    session = Session(State(), whole_page)
    frames = []
    for n, action in enumerate([("dismiss",), ("set", "decades", "5"), ("dismiss",), ("set", "tab", "triangles")], 1):
        session.receive({"inputs": [[n, *action]]})
        frames.append(json.loads(session.frame()))
    assert [list(frame["plots"]) for frame in frames] == [["shapes", "amplitude"], ["shapes"], [], ["triangles"]]
    assert [frame["html"] is None for frame in frames] == [False, False, True, False]


@pytest.mark.parametrize(
    "action", [("explode",), ("set", "theory", "1"), ("move", "_nu2", "1"), ("export", {}), ("turn",)]
)
def test_a_malformed_input_is_answered_and_changes_nothing(action):
    session = Session(State(), whole_page)
    session.receive({"inputs": [[1, *action]]})
    frame = json.loads(session.frame())
    assert (frame["done"], session.state.theory) == (1, PAPER)
    assert "could not be taken" in frame["html"]
