"""What the served page and the handout share: the header, and the drawer around the sidebar."""

from typing import Any

from markupsafe import Markup

from dashboard.components import widgets

TITLE = "Cosmological collider"
_INTRODUCTION = "How a heavy particle made during inflation would show in the sky."
_CREDIT = Markup(
    '<p class="small soft">After N. Belrhali, A. Poisson and S. Renaux-Petel, '
    "<i>Analytical Cosmological Collider at Strong Mixing in Laplace Space</i>.</p>"
)


def header(*actions: Any) -> Any:
    return widgets.box(
        "top",
        widgets.button("Show or hide the controls", "drawer", classes="quiet icon opener"),
        widgets.text(Markup("<h1>{}</h1><p>{}</p>").format(TITLE, _INTRODUCTION), "masthead"),
        widgets.button("Take the tour", "tour", classes="invite"),
        *actions,
        widgets.button("Projector", "projector", classes="quiet projecting"),
        widgets.button("Toggle theme", "theme", classes="quiet icon theme"),
        role="banner",
    )


def drawer(controls: Any) -> Any:
    close = widgets.button("Close the controls", "drawer", classes="quiet icon close closer", data_remark="The theory")
    return widgets.box("side column", close, controls, widgets.text(_CREDIT, "credit"), role="complementary")
