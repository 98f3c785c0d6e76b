"""How a worker process starts."""

import importlib
import os
import signal
import warnings

from collider_core.files import leave_with_parent
from threadpoolctl import threadpool_limits

from collider_core import PerturbativityWarning

# Workers yield to the server, so that sliders stay quick however much is queued.
_NICENESS = 10


def prepare(server: int) -> None:
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the server
    leave_with_parent(server)
    importlib.import_module("dashboard.plots.boltzmann")
    threadpool_limits(1)
    warnings.simplefilter("ignore", PerturbativityWarning)  # the readouts say it
