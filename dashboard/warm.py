"""Getting a server ready for its first visitor."""

import gc
import importlib
import logging
import os

from threadpoolctl import threadpool_limits
from tornado.websocket import WebSocketClosedError

from dashboard.work import pool


def _worth_logging(record: logging.LogRecord) -> bool:
    """A page that is closed while it is being written to is no error."""
    return not (record.exc_info and isinstance(record.exc_info[1], WebSocketClosedError))


def warm_up() -> None:
    pool.submit(os.getpid)
    logging.getLogger("asyncio").addFilter(_worth_logging)
    for module in ("dashboard.app", "xarray"):
        importlib.import_module(module)
    # The server's own matrices are small, and BLAS threads would only take cores from the workers.
    threadpool_limits(1)
    # Bokeh collects garbage whenever a visitor leaves; sparing it the libraries keeps that pause short.
    gc.freeze()
