"""The Panel component that carries a session's inputs and frames."""

import json
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import panel as pn
from markupsafe import Markup
from panel.custom import JSComponent

from dashboard.page.sheet import Sheet
from dashboard.session import Session
from dashboard.state import State
from dashboard.work import Desk

# Frames are drawn one at a time, even on a server that is run with threads.
_lock = threading.RLock()


class Wire(JSComponent):
    """It draws nothing itself. On a server its work goes to other processes; in a notebook it is done in place."""

    _esm = "export function render({model}) { window.collider.attach(model) }"

    def __init__(self, state: State, layout: Callable[[Sheet], Markup], **options: Any) -> None:
        super().__init__(**options)
        document = pn.state.curdoc
        self._context = document.session_context if document else None
        self._document = document if self._context and self._context.server_context else None
        self._greeted = self._drawing = self._woken = False
        self._session = Session(state, layout, Desk(self._wake, self._present) if self._document else None)

    def first_frame(self) -> str:
        """For the browser to draw before it has connected."""
        with _lock:
            self._session.restart()
            return self._session.frame()

    def _handle_msg(self, data: Any) -> None:
        request = json.loads(data)
        with _lock:
            if request.get("hello"):
                self._greeted = True
                self._hurry()
            self._session.receive(request)
            self._send_frame()

    def _send_frame(self, *_: Any) -> None:
        with _lock:
            self._woken = False
            if self._greeted and not self._drawing:
                self._drawing = True
                try:
                    self._send_msg(self._session.frame())
                finally:
                    self._drawing = False

    def _wake(self) -> None:
        if self._document is not None and not self._woken:
            self._woken = True
            with suppress(AttributeError):  # the session has just been discarded
                self._document.add_next_tick_callback(self._send_frame)

    def _present(self) -> bool:
        """False as soon as the page is closed, well before the server discards its session."""
        session = getattr(self._context, "session", None)
        return session is None or not (session.destroyed or (self._greeted and not session.connection_count))

    def _hurry(self) -> None:
        """A message is several small packets, which TCP would hold back for 40 ms at a time."""
        for connection in getattr(getattr(self._context, "session", None), "_subscribed_connections", ()):
            with suppress(AttributeError, AssertionError):  # another kind of socket, or one already closed
                connection._socket.set_nodelay(True)
