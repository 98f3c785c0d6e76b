"""HTML from Python. Plain strings are always escaped, so no user's words can become markup."""

import json
import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from markupsafe import Markup, escape

from dashboard.page.glossary import GLOSSARY, TERM
from dashboard.plots.words import LOWERED, RAISED

_VOID = ("input", "br")
_BOLD = re.compile(r"\*\*(.+?)\*\*")


def _content(child: Any) -> str:
    if isinstance(child, str):
        return escape(child)
    return "".join(map(_content, child)) if isinstance(child, Iterable) else ""


def h(selector: str, *children: Any, **attributes: Any) -> Markup:
    """An element: h("p.note", "words", aria_live="polite"). None and False are left out; a list becomes JSON."""
    tag, *classes = selector.split(".")
    opening = f'<{tag} class="{" ".join(filter(None, classes))}"' if classes else f"<{tag}"
    for name, value in attributes.items():
        name = name.rstrip("_").replace("_", "-")
        if isinstance(value, list) or (isinstance(value, bool) and name.startswith("aria-")):
            value = json.dumps(value)
        if value is not None and value is not False:
            opening += f" {name}" if value is True else f' {name}="{escape(value)}"'
    return Markup(f"{opening}>" if tag in _VOID else f"{opening}>{_content(children)}</{tag}>")


@lru_cache(maxsize=4096)
def typeset(words: str, explain: bool = False) -> Markup:
    """Our own words, with μ_eff lowered, e^{x} raised and **this** bold. With `explain`, symbols explain themselves."""

    def term(match: re.Match[str]) -> str:
        return f'<abbr tabindex="-1" data-term="{list(GLOSSARY).index(match[0])}">{match[0]}</abbr>'

    markup = TERM.sub(term, str(escape(words))) if explain else str(escape(words))
    markup = RAISED.sub(r"<sup>\1</sup>", LOWERED.sub(r"\1<sub>\2</sub>", markup))
    markup = markup.replace(" = ", '<span class="equals"> = </span>')  # no line breaks there
    return Markup(_BOLD.sub(r"<b>\1</b>", markup))


def prose(words: str) -> Markup:
    return typeset(words, True)


@lru_cache(maxsize=1)
def glossary() -> Markup:
    """Every symbol and its meaning, folded away. The tips that appear on hover are read from here."""
    entries = ((h("dt", typeset(term)), h("dd", typeset(meaning))) for term, meaning in GLOSSARY.items())
    return h("details.glossary", h("summary", "What the symbols mean"), h("dl", entries), data_key="glossary")
