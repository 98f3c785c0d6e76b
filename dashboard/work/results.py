"""One visitor's results: for each slot of the page, the latest value and whether it is the one asked for."""

from collections.abc import Callable
from contextlib import nullcontext, suppress
from typing import Any, NamedTuple

from dashboard.work.later import Pending, assisted
from dashboard.work.pool import Jobs, explained

_Call = tuple[Callable[..., Any], tuple[Any, ...]]


class Outcome(NamedTuple):
    """A value, or why there is none. While `pending`, it is a preview, or if `stale` the value for earlier settings."""

    value: Any
    pending: Pending | None = None
    stale: bool = False
    error: str = ""


class Results:
    """Without `jobs`, as in a notebook, all work is done in place."""

    def __init__(self, jobs: Jobs | None = None) -> None:
        self._jobs = jobs
        self._latest: dict[str, tuple[_Call, Outcome]] = {}
        self._started: dict[str, _Call] = {}  # the call for which each slot's work began
        self._asked: set[str] = set()

    def attempt(self, slot: str, function: Callable[..., Any], *args: Any, **options: bool) -> Any:
        """`function(*args)`, which may raise Pending."""
        self._asked.add(slot)
        with assisted(self._jobs.assistant(slot, **options)) if self._jobs else nullcontext():
            return function(*args)

    def get(self, slot: str, function: Callable[..., Any], *args: Any) -> Outcome:
        """The outcome of `function(*args)`. While it is pending, an earlier value comes with it, marked as stale."""
        self._asked.add(slot)
        call = function, args
        if slot in self._latest and self._latest[slot][0] == call:
            return self._latest[slot][1]
        self._catch_up(slot, call)
        try:
            outcome = Outcome(self.attempt(slot, function, *args))
        except Pending as pending:
            self._started.setdefault(slot, call)
            if pending.preview:
                return Outcome(pending.preview, pending)
            return Outcome(self._latest[slot][1].value if slot in self._latest else None, pending, stale=True)
        except Exception as error:
            outcome = Outcome(None, error=explained(error))
        self._latest[slot] = call, outcome
        return outcome

    def _catch_up(self, slot: str, call: _Call) -> None:
        """Take the result of an earlier request that has just finished, so that a drag can be followed."""
        if self._jobs and not self._jobs.busy(slot) and (earlier := self._started.pop(slot, call)) != call:
            with suppress(Exception):
                self._latest[slot] = earlier, Outcome(self.attempt(slot, earlier[0], *earlier[1], start=False))

    def tidy(self) -> None:
        """Forget the slots that have left the page."""
        for kept in (self._latest, self._started):
            for slot in set(kept) - self._asked:
                del kept[slot]
        if self._jobs:
            self._jobs.tidy(self._asked)
        self._asked = set()
