"""Imports point one way."""

import ast
import subprocess
import sys

import pytest
from support import ROOT

DRAWING = ("panel", "panel_material_ui", "holoviews", "bokeh", "param", "matplotlib", "dashboard")


def imports(folder):
    for path in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize(
    ("folder", "forbidden"),
    [
        ("dashboard/plots", ("panel", "holoviews", "dashboard.parts", "dashboard.views", "dashboard.state")),
        ("dashboard/parts", ("dashboard.views",)),
    ],
)
def test_no_forbidden_import(folder, forbidden):
    names = list(imports(folder))
    assert names
    assert [name for name in names if f"{name}.".startswith(tuple(f"{one}." for one in forbidden))] == []


def test_the_dashboard_uses_only_the_cores_public_names():
    assert [name for name in imports("dashboard") if name.startswith("collider_core") and "._" in name] == []


def test_the_command_line_loads_none_of_the_dashboards_libraries():
    code = (
        "import sys; from collider_core.cli import main\n"
        "assert main('scan --m2 1,2 --rho 2 -q peak'.split()) == 0\n"
        f"assert not set({DRAWING}) & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stderr == ""
