"""The state as a URL's query, and back. The tour's steps use the same keys."""

import hashlib
import math
from collections.abc import Callable, Mapping
from dataclasses import astuple
from functools import lru_cache
from typing import Any
from urllib.parse import parse_qsl, urlencode

import param

from collider_core import DOMAIN, INTERACTIONS, OPERATORS, Field, Theory
from dashboard.plots.overlay import Overlay
from dashboard.plots.parts.choices import CHOICES
from dashboard.plots.parts.pair import Pair
from dashboard.plots.parts.plane import DEFAULT_RANGES
from dashboard.plots.parts.sources import Upload
from dashboard.plots.parts.spec import PARAMETER_AXES
from dashboard.state import CHI_RANGES, FLEETING, LARGEST_INPUT, LINKED, MAX_PINS, State

# Unless given, `vertex` and `focus` follow the last of `interactions`, and a scan's ranges follow its parameters.
# In version 1 they have their defaults. Before version 3, `step` counts from what is now the tour's second step.
VERSION = "3"
_FOLLOWERS = ("vertex", "focus")
# A longer value would make the link too long for servers and mail programs. This holds 240 numbers of any length.
_LONGEST_VALUE = 6200
_MAX_PROBLEMS = 5

# Values too long for a link, by the tags that stand for them in it. The browser keeps them while it is open.
LongValues = dict[str, str]

SETTINGS = tuple(name for name in State.param if name not in ("name", "theory", *FLEETING))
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


def _interaction(text: str, allowed: Any) -> str:
    """As `_choice`, but an operator's factors in the wrong order get the right spelling."""
    for key in allowed:
        if text not in allowed and sorted(key.split("_")) == sorted(text.split("_")):
            raise ValueError(f"it is spelt {key}")
    return _choice(text, allowed)


def read_number(text: str) -> float:
    return _number(text, -LARGEST_INPUT, LARGEST_INPUT)


def _pairs(text: str, allowed: Any) -> dict[str, float]:
    """name:number,name:number"""
    parts = [part.partition(":") for part in text.split(",") if part]
    return {
        (_interaction if allowed is OPERATORS else _choice)(name, allowed): read_number(value)
        for name, _, value in parts
    }


def _write_pairs(values: Mapping[str, float]) -> str:
    return ",".join(f"{name}:{_text(value)}" for name, value in values.items())


def _read_pins(text: str) -> list[Theory]:
    pins = [Theory(**_pairs(part, PARAMETER_AXES)) for part in text.split("~") if part]
    if len(pins) > MAX_PINS:
        raise ValueError(f"at most {MAX_PINS} theories can be pinned")
    return pins


def _write_pinned_pair(pair: Pair) -> str:
    return _write_pairs(pair.theory.parameters | dict(zip(CHI_RANGES, astuple(pair.chi), strict=True)))


def _read_pinned_pairs(text: str) -> list[Pair]:
    pins = []
    for part in filter(None, text.split("~")):
        values = _pairs(part, (*PARAMETER_AXES, *CHI_RANGES))
        chi = Field(*(values.pop(name, State.param[name].default) for name in CHI_RANGES))
        pins.append(Pair(Theory(**values), chi).checked())
    if len(pins) > MAX_PINS:
        raise ValueError(f"at most {MAX_PINS} pairs can be pinned")
    return pins


@lru_cache(maxsize=16)
def _write_overlay(overlay: Overlay) -> str:
    """κ,κ,…~title,S,S,…!title,S,S,…~name, with the name last since it may hold anything."""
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
        key: tuple(math.nan if value == "nan" else _number(value) for value in values)
        for key, *values in (column.split(",") for column in table.split("!"))
    }
    return Overlay.of(name, kappa, columns)


@lru_cache(maxsize=4)
def _write_upload(upload: Upload) -> str:
    return f"{upload.content}~{upload.name}"


def _read_upload(text: str) -> Upload | None:
    content, _, name = text.partition("~")
    if text and not name:
        raise ValueError("it is cut short")
    return Upload(name, content) if text else None


@lru_cache(maxsize=8)
def _tag(text: str) -> str:
    return "@" + hashlib.sha256(text.encode()).hexdigest()[:12]


_SPECIAL: dict[str, tuple[Callable[[Any], str], Callable[[str], Any]]] = {
    "interactions": (
        ",".join,
        lambda text: [_interaction(key, CHOICES) for key in dict.fromkeys(text.split(",")) if key],
    ),
    "pins": (lambda pins: "~".join(_write_pairs(pin.parameters) for pin in pins), _read_pins),
    "pair_pins": (lambda pins: "~".join(map(_write_pinned_pair, pins)), _read_pinned_pairs),
    "couplings": (_write_pairs, lambda text: dict.fromkeys(INTERACTIONS, 0.0) | _pairs(text, OPERATORS)),
    "measurement": (_write_upload, _read_upload),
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
        return _interaction(text, kind.objects)
    value = _number(text, kind.bounds[0], kind.bounds[1] or LARGEST_INPUT)
    if not isinstance(kind, param.Integer):
        return value
    if not value.is_integer():
        raise ValueError("it must be a whole number")
    return int(value)


def fits(name: str, value: Any) -> bool:
    """Whether a setting travels in a link."""
    return len(_write(name, value)) <= _LONGEST_VALUE


def defaults() -> dict[str, Any]:
    return {name: State.param[name].default for name in ("theory", *SETTINGS)}


def following(values: Mapping[str, Any]) -> dict[str, Any]:
    """The one interaction for the tabs that draw one, if `values` choose any."""
    keys = values.get("interactions")
    return dict.fromkeys(_FOLLOWERS, keys[-1]) if keys else {}


def usual_ranges(values: Mapping[str, Any]) -> dict[str, float]:
    """The ends of a scan's axes, for the parameters that `values` put on them."""
    ends = ((axis, DEFAULT_RANGES[values[axis]]) for axis in "xy" if axis in values)
    return {f"{axis}_{end}": value for axis, pair in ends for end, value in zip(("from", "to"), pair, strict=True)}


def query(state: State, long_values: LongValues | None = None) -> str:
    """The version, the theory, and every setting that differs from its default. `long_values` takes the too long."""
    usual = defaults() | following({"interactions": state.interactions}) | usual_ranges({"x": state.x, "y": state.y})
    values = {"v": VERSION, **{name: _text(value) for name, value in state.theory.parameters.items()}}
    for name in SETTINGS:
        if getattr(state, name) != usual[name]:
            values[name] = text = _write(name, getattr(state, name))
            if len(text) > _LONGEST_VALUE:
                values[name] = _tag(text)
                if long_values is not None:
                    long_values[values[name]] = text
    return "?" + urlencode(values, safe=",:!@")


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
    if given and not problems:
        problems.append(f"no theory has {_write_pairs(given)}")
    return Theory(**default.parameters | {"cs": cs}), problems


def settings(arguments: Mapping[str, str], long_values: LongValues | None = None) -> tuple[dict[str, Any], list[str]]:
    """The State parameters in `arguments`, and what was wrong with the rest. One bad value spoils no other."""
    values: dict[str, Any] = {}
    given: dict[str, float] = {}
    problems = []
    for name, text in arguments.items():
        try:
            if name in (*LINKED, "cs"):
                given[name] = _number(text, *getattr(DOMAIN, name))
            elif name in SETTINGS:
                if text.startswith("@") and text not in (long_values or {}):
                    raise ValueError("the file is too long to travel in a link; upload it again")
                values[name] = read_setting(name, (long_values or {}).get(text, text))
            elif name == "v" and text not in ("1", "2", VERSION):
                raise ValueError(f"this release writes version {VERSION}, and read the link as that")
            elif name != "v" and not name.startswith(_FOREIGN):
                raise ValueError("there is no such setting")
        except ValueError as error:
            problems.append(f"{name[:30]} = {text[:30]!r} ({error})")
    if given:
        values["theory"], more = _read_theory(given)
        problems += more
    if arguments.get("v") != "1":
        values = following(values) | usual_ranges(values) | values
    return values, problems


def arguments_of(address: str) -> dict[str, str]:
    """The keys and values of a link, or of its query alone."""
    return dict(parse_qsl(address.split("?", 1)[-1], keep_blank_values=True))


def complaint(problems: list[str]) -> str:
    more = f"; and {len(problems) - _MAX_PROBLEMS} more" if len(problems) > _MAX_PROBLEMS else ""
    return f"Part of this link was not used: {'; '.join(problems[:_MAX_PROBLEMS])}{more}." if problems else ""
