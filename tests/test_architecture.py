"""Imports point one way."""

import ast
import subprocess
import sys

from support import ROOT

import collider_core

DRAWING = ("panel", "holoviews", "bokeh", "param", "matplotlib", "dashboard")


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


# Each may import those before it. Those before `components.internals` run without Panel, in a worker or a script.
LAYERS = [
    "files",
    "work",
    "plots",
    "state",
    "catalogue",
    "inputs",
    "exports.table",
    "exports.picture",
    "exports.elements",
    "figures",
    "components.glossary",
    "components.markup",
    "components.layers",
    "handout.grid",
    "handout.pieces",
    "components.internals",
    "components",
    "handout",
    "exports",
    "page",
    "tabs",
    "views",
    "server",
    "launch",
    "main",
    "app_hooks",
]


def layer(name):
    return next(n for n, one in enumerate(LAYERS) if f"{name}.".startswith(f"dashboard.{one}."))


def test_the_dashboards_imports_keep_their_order():
    paths = [path for path in (ROOT / "dashboard").rglob("*.py") if path.stat().st_size]
    assert len(paths) > 40
    for path in paths:
        own = layer(".".join(path.relative_to(ROOT).with_suffix("").parts))
        assert [name for name in imports(path) if name.startswith("dashboard") and layer(name) > own] == [], path
        if 0 < own < LAYERS.index("components.internals"):
            assert [name for name in imports(path) if name.startswith(("panel", "bokeh"))] == [], path


def test_our_own_javascript_is_short():
    assert sum(len(path.read_text("utf-8").splitlines()) for path in (ROOT / "assets" / "js").iterdir()) < 300


def test_the_dashboard_uses_only_the_cores_public_names_and_its_pool():
    used = {
        name
        for path in (ROOT / "dashboard").rglob("*.py")
        for name in imports(path)
        if name.startswith("collider_core")
    }
    public = {f"collider_core.{name}" for name in (*collider_core.__all__, "__version__")}
    public |= {f"collider_core.files.{name}" for name in collider_core.files.__all__}
    assert used - public == {"collider_core.tools.pool.spread", "collider_core.tools.processes.start_worker"}


def test_the_command_line_loads_none_of_the_dashboards_libraries():
    code = (
        "import sys; from collider_core.cli import main\n"
        "assert main('scan --m2 1,2 --rho 2 -q peak'.split()) == 0\n"
        f"assert not set({DRAWING}) & set(sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
