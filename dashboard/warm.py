"""Getting a server ready for its first visitor."""

import gc
import importlib
import logging
import os

from bokeh.document import Document
from threadpoolctl import threadpool_limits
from tornado.websocket import WebSocketClosedError

from dashboard.app import App
from dashboard.state import State
from dashboard.work import forget, pool

# Building a page makes objects by the ten thousand; by default Python would collect every 700 or so.
_GC_ALLOCATIONS = 50_000


def _worth_logging(record: logging.LogRecord) -> bool:
    """A page that is closed while it is being written to is no error."""
    return not (record.exc_info and isinstance(record.exc_info[1], WebSocketClosedError))


def warm_up() -> None:
    pool.submit(os.getpid)
    logging.getLogger("asyncio").addFilter(_worth_logging)
    importlib.import_module("xarray")
    # Building a page in advance composes its figures, and fills Panel's and Bokeh's own caches.
    page, document = App(State()).page, Document()
    page._cleanup(page.get_root(document))
    forget()  # what visitors see is computed when they ask
    # The server's own matrices are small, and BLAS threads would only take cores from the workers.
    threadpool_limits(1)
    # Bokeh collects garbage whenever a visitor leaves; sparing it the libraries keeps that pause short.
    gc.freeze()
    gc.set_threshold(_GC_ALLOCATIONS)
