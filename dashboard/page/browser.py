"""The server's half of assets/js/page.js: receipts for inputs, and the address of each entry in the history.

A widget's input and a refresh can cross on the way, and the browser would then keep a value that the server never
had. So after each input the browser asks for a receipt, and the refresh that gives it also says what the widget holds.

After a lost connection the browser opens a new session from the last address, and sends the inputs that have no receipt
again. Panel's `reconnect` needs the old session and loses those inputs, and its `location` cannot make a whole drag one
step of Back.
"""

from typing import Any

import param

from dashboard.components import internals
from dashboard.components.markup import meanings
from dashboard.files import source
from dashboard.inputs import link
from dashboard.page.session import Session

# These change no setting, so Back has nothing of theirs to undo.
_PASSING = [
    "export",
    "option",
    "menu",
    "more",
    "hide",
    "zoom",
    "cancel",
    "cancel_exports",
    "resume",
    "dismiss",
    "check",
    "fetch_planck",
    "back",
]


class Browser(internals.Script):
    """Only a whole page asks for receipts. Inside another app the script just looks after the widgets."""

    fonts = param.String(doc="Rules for the page's head, if it lacks them.")
    meanings = param.List(doc="Of the symbols.")
    passing = param.List(_PASSING)
    answer = param.Dict({})

    def __init__(self, session: Session, **params: Any) -> None:
        super().__init__(meanings=meanings(), stylesheets=[source("tip.css")], css_classes=["script"], **params)
        self._session, self._serial, self._count = session, 0, 0
        self._entry, self._addresses = 0, dict[int, str]()
        self._touched: set[tuple[Any, str]] = set()
        session.actions["dark_surroundings"] = lambda: setattr(session, "dark_surroundings", True)
        if self.whole:
            session.actions |= {"receipt": self._note, "back": self._go_back}

    def receive(self, message: dict[str, Any]) -> None:
        """An `action` is taken from here unless a widget has reported it, which one that has left the page cannot."""
        session, widget, attribute = self._session, message.get("widget", ""), message.get("attr")
        reported = bool(session.document and session.document.get_model_by_id(widget))
        actions = [message["action"]] if message.get("action") and not reported else []
        if actions and actions[0][0] == "restore":  # a new session, after a lost connection
            _, uploads, query, exports = actions[0]
            actions = [*uploads, ("open", query), *exports]
        for action in actions:
            session.act(*action, draw=not self.whole)
        if self.whole and session.document:
            if not session.paced:
                session.paced = True
                internals.send_without_delay(session.document)
            session.awaits_receipt = False
            touched = (widget, attribute) if attribute in ("value", "active") else None
            session.act("receipt", message["serial"], message["entry"], touched, draw=message["draw"])

    def _note(self, serial: int, entry: int, touched: tuple[str, str] | None) -> None:
        self._serial, self._entry = serial, entry
        self._addresses[entry] = link.query(self._session.state, self._session.long_values)
        if touched:
            self._touched.add(touched)

    def _go_back(self, entry: int, query: str) -> None:
        """The browser's own `query` is out of date if the entry was left before its answer came."""
        self._session.actions["open"](self._addresses.get(entry, query))

    def refresh(self) -> None:
        session = self._session
        if not (session.paced and session.document):
            return
        query = link.query(session.state, session.long_values)
        if not session.awaits_receipt:
            self._addresses[self._entry] = query
        models = ((session.document.get_model_by_id(widget), attribute) for widget, attribute in self._touched)
        self._count += 1
        self.answer = {
            "count": self._count,
            "serial": self._serial,
            "entry": self._entry,
            "values": {model.id: getattr(model, attribute, None) for model, attribute in models if model},
            "query": query,
            "idle": query == self._addresses.get(self._entry - 1),
            "pending": session.pending,
            "exports": [again for _, again in session.exports],
        }
        self._touched = set()
