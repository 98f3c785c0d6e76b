"""Panel's widgets with our stylesheets. Each carries in its `tags` the action that it asks for.

`classes` are placed by assets/css/layout.css. `attributes` go on the element; assets/js/widgets.js hands those named
data-aria-… on to the control inside it, which Bokeh offers no way to label.
"""

from collections.abc import Mapping
from typing import Any

from dashboard.components import internals
from dashboard.components.markup import ink
from dashboard.files import source
from dashboard.plots.parts.choices import Choice
from dashboard.plots.parts.words import spoken

# The options of a menu cannot be typeset.
PARAMETERS = {"m2": "m²", "rho": "ρ", "mu_eff": "μ", "cs": "cₛ"}
_SUMS = {"symmetry": "What symmetry fixes", "boost": "Boost-invariant", "sum": "Your own sum"}


def html_attributes(**attributes: Any) -> dict[str, str]:
    """aria_label="…" as {"aria-label": "…"}."""
    texts = {name: str(value).lower() if isinstance(value, bool) else value for name, value in attributes.items()}
    return {name.replace("_", "-"): text for name, text in texts.items()}


def _look(sheet: str, classes: str, attributes: dict[str, Any]) -> dict[str, Any]:
    sheets = [source(name + ".css") for name in sheet.split()]
    return {"stylesheets": sheets, "css_classes": classes.split(), "html_attributes": html_attributes(**attributes)}


def box(classes: str, *children: Any, sheets: str = "layout", **attributes: Any) -> internals.Box:
    """A row, or with the class "column" a column. Children that are None are left out."""
    return internals.Box(*(child for child in children if child is not None), **_look(sheets, classes, attributes))


def text(html: str = "", classes: str = "", sheets: str = "text", **attributes: Any) -> internals.HTML:
    return internals.HTML(str(html), disable_math=True, **_look(sheets, classes, attributes))


def button(label: str, *action: Any, classes: str = "", **attributes: Any) -> internals.Button:
    sheets = "button icon" if {"icon", "play"} & set(classes.split()) else "button"
    return internals.Button(label=label, tags=[action], **_look(sheets, classes, attributes))


def segments(
    label: str, options: Mapping[str, str], *action: str, classes: str = "", **attributes: Any
) -> internals.RadioButtonGroup:
    """Buttons of which one is pressed. The class "labelled" shows the label."""
    look = _look("button", classes, {"role": "group", "aria_label": label} | attributes)
    return internals.RadioButtonGroup(options=_by_label(options), tags=[action, list(options)], **look)


def select(
    label: str, options: Mapping[Any, str], *action: str, classes: str = "", **attributes: Any
) -> internals.Select:
    """The class "bare" hides the label from the eye."""
    look = _look("field", classes, attributes)
    return internals.Select(label=label, options=_by_label(options), tags=[action], **look)


def _by_label(options: Mapping[Any, str]) -> dict[str, str]:
    return {label: str(key) for key, label in options.items()}


def typed(label: str, *action: str, classes: str = "bare", name: str = "") -> internals.TextInput:
    """A box for a number. It holds text, since a number input takes neither 1e-3 nor a typeset minus."""
    look = _look("field", classes, {"data_aria_label": spoken(name or label)})
    return internals.TextInput(label=label, tags=[action], **look)


def switch(label: str, *action: str, classes: str = "") -> internals.CheckBoxGroup:
    """A group of one, since the words beside a lone Checkbox are no label to a click or a screen reader."""
    return internals.CheckBoxGroup(options=[label], tags=[action], **_look("field", classes, {}))


def track(label: str, ends: tuple[float, float, float], *action: Any) -> internals.FloatSlider:
    start, end, step = ends
    look = _look("slider", "track", {"data_aria_label": spoken(label)})
    options = {"start": start, "end": end, "step": step, "value": start, "show_value": False, "tooltips": False}
    return internals.FloatSlider(tags=[action], **options, **look)


def upload(label: str, action: str, limit: int, hint: str) -> internals.FileInput:
    """The browser reads no file above `limit` bytes."""
    look = _look("field", "upload", {"title": hint, "data_limit": str(limit)})
    return internals.FileInput(label=label, tags=[(action,)], **look)


def chip(key: str) -> Any:
    """A button in the interaction's colour."""
    choice = Choice(key)
    made = button(_SUMS.get(key, str(choice)), "choose", key, classes="chip")
    made.styles = {"--own": ink(choice.color)}
    return made


def step_list(titles: list[str]) -> internals.Select:
    """Closed, it is only as wide as the step's number."""
    steps = {n: f"Step {n} of {len(titles)}\u2003\u2003{spoken(title)}" for n, title in enumerate(titles, 1)}
    return select("Go to a step", steps, "step", classes="bare steps")
