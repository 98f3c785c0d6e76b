"""The words of the page's HTML panes. `Markup` escapes every plain string, so no user's words can become markup."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

from markupsafe import Markup, escape

from dashboard.components.glossary import GLOSSARY, TERM
from dashboard.files import source
from dashboard.inputs.tour import Step
from dashboard.plots.parts.palettes import PALETTES, on_paper
from dashboard.plots.parts.spec import INK, MUTED, Dash, Map, Plot, Trace
from dashboard.plots.parts.words import LOWERED, RAISED

_BOLD = re.compile(r"\*\*(.+?)\*\*")
_UNBROKEN = re.compile(" [=±] ")  # no line breaks there


@lru_cache(maxsize=4096)
def typeset(words: str, explain: bool = False) -> Markup:
    """Our own words, with μ_eff lowered, e^{x} raised and **this** bold. With `explain`, symbols explain themselves."""

    def term(match: re.Match[str]) -> str:
        return f'<abbr data-term="{list(GLOSSARY).index(match[0])}">{match[0]}</abbr>'

    markup = TERM.sub(term, str(escape(words))) if explain else str(escape(words))
    markup = RAISED.sub(r"<sup>\1</sup>", LOWERED.sub(r"\1<sub>\2</sub>", markup))
    markup = _UNBROKEN.sub(r'<span class="equals">\g<0></span>', markup)
    return Markup(_BOLD.sub(r"<b>\1</b>", markup))


def prose(words: str) -> Markup:
    return typeset(words, True)


def joined(parts: Iterable[str]) -> Markup:
    return Markup().join(parts)


def heading(words: str) -> Markup:
    return Markup("<h2>{}</h2>").format(prose(words))


def paragraph(words: str, classes: str = "") -> Markup:
    """Nothing, if there are no words."""
    return Markup('<p class="{}">{}</p>').format(classes, prose(words)) if words else Markup()


def table(rows: Iterable[Sequence[str]], head: Sequence[str] = ()) -> Markup:
    """Each row is its name and then its cells."""
    titles = joined(Markup('<th scope="col">{}</th>').format(prose(title)) for title in head)
    body = joined(
        Markup('<tr><th scope="row">{}</th>{}</tr>').format(name, joined(map(Markup("<td>{}</td>").format, cells)))
        for name, *cells in rows
    )
    top = Markup("<thead><tr><td></td>{}</tr></thead>").format(titles) if head else ""
    return Markup("<table>{}<tbody>{}</tbody></table>").format(top, body)


def sketch(name: str) -> Markup:
    """A drawing whose numbers assets/js/sketches.js fills in."""
    return Markup('<collider-sketch class="{}" data-html="{}"></collider-sketch>').format(name, source(f"{name}.html"))


def meanings() -> list[str]:
    return [str(typeset(meaning)) for meaning in GLOSSARY.values()]


@lru_cache(maxsize=1)
def glossary() -> Markup:
    """Every symbol and its meaning, folded away."""
    entries = joined(Markup("<dt>{}</dt><dd>{}</dd>").format(*map(typeset, pair)) for pair in GLOSSARY.items())
    return Markup("<details><summary>What the symbols mean</summary><dl>{}</dl></details>").format(entries)


def ink(color: str) -> str:
    return f"var(--{color})" if color in (INK, MUTED) else color


def swatch(trace: Trace, on_map: bool = False) -> Markup:
    """A sample of a line or marker. On a map it is dark in a pale casing, in either theme."""
    color = on_paper(trace.color) if on_map else trace.color
    return _swatch(color, trace.dash, trace.weight, trace.alpha, trace.marker, on_map)


@lru_cache(maxsize=256)
def _swatch(color: str, dash: Dash, weight: float, alpha: float, marker: str, cased: bool) -> Markup:
    width = 2.4 * weight
    dashes = " ".join(f"{length * width * 0.75:g}" for length in dash) or "none"
    sample = f'<path d="M0 6H30" stroke-width="{width:g}" stroke-dasharray="{dashes}"/>'
    if marker == "area":
        sample = '<path d="M4 0H26V12H4Z" stroke="none"/>'
    elif marker:
        sample = f'<circle cx="15" cy="6" r="4.2" stroke-width="1.5" fill-opacity="{int(marker != "circle")}"/>'
    look = f'style="color: {ink(color)}" opacity="{alpha:.2g}"'
    classes = "swatch cased" if cased else "swatch"
    return Markup(f'<svg class="{classes}" viewBox="0 0 30 12" aria-hidden="true" {look}>{sample}</svg>')


def entry(plot: str, trace: Trace, hidden: frozenset[str] = frozenset(), on_map: bool = False) -> Markup:
    """An entry of a legend. Bokeh's own legends cannot typeset a symbol."""
    label = trace.label if trace.verbatim else typeset(trace.label)
    name = trace.group or trace.label
    html = '<button class="entry" data-plot="{}" data-curve="{}" aria-pressed="{}">{}<span>{}</span></button>'
    return Markup(html).format(plot, name, "false" if name in hidden else "true", swatch(trace, on_map), label)


def _color_bar(shaded: Map) -> Markup:
    """It changes with its title, in one piece. Bokeh's own keeps its first ticks and takes no theme from the page."""
    (low, high), tick = shaded.limits, Markup('<span style="bottom: {:.2%}">{}</span>')
    ticks = joined(tick.format((at - low) / (high - low), label) for at, label in sorted(shaded.ticks.items()))
    look = (
        f"--colors: {', '.join(PALETTES[shaded.palette])}; --letters: {max(map(len, shaded.ticks.values()), default=1)}"
    )
    return Markup('<div class="colors" style="{}">{}</div>').format(look, ticks)


def chart(plot: Plot, legend: str, footnotes: str, caption: str = "") -> Markup:
    """All the words around a plot, in the places that assets/css/chart.css gives them."""
    axes = {"across": plot.x, "up": plot.y, **({"bar": plot.map.axis} if plot.map else {})}
    titles = {place: axis.label or axis.text for place, axis in axes.items()}
    title = Markup('<div class="title {}" style="--letters: {}"><span>{}</span></div>')  # a long one shrinks
    html = Markup('<div class="head">{}{}</div>{}{}<div class="legend">{}</div><div class="footnotes">{}</div>')
    return html.format(
        heading(plot.title),
        sketch("isosceles") if plot.sketch == "isosceles" else "",
        caption,
        joined(title.format(place, len(words), prose(words)) for place, words in titles.items())
        + (_color_bar(plot.map) if plot.map else ""),
        legend,
        footnotes,
    )


def tooltip(plot: Plot) -> str:
    """Bokeh fills in its fields, as text."""
    title, rows = "@label", [(plot.x, "$snap_x{number}"), (plot.y, "$snap_y{number}")]
    if plot.map:
        title, rows = "", [(plot.x, "$x{x}"), (plot.y, "$x{y}"), (plot.map.axis, "$x{value}")]
    cells = joined(Markup("<span>{}</span><span>{}</span>").format(typeset(axis.text), field) for axis, field in rows)
    look = "display: grid; grid-template-columns: auto auto; gap: 0 0.8em; max-width: 18em"
    return str(Markup('<div style="{}"><b style="grid-column: span 2">{}</b>{}</div>').format(look, title, cells))


def story(step: Step, revealed: bool) -> Markup:
    return joined(
        [
            heading(step.title),
            paragraph(step.text, "setting"),
            paragraph(step.question, "question"),
            paragraph(step.answer if revealed else "", "answer"),
        ]
    )


def onward(number: int, count: int, revealed: bool) -> str:
    """The label of the button that turns the page."""
    if not revealed:
        return "Show me"
    return "Next" if number < count else "Finish"
