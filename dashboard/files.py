"""The files in assets/, which a wheel carries inside the package and a checkout beside it."""

import base64
import re
from functools import cache
from pathlib import Path

import jinja2

_PACKAGE = Path(__file__).parent
_IMPORT = re.compile(r'^import \{[^}]*\} from "\./(\w+)\.js"\n', re.MULTILINE)
_STYLES = ("page", "controls", "chart", "stage")


def asset(name: str) -> Path:
    inside = _PACKAGE / "assets" / name
    return inside if inside.exists() else _PACKAGE.parent / "assets" / name


def _text(name: str) -> str:
    return asset(name).read_text(encoding="utf-8")


@cache
def script(entry: str) -> str:
    """A module of assets/js after all that it imports, as one script. They share one scope, so names must differ."""
    modules: dict[str, str] = {}

    def add(name: str) -> None:
        if name not in modules:
            source = _text(f"js/{name}.js")
            for other in _IMPORT.findall(source):
                add(other)
            modules[name] = re.sub("^export ", "", _IMPORT.sub("", source), flags=re.MULTILINE)

    add(entry)
    return "\n".join(modules.values())


@cache
def styles() -> str:
    return "\n".join(_text(f"css/{name}.css") for name in _STYLES)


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
    return jinja2.Template(_text("page.html"))


def page_variables(entry: str, data: str) -> dict[str, str]:
    """What assets/page.html needs. `data` is JSON, in which no text can close its script element."""
    return {"styles": fonts() + styles(), "script": script(entry), "data": data.replace("<", "\\u003c")}
