"""The page: one state for the visitor, and the views around it."""

from typing import Any

import panel as pn
import panel_material_ui as pmui
import param

from dashboard import link, tour
from dashboard.parts.address import Address
from dashboard.parts.compare import Compare
from dashboard.parts.controls import button, column, row
from dashboard.parts.export_card import ExportCard
from dashboard.parts.sliders import TheorySlider
from dashboard.parts.text import block, escaped, note
from dashboard.parts.tour_card import TourCard
from dashboard.state import TABS, State
from dashboard.views import AnatomyView, BoltzmannView, ScanView, ShapesView, Sidebar, TrianglesView
from dashboard.views.base import View

_VIEWS = dict(zip(TABS, (ShapesView, BoltzmannView, TrianglesView, ScanView, AnatomyView), strict=True))
_CREDIT = (
    "After N. Belrhali, A. Poisson and S. Renaux-Petel, "
    "<i>Analytical Cosmological Collider at Strong Mixing in Laplace Space</i>."
)
_NARROW_ONLY = ":host { display: none; } @media (max-width: 599px) { :host { display: block; } }"
_MAX_PROBLEMS = 5


def _theme(projector: bool) -> dict[str, Any]:
    shared = {
        "chart_style": "standard",
        "typography": {"fontSize": 16.5 if projector else 13},
        "components": {"MuiButtonBase": {"styleOverrides": {"root": {"&.Mui-focusVisible": {"outline": "2px solid"}}}}},
    }
    return {
        mode: {"palette": {"primary": {"main": main}}, **shared}
        for mode, main in (("light", "#1f4e79"), ("dark", "#8cc4f0"))
    }


class App:
    def __init__(self, state: State) -> None:
        self.state = state
        self._views: dict[str, View] = {}
        self._tour: TourCard | None = None
        self._export: ExportCard | None = None
        self._cards, self._content = column(visible=False), column(gap=0)
        self._message = block(visible=False)
        self._address = Address(margin=0, styles={"position": "absolute"})
        self._tabs = pmui.TabMenu(
            items=[name.capitalize() for name in TABS],
            active=TABS.index(state.tab),
            margin=0,
            sx={
                "& .MuiTab-root": {
                    "textTransform": "none",
                    "fontSize": {"xs": "0.88rem", "sm": "calc(1.1 * var(--text-size))"},
                    "letterSpacing": 0,
                    "minWidth": 0,
                    "px": {"xs": 1, "sm": 2},
                }
            },
        )
        # On a phone the sidebar covers the plots, so one slider stays beside them.
        quick = TheorySlider(state, state.sweep)
        bar = row(self._tabs, Compare(state).__panel__(), css={"justify-content": "space-between"}, gap="10px 8px")
        self._main = column(
            bar,
            column(quick, stylesheets=[_NARROW_ONLY]),
            self._message,
            self._cards,
            self._content,
            self._address,
            gap=10,
            margin=(4, 14, 8, 14),
        )
        self._side = column(
            Sidebar(state), block(f'<p class="small soft">{_CREDIT}</p>', margin=(0, 14, 10, 14)), gap=0
        )
        bright = {
            "variant": "text",
            "sx": {
                "textTransform": "none",
                "color": "#fff",
                "minWidth": 0,
                "fontSize": {"xs": "0.85rem", "sm": "1rem"},
                "px": {"xs": 0.5, "sm": 1.2},
            },
        }
        self._projector = button("Projector", lambda: state.param.update(projector=not state.projector), **bright)
        actions = (
            button("Tour", self._start_tour, **bright),
            button("Export", self._toggle_export, **bright),
            self._projector,
        )
        self.page = pmui.Page(
            title="Cosmological collider",
            header=[row(*actions, gap="0", css={"justify-content": "flex-end", "flex-wrap": "nowrap"})],
            sidebar=[self._side],
            main=[self._main],
            dark_theme=state.dark,
            busy_indicator=None,
            sidebar_resizable=False,
            site_url="",
            sx={
                "& .MuiAppBar-root": {"backgroundColor": "#1f3a5a", "backgroundImage": "none", "boxShadow": "none"},
                "& .MuiAppBar-root .MuiIconButton-root": {"color": "#fff", "mr": {"xs": 0, "sm": 1}},
                "& .MuiAppBar-root .title": {"fontSize": {"xs": "0.9rem", "sm": "1.35rem"}, "lineHeight": 1.15},
            },
        )
        _silence_busy_flag(self.page)

        self.page.param.watch(lambda event: state.param.update(theme="dark" if event.new else "default"), "dark_theme")
        self._tabs.param.watch(self._choose_tab, "active")
        state.param.watch(lambda event: quick.choose(event.new), "sweep")
        state.param.watch(self._write_address, ["theory", *link.SETTINGS])
        state.param.watch(self._restyle, ["projector", "step"])
        state.param.watch(self._say, "message")
        state.param.watch(self._open_tab, "tab", precedence=1)
        if state.step:
            self._tour_card()
        self._restyle()
        self._open_tab()
        self._say()

    def _choose_tab(self, event: Any) -> None:
        with pn.io.hold():
            self.state.tab = TABS[event.new]

    def _open_tab(self, *_: Any) -> None:
        """A view is built when its tab is first opened, and rests while another is open."""
        tab = self.state.tab
        self._tabs.active = TABS.index(tab)
        if tab not in self._views:
            self._views[tab] = view = _VIEWS[tab](self.state)
            view.param.watch(self._offer, "plot_names")
            self._content.append(view)
        for name, view in self._views.items():
            view._set_active(name == tab)
        self._offer()

    def _write_address(self, *_: Any) -> None:
        self._address.query = link.query(self.state)

    def _say(self, *_: Any) -> None:
        self._message.param.update(object=note(escaped(self.state.message)), visible=bool(self.state.message))

    def _restyle(self, *_: Any) -> None:
        """Set the size of type, and the height that the plots leave for everything else."""
        projector = self.state.projector
        reserved = (390 if projector else 306) + (110 if projector else 80) * bool(self.state.step)
        sizes = {"--text-size": "18px" if projector else "14px", "--reserved": f"{reserved}px"}
        sizes["--captions"] = "none" if self.state.step else "block"  # they would give the tour's answers away
        for part in (self._main, self._side):
            part.styles = part.styles | sizes
        self._projector.label = "Desk" if projector else "Projector"
        self.page.param.update(theme_config=_theme(projector), sidebar_width=384 if projector else 316)

    def _add_card(self, card: Any) -> None:
        self._cards.param.update(objects=[*self._cards.objects, card], visible=True)

    def _tour_card(self) -> TourCard | None:
        if self._tour is None:
            try:
                self._tour = TourCard(self.state)
                self._add_card(self._tour)
            except ValueError as error:
                self.state.param.update(message=str(error), step=0)
        return self._tour

    def _start_tour(self) -> None:
        if card := self._tour_card():
            card.go(1)

    def _toggle_export(self) -> None:
        if self._export is None:
            self._export = ExportCard(self.state, lambda: self._views[self.state.tab].plots)
            self._add_card(self._export)
        self._export.layout.visible = not self._export.layout.visible
        self._offer()

    def _offer(self, *_: Any) -> None:
        if self._export and self.state.tab in self._views:
            self._export.offer()


def _silence_busy_flag(page: pmui.Page) -> None:
    """Cut the tie to the server's busy flag, which is broadcast to every visitor and keeps closed pages alive."""
    page.param.busy.readonly = False
    with param.parameterized.edit_constant(page):
        page.busy = False


def page() -> pmui.Page:
    """The page for the visitor whose request is being served, set up from their URL."""
    pn.extension("mathjax")
    arguments = {name: values[-1].decode(errors="replace") for name, values in pn.state.session_args.items() if values}
    values, problems = link.settings(arguments)
    more = f"; and {len(problems) - _MAX_PROBLEMS} more" if len(problems) > _MAX_PROBLEMS else ""
    message = f"Part of this link was not used: {'; '.join(problems[:_MAX_PROBLEMS])}{more}." if problems else ""
    app = App(State(**values, message=message))
    if app.state.step and app._tour and set(values) <= set(tour.KEPT):  # a link to a step alone brings its settings
        app._tour.go(app.state.step, app.state.revealed)
        app.state.message = message
    return app.page
