"""How a worker process starts."""

import importlib
import os
import warnings

from threadpoolctl import threadpool_limits

from collider_core import PerturbativityWarning
from collider_core.tools.processes import start_worker

# Workers yield to the server, so that sliders stay quick however much is queued.
_NICENESS = 10


def prepare(server: int) -> None:
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    start_worker(server)
    importlib.import_module("dashboard.plots.boltzmann")
    threadpool_limits(1)
    warnings.simplefilter("ignore", PerturbativityWarning)  # the readouts say it
