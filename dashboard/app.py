"""Serving the page. Its HTML holds the first frame, so the plots are drawn before Panel's scripts have arrived."""

import panel as pn

from dashboard.actions import open_link
from dashboard.files import page_template, page_variables
from dashboard.page.shell import TITLE, whole_page
from dashboard.state import State
from dashboard.wire import Wire


def serve_page() -> None:
    """Fill the document of the visitor whose request is being served, set up from their URL."""
    state, document = State(), pn.state.curdoc
    assert document is not None
    arguments = {name: values[-1].decode(errors="replace") for name, values in pn.state.session_args.items() if values}
    open_link(state, arguments)
    pn.config.browser_info = False
    wire = Wire(state, whole_page)
    wire.server_doc(document, title=TITLE, location=False)
    # The page recovers a lost connection itself, even if the session has gone.
    document.config.update(reconnect_session=False, notify_connection_status=False)
    document.template = page_template()
    document.template_variables.update(page_variables("live", wire.first_frame()))
