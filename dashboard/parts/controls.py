"""Widgets tied to a parameter of the state, and the layouts that hold them."""

from collections.abc import Callable, Mapping
from typing import Any

import panel as pn
import panel_material_ui as pmui
import param

from collider_core import INTERACTIONS
from dashboard.link import read_number, read_setting
from dashboard.state import State
from dashboard.work import Visit

INTERACTION_LABELS = {entry.label: key for key, entry in INTERACTIONS.items()}
PARAMETER_LABELS = {"m²": "m2", "ρ": "rho", "μ": "mu_eff", "cₛ": "cs"}

# Labels are written in sentence case, and capitals would turn ρ and μ into P and M.
BUTTON = {
    "size": "small",
    "variant": "outlined",
    "margin": 0,
    "sx": {
        "textTransform": "none",
        "whiteSpace": "nowrap",
        "fontSize": "var(--text-size, 14px)",
        "py": "3px",
        "minWidth": 0,
        "minHeight": 0,
        "& .MuiButton-startIcon > *": {"fontSize": "1.25em", "height": "1em"},
        "lineHeight": 1.5,
        "px": 1.2,
    },
}


def tied(kind: type, state: State, name: str, **options: Any) -> Any:
    """A widget that shows and sets `state.name`."""
    widget = kind(value=getattr(state, name), **{"margin": 0, **options})

    def take(event: Any) -> None:
        if event.new != getattr(state, name):
            with pn.io.hold():
                state.param.update({name: event.new, "message": ""})

    widget.param.watch(take, "value")
    state.param.watch(lambda event: setattr(widget, "value", event.new), name)
    return widget


def number_box(state: State, name: str, label: str, width: int, key: str | None = None) -> Any:
    """A box for `state.name`, or for its entry `key`. It reads numbers as a link does, and puts a bad one back."""

    def current() -> str:
        return f"{getattr(state, name)[key] if key else getattr(state, name):.10g}"

    def take(event: Any) -> None:
        if event.new == current():
            return
        try:
            text = event.new.strip().replace("−", "-")
            value = getattr(state, name) | {key: read_number(text)} if key else read_setting(name, text)
        except ValueError as error:
            state.message = f"{label}: {event.new[:30]!r} was not used, since {error}."
            visit.call(lambda: setattr(widget, "value", current()))
        else:
            with pn.io.hold():
                state.param.update({name: value, "message": ""})

    visit = Visit()
    widget = pmui.TextInput(label=label, value=current(), width=width, size="small", margin=0)
    widget.param.watch(take, "value")
    state.param.watch(lambda _: setattr(widget, "value", current()), name)
    return widget


def select(state: State, name: str, label: str, options: Mapping[str, object], width: int) -> Any:
    return tied(pmui.Select, state, name, label=label, options=dict(options), size="small", width=width)


def switch(state: State, name: str, label: str) -> Any:
    return tied(pmui.Switch, state, name, label=label, size="small", margin=(0, 0, 0, 8))


def button(label: str, action: Callable[[], object], **options: Any) -> Any:
    def click(_: Any) -> None:
        with pn.io.hold():
            action()

    return pmui.Button(label=label, on_click=click, **BUTTON | options)


class Download(pmui.FileDownload):
    """A download that works on every click. The library's own does nothing when the file has not changed."""

    def __init__(self, label: str, filename: str, callback: Callable[[], Any], **options: Any) -> None:
        look = {name: value for name, value in BUTTON.items() if name != "variant"}  # it is outlined already
        super().__init__(label=label, filename=filename, callback=callback, **look, **options)

    def _sync_data(self, fileobj: Any) -> None:
        with param.discard_events(self):
            self.data = None
        super()._sync_data(fileobj)

    def _process_param_change(self, params: dict[str, Any]) -> dict[str, Any]:
        if params.get("data"):
            params = params | {"data": params["data"].replace(";base64,", f";copy={self._clicks};base64,", 1)}
        return super()._process_param_change(params)


def row(*items: Any, gap: str = "10px 12px", css: Mapping[str, str] | None = None, **options: Any) -> pn.Row:
    """Controls side by side, wrapping on a narrow screen. With `sizing_mode=None` it is as wide as they are."""
    centred = "align-items" not in (css or {})
    for item in items:
        if isinstance(item, pn.viewable.Layoutable):
            own = {"flex": "none"} if item.sizing_mode in (None, "fixed") else {}
            item.param.update(styles=own | item.styles, align=("start", "center") if centred else "start")
    styles = {"flex-wrap": "wrap", "gap": gap, "min-width": "0", "max-width": "100%", **(css or {})}
    return pn.Row(*items, styles=styles, **{"sizing_mode": "stretch_width", **options})


def column(*items: Any, gap: int = 12, **options: Any) -> pn.Column:
    styles = {"gap": f"{gap}px", "min-width": "0", **options.pop("styles", {})}
    return pn.Column(*items, styles=styles, **{"sizing_mode": "stretch_width", **options})


def grid(*items: Any) -> pn.Column:
    """Two columns, or one on a narrow screen."""
    columns = "repeat(auto-fit, minmax(max(min(380px, 100%), 40%), 1fr))"
    styles = {"display": "grid", "grid-template-columns": columns, "gap": "16px 24px", "align-items": "start"}
    return pn.Column(*items, styles=styles, sizing_mode="stretch_width")


def dim(part: Any, stale: bool) -> None:
    """Fade what is out of date. The delay spares a flicker when its replacement is quick to come."""
    part.styles = part.styles | {
        "opacity": "0.3" if stale else "1",
        "transition": "opacity 0.1s 0.15s" if stale else "none",
    }
