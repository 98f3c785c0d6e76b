"""What a click under Export writes. Each file is computed afresh from the settings at that click."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

from collider_core import Spectrum, Theory, __version__, format_scan, format_template, separable, template
from dashboard.catalogue import TABS, off_the_tabs, plane_of
from dashboard.exports.picture import WIDTHS, Look, picture
from dashboard.exports.table import FORMATS, table
from dashboard.handout.document import handout
from dashboard.handout.grid import PAGE_LIMIT, SliderGrid
from dashboard.inputs import link
from dashboard.plots.parts.choices import Choice
from dashboard.plots.parts.sources import sample_file
from dashboard.plots.scan import scanned
from dashboard.state import State
from dashboard.work.later import need, need_spread

# Settings that change no plot.
_LOOKS = ("tab", "step", "revealed", "projector", "theme", "sweep", "hold_axes")


class Export(NamedTuple):
    """`produce` raises Pending until the file is ready."""

    filename: str
    produce: Callable[[], bytes]


def script(state: State, name: str, look: Look) -> str:
    """Python that computes the plot `name` again, and draws it as its exported picture is drawn."""
    usual: dict[str, Any] = link.defaults() | {"theory": None, "pointer": None, "guesses": []}
    values = {key: getattr(state, key) for key in usual if key not in _LOOKS and getattr(state, key) != usual[key]}
    settings = "".join(f"    {key}={value!r},\n" for key, value in values.items())
    missing = "from math import nan  # a table's missing values\n\n" if state.overlay else ""
    names = "".join(f"{name}, " for name in ("Overlay", "Pair", "State", "Upload") if f"{name}(" in f"State({settings}")
    return f'''# Written by strong-mixing-collider {__version__}.
{missing}import matplotlib.pyplot as plt

from collider_core import {"Field, Theory" if state.pair_pins else "Theory"}
from dashboard.figures import STYLE, Look, {names}draw, plot

state = State(
{settings})
found = plot("{name}", state)  # the numbers are in found.traces (each has .label, .x and .y) and found.map

plt.rcParams.update(STYLE)
figure = draw(found, {look!r}, plt.figure())
figure.savefig("{name}.pdf", dpi=300)
plt.show()
'''


def _handout(state: State, options: dict[str, Any]) -> Export:
    ranges = [(options[f"parameter{n}"], options[f"range{n}"]) for n in (1, 2)]
    try:
        grid = SliderGrid.of(ranges, state.theory, PAGE_LIMIT)
    except ValueError as error:
        raise ValueError(f"No handout was written: {error}.") from None
    return Export("handout.html", lambda: need_spread(handout, grid).encode())


def _separable_text(theory: Theory | Spectrum, choice: Choice, survey: str) -> str:
    return format_template(separable(template(theory, choice.spec), survey))


def templated(state: State) -> Choice:
    """The interaction whose separable template is exported: the tab's one, or else the last that was chosen."""
    return TABS[state.tab].alone(state) or state.choice(state.interactions[-1] if state.interactions else state.focus)


def export_of(state: State, options: dict[str, Any]) -> Export:
    """The export that the menu's `options` ask for. `state` must not change afterwards."""
    if options["format"] == "handout":
        return _handout(state, options)
    if options["format"] == "sample":
        return Export("sample.csv", lambda: sample_file().encode())
    if options["format"] == "template":
        asked = state.pair.spectrum if state.tab == "two" else state.theory, templated(state), state.survey
        return Export(f"template_{asked[1].key}.csv", lambda: need(_separable_text, *asked).encode())
    if options["format"] == "scan":
        return Export("scan_dataset.csv", lambda: format_scan(scanned(plane_of(state)).result).encode())
    charts = TABS[state.tab].charts(state) + off_the_tabs(state)
    chart = next((chart for chart in charts if chart.name == options.get("plot")), charts[0])
    suffix, width = options["format"], options.get("width", "two")
    if suffix not in FORMATS or width not in WIDTHS:
        raise KeyError(suffix, width)
    x, y = ((float(low), float(high)) for low, high in options["limits"]) if options.get("limits") else (None, None)
    look = Look(width, options.get("title") == "1", x, y, tuple(options.get("hidden", ())))
    plot = cache(chart.plot)

    def produce() -> bytes:
        if suffix == "py":
            return script(state, chart.name, look).encode()
        return need(table, plot()).encode() if suffix == "csv" else need(picture, plot(), look, suffix)

    return Export(f"{chart.name}.{suffix}", produce)
