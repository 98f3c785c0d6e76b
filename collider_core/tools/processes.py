"""Worker processes that end with their parent and leave Ctrl-C to it."""

import os
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

__all__ = ["leave_with_parent"]

# How often a worker looks for its parent: prompt to a person, and no measurable load.
_WATCH_SECONDS = 0.5


def leave_with_parent(pid: int) -> None:
    """Make this process exit once the process `pid` has gone, even if that was killed. It returns at once.

    Call it when a worker starts, with the `os.getpid()` of its parent. It works on Windows too, where
    `os.getppid()` never changes.
    """
    threading.Thread(target=_watch, args=(pid,), name="parent watch", daemon=True).start()


def _watch(pid: int) -> None:
    import psutil  # only workers need it

    with suppress(psutil.NoSuchProcess):
        parent = psutil.Process(pid)  # it tells a reused number from the same process
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_WATCH_SECONDS)
    os._exit(0)


def start_worker(parent: int) -> None:
    """Prepare a pool's process: Ctrl-C is for `parent`, which it must not outlive."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    leave_with_parent(parent)


@contextmanager
def starting_workers() -> Iterator[None]:
    """Put off Ctrl-C and SIGTERM until the block ends. Processes started in it never see Ctrl-C.

    A worker that is interrupted while it starts, or whose parent is, prints a traceback.
    """
    arrived: list[int] = []
    handlers, mask = {}, None
    if threading.current_thread() is threading.main_thread():
        for number in (signal.SIGINT, signal.SIGTERM):
            if callable(signal.getsignal(number)):
                handlers[number] = signal.signal(number, lambda number, _: arrived.append(number))
    try:
        if hasattr(signal, "pthread_sigmask"):
            from multiprocessing import resource_tracker

            resource_tracker.ensure_running()  # starting it inside the block would lift the mask
            mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        yield
    finally:
        if mask is not None:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if arrived:
            signal.raise_signal(arrived[0])
