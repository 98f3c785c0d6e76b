"""Long work, kept off the server's event loop so that no visitor waits for another."""

import logging
import os
import threading
from collections import OrderedDict
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import suppress
from functools import partial
from typing import Any

import loky
import panel as pn

from collider_core import AccuracyError
from dashboard.plots.worker import prepare

log = logging.getLogger("dashboard")

# Results kept for all visitors: a class that follows one lecturer asks for the same things.
_KEPT = 48


class _Pool(Executor):
    """Worker processes that all visitors share. They are started on first use, and again if one dies."""

    def __init__(self) -> None:
        # One more than the cores, so that a long job never holds up all the short ones.
        self.size = min(loky.cpu_count(), 8) + 1
        self._executor: Executor | None = None
        self._lock = threading.Lock()

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        with self._lock:
            if self._executor is not None:
                try:
                    return self._executor.submit(function, *args, **kwargs)
                except BrokenExecutor:
                    log.warning("a worker process died; starting new ones")
            self._executor = loky.ProcessPoolExecutor(self.size, initializer=prepare, initargs=(os.getpid(),))
            return self._executor.submit(function, *args, **kwargs)


pool = _Pool()
_results: OrderedDict[Any, Future[Any]] = OrderedDict()


def forget() -> None:
    """Drop the kept results."""
    _results.clear()


class Visit:
    """A visitor's stay. Outside a server, in a notebook or a test, there is none and work is done in place."""

    def __init__(self) -> None:
        document = pn.state.curdoc
        self._context = document.session_context if document else None
        self._document = document if self._context and self._context.server_context else None
        # Panel drops changes made while a page is still loading, so calls wait here until it has.
        self._early: list[Callable[[], None]] | None = None
        self._lock = threading.Lock()
        if self.served and not pn.state.loaded:
            self._early = []
            pn.state.onload(self._arrive)

    def _arrive(self) -> None:
        # An update is many small frames, which TCP would hold back for 40 ms at a time.
        for connection in getattr(getattr(self._context, "session", None), "_subscribed_connections", ()):
            with suppress(AttributeError, AssertionError):  # another kind of socket, or one already closed
                connection._socket.set_nodelay(True)
        with self._lock:
            early, self._early = self._early or [], None
        for call in early:
            self.call(call)

    @property
    def served(self) -> bool:
        return self._document is not None

    @property
    def over(self) -> bool:
        """True as soon as the page is closed, well before the server discards its session."""
        session = getattr(self._context, "session", None)
        if session is None:
            return False
        return bool(session.destroyed or (self._early is None and not session.connection_count))

    def call(self, function: Callable[..., None], *args: Any) -> None:
        """Run `function` where it may change the page. Any thread may ask."""

        def held() -> None:
            with pn.io.hold(self._document):
                function(*args)

        with self._lock:
            if self._early is not None:
                self._early.append(partial(function, *args))
                return
        if self._document is None:
            function(*args)
        elif self._context is not None and not self._context.destroyed:
            self._document.add_next_tick_callback(held)

    def submit(self, function: Callable[..., Any], *args: Any) -> Future[Any]:
        if self.served:
            return pool.submit(function, *args)
        future: Future[Any] = Future()
        try:
            future.set_result(function(*args))
        except Exception as error:
            future.set_exception(error)
        return future


def explained(error: BaseException) -> str:
    """An error in one line for the page. Any that is not the core's own refusal is also logged."""
    if isinstance(error, ValueError | AccuracyError):
        return str(error)
    log.error("a computation failed", exc_info=error)
    return f"This could not be computed ({type(error).__name__})."


class Job:
    """Keeps one result up to date. While one computation runs, only the latest request waits behind it.

    `waiting(reason)` is told when the page is out of date, and with None when it no longer is.
    """

    def __init__(self, waiting: Callable[[str | None], None], failed: Callable[[str], None]) -> None:
        self._waiting, self._failed = waiting, failed
        self._visit = Visit()
        self._wanted: tuple[tuple[Any, ...], Callable[[Any], None], str] | None = None
        self._latest: tuple[tuple[Any, ...], Future[Any]] | None = None
        self._running = False

    def want(
        self, show: Callable[[Any], None], function: Callable[..., Any], *args: Any, reason: str = "Computing…"
    ) -> None:
        """Call `show(function(*args))`, now if the result is known, and otherwise when a worker has it."""
        key = (function, *args)
        self._wanted = key, show, reason
        future = self._latest[1] if self._latest and self._latest[0] == key else _results.get(key)
        if future is not None and future.done():
            self._wanted, self._latest = None, (key, future)
            self._deliver(show, future)
            self._waiting(None)
            return
        self._waiting(reason)
        if not self._running:
            self._running = True
            if future is None:
                future = _results[key] = self._visit.submit(function, *args)
                while len(_results) > _KEPT:
                    _results.popitem(last=False)
            # A future keeps its callbacks, and a kept result must not keep a page alive.
            once = [partial(self._visit.call, self._finished, key, show)]
            future.add_done_callback(lambda done: once.pop()(done))

    def want_now(self, show: Callable[[Any], None], function: Callable[..., Any], *args: Any) -> None:
        """As `want`, for work of milliseconds: the lattice is tried in place, and only the series is sent away."""
        try:
            result = function(*args, method="lattice")
        except AccuracyError:
            self.want(
                show, function, *args, reason="The lattice falls short here: summing the series at higher precision…"
            )
        else:
            self._wanted = None
            show(result)
            self._waiting(None)

    def _finished(self, key: tuple[Any, ...], show: Callable[[Any], None], future: Future[Any]) -> None:
        self._running, self._latest = False, (key, future)
        if self._wanted is None:
            return
        wanted, newest, reason = self._wanted
        if wanted != key and not future.exception():
            show(future.result())  # still marked as out of date, but it lets a drag be followed
        self.want(newest, *wanted, reason=reason)

    def _deliver(self, show: Callable[[Any], None], future: Future[Any]) -> None:
        if (error := future.exception()) is None:
            show(future.result())
            return
        if self._latest:  # a failure is not kept, so asking again tries again
            _results.pop(self._latest[0], None)
            self._latest = None
        self._failed(explained(error))
