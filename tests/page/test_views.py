"""The views as a notebook runs them: no server, and all work done in place."""

import csv
import gc
import os
import random
import subprocess
import sys
import weakref

import numpy as np
import panel as pn
import pytest
from bokeh.document import Document
from scipy.optimize import brentq
from support import KEYS, PAPER

from collider_core import QUANTITIES, Theory, fnl, read_curves
from dashboard.app import App
from dashboard.plots.export import exported, snippet
from dashboard.plots.shapes import Overlay, shape_plot
from dashboard.state import TABS, State
from dashboard.views import AnatomyView, BoltzmannView, ScanView, ShapesView, Sidebar, TrianglesView

VANISHING = Theory(
    m2=1.25, mu_eff=brentq(lambda mu: fnl(Theory(m2=1.25, mu_eff=mu), "pidot_sigma2"), 0.3, 0.9, xtol=1e-14)
)


@pytest.fixture(scope="module")
def plots():
    overlay = Overlay.of("$\\bad{$ _file.csv", [0.1, 0.1, 0.5], {"pidot3": [1, 2, np.nan]})
    state = State(points=8, overlay=overlay, pins=[Theory(m2=1, rho=2)], asymptote=True)
    return [
        plot for view in (ShapesView, BoltzmannView, TrianglesView, ScanView, AnatomyView) for plot in view(state).plots
    ]


def test_every_plot_exports_its_data_and_its_picture(plots):
    assert len({plot.name for plot in plots}) == 13
    for plot in plots:
        text = exported(plot, "csv").decode()
        assert "# conventions:" in text
        assert "# cs:" in text
        assert plot.settings
        header, *rows = csv.reader(line for line in text.splitlines() if not line.startswith("#"))
        assert header[0] == plot.x.column
        assert len(header) > 1
        assert len(rows) > 2
        assert exported(plot, "pdf").startswith(b"%PDF")


def test_an_export_can_be_overlaid(plots):
    curves = read_curves(exported(plots[0], "csv"))
    assert set(KEYS[:4]) <= set(curves.columns)
    assert curves.columns["pidot3"][-1] == pytest.approx(1)


@pytest.mark.parametrize(
    "settings", [{}, {"theory": Theory(m2=4, rho=0, cs=0.5), "plain": True, "divide": False, "decades": 9}]
)
def test_the_snippet_reproduces_the_curves(settings, tmp_path):
    state = State(**settings)
    code = snippet(state.theory, state.shape_options) + "np.save('curves', list(curves.values()))"
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, env=os.environ | {"MPLBACKEND": "agg"}, check=True)
    drawn = [trace.y for trace in shape_plot(state.theory, state.shape_options).traces if trace.column]
    np.testing.assert_allclose(np.load(tmp_path / "curves.npy"), drawn, atol=1e-12)


def test_views_render_in_a_notebook_and_follow_the_state(monkeypatch):
    monkeypatch.setitem(sys.modules, "ipykernel", None)
    state = State()
    view = ShapesView(state)
    model = pn.Row(Sidebar(state), view).get_root(Document(), comm=pn.state._comm_manager.get_server_comm())
    state.move("mu_eff", 4)
    (figure,) = model.select({"name": "shapes"})
    np.testing.assert_array_equal(figure.renderers[0].data_source.data["ys"][1], view.plots[0].traces[1].y)
    assert view.plots[0].theory == Theory(m2=1.25, mu_eff=4)
    assert figure.xaxis[0].axis_label == "κ"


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
        "interactions": rng.sample(KEYS, rng.randint(0, 6)),
        "decades": rng.randint(1, 12),
        "quantity": rng.choice(list(QUANTITIES)),
        "vertex": rng.choice([*KEYS, "boost", "sum"]),
        "couplings": {key: rng.choice([0, 0, 1, -1e6]) for key in KEYS},
        "focus": rng.choice(KEYS),
        "hold": rng.choice(["m2", "rho", "mu_eff"]),
        "tab": rng.choice(TABS),
        "x": x,
        "y": y,
        **{name: rng.random() < 0.5 for name in ("plain", "asymptote", "log", "projector")},
    }


@pytest.mark.parametrize("seed", range(int(os.environ.get("COLLIDER_FUZZ", "6"))))
def test_random_settings_leave_no_failed_plot(seed):
    app = App(State(**random_settings(random.Random(seed)), points=4))
    (view,) = app._views.values()
    assert len(view.plots) == {"shapes": 2, "boltzmann": 4, "triangles": 1, "scan": 1, "anatomy": 4}[app.state.tab]
    for plot in view.plots:
        assert np.isfinite([plot.x_limits, plot.y_limits]).all()
        assert plot.y_limits[0] < plot.y_limits[1]


def test_a_hidden_tab_does_no_work():
    app = App(State())
    app.state.tab = "triangles"
    app.state.move("mu_eff", 4)
    assert app._views["shapes"].plots[0].theory == PAPER
    app.state.tab = "shapes"
    assert app._views["shapes"].plots[0].theory == app.state.theory


def test_the_servers_busy_flag_neither_reaches_a_page_nor_keeps_it_alive():
    page = App(State()).page
    pn.state._add_busy_event("test")
    seen = pn.state.busy, page.busy
    pn.state._remove_busy_event("test")
    assert seen == (True, False)
    reference = weakref.ref(page)
    del page
    gc.collect()
    assert reference() is None
