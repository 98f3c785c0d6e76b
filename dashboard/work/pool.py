"""Long work, kept off the server's event loop so that no visitor waits for another."""

import logging
import os
import threading
import time
from collections import OrderedDict
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from typing import Any
from weakref import WeakSet

import loky

from collider_core import AccuracyError
from dashboard.work.later import Assistant, Pending, Task
from dashboard.work.worker import prepare

log = logging.getLogger("dashboard")

# Results kept for all visitors: a class that follows one lecturer asks for the same things.
_KEPT = 64
_PROGRESS_SECONDS = 0.25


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


class _Job:
    """One task under way, and the visitors that wait for it. A spread task stops once none does."""

    def __init__(self, task: Task, visitor: "Jobs") -> None:
        self.share: float | None = 0.0 if task.spread else None
        self._waiting, self._lock, self._reported = WeakSet([visitor]), threading.Lock(), time.monotonic()
        if task.spread:
            self.future: Future[Any] = Future()
            threading.Thread(target=self._spread, args=(task,), daemon=True).start()
        else:
            self.future = pool.submit(task.function, *task.args)
        self.future.add_done_callback(lambda _: self._wake())

    def watch(self, visitor: "Jobs", watching: bool = True) -> None:
        with self._lock:
            (self._waiting.add if watching else self._waiting.discard)(visitor)

    def _watchers(self) -> list["Jobs"]:
        with self._lock:
            return [visitor for visitor in self._waiting if visitor.present()]

    def _wake(self) -> None:
        for visitor in self._watchers():
            visitor.wake()

    def _progress(self, done: int, total: int) -> None:
        if not self._watchers():
            raise CancelledError
        self.share = done / total
        if time.monotonic() - self._reported > _PROGRESS_SECONDS:
            self._reported = time.monotonic()
            self._wake()

    def _spread(self, task: Task) -> None:
        """This thread only waits for the workers. Few tasks are in flight, so that other visitors get their turn."""
        try:
            sharing = {"executor": pool, "workers": (pool.size + 1) // 2, "progress": self._progress}
            self.future.set_result(task.function(*task.args, **sharing))
        except (Exception, CancelledError) as error:
            self.future.set_exception(error)

    @property
    def failure(self) -> BaseException | None:
        return self.future.exception() if self.future.done() else None


_shared: OrderedDict[Task, _Job] = OrderedDict()


class Jobs:
    """One visitor's work. A slot has one short task under way at most, so a drag queues only its latest value.

    `wake` is called, from any thread, when there is news. `present` says whether the visitor still is.
    """

    def __init__(self, wake: Callable[[], None], present: Callable[[], bool]) -> None:
        self.wake, self.present = wake, present
        self._held: dict[Task, _Job] = {}
        self._used: dict[str, set[Task]] = {}
        self._running: dict[str, Task] = {}
        self._stopped: set[Task] = set()

    def busy(self, slot: str) -> bool:
        job = self._held.get(self._running[slot]) if slot in self._running else None
        return job is not None and not job.future.done()

    def assistant(self, slot: str, start: bool = True, stoppable: bool = True) -> Assistant:
        """What serves `need` for `slot`. Without `start` it gives finished results only."""
        used = self._used[slot] = set()

        def serve(task: Task, reason: str) -> Any:
            used.add(task)
            job = self._held.get(task) or _shared.get(task)
            # A failure is remembered only while it is on show, and a job that everyone had left starts afresh.
            if job and job.failure and (task not in self._held or isinstance(job.failure, CancelledError)):
                job = None
            if not (job and job.future.done()) and task in self._stopped and stoppable:
                raise Pending("Cancelled", stopped=True)
            if job is None:
                if not start or self.busy(slot):
                    raise Pending(reason)
                job = _shared[task] = _Job(task, self)
                if not task.spread:
                    self._running[slot] = task
                while len(_shared) > _KEPT:
                    _shared.popitem(last=False)
            self._held[task] = job
            job.watch(self)
            if not job.future.done():
                raise Pending(reason, job.share)
            return job.future.result()

        return serve

    def tidy(self, slots: set[str]) -> None:
        """Let go of all that the latest calls in `slots` did not ask for."""
        self._used = {slot: tasks for slot, tasks in self._used.items() if slot in slots}
        used = set[Task]().union(*self._used.values())
        # A task that cannot be stopped holds its slot until it ends, and the page is then woken to start the next.
        self._running = {slot: task for slot, task in self._running.items() if self.busy(slot)}
        for task in set(self._held) - used - set(self._running.values()):
            self._held.pop(task).watch(self, False)
        self._stopped &= used

    def cancel(self, spared: Callable[[str], bool]) -> None:
        """Stop the spread tasks, other than those that a `spared` slot waits for."""
        kept = set[Task]().union(*(tasks for slot, tasks in self._used.items() if spared(slot)))
        for task, job in list(self._held.items()):
            if task.spread and not job.future.done() and task not in kept:
                self._stopped.add(task)
                self._held.pop(task).watch(self, False)

    def resume(self) -> None:
        self._stopped.clear()


def explained(error: BaseException) -> str:
    """An error in one line for the page. Any that is not the core's own refusal is also logged."""
    if isinstance(error, ValueError | AccuracyError):
        return str(error)
    log.error("a computation failed", exc_info=error)
    return f"This could not be computed ({type(error).__name__})."
