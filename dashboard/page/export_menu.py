"""Taking things away: any plot as data, a picture or Python; the link; the handout."""

from functools import lru_cache

from markupsafe import Markup

from dashboard.handout.grid import DEFAULT_RANGES, OFFERED_RANGES
from dashboard.page.controls import PARAMETERS, box, button, field, select
from dashboard.page.html import h, prose
from dashboard.page.sheet import Chart
from dashboard.plots.export import FORMATS

_WIDTHS = {"two": "Two columns (17.8 cm)", "one": "One column (8.6 cm)"}


def export_menu(charts: list[Chart]) -> Markup:
    return _menu(tuple((chart.name, chart.label) for chart in charts))


@lru_cache(maxsize=32)
def _menu(plots: tuple[tuple[str, str], ...]) -> Markup:
    """The browser keeps these fields to itself, and sends them along with a click on a format."""
    names = dict(plots)
    ranges = (
        h(
            "div.row",
            select(
                f"Slider {n}",
                PARAMETERS,
                name,
                name=f"parameter{n}",
                data_offers=list(map(OFFERED_RANGES.get, PARAMETERS)),
            ),
            box(f"Range of slider {n}", text, name=f"range{n}"),
        )
        for n, (name, text) in enumerate(DEFAULT_RANGES.items(), 1)
    )
    return h(
        "details.export",
        h("summary", "Export", role="button"),
        h(
            "div.menu",
            h(
                "form",
                field("Plot", select("Plot", names, None, name="plot", data_key=" ".join(names))),
                field("Width", select("Width", _WIDTHS, None, name="width")),
                h("label.switch", h("input", type="checkbox", name="title", checked=True), h("span", "With a title")),
                h("div.row", (button(label, "export", data_format=suffix) for suffix, label in FORMATS.items())),
            ),
            h("div.row", button("Copy link", data_tool="copy"), h("span.soft.small", "It holds every setting.")),
            h(
                "form",
                h("p.small.soft", "A handout is one file that needs no server. Its two sliders run LOW:HIGH:COUNT."),
                h("p.small.soft", prose("It takes half a minute, or some minutes without m² or with c_s < 1.")),
                ranges,
                button("Write a handout", "handout"),
            ),
        ),
        data_key="export",
    )
