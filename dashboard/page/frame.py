"""What surrounds the whole page, or a part of it that is in someone else's app: the theme, the script and notices."""

from collections.abc import Hashable
from functools import cached_property
from typing import Any

import panel as pn
from markupsafe import escape

from dashboard.components import widgets
from dashboard.components.internals import FileDownload
from dashboard.components.markup import typeset
from dashboard.files import fonts
from dashboard.page.browser import Browser
from dashboard.page.part import Part
from dashboard.page.session import Session
from dashboard.state import State


class Notices(Part):
    """They float above the page, so that nothing moves when one appears. It also hands over finished exports."""

    classes = "notices column"

    def variant(self) -> Hashable:
        return bool(self.state.message), bool(self.session.exporting)

    @cached_property
    def _download(self) -> FileDownload:
        return FileDownload(visible=False)

    def layout(self) -> list[Any]:
        notices: list[Any] = [self._download]
        if self.state.message:
            dismiss = self.button("Dismiss", "dismiss", classes="quiet icon close")
            notices.append(widgets.box("notice message", self.words(self._message, role="alert"), dismiss))
        if self.session.exporting:
            words = self.words(lambda: escape(f"Preparing {', '.join(self.session.exporting)}…"), role="status")
            notices.append(widgets.box("notice exporting", words, self.button("Cancel", "cancel_exports")))
        return notices

    def _message(self) -> str:
        """A message may quote what a user typed, which must be shown as it is."""
        message = self.state.message
        return escape(message) if "'" in message or "was not read" in message else typeset(message)

    def refresh(self) -> None:
        super().refresh()
        if self.session.finished:  # one at a time, or a refresh would send only the last
            self._download.send(*self.session.finished.pop(0))
            self.session.wake()


def look_of(session: Session) -> list[str]:
    """The classes of assets/css/theme.css."""
    chosen = {"dark": session.state.dark or session.dark_surroundings, "projector": session.state.projector}
    return ["collider", *(name for name, on in chosen.items() if on)]


class View(Part):
    """A part that can stand alone: given a State, it follows it in any Panel app or notebook."""

    def __init__(self, state: State | Session, **attributes: Any) -> None:
        super().__init__(state if isinstance(state, Session) else Session.of(state), **attributes)
        if isinstance(state, State):
            self._notices = Notices(self.session)
            script = Browser(self.session, fonts=fonts())
            self._frame = widgets.box("part column", script, self.box, self._notices.box, sheets="layout theme")
            self._frame.param.update(sizing_mode="stretch_width")
            self.session.views.insert(0, self._refresh_alone)  # the latest is the one in sight
            self.session.show(self._refresh_alone)

    def _refresh_alone(self) -> None:
        self._frame.css_classes = [*look_of(self.session), "part"]
        self.refresh()
        self._notices.refresh()

    def __panel__(self) -> pn.viewable.Viewable:
        return self._frame
