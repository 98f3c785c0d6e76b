"""The files in assets/, which a wheel carries inside the package and a checkout beside it."""

import base64
from functools import cache
from pathlib import Path

import jinja2

_PACKAGE = Path(__file__).parent


def asset(name: str) -> Path:
    inside = _PACKAGE / "assets" / name
    return inside if inside.exists() else _PACKAGE.parent / "assets" / name


@cache
def source(*names: str) -> str:
    """Stylesheets, scripts or drawings, joined. `panel serve` does not serve assets/, so they go inline."""
    return "\n".join(asset(f"{Path(name).suffix[1:]}/{name}").read_text(encoding="utf-8") for name in names)


@cache
def fonts() -> str:
    """The page's typeface, inline. System fonts often misplace the dot of π̇."""
    return "\n".join(
        f'@font-face {{ font-family: "Collider Sans"; font-weight: {weight}; src: url(data:font/woff2;base64,'
        f"{base64.b64encode(asset(f'fonts/{weight}.woff2').read_bytes()).decode()}); }}"
        for weight in (400, 600)
    )


@cache
def page_template() -> jinja2.Template:
    return jinja2.Environment().from_string(asset("page.html").read_text(encoding="utf-8"), {"fonts": fonts()})


def library(name: str) -> Path:
    """One of Bokeh's or Panel's scripts."""
    from bokeh.settings import settings  # the workers never need these
    from panel.io.resources import DIST_DIR

    return (DIST_DIR if name.startswith("panel") else Path(settings.bokehjs_path()) / "js") / name
