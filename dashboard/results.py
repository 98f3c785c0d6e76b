"""One visitor's results: for each slot of the page, the latest value and whether it is the one asked for."""

from collections.abc import Callable
from contextlib import nullcontext, suppress
from typing import Any

from dashboard.page.sheet import Outcome
from dashboard.plots.later import Pending, assisted
from dashboard.work import Desk, explained

_Call = tuple[Callable[..., Any], tuple[Any, ...]]


class Results:
    """Without a `desk`, as in a notebook, all work is done in place."""

    def __init__(self, desk: Desk | None = None) -> None:
        self._desk = desk
        self._latest: dict[str, tuple[_Call, Outcome]] = {}
        self._started: dict[str, _Call] = {}  # the call for which each slot's work began
        self._asked: set[str] = set()

    def attempt(self, slot: str, function: Callable[..., Any], *args: Any, **options: bool) -> Any:
        """`function(*args)`, which may raise Pending."""
        self._asked.add(slot)
        with assisted(self._desk.assistant(slot, **options)) if self._desk else nullcontext():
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
        if self._desk and not self._desk.busy(slot) and (earlier := self._started.pop(slot, call)) != call:
            with suppress(Exception):
                self._latest[slot] = earlier, Outcome(self.attempt(slot, earlier[0], *earlier[1], start=False))

    def tidy(self) -> None:
        """Forget the slots that have left the page."""
        for kept in (self._latest, self._started):
            for slot in set(kept) - self._asked:
                del kept[slot]
        if self._desk:
            self._desk.tidy(self._asked)
        self._asked = set()
