"""Serving the page to one visitor."""

import asyncio
import time
from functools import partial
from typing import Any

import panel as pn
from bokeh.document import Document
from panel.io.state import set_curdoc

from dashboard.components.header import TITLE
from dashboard.files import fonts, page_template
from dashboard.inputs.actions import open_link
from dashboard.server.page import Page
from dashboard.state import State

# Pages are built one at a time, each after a lull, so that the visitors who are already there go first.
_turn = asyncio.Lock()
_PAUSE_SECONDS, _MOST_PAUSES = 0.004, 12


def serve_page() -> None:
    """Answer a visitor's request with the header and the frame. The page is built while their scripts load."""
    document = pn.state.curdoc
    assert document is not None
    arguments = {name: values[-1].decode(errors="replace") for name, values in pn.state.session_args.items() if values}
    pn.extension(apply_signatures=False)  # without it, Panel sends the scripts of every extension
    path = getattr(getattr(document.session_context, "request", None), "path", "")
    document.title, document.template = TITLE, page_template()
    dark, touring = arguments.get("theme") == "dark", arguments.get("step", "0") != "0"
    document.template_variables.update(dark=dark, touring=touring, slash=path.endswith("/"))
    build: Any = partial(_build, document, arguments)
    document.add_next_tick_callback(build)


async def _lull() -> None:
    """Wait for a pause that ends on time, which shows that the server had nothing else to do."""
    for _ in range(_MOST_PAUSES):
        start = time.perf_counter()
        await asyncio.sleep(_PAUSE_SECONDS)
        if time.perf_counter() - start < 1.5 * _PAUSE_SECONDS:
            return


async def _build(document: Document, arguments: dict[str, str]) -> None:
    """Bokeh keeps the document locked meanwhile, so the browser gets it whole."""
    async with _turn:
        await _lull()
        with set_curdoc(document), pn.io.hold(document):
            state = State()
            open_link(state, arguments)
            Page(state, fonts() if "bokeh-autoload-element" in arguments else "").box.serve_in(document)
