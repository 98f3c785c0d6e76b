"""The views as a notebook runs them: no server, and all work done in place."""

import os
import random
import re

import numpy as np
import panel as pn
import pytest
from bokeh.document import Document
from bokeh.models import Plot
from scipy.optimize import brentq
from support import KEYS, PAPER

from collider_core import Theory, fnl, shape
from dashboard import state as settings
from dashboard.catalogue import TABS
from dashboard.plots.parts.choices import CHOICES
from dashboard.plots.parts.norms import NORMS
from dashboard.plots.scan import QUANTITY_AXES
from dashboard.server.page import Page
from dashboard.state import State
from dashboard.views import VIEWS, AnatomyView, ShapesView, Sidebar, TrianglesView

VANISHING = Theory(
    m2=1.25, mu_eff=brentq(lambda mu: fnl(Theory(m2=1.25, mu_eff=mu), "pidot_sigma2"), 0.3, 0.9, xtol=1e-14)
)


def test_every_tab_has_a_link_and_a_view():
    assert tuple(TABS) == settings.TABS == tuple(VIEWS)


def widget(layout, *action):
    return next(one for one in layout.select(pn.widgets.Widget) if one.tags and one.tags[0] == action)


def words(layout):
    return " ".join(pane.object for pane in layout.select(pn.pane.HTML))


def test_views_render_in_a_notebook_and_follow_the_state_and_each_other():
    state = State(interactions=["sigma3"])
    view = ShapesView(state)
    layout = pn.Row(Sidebar(state), view)
    root = layout.get_root(Document(), comm=pn.state._comm_manager.get_server_comm())
    state.move("mu_eff", 4)
    assert widget(layout, "drag", "mu_eff").value == 4
    assert view.plot_names == ["shapes", "amplitude"]
    widget(layout, "move", "m2").value = "2"
    assert view.plots[0].theory == state.theory == Theory(m2=2, rho=17**0.5)
    assert "at m² = 2" in re.sub("<.*?>", "", words(layout))
    lines = root.select_one({"type": Plot, "name": "shapes"}).select_one({"name": "lines"}).data
    kappa, y = lines["x"][-1], lines["y"][-1]
    np.testing.assert_allclose(y * np.sqrt(kappa), shape(state.theory, "sigma3", 1, 1, kappa), atol=1e-12)


def test_a_widget_owns_no_value():
    state = State()
    layout = pn.panel(Sidebar(state))
    widget(layout, "move", "m2").value = "<b>much</b>"
    assert (widget(layout, "move", "m2").value, state.theory) == ("1.25", PAPER)
    assert "&lt;b&gt;much" in words(layout)
    assert isinstance(widget(layout, "drag", "rho"), pn.widgets.FloatSlider)
    widget(layout, "drag", "rho").value = 1
    assert (state.theory.rho, widget(layout, "drag", "mu_eff").value) == (1, 0)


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
    page = Page(state)
    assert re.findall('role="alert">.*?</p>', words(page.box)) == []
    figures = list(page.box.get_root().select({"type": Plot}))
    assert {figure.name for figure in figures} == {chart.name for chart in TABS[state.tab].charts(state)}
    assert all(axis.start < axis.end for figure in figures for axis in (figure.x_range, figure.y_range))


def test_a_refresh_keeps_the_figures_and_sends_only_what_changed():
    page, document, events = Page(State()), Document(), []
    page.box.server_doc(document, location=False)
    models = set(document.models)
    document.on_change(events.append)
    page.session.act("dismiss")
    assert events == []
    page.session.act("set", "decades", "5")
    assert set(document.models) == models
    amplitude = document.select_one({"type": Plot, "name": "amplitude"}).references()
    assert events
    assert [event for event in events if event.model in amplitude] == []


@pytest.mark.parametrize(
    "action", [("explode",), ("set", "theory", "1"), ("move", "_nu2", "1"), ("export", "doc"), ("turn",)]
)
def test_a_malformed_input_is_answered_and_changes_nothing(action):
    page = Page(State())
    page.session.act(*action)
    assert page.state.theory == PAPER
    assert "could not be taken" in words(page.box)
