"""The tour as a stage: one idea, one slider and one large plot, with nothing that gives the answer away."""

from markupsafe import Markup

from dashboard import tour
from dashboard.page.controls import button, theory_slider
from dashboard.page.html import h, prose
from dashboard.page.sheet import Chart, Sheet
from dashboard.state import State
from dashboard.tabs import TABS


def staged_charts(state: State, step: tour.Step) -> list[Chart]:
    charts = TABS[state.tab].charts(state)
    return [chart for chart in charts if chart.name == step.plots[state.revealed]] or charts[:2]


def story(step: tour.Step, number: int, count: int, revealed: bool, controls: Markup | None) -> Markup:
    onward = "Show me" if not revealed else "Next" if number < count else "Finish"
    return h(
        "section.story",
        h(
            "div.words",
            h("p.soft", f"Step {number} of {count}"),
            h("h2", prose(step.title)),
            h("p.setting", prose(step.text)),
            h("p.question", prose(step.question)),
            h("p.answer", prose(step.answer)) if revealed else None,
            aria_live="polite",
            data_key=f"{number} {revealed}",
        ),
        h("div.handle", controls),
        h(
            "div.turns",
            button("Back", "turn", -1, aria_disabled=number == 1 and not revealed),
            button(onward, "turn", 1, style="primary"),
            button("Close", "leave", style="quiet"),
        ),
    )


def stage(sheet: Sheet, step: tour.Step) -> Markup:
    state = sheet.state
    own = step.settings(state.revealed)
    moved = (state.theory, state.norm) != (own["theory"], own["norm"])
    notice = h(
        "p.moved.small",
        ("The plot has left the text's theory. ", button("Go back to it", "restage", style="link")) if moved else None,
    )
    return h(
        "main.stage",
        story(step, state.step, len(tour.load()), state.revealed, theory_slider(state, state.sweep) + notice),
        h("div.scene", (sheet.chart(chart._replace(click="")) for chart in staged_charts(state, step))),
        data_key="stage",
    )
