"""Getting a server ready for its first visitor."""

import gc
import importlib
import os
import warnings
from contextlib import suppress

from threadpoolctl import threadpool_limits

from collider_core import PerturbativityWarning
from dashboard.catalogue import TABS
from dashboard.components.internals import keep_the_query_at_the_root, remember_defaults
from dashboard.inputs import tour
from dashboard.page.departures import keep_departures_out_of_the_log
from dashboard.server.page import Page
from dashboard.state import State
from dashboard.work.pool import Jobs, pool
from dashboard.work.results import Results

# Python looks for garbage after each 700 new objects, and a page is tens of thousands.
_YOUNG_OBJECTS = 50_000


def warm_up() -> None:
    remember_defaults()
    keep_the_query_at_the_root()
    pool.submit(os.getpid)
    keep_departures_out_of_the_log()
    for name in ("xarray", "pooch", "dashboard.server.app", "dashboard.components.maps"):
        importlib.import_module(name)
    # The workers start on the opening page's slower plot, which every visitor then shares.
    results = Results(Jobs(lambda: None, lambda: True))
    for chart in TABS["shapes"].charts(State()):
        results.get(chart.name, chart.function, *chart.args)
    Page(State(interactions=[])).box.get_root()  # Panel and Bokeh fill their caches
    with suppress(ValueError):  # the page says what is wrong with a tour when it is opened
        tour.load()
    # The server's own matrices are small, and BLAS threads would only take cores from the workers.
    threadpool_limits(1)
    warnings.simplefilter("ignore", PerturbativityWarning)  # the readouts say it
    # Bokeh collects garbage whenever a visitor leaves; sparing it the libraries keeps that pause short.
    gc.freeze()
    gc.set_threshold(_YOUNG_OBJECTS)
