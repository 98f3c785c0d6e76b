"""Getting a server ready for its first visitor."""

import gc
import importlib
import os

from threadpoolctl import threadpool_limits

from dashboard.work import pool


def warm_up() -> None:
    pool.submit(os.getpid)
    for module in ("dashboard.app", "xarray"):
        importlib.import_module(module)
    # The server's own matrices are small, and BLAS threads would only take cores from the workers.
    threadpool_limits(1)
    # Bokeh collects garbage whenever a visitor leaves; sparing it the libraries keeps that pause short.
    gc.freeze()
