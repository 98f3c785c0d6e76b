"""Every private name of Panel or Bokeh that the dashboard uses, each with its reason.

tests/page/test_internals.py checks that each still does its job, and that no other module uses one.
"""

import io
from collections.abc import Callable
from contextlib import suppress
from typing import Any, ClassVar

import panel as pn
import param
from bokeh.core.property.descriptors import PropertyDescriptor
from bokeh.core.property.wrappers import PropertyValueDict, PropertyValueList
from bokeh.document import Document
from panel.custom import JSComponent
from panel.io.server import RootHandler
from panel.io.state import set_curdoc

from dashboard.files import source

_OVERRULED = {"align", "aspect_ratio", "margin", "name", "width", "height", "width_policy", "height_policy"}
_OVERRULED |= {"min_width", "min_height", "max_width", "max_height"}
_SYNCED: dict[type, list[str]] = {}


class _Component(param.Parameterized):
    """What all of the page's components change in Panel's."""

    reported: ClassVar[tuple[str, ...]] = ()  # the properties that the browser can change

    html_attributes = param.Dict({}, doc="Bokeh's own. Unlike `css_classes`, a change does not lay out the page again.")

    def _process_param_change(self: Any, params: dict[str, Any]) -> dict[str, Any]:
        """Only our own stylesheets. Panel's come from a CDN when another process has served the HTML, and hide each
        pane until they have arrived."""
        others = {name: value for name, value in params.items() if name != "stylesheets"}
        properties: dict[str, Any] = super()._process_param_change(others)  # type: ignore[misc]
        return properties | {"stylesheets": list(self.stylesheets)} if "stylesheets" in params else properties

    # Panel sends, watches and links each of twenty parameters for sizes and margins, which our stylesheets overrule.
    # Leaving them out halves the time that a page takes to build.

    @property
    def _synced_params(self: Any) -> list[str]:
        kind = type(self)
        if kind not in _SYNCED:
            _SYNCED[kind] = [name for name in super()._synced_params if name not in _OVERRULED]  # type: ignore[misc]
        return _SYNCED[kind]

    def _init_params(self: Any) -> dict[str, Any]:
        names = (*self._synced_params, "stylesheets", *getattr(self, "_rerender_params", ()))
        return {name: value for name in names if (value := getattr(self, name)) is not None}

    @property
    def _linked_properties(self: Any) -> tuple[str, ...]:
        return self.reported

    def _server_change(self: Any, doc: Document, ref: str, subpath: Any, attr: str, old: Any, new: Any) -> None:
        """Report a change at once. Panel waits 50 ms, and its timers and threads can reorder the inputs."""
        if attr in self._changing.get(ref, ()):
            self._changing[ref].remove(attr)
        else:
            self._events[attr] = new
            self._change_event(doc)

    def _server_event(self: Any, doc: Document, event: Any) -> None:
        """The same for a click or a message."""
        with set_curdoc(doc):
            self._process_event(event)

    # Panel's count of busy callbacks, and looking up its own design at each change, are a tenth of a slider's cost.

    _busy__ignore: ClassVar[list[str]] = ["value", "active"]

    @property
    def _design(self) -> None:
        return None

    @_design.setter
    def _design(self, design: Any) -> None:
        """Our stylesheets take its place."""


class _Unwrapped(param.Parameterized):
    """Panel makes a spare row around each pane, which costs as much as the pane. Ours are always in a `Box`."""

    default_layout = param.Parameter(lambda pane, **sizes: None)

    def _sync_layoutable(self, *events: Any) -> None:
        """There is no row to keep in step."""


class Box(_Component, pn.Row):
    def serve_in(self, document: Document) -> None:
        """As `server_doc`, which would search all the models three times for links, and for another document's."""
        self._documents[document] = root = self.get_root(document, preprocess=False)
        document.on_session_destroyed(self._server_destroy)  # type: ignore[arg-type]
        document.add_root(root)

    def _update_model(self, events: Any, msg: Any, root: Any, model: Any, doc: Document, comm: Any) -> None:
        """Panel drops a change of layout until a page says that it is ready, though the page may already have its
        document. A view that is in several pages can change at any time, so each counts as connected for this change.
        Were it so for longer, Panel would let the host app's own updates through without the document's lock."""
        connected = pn.state._connected.get(doc, False)
        pn.state._connected[doc] = True
        try:
            super()._update_model(events, msg, root, model, doc, comm)
        finally:
            pn.state._connected[doc] = connected


class HTML(_Component, _Unwrapped, pn.pane.HTML):
    def _update(self, ref: str, model: Any) -> None:
        """Panel would set every property again, stylesheets and all."""
        model.update(**self._process_param_change({"object": self.object}))


class Button(_Component, pn.widgets.Button):
    pass


class CheckBoxGroup(_Component, pn.widgets.CheckBoxGroup):
    reported = ("active",)


class FloatSlider(_Component, pn.widgets.FloatSlider):
    reported = ("value",)


class RadioButtonGroup(_Component, pn.widgets.RadioButtonGroup):
    reported = ("active",)


class Select(_Component, pn.widgets.Select):
    reported = ("value",)


class TextInput(_Component, pn.widgets.TextInput):
    reported = ("value",)

    def _process_event(self, event: Any) -> None:
        """Enter has already changed the value. Panel would take the text again, even if it was refused."""


class FileInput(_Component, pn.widgets.FileInput):
    reported = ("value", "filename")

    def _server_change(self, doc: Document, ref: str, subpath: Any, attr: str, old: Any, new: Any) -> None:
        """A file's content comes just before its name, and the two are reported together."""
        if attr == "filename":
            super()._server_change(doc, ref, subpath, attr, old, new)
        else:
            self._events[attr] = new


class FileDownload(_Component, pn.widgets.FileDownload):
    def send(self, filename: str, content: bytes) -> None:
        """Panel starts a download only at a click, and an export may be ready much later."""
        self.param.update(filename=filename, file=io.BytesIO(content))
        self._transfer()


class FigurePane(_Unwrapped, pn.pane.Pane):
    """A figure that is updated in place. `pn.pane.Bokeh` holds one figure, which can be in only one page at a time.

    `build(document)` gives an object with the `figure`, and a method `show` that takes the pane's object.
    """

    priority = False
    _updates = True

    def __init__(self, build: Callable[[Document], Any], shown: Any) -> None:
        super().__init__(shown)
        self._build = build
        self._built: dict[str, Any] = {}

    @classmethod
    def applies(cls, object: Any) -> bool:
        return True

    def _get_model(self, doc: Document, root: Any = None, parent: Any = None, comm: Any = None) -> Any:
        built = self._build(doc)
        built.show(self.object)
        ref = (root or built.figure).ref["id"]
        self._built[ref], self._models[ref] = built, (built.figure, parent)
        return built.figure

    def _process_param_change(self, params: dict[str, Any]) -> dict[str, Any]:
        """A template would put its own stylesheets in place of the figure's."""
        return {}

    def _update(self, ref: str, model: Any) -> None:
        if ref in self._built:
            self._built[ref].show(self.object)

    def _cleanup(self, root: Any = None) -> None:
        super()._cleanup(root)
        if root is not None:
            self._built.pop(root.ref["id"], None)


class Script(_Component, JSComponent):
    """Our own JavaScript. `_esm` and `_handle_msg` are how Panel has a component written."""

    _esm = source("sketches.js", "widgets.js", "page.js")
    _importmap: ClassVar = {}

    whole = param.Boolean(False, doc="Whether it looks after a whole page, and not a view in another app.")

    def _handle_msg(self, data: Any) -> None:
        self.receive(data)

    def receive(self, message: Any) -> None:
        raise NotImplementedError


def send_without_delay(document: Document) -> None:
    """A message is several small packets, which TCP would hold back for 40 ms at a time.

    Bokeh also acknowledges each input, which its script ignores. That is two thirds of the packets, and while one is
    being sent Panel puts off the answer by 10 ms.
    """
    session = getattr(document.session_context, "session", None)
    for connection in getattr(session, "_subscribed_connections", ()):
        connection.ok = lambda message: None
        with suppress(AttributeError, AssertionError):  # another kind of socket, or one already closed
            connection._socket.set_nodelay(True)


def keep_the_query_at_the_root() -> None:
    """Panel sends `/?m2=2` on to `/dashboard` without its settings, and offers no hook there."""

    def redirect(handler: RootHandler, url: str, **options: Any) -> None:
        query = handler.request.query
        super(RootHandler, handler).redirect(f"{url}?{query}" if query and "?" not in url else url, **options)

    RootHandler.redirect = redirect  # type: ignore[assignment,method-assign]


def remember_defaults() -> None:
    """Bokeh works out a property's default again at each use, which is a third of the time that a page takes."""
    work_out, is_unstable = PropertyDescriptor._get_default, PropertyDescriptor.has_unstable_default
    defaults: dict[tuple[type, str], Any] = {}
    unstable: dict[tuple[type, str], bool] = {}  # those that each model gets anew, such as lists
    empty: dict[tuple[type, str], Any] = {}  # the kind of each that starts empty

    def has_unstable_default(descriptor: Any, model: Any) -> bool:
        key = type(model), descriptor.name
        if key not in unstable:
            unstable[key] = is_unstable(descriptor, model)
        return unstable[key]

    def default(descriptor: Any, model: Any) -> Any:
        key = type(model), descriptor.name
        if vars(model).get("__themed_values__"):
            return work_out(descriptor, model)
        if key in defaults:
            return defaults[key]
        if key in empty and descriptor.name not in model._unstable_default_values:
            model._unstable_default_values[descriptor.name] = container = empty[key]()
            container._register_owner(model, descriptor)
            return container
        value = work_out(descriptor, model)
        if not has_unstable_default(descriptor, model):
            defaults[key] = value
        elif not model._initialized and type(value) in (PropertyValueList, PropertyValueDict) and not value:
            empty[key] = type(value)
        return value

    PropertyDescriptor._get_default = default  # type: ignore[assignment,method-assign]
    PropertyDescriptor.has_unstable_default = has_unstable_default  # type: ignore[assignment,method-assign]
