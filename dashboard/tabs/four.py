"""The Four points tab: the trispectrum at equal sides, and how its signal is suppressed."""

from typing import Any

from markupsafe import Markup

from collider_core import QUARTIC_OPERATORS
from dashboard.catalogue import with_contact
from dashboard.components.markup import joined, paragraph, sketch
from dashboard.components.widgets import box, text
from dashboard.plots.four import regular_values
from dashboard.plots.parts.choices import Choice
from dashboard.plots.parts.words import number
from dashboard.tabs.base import DECADES, TabView

_CONTACTS = {"none": "None"} | {key: entry.label for key, entry in QUARTIC_OPERATORS.items()}


def _regular(values: dict[Choice, float]) -> Markup:
    sources = {"symmetry": "symmetry alone", "sum": "your couplings"}
    return joined(
        paragraph(f"t_NL = {number(value)}", "small")
        + paragraph(f"from {sources.get(choice.key, 'a unit coupling')}", "small soft")
        for choice, value in values.items()
    )


class FourPointsView(TabView):
    """What lies beyond the bispectrum?"""

    key = "four"

    def layout(self) -> list[Any]:
        state = self.state
        options = box(
            "options",
            self.view_buttons({"scaled": "T", "alone": "Oscillation alone"}),
            self.select("decades", "Smallest s", DECADES),
            self.select("contact", "Add a contact term", _CONTACTS),
            self.number("contact_coupling", "times", "Contact coupling", visible=lambda: state.contact != "none"),
            self.pin_buttons(),
        )
        regular = self.computed("regular", _regular, lambda: (regular_values, state.theory, with_contact(state)))
        side = box("beside column", text(sketch("quadrilateral")), regular)
        below = (self.chart(name, captioned=True) for name in ("collapsed_amplitude", "collapsed_exponents"))
        return [
            self.lead("collapsed"),
            options,
            box("pair three", self.chart("collapsed"), self.chart("quadrilaterals"), side),
            box("pair wide-left below", *below),
            box("options", self.weak_path_slider()),
        ]
