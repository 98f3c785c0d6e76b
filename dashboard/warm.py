"""Getting a server ready for its first visitor."""

import gc
import importlib
import logging
import os
import warnings
from contextlib import suppress

from threadpoolctl import threadpool_limits
from tornado.websocket import WebSocketClosedError

from collider_core import PerturbativityWarning
from dashboard import tour
from dashboard.page.shell import whole_page
from dashboard.session import Session
from dashboard.state import State
from dashboard.work import Desk, pool


def _worth_logging(record: logging.LogRecord) -> bool:
    """A page that is closed while it is being written to is no error."""
    return not (record.exc_info and isinstance(record.exc_info[1], WebSocketClosedError))


def warm_up() -> None:
    pool.submit(os.getpid)
    logging.getLogger("asyncio").addFilter(_worth_logging)
    importlib.import_module("xarray")
    importlib.import_module("dashboard.app")
    # Drawing the opening page once sets the workers to its slower plot, which every visitor then shares.
    Session(State(), whole_page, Desk(lambda: None, lambda: True)).frame()
    with suppress(ValueError):  # the page says what is wrong with a tour when it is opened
        tour.load()
    # The server's own matrices are small, and BLAS threads would only take cores from the workers.
    threadpool_limits(1)
    warnings.simplefilter("ignore", PerturbativityWarning)  # the readouts say it
    # Bokeh collects garbage whenever a visitor leaves; sparing it the libraries keeps that pause short.
    gc.freeze()
