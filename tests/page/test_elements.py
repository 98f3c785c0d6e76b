"""The page's plots as HoloViews objects."""

import holoviews as hv
import numpy as np
import pytest

from collider_core import Theory, shape
from dashboard.catalogue import TABS
from dashboard.figures import Overlay, State, plot, view

SETTINGS = {"points": 8, "overlay": Overlay.of("t", [0.1, 0.5], {"pidot3": [1, 2]}), "theory": Theory(m2=2, mu_eff=2.5)}
NAMES = [(chart.name, {}) for tab in TABS.values() for chart in tab.charts(State(**SETTINGS))]


@pytest.mark.parametrize(
    ("name", "more"), [*NAMES, ("guesses", {"detect": "puzzle"}), ("progress", {"detect": "puzzle"})]
)
def test_a_view_holds_the_plots_data_and_renders(name, more):
    drawn, elements = plot(name, **SETTINGS, **more), view(name, **SETTINGS, **more)
    held = [
        np.array([one.dimension_values(n) for n in (0, 1)])
        for one in elements
        if isinstance(one, hv.Curve | hv.Scatter)
    ]
    for trace in (trace for trace in drawn.traces if trace.column):
        assert any(np.array_equal(data, [trace.x, trace.y], equal_nan=True) for data in held)
    if drawn.map:
        values = elements.get(0).dimension_values(drawn.map.axis.column, flat=False)
        np.testing.assert_array_equal(values, drawn.map.values)
    figure = hv.render(elements)
    assert (figure.x_range.start, figure.x_range.end) == pytest.approx(drawn.x_limits)
    assert (figure.y_range.start, figure.y_range.end) == pytest.approx(drawn.y_limits)


def test_views_compose_and_keep_their_axes():
    theory = Theory(m2=2, rho=4)
    one, other = view("shapes", interactions=["sigma3"]), view("shapes", "?m2=2&rho=4&interactions=pidot2_sigma")
    table = other.Curve.values()[-1].dframe()
    expected = shape(theory, "pidot2_sigma", 1, 1, table["kappa"]) / np.sqrt(table["kappa"])
    np.testing.assert_allclose(table["S"], expected)
    figure = hv.render(one * other * hv.Curve([(0.01, 0.2), (0.1, 0.3)]))
    assert type(figure.x_scale).__name__ == "LogScale"
    assert figure.y_range.start <= table["S"].min() < table["S"].max() <= figure.y_range.end
    assert len(hv.render(one + view("amplitude")).children) == 2


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: view("shape"), "use one of shapes, amplitude"),
        (lambda: view("residuals"), "it needs overlay="),
        (lambda: view("shapes", mass=2), "no setting 'mass'"),
        (lambda: view("shapes", "?m2=banana"), "m2 = 'banana'"),
    ],
)
def test_a_mistake_is_named(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
