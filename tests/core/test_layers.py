"""The core's imports point one way, and an underscore marks a real boundary."""

import ast
import graphlib
import inspect
import re

import pytest
from support import ROOT

import collider_core

CORE = "collider_core"
LAYERS = ("model", "methods", "observables", "observations", "tools", "cli")
# The methods test one another, so they share no numerics. The series is built on the linear theory's closed forms.
METHODS = {"lattice": {"lattice"}, "linear": {"linear"}, "series": {"series", "linear"}}
DRAWING = ("panel", "panel_material_ui", "holoviews", "bokeh", "param", "matplotlib", "dashboard")

PATHS = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in sorted((ROOT / CORE).rglob("*.py"))
}
TREES = {module: ast.parse(path.read_text(encoding="utf-8")) for module, path in PATHS.items()}


def private(name):
    return name.startswith("_") and not name.endswith("__")


def imports(tree):
    """The dotted name of everything imported, inside functions too."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "a relative import would escape these tests"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def modules_used(tree):
    """The modules of the core that `tree` imports, or imports from."""
    return {name if name in PATHS else name.rpartition(".")[0] for name in imports(tree) if name.split(".")[0] == CORE}


def allowed(module, used):
    """The package's own top level imports every layer, so it lies just under the command line."""
    order = [*LAYERS[:-1], "", LAYERS[-1]]
    (layer, part), (other, other_part) = ([*name.split("."), "", ""][1:3] for name in (module, used))
    if layer == other == "methods" and part and other_part:
        return other_part in METHODS[part]
    rank, other_rank = (order.index(name if name in order else "") for name in (layer, other))
    return other_rank <= rank


def test_the_folders_are_the_layers():
    assert {module.split(".")[1] for module in PATHS if module.count(".") > 1} == set(LAYERS)


def test_imports_follow_the_layers():
    assert not allowed(f"{CORE}.model.theory", f"{CORE}.observables.bispectrum")
    assert not allowed(f"{CORE}.methods.lattice.legs", f"{CORE}.methods.linear")
    assert not allowed(f"{CORE}.tools.scan.run", CORE)
    pairs = [(module, used) for module, tree in TREES.items() for used in modules_used(tree)]
    assert len(pairs) > 100
    assert [pair for pair in pairs if not allowed(*pair)] == []


def test_no_modules_import_one_another_in_a_circle():
    graph = {module: modules_used(tree) - {module} for module, tree in TREES.items()}
    assert set(graphlib.TopologicalSorter(graph).static_order()) == set(PATHS)  # a circle raises CycleError


def test_no_module_is_private_and_no_private_name_is_imported():
    names = [*PATHS, *(name for tree in TREES.values() for name in imports(tree))]
    assert [name for name in names if any(map(private, name.split(".")))] == []


def private_attributes(tree):
    """Those that `tree` reads but never defines."""
    nodes = list(ast.walk(tree))
    attributes = [node for node in nodes if isinstance(node, ast.Attribute) and private(node.attr)]
    defined = {node.attr for node in attributes if isinstance(node.ctx, ast.Store)}
    defined |= {node.name for node in nodes if isinstance(node, ast.FunctionDef | ast.ClassDef)}
    defined |= {node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)}
    standard = {"_replace", "_asdict", "_fields", "_make", "_exit"}  # public in named tuples and in `os`
    return {node.attr for node in attributes if not node.attr.endswith("_")} - defined - standard


def test_no_private_attribute_is_read_from_another_module():
    assert private_attributes(ast.parse("theory._nu2")) == {"_nu2"}
    assert {module: names for module, tree in TREES.items() if (names := private_attributes(tree))} == {}


def test_the_methods_name_no_operator():
    for module, tree in TREES.items():
        if module.startswith(f"{CORE}.methods"):
            constants = {node.value for node in ast.walk(tree) if isinstance(node, ast.Constant)}
            assert constants.isdisjoint([*collider_core.OPERATORS, *collider_core.QUARTIC_OPERATORS]), module


def test_the_core_imports_nothing_that_draws():
    assert [name for tree in TREES.values() for name in imports(tree) if name.split(".")[0] in DRAWING] == []


OBSERVABLES = [
    function
    for function in map(collider_core.__dict__.get, collider_core.__all__)
    if inspect.isfunction(function) and function.__module__.startswith(f"{CORE}.observables")
]


@pytest.mark.parametrize("function", OBSERVABLES, ids=lambda function: function.__name__)
def test_observables_explain_each_argument_and_say_what_they_return(function):
    signature = inspect.signature(function)
    assert [name for name in signature.parameters if not re.search(rf"\b{name}\b", function.__doc__)] == []
    assert str(signature.return_annotation) not in ("typing.Any", str(inspect.Signature.empty))
