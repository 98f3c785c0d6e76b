"""The command's connection to a Dask scheduler."""

import atexit
import gc
import logging
import warnings
from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor
from contextlib import contextmanager, suppress

from collider_core.cli.failures import WorkFailed
from collider_core.cli.output import say

_CONNECT_SECONDS = 10


@contextmanager
def _without_logs() -> Iterator[None]:
    """Dask, Tornado and asyncio log a traceback for each task that is cancelled or cut off.

    They do so also when such a task is collected, and as Python exits.
    """
    before = logging.root.manager.disable
    logging.disable(logging.CRITICAL)
    atexit.register(logging.disable, logging.CRITICAL)
    warnings.filterwarnings("ignore", "coroutine .* was never awaited")
    try:
        yield
    finally:
        gc.collect()
        logging.disable(before)


@contextmanager
def dask_executor(address: str) -> Iterator[Executor]:
    """An executor on the scheduler at `address`. A failure of the cluster becomes WorkFailed, with its cause."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise ValueError('--scheduler needs Dask: install the extra with pip install ".[cluster]"') from None
    with _without_logs():
        try:
            client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise ValueError(f"cannot reach a Dask scheduler at {address!r}: {error}") from None
        try:
            if not client.nthreads():
                say("the scheduler has no workers yet; waiting for one")
            yield client.get_executor(pure=False)
        except KilledWorker:
            raise WorkFailed("the Dask workers died, again and again, on the same cells") from None
        except Exception as error:
            if client.status != "running":
                raise WorkFailed(f"the connection to the Dask scheduler at {address!r} was lost") from None
            if isinstance(error, CancelledError):
                raise WorkFailed(
                    f"the Dask scheduler at {address!r} was lost or restarted, or cancelled the work"
                ) from None
            if isinstance(error, ImportError):
                raise WorkFailed(f"a Dask worker lacks this release of the package, or a library: {error}") from None
            raise
        finally:
            with suppress(Exception):
                client.close(timeout=_CONNECT_SECONDS)
