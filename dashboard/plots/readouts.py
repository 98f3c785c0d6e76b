"""The numbers in the sidebar."""

from typing import NamedTuple

from collider_core import Signal, Theory, collider_signal, fnl
from dashboard.plots.attempt import Attempts


class Readouts(NamedTuple):
    theory: Theory
    rows: dict[str, tuple[float | None, Signal | None]]


def readouts(theory: Theory, keys: tuple[str, ...], method: str = "auto") -> Readouts:
    attempts = Attempts(theory, method)
    return Readouts(theory, {key: (attempts.of(key, fnl), attempts.of(key, collider_signal)) for key in keys})
