"""The sidebar and a tab, inside someone else's Panel app."""

import sys

import numpy as np
import pytest
import serving
from playwright.sync_api import expect

from collider_core import Theory, shape

pytestmark = pytest.mark.browser

APP = """
import panel as pn
from dashboard.state import State
from dashboard.views import ShapesView, Sidebar

state = State(interactions=["sigma3"])
pn.Row(pn.Column(Sidebar(state), width=300), ShapesView(state), sizing_mode="stretch_width").servable()
"""


def test_views_follow_one_state(context, tmp_path):
    script = tmp_path / "mine.py"
    script.write_text(APP)
    with serving.serve(tmp_path, command=[sys.executable, "-m", "panel", "serve", str(script)]) as server:
        page = context.new_page()
        page.goto(server.url.replace("dashboard", "mine"))
        box = page.get_by_role("textbox", name="Mass")
        box.fill("2")
        box.press("Enter")
        expect(page.locator("[data-key=amplitude]:not(.stale) h2")).to_contain_text("m² = 2")
        read = "({chart: {plot: {traces}}}) => [[...traces[1].x], [...traces[1].y]]"
        kappa, y = np.array(page.locator("[data-plot=shapes]").evaluate(read))
        np.testing.assert_allclose(y * kappa**0.5, shape(Theory(m2=2, rho=10**0.5), "sigma3", 1, 1, kappa), atol=1e-9)
        assert page.locator("[data-plot=shapes] .trace").evaluate_all("(all) => all.at(-1).getBBox().width") > 300
        page.close()
    assert "Traceback" not in server.log.read_text()
