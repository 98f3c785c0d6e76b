"""One line and one exit status for each way in which the command can fail."""

import math
import os
import signal
import threading
import time
import traceback
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager

from collider_core.cli.output import say
from collider_core.model.errors import AccuracyError, NormalizationError
from collider_core.startup import leave_at_once

_BAD_INPUT, _WORK_FAILED = 2, 3
# Ctrl-C, and what batch systems and closing terminals send. Not every system has them all.
_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGXCPU", "SIGBREAK")
# A signal often comes twice, to the process and to its group. The second must not spoil the cleaning up.
_REPEAT_SECONDS = 2.0


class WorkFailed(Exception):
    """The work could not go on, through no fault of the input."""


class _Stopped(KeyboardInterrupt):
    def __init__(self, number: int) -> None:
        self.signal = signal.Signals(number)


@contextmanager
def stopping_on_signals() -> Iterator[None]:
    """Make the signals that ask a program to end unwind it, as Ctrl-C does. Ignored ones stay so, as under nohup."""
    latest = -math.inf

    def stop(number: int, _: object) -> None:
        nonlocal latest
        if time.monotonic() - latest > _REPEAT_SECONDS:
            latest = time.monotonic()
            raise _Stopped(number)

    numbers = [getattr(signal, name) for name in _SIGNALS if hasattr(signal, name)]
    previous = {}
    if threading.current_thread() is threading.main_thread():  # no other thread may set a handler
        for number in numbers:
            if signal.getsignal(number) in (signal.SIG_DFL, signal.default_int_handler, leave_at_once):
                previous[number] = signal.signal(number, stop)
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)


def advise(error: BaseException, advice: str) -> None:
    """Give the line that reports `error` an ending that says what to do."""
    error.__dict__["advice"] = advice


def _described(error: BaseException) -> tuple[str, int]:
    if isinstance(error, KeyboardInterrupt):
        cause = getattr(error, "signal", signal.SIGINT)
        return "interrupted" if cause == signal.SIGINT else f"stopped by {cause.name}", 128 + cause
    if isinstance(error, NormalizationError):
        return f"error: {str(error).replace('normalize=False', '--raw')}", _BAD_INPUT
    if isinstance(error, OSError) and error.strerror and error.filename:
        return f"error: cannot use {error.filename!r}: {error.strerror}", _BAD_INPUT
    if isinstance(error, ValueError | AccuracyError | OSError):
        return f"error: {error}", _BAD_INPUT
    if isinstance(error, MemoryError):
        return "error: out of memory", _WORK_FAILED
    if isinstance(error, BrokenExecutor):
        return "error: a worker process died; if memory ran out, use fewer --workers", _WORK_FAILED
    if isinstance(error, WorkFailed):
        return f"error: {error}", _WORK_FAILED
    return f"error: unexpected {type(error).__name__}: {error} (set COLLIDER_TRACEBACK=1 to see where)", _WORK_FAILED


def report(error: BaseException) -> int:
    """Say in one line what went wrong, and return the exit status."""
    if os.environ.get("COLLIDER_TRACEBACK"):
        traceback.print_exception(error)
    line, status = _described(error)
    say(f"{line} ({advice})" if (advice := getattr(error, "advice", None)) else line)
    return status
