"""A part of the page: a `Viewer` whose widgets report inputs and are set from the state. They own no value."""

import base64
import math
from collections.abc import Callable, Hashable, Mapping
from typing import Any, ClassVar, TypeVar

import panel as pn
from markupsafe import Markup

from dashboard.components import widgets
from dashboard.components.markup import paragraph, prose
from dashboard.inputs.actions import MAX_BYTES
from dashboard.page.session import Session
from dashboard.plots.parts.spec import PARAMETER_AXES
from dashboard.state import RANGES

_Component = TypeVar("_Component", bound=pn.viewable.Viewable)
_Rule = Callable[[], Any]


class Part(pn.viewable.Viewer):
    """`layout` builds its components, and is called again only when `variant` changes."""

    classes: ClassVar[str] = ""

    def __init__(self, session: Session, **attributes: Any) -> None:
        super().__init__()
        self.session, self.state = session, session.state
        self.box = widgets.box(self.classes, **attributes)
        self._followers: list[Callable[[], None]] = []
        self._variant: Any = NotImplemented

    def __panel__(self) -> pn.viewable.Viewable:
        return self.box

    def variant(self) -> Hashable:
        return None

    def layout(self) -> list[Any]:
        raise NotImplementedError

    def refresh(self) -> None:
        variant, components = self.variant(), None
        if variant != self._variant:
            self._variant, self._followers = variant, []
            components = [component for component in self.layout() if component is not None]
        for follow in self._followers:
            follow()
        if components is not None:
            self.box.objects = components

    def include(self, part: "Part") -> pn.viewable.Viewable:
        self._followers.append(part.refresh)
        return part.box

    def follow(self, component: _Component, **rules: _Rule) -> _Component:
        """At each refresh, set the component's parameters to what their rules give."""

        def update() -> None:
            values = {name: rule() for name, rule in rules.items()}
            if changed := {name: value for name, value in values.items() if value != getattr(component, name)}:
                component.param.update(changed)

        self._followers.append(update)
        return component

    def control(self, widget: Any, **rules: _Rule) -> Any:
        """Report the widget's inputs as its action, and set it by `rules`."""
        action, report = widget.tags[0], self.session.report
        if isinstance(widget, pn.widgets.Button):
            widget.on_click(lambda _: report(*action))
        else:
            widget.param.watch(lambda event: report(*action, _as_text(event.new)), "value")
        return self.follow(widget, **rules)

    def words(self, rule: _Rule, classes: str = "", **attributes: Any) -> Any:
        return self.follow(widgets.text("", classes, **attributes), object=lambda: str(rule()))

    def computed(
        self, name: str, draw: Callable[[Any], Markup], call: _Rule, classes: str = "", busy: str = "Computing…"
    ) -> Any:
        """`draw` of what `call()`, a function and its arguments, gives. It fades as one while it is out of date."""

        def html() -> Markup:
            outcome = self.session.outcome(name, *call())
            previewed = outcome.pending and not outcome.stale  # a preview is a plot, and no use here
            if outcome.error:
                return Markup('<p class="note" role="alert">{}</p>').format(outcome.error)
            if previewed or outcome.value is None or (outcome.pending and outcome.value == ""):
                return paragraph(busy, "soft")
            content = draw(outcome.value)
            return Markup('<div class="{}">{}</div>').format("block stale" if outcome.stale else "block", content)

        return self.words(html, classes or name)

    def button(self, label: str, *action: Any, enabled: _Rule | None = None, **options: Any) -> Any:
        """Bokeh's `disabled` would take the focus from it, and lay out the page again."""
        button = self.control(widgets.button(label, *action, **options))
        if enabled is None:
            return button
        fixed = button.html_attributes
        return self.follow(button, html_attributes=lambda: fixed | {"data-aria-disabled": str(not enabled()).lower()})

    def select(self, name: str, label: str, options: Mapping[Any, str], classes: str = "", **rules: _Rule) -> Any:
        """A menu for the setting `name`. The next three are like it."""
        widget = widgets.select(label, options, "set", name, classes=classes)
        return self.control(widget, **{"value": lambda: str(getattr(self.state, name))} | rules)

    def segments(self, name: str, label: str, options: Mapping[str, str], **look: Any) -> Any:
        widget = widgets.segments(label, options, "set", name, **look)
        return self.control(widget, value=lambda: getattr(self.state, name))

    def switch(self, name: str, label: str, classes: str = "", **rules: _Rule) -> Any:
        widget = widgets.switch(label, "set", name, classes=classes)
        return self.control(widget, value=lambda: [label] if getattr(self.state, name) else [], **rules)

    def number(self, name: str, label: str, spoken: str = "", classes: str = "", **rules: _Rule) -> Any:
        widget = widgets.typed(label, "set", name, classes=classes, name=spoken)
        return self.control(widget, value=lambda: f"{getattr(self.state, name):.10g}", **rules)

    def _track(self, track: Any, low: float, high: float, value: _Rule) -> Any:
        """It grows to hold a value beyond its usual ends."""
        return self.control(
            track,
            start=lambda: _rounded_down(value()) if value() and value() < low else low,
            end=lambda: math.ceil(value()) if value() and value() > high else high,
            value=lambda: value() or 0.0,
        )

    def slider(self, name: str, label: str, ends: tuple[float, float, float]) -> Any:
        """A slider for a setting, with its typed value."""
        track = self._track(widgets.track(label, ends, "set", name), *ends[:2], lambda: getattr(self.state, name))
        typed = self.number(name, f"{label}, typed", classes="bare value")
        return widgets.box("slider", widgets.text(prose(label), "name"), typed, track)

    def theory_slider(self, name: str, ends: tuple[float, float] | None = None) -> Any:
        """A slider for one parameter of the theory."""
        label, (low, high) = PARAMETER_AXES[name].label, ends or RANGES[name][:2]

        def value() -> Any:
            return getattr(self.state.theory, name)

        typed = self.control(
            widgets.typed(f"{label}, typed", "move", name, classes="bare value"),
            value=lambda: "" if value() is None else f"{value():.7g}",
        )
        typed.placeholder = "none (light)" if name == "mu_eff" else ""
        track = self._track(widgets.track(label, RANGES[name], "drag", name), low, high, value)
        return widgets.box("slider", widgets.text(prose(label), "name"), typed, track)

    def upload(self, label: str, action: str, hint: str) -> Any:
        widget = widgets.upload(label, action, MAX_BYTES[action], hint)

        def take(_: Any) -> None:
            if widget.filename:
                name, content = widget.filename, base64.b64encode(widget.value or b"").decode()
                widget.clear()  # so that the same file can come again
                self.session.act(action, name, content)

        widget.param.watch(take, "filename")
        return widget


def _rounded_down(value: float) -> float:
    """A speed must not be dragged to zero."""
    return value if 0 < value < 1 else math.floor(value)


def _as_text(value: Any) -> str:
    """A switch holds a list, and a slider's steps add up with rounding."""
    if isinstance(value, list):
        return str(len(value))
    return value if isinstance(value, str) else f"{value:.10g}"
