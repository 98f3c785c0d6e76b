"""The examples in the README and the docs run, and their links lead somewhere."""

import math
import re
import shlex

import matplotlib
import nbclient
import nbformat
import numpy as np
import pytest
from scipy.optimize import brentq
from support import PAPER, ROOT

from collider_core import Field, Spectrum, Theory, collider_signal, fnl, forecast_theory
from collider_core.cli import main
from dashboard.plots.parts.words import number
from dashboard.plots.puzzle import Puzzle

PAGES = {path: path.read_text(encoding="utf-8") for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}


def blocks(language):
    return [block for text in PAGES.values() for block in re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)]


@pytest.mark.parametrize("code", blocks("python"), ids=lambda code: code.splitlines()[-1][:30])
def test_python_examples(code, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    with matplotlib.rc_context():
        exec(code, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"^print\(.*\)  # (.*)$", code, re.MULTILINE)


@pytest.mark.parametrize(
    "line", [line for block in blocks("sh") for line in block.splitlines() if line.startswith("collider ")]
)
def test_shell_examples(line, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(shlex.split(line)[1:]) == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", PAGES[page]):
        target = (page.parent / name).resolve() if name else page
        assert target.exists()
        if anchor:
            assert anchor in [
                title.lower().replace(" ", "-") for title in re.findall(r"^#+ (.*)", PAGES[target], re.MULTILINE)
            ]


def test_the_lessons_answers_are_the_cores():
    answers = dict(re.findall(r"^\| (\d) \| (.*) \|$", PAGES[ROOT / "docs" / "lesson.md"], re.MULTILINE))
    third = []
    for held in ({"rho": 0.5}, {"m2": 1.25}):
        six, eight = (collider_signal(Theory(mu_eff=mu, **held), "pidot2_sigma").amplitude for mu in (6, 8))
        third += [f"{number(six, 2)} to {number(eight, 2)}, so b = {math.log(six / eight) / (2 * math.pi):.2f}"]
    pole = brentq(lambda mu: fnl(Theory(m2=6.25, mu_eff=mu), "pidot3"), 3, 4.5)
    reach, hidden = forecast_theory(PAPER, "symmetry"), Puzzle(7, "planck").theory
    gaps = [
        np.ptp(Spectrum([Field(PAPER.m2, rho), Field(9, 0.7)]).frequencies)
        for rho in [PAPER.rho, *np.arange(2, 4, 0.01)]
    ]
    computed = {
        "7": [f"are {2 * math.pi / gaps[0] / math.log(10):.1f} decades", f"= {gaps[0]:.2f}.", f"is {min(gaps):.2f}."],
        "1": [f"= {math.exp(2 * math.pi / PAPER.mu_eff):.1f} apart"],
        "2": [f"ρ = {Theory(m2=PAPER.m2, mu_eff=0).rho:g}."],
        "3": third,
        "4": [f"μ_eff = {pole:.1f},"],
        "5": [f"= {number(reach.fnl)},", f"is {reach.sigma_fnl:.0f},", f"{3 / reach.snr:.0f} times"],
        "6": [f"m² = {hidden.m2} and ρ = {hidden.rho}, so μ_eff = {hidden.mu_eff:.2f}"],
    }
    assert [words for n, found in computed.items() for words in found if words not in answers[n]] == []


def test_the_worked_notebook_runs_and_draws(tmp_path):
    notebook = nbformat.read(ROOT / "docs" / "walkthrough.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=str(tmp_path), timeout=300)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert sum("application/vnd.holoviews_exec.v0+json" in output.get("data", ()) for output in outputs) >= 6
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
    printed = "".join(output.get("text", "") for output in outputs)
    assert all(words in printed for words in ("A = 2.715", "forecast for planck", "mock data", "frequency 6"))
