"""Text on the page. Everything is escaped here, so no user's words can become markup."""

import html
import re
import sys
from typing import Any

import panel as pn

from dashboard.files import asset
from dashboard.plots.spec import INK, MUTED, Trace

_CSS = asset("dashboard.css").read_text(encoding="utf-8")
_SUBSCRIPT = re.compile(r"(?<![\w.])([μνm])_(eff)(?![a-z])|\b(f)_(NL)\b|\b(c)_(s)\b")
_SUPERSCRIPT = re.compile(r"\^\{([^{}]*)\}")


def in_notebook() -> bool:
    """There Jupyter's MathJax clashes with Bokeh's, so formulas are written in Unicode."""
    return "ipykernel" in sys.modules and not (pn.state.curdoc and pn.state.curdoc.session_context)


def escaped(words: str) -> str:
    return html.escape(words)


def typeset(words: str) -> str:
    """Our own words as HTML, with μ_eff lowered and e^{x} raised."""
    lowered = _SUBSCRIPT.sub(lambda match: "{}<sub>{}</sub>".format(*filter(None, match.groups())), escaped(words))
    return _SUPERSCRIPT.sub(r"<sup>\1</sup>", lowered)


def note(markup: str) -> str:
    return f'<p class="note" role="status">{markup}</p>' if markup else ""


def swatch(trace: Trace) -> str:
    """A sample of a line or marker."""
    ink = "currentColor" if trace.color in (INK, MUTED) else trace.color
    opacity = trace.alpha * (0.65 if trace.color == MUTED else 1)
    width = 2.4 * trace.weight
    if trace.marker:
        sample = (
            f'<circle cx="15" cy="6" r="4.2" stroke-width="1.5" fill="{ink if trace.marker == "dot" else "none"}"/>'
        )
    else:
        dashes = " ".join(f"{length * width * 0.75:g}" for length in trace.dash)
        sample = f'<path d="M0 6H30" stroke-width="{width:g}" stroke-dasharray="{dashes or "none"}"/>'
    return f'<svg viewBox="0 0 30 12" stroke="{ink}" opacity="{opacity:g}" aria-hidden="true">{sample}</svg>'


def block(markup: str = "", *, math: bool = False, **options: Any) -> pn.pane.HTML:
    options = {"margin": 0, "sizing_mode": "stretch_width", **options}
    return pn.pane.HTML(markup, stylesheets=[_CSS], disable_math=not math, **options)
