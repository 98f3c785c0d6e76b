"""Serving the page to one visitor."""

import panel as pn

from dashboard.components.header import TITLE
from dashboard.files import fonts, page_template
from dashboard.inputs.actions import open_link
from dashboard.server.page import Page
from dashboard.state import State


def serve_page() -> None:
    """Fill the document of the visitor whose request is being served, set up from their URL."""
    state, document = State(), pn.state.curdoc
    assert document is not None
    assert document.session_context is not None
    arguments = {name: values[-1].decode(errors="replace") for name, values in pn.state.session_args.items() if values}
    open_link(state, arguments)
    embedded = "bokeh-autoload-element" in arguments
    pn.extension(browser_info=False)  # without it, Panel sends the scripts of every extension
    Page(state, fonts() if embedded else "").box.server_doc(document, title=TITLE, location=False)
    path = getattr(document.session_context.request, "path", "")  # type: ignore[attr-defined]
    document.template = page_template()
    document.template_variables.update(dark=state.dark, touring=bool(state.step), slash=path.endswith("/"))
