"""The whole page: its header, the sidebar, and the open tab or the tour's stage."""

from collections.abc import Hashable
from functools import cached_property
from typing import Any

import panel as pn

from dashboard.catalogue import TABS
from dashboard.components import widgets
from dashboard.components.header import drawer, header
from dashboard.components.markup import glossary
from dashboard.inputs import tour
from dashboard.page.browser import Browser
from dashboard.page.export_menu import ExportMenu
from dashboard.page.frame import Notices, look_of
from dashboard.page.part import Part
from dashboard.page.session import Session
from dashboard.page.sidebar import Sidebar
from dashboard.page.stage import Stage
from dashboard.state import State
from dashboard.tabs.base import TabView
from dashboard.views import VIEWS


class _Handle(Part):
    """The slider of the parameter that is swept, or the two that the puzzle names."""

    classes = "handle column"

    def variant(self) -> Hashable:
        return ("m2", "rho") if (self.state.tab, self.state.detect) == ("detect", "puzzle") else (self.state.sweep,)

    def layout(self) -> list[Any]:
        return [self.theory_slider(name) for name in self._variant]


class _OpenTab(Part):
    """A tab is built when it is first opened."""

    classes = "column"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._built: dict[str, TabView] = {}

    def variant(self) -> Hashable:
        return self.state.tab

    def layout(self) -> list[Any]:
        if self.state.tab not in self._built:
            self._built[self.state.tab] = VIEWS[self.state.tab](self.session, role="tabpanel")
        return [self.include(self._built[self.state.tab])]


class _Main(Part):
    classes = "main column"

    def layout(self) -> list[Any]:
        play = self.follow(
            self.button("Play", "play", classes="play"),
            label=lambda: "Pause" if self.state.playing else "Play",
            html_attributes=lambda: {"class": "playing"} if self.state.playing else {},
        )
        tabs = self.segments(
            "tab", "Tabs", {key: tab.label for key, tab in TABS.items()}, classes="tabs", role="tablist"
        )
        sweep = self.select("sweep", "Sweep", widgets.PARAMETERS, "bare")
        return [
            widgets.box("nav", tabs, play, sweep, self.switch("hold_axes", "Hold axes", "roomy")),
            self.include(_Handle(self.session)),  # on a phone the sidebar covers the plots, so this stays beside them
            self.include(_OpenTab(self.session)),
            widgets.text(glossary(), "glossary"),
        ]


class Page(Part):
    """`fonts` are the rules for its typeface, if the HTML around it lacks them."""

    def __init__(self, state: State, fonts: str = "") -> None:
        session = Session.of(state)
        super().__init__(session, sheets="layout theme", id="page", aria_busy=True)
        self._browser = Browser(session, whole=True, fonts=fonts)
        self._menu, self._notices, self._stage = (
            ExportMenu(session, role="region", aria_label="Export"),
            Notices(session),
            Stage(session, role="main"),
        )
        self._header = header(widgets.button("Export", "menu", classes="quiet exporter"))
        for button in self._header.select(pn.widgets.Button):
            if button.tags[0] != ("drawer",):
                self.control(button)
        session.views += [self.refresh, self._browser.refresh]
        session.show(self.refresh)

    @cached_property
    def _outside_the_tour(self) -> tuple[Sidebar, Any, _Main]:
        sidebar = Sidebar(self.session)
        return sidebar, drawer(sidebar.box), _Main(self.session, role="main")

    def _classes(self) -> list[str]:
        return [*look_of(self.session), "whole", "touring" if self.state.step else "browsing"]

    def variant(self) -> Hashable:
        return tour.current(self.state) is not None

    def layout(self) -> list[Any]:
        self.follow(self.box, css_classes=self._classes)
        if self.state.step:
            body = [self.include(self._stage)]
        else:
            sidebar, side, main = self._outside_the_tour
            self.include(sidebar)
            body = [side, self.include(main)]
        return [self._browser, self._header, self.include(self._menu), self.include(self._notices), *body]
