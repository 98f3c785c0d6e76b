"""Taking things away: any plot as data, a picture or Python; the link; the handout."""

from collections.abc import Hashable
from typing import Any

from dashboard.components import widgets
from dashboard.components.markup import paragraph
from dashboard.exports.files import templated
from dashboard.exports.table import FORMATS
from dashboard.inputs import tour
from dashboard.page.part import Part

_WIDTHS = {"two": "Two columns (17.8 cm)", "one": "One column (8.6 cm)"}
_TEMPLATE = "The shape as a short sum of products, for estimators that work on maps"
_HANDOUT = paragraph("A handout is one file that needs no server. Its two sliders run LOW:HIGH:COUNT.", "small soft")
_HANDOUT += paragraph("It takes half a minute, or some minutes without m² or with c_s < 1.", "small soft")


class ExportMenu(Part):
    """It is built when it is first opened. The browser itself shows and hides it."""

    classes = "menu column"
    opened = False

    def variant(self) -> Hashable:
        return self.opened

    def _option(self, widget: Any) -> Any:
        return self.control(widget, value=lambda: self.session.export_options[widget.tags[0][1]])

    def _plots(self) -> dict[str, str]:
        return {chart.label: chart.name for chart in tour.charts_on_show(self.state, tour.current(self.state))}

    def _template(self) -> str:
        return f"Separable template of {templated(self.state)}"

    def layout(self) -> list[Any]:
        self.session.actions["menu"] = lambda: setattr(self, "opened", True)
        if not self.opened:
            return []
        options, titled = self.session.export_options, "With a title and notes"
        plot = widgets.select("Plot", {}, "option", "plot", classes="wide")
        ranges = (
            widgets.box(
                "range",
                self._option(
                    widgets.select(f"Slider {n}", widgets.PARAMETERS, "option", f"parameter{n}", classes="bare")
                ),
                self._option(widgets.typed(f"Range of slider {n}", "option", f"range{n}", classes="bare wide")),
            )
            for n in (1, 2)
        )
        return [
            self.control(plot, options=self._plots, value=self.session.exported_plot),
            self._option(widgets.select("Width", _WIDTHS, "option", "width", classes="wide")),
            self.control(
                widgets.switch(titled, "option", "title"), value=lambda: [titled] if options["title"] == "1" else []
            ),
            widgets.box("formats", *(self.button(label, "export", suffix) for suffix, label in FORMATS.items())),
            self.follow(self.button("Template", "export", "template", title=_TEMPLATE), label=self._template),
            widgets.button("Copy link", "copy", classes="copy ruled", data_remark="It holds every setting."),
            widgets.text(_HANDOUT, "ruled"),
            *ranges,
            self.button("Write a handout", "export", "handout"),
        ]
