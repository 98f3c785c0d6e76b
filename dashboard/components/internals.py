"""Every private name of Panel or Bokeh that the dashboard uses, each with its reason.

tests/page/test_internals.py checks that each still does its job, and that no other module uses one.
"""

import io
from collections.abc import Callable
from contextlib import suppress
from typing import Any, ClassVar

import panel as pn
import param
from bokeh.document import Document
from panel.custom import JSComponent
from panel.io.server import RootHandler

from dashboard.files import source


class _Component(param.Parameterized):
    """What all of the page's components change in Panel's."""

    html_attributes = param.Dict({}, doc="Bokeh's own. Unlike `css_classes`, a change does not lay out the page again.")

    def _process_param_change(self: Any, params: dict[str, Any]) -> dict[str, Any]:
        """Only our own stylesheets. Panel's come from a CDN when another process has served the HTML, and hide each
        pane until they have arrived."""
        others = {name: value for name, value in params.items() if name != "stylesheets"}
        properties: dict[str, Any] = super()._process_param_change(others)  # type: ignore[misc]
        return properties | {"stylesheets": list(self.stylesheets)} if "stylesheets" in params else properties

    def _server_change(self: Any, doc: Document, ref: str, subpath: Any, attr: str, old: Any, new: Any) -> None:
        """Report a change at once. Panel waits 50 ms, and its timers and threads can reorder the inputs."""
        if attr in self._changing.get(ref, ()):
            self._changing[ref].remove(attr)
        else:
            self._events[attr] = new
            self._change_event(doc)

    def _server_event(self: Any, doc: Document, event: Any) -> None:
        """The same for a click or a message."""
        self._process_bokeh_event(doc, event)


class Box(_Component, pn.Row):
    pass


class HTML(_Component, pn.pane.HTML):
    pass


class Button(_Component, pn.widgets.Button):
    pass


class CheckBoxGroup(_Component, pn.widgets.CheckBoxGroup):
    pass


class FloatSlider(_Component, pn.widgets.FloatSlider):
    pass


class RadioButtonGroup(_Component, pn.widgets.RadioButtonGroup):
    pass


class Select(_Component, pn.widgets.Select):
    pass


class TextInput(_Component, pn.widgets.TextInput):
    def _process_event(self, event: Any) -> None:
        """Enter has already changed the value. Panel would take the text again, even if it was refused."""


class FileInput(_Component, pn.widgets.FileInput):
    # A file's content and its name are two changes, which Panel's own way reports together.
    _server_change = pn.widgets.FileInput._server_change
    _debounce = 0


class FileDownload(_Component, pn.widgets.FileDownload):
    def send(self, filename: str, content: bytes) -> None:
        """Panel starts a download only at a click, and an export may be ready much later."""
        self.param.update(filename=filename, file=io.BytesIO(content))
        self._transfer()


class FigurePane(pn.pane.Pane):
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

    def _handle_msg(self, data: Any) -> None:
        self.receive(data)

    def receive(self, message: Any) -> None:
        raise NotImplementedError


def send_without_delay(document: Document) -> None:
    """A message is several small packets, which TCP would hold back for 40 ms at a time."""
    session = getattr(document.session_context, "session", None)
    for connection in getattr(session, "_subscribed_connections", ()):
        with suppress(AttributeError, AssertionError):  # another kind of socket, or one already closed
            connection._socket.set_nodelay(True)


def keep_the_query_at_the_root() -> None:
    """Panel sends `/?m2=2` on to `/dashboard` without its settings, and offers no hook there."""

    def redirect(handler: RootHandler, url: str, **options: Any) -> None:
        query = handler.request.query
        super(RootHandler, handler).redirect(f"{url}?{query}" if query and "?" not in url else url, **options)

    RootHandler.redirect = redirect  # type: ignore[assignment,method-assign]
