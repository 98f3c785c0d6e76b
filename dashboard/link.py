"""The state as a URL's query, and back. The tour's steps use the same keys."""

import math
from collections.abc import Callable, Mapping
from typing import Any
from urllib.parse import urlencode

import param

from collider_core import DOMAIN, INTERACTIONS, Theory
from dashboard.plots.shapes import Overlay
from dashboard.plots.spec import PARAMETER_AXES
from dashboard.state import LARGEST_INPUT, LINKED, MAX_PINS, State

VERSION = "1"
# A larger uploaded table would make the link too long for servers and mail programs.
MAX_LINKED_VALUES = 240

SETTINGS = tuple(name for name in State.param if name not in ("name", "theory", "message"))
# Keys that Bokeh, Panel and link trackers add.
_FOREIGN = ("bokeh-", "utm_", "fbclid", "gclid", "_")
_BOOLEANS = {"1": True, "true": True, "0": False, "false": False}


def _text(value: float) -> str:
    return repr(float(value)).removesuffix(".0")


def _number(text: str, low: float = -math.inf, high: float = math.inf) -> float:
    try:
        value = float(text.replace(" ", "+") if "e " in text else text)  # a bare + in a URL arrives as a space
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise ValueError("it must be a finite number")
    if not low <= value <= high:
        raise ValueError(f"it must be from {low:g} to {high:g}")
    return value


def _choice(text: str, allowed: Any) -> str:
    if text not in allowed:
        raise ValueError(f"it must be one of {', '.join(allowed)}")
    return text


def read_number(text: str) -> float:
    return _number(text, -LARGEST_INPUT, LARGEST_INPUT)


def _pairs(text: str, allowed: Any) -> dict[str, float]:
    """name:number,name:number"""
    parts = [part.partition(":") for part in text.split(",") if part]
    return {_choice(name, allowed): read_number(value) for name, _, value in parts}


def _write_pairs(values: Mapping[str, float]) -> str:
    return ",".join(f"{name}:{_text(value)}" for name, value in values.items())


def _read_pins(text: str) -> list[Theory]:
    pins = [Theory(**_pairs(part, PARAMETER_AXES)) for part in text.split("~") if part]
    if len(pins) > MAX_PINS:
        raise ValueError(f"at most {MAX_PINS} theories can be pinned")
    return pins


def fits_link(overlay: Overlay) -> bool:
    return len(overlay.kappa) * (1 + len(overlay.columns)) <= MAX_LINKED_VALUES


def _write_overlay(overlay: Overlay | None) -> str:
    """κ,κ,…~key,S,S,…~name, with the name last since it may hold anything."""
    if overlay is None or not fits_link(overlay):
        return ""
    columns = "!".join(",".join([key, *map(_text, values)]) for key, values in overlay.columns)
    return f"{','.join(map(_text, overlay.kappa))}~{columns}~{overlay.name}"


def _read_overlay(text: str) -> Overlay | None:
    if not text:
        return None
    if text.count("~") < 2:
        raise ValueError("it is cut short")
    points, table, name = text.split("~", 2)
    kappa = tuple(_number(value, DOMAIN.kappa[0], 2) for value in points.split(","))
    columns = {
        _choice(key, INTERACTIONS): tuple(math.nan if value == "nan" else _number(value) for value in values)
        for key, *values in (column.split(",") for column in table.split("!"))
    }
    return Overlay.of(name, kappa, columns)


_SPECIAL: dict[str, tuple[Callable[[Any], str], Callable[[str], Any]]] = {
    "interactions": (
        ",".join,
        lambda text: [_choice(key, INTERACTIONS) for key in dict.fromkeys(text.split(",")) if key],
    ),
    "pins": (lambda pins: "~".join(_write_pairs(pin.parameters) for pin in pins), _read_pins),
    "couplings": (_write_pairs, lambda text: dict.fromkeys(INTERACTIONS, 0.0) | _pairs(text, INTERACTIONS)),
    "overlay": (_write_overlay, _read_overlay),
}


def _write(name: str, value: Any) -> str:
    if name in _SPECIAL:
        return _SPECIAL[name][0](value)
    return value if isinstance(value, str) else _text(value)


def read_setting(name: str, text: str) -> Any:
    """The State parameter `name` from `text`, or a ValueError that says what it must be."""
    kind = State.param[name]
    if name in _SPECIAL:
        return _SPECIAL[name][1](text)
    if isinstance(kind, param.Boolean):
        return _BOOLEANS[_choice(text.lower(), _BOOLEANS)]
    if isinstance(kind, param.Selector):
        return _choice(text, kind.objects)
    value = _number(text, kind.bounds[0], kind.bounds[1] or LARGEST_INPUT)
    if not isinstance(kind, param.Integer):
        return value
    if not value.is_integer():
        raise ValueError("it must be a whole number")
    return int(value)


def query(state: State) -> str:
    """The version, the theory, and every setting that differs from its default."""
    values = {"v": VERSION, **{name: _text(value) for name, value in state.theory.parameters.items()}}
    for name in SETTINGS:
        if getattr(state, name) != State.param[name].default:
            values[name] = _write(name, getattr(state, name))
    return "?" + urlencode(values, safe=",:!")


def _read_theory(given: dict[str, float]) -> tuple[Theory, list[str]]:
    """The theory with as many of the `given` values as make one, completed from the default."""
    default, cs, problems = State.param.theory.default, given.pop("cs", 1.0), []
    if len(given) > 1:
        try:
            return Theory(**given, cs=cs), []
        except ValueError as error:
            problems.append(str(error))
    partial = [dict(list(given.items())[:2])] if len(given) == 3 else []
    partial += [
        {name: value, other: getattr(default, other)}
        for name, value in given.items()
        for other in ("m2", "mu_eff", "rho")
        if other != name
    ]
    for parameters in partial:
        try:
            return Theory(**parameters, cs=cs), problems
        except ValueError:
            continue
    return Theory(**default.parameters | {"cs": cs}), problems or [f"no theory has {_write_pairs(given)}"] * bool(given)


def settings(arguments: Mapping[str, str]) -> tuple[dict[str, Any], list[str]]:
    """The State parameters in `arguments`, and what was wrong with the rest. One bad value spoils no other."""
    values: dict[str, Any] = {}
    given: dict[str, float] = {}
    problems = []
    for name, text in arguments.items():
        try:
            if name in (*LINKED, "cs"):
                given[name] = _number(text, *getattr(DOMAIN, name))
            elif name in SETTINGS:
                values[name] = read_setting(name, text)
            elif name == "v" and text != VERSION:
                raise ValueError(f"this release writes version {VERSION}, and read the link as that")
            elif name != "v" and not name.startswith(_FOREIGN):
                raise ValueError("there is no such setting")
        except ValueError as error:
            problems.append(f"{name[:30]} = {text[:30]!r} ({error})")
    if given:
        values["theory"], more = _read_theory(given)
        problems += more
    return values, problems
