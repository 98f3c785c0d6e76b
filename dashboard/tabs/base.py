"""What a tab is."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from dashboard.page.sheet import Chart, Sheet
from dashboard.plots.choices import Choice
from dashboard.state import State


@dataclass(frozen=True)
class Tab:
    """`charts` lists its plots, those of the first screen first, and `layout` arranges them with its controls.

    `follows` names the State parameter that holds its interaction, if it draws one alone. `downloads` are files
    beyond the plots' own exports, by their names.
    """

    label: str
    question: str
    charts: Callable[[State], list[Chart]]
    layout: Callable[[Sheet, dict[str, Chart]], Any]
    follows: str = ""
    downloads: dict[str, Callable[[State], str]] = field(default_factory=dict)

    def alone(self, state: State) -> Choice | None:
        return state.choice(getattr(state, self.follows)) if self.follows else None
