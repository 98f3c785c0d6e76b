"""How a worker process starts."""

import importlib
import os
import signal
import threading
import time

from threadpoolctl import threadpool_limits

# Workers yield to the server, so that sliders stay quick however much is queued.
_NICENESS = 10


def prepare(server: int) -> None:
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the server
    threading.Thread(target=_leave_with, args=(server,), daemon=True).start()
    importlib.import_module("dashboard.plots.amplitude")
    threadpool_limits(1)


def _leave_with(server: int) -> None:
    """Exit once the server has gone, even if it was killed."""
    while os.getppid() == server or os.name == "nt":
        time.sleep(1)
    os._exit(0)
