"""Asking for work that takes more than a few milliseconds.

In a script or a notebook the work is done in place. On a server each visitor has an `Assistant` that sends it to
other processes and raises `Pending`; the plot is then asked for again once the result is in. So a plot stays a plain
function of its settings, and cannot show one theory's numbers under another's name.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache
from typing import Any, NamedTuple, TypeVar

from collider_core import AccuracyError

_T = TypeVar("_T")


class Task(NamedTuple):
    """A call whose arguments are hashable and can be pickled. If `spread`, it shares out its own work."""

    function: Callable[..., Any]
    args: tuple[Any, ...]
    spread: bool = False


class Pending(Exception):
    """The result is not there yet. `preview` is a coarser plot of the same settings, and `share` how much is done."""

    def __init__(self, reason: str, share: float | None = None, stopped: bool = False) -> None:
        super().__init__(reason)
        self.reason, self.share, self.stopped = reason, share, stopped
        self.preview: Any = None


Assistant = Callable[[Task, str], Any]


@lru_cache(maxsize=64)
def _in_place(task: Task) -> Any:
    return task.function(*task.args)


_assistant: ContextVar[Assistant] = ContextVar("assistant", default=lambda task, _: _in_place(task))


@contextmanager
def assisted(assistant: Assistant) -> Iterator[None]:
    token = _assistant.set(assistant)
    try:
        yield
    finally:
        _assistant.reset(token)


def need(function: Callable[..., _T], *args: Any, reason: str = "Computing…") -> _T:
    """`function(*args)`, from a worker process."""
    return _assistant.get()(Task(function, args), reason)


def need_spread(function: Callable[..., _T], *args: Any, reason: str = "Computing…") -> _T:
    """As `need`, for a function that can also take `executor`, `workers` and `progress` as `scan` does."""
    return _assistant.get()(Task(function, args, spread=True), reason)


def quickly(function: Callable[..., _T], *args: Any) -> _T:
    """For work of milliseconds: the lattice is tried in place, and only the series is sent away."""
    try:
        return function(*args, method="lattice")
    except AccuracyError:
        return need(function, *args, reason="The lattice falls short here: summing the series at higher precision…")
