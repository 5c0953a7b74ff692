import ast
import graphlib
import inspect
import re
import subprocess
import sys

import pytest

import circuitopt as co
from tests.conftest import ROOT

#: From the bottom up. A package may import those before it, and the small modules at the top.
LAYERS = [
    *("minimax", "loads", "parts", "media", "circuit", "synthesis", "limit", "layout", "files"),
    *("plots", "specs", "solving", "search", "tuning", "results", "design", "building"),
    *("fullwave", "cli"),
]
HEAVY = {"matplotlib", "scipy.optimize", "scipy.linalg", "scipy.sparse", "scipy.special", "shapely"}


def is_module(name):
    path = ROOT.joinpath(*name.split("."))
    return path.with_suffix(".py").exists() or (path / "__init__.py").exists()


def imported(code):
    """Yield the modules of the package that some code imports, in any form and at any depth."""
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "write imports in full"
            names = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (name if is_module(name) else node.module for name in names)


def imports():
    """Map each module to those of the package that it imports."""
    graph = {}
    for path in (ROOT / "circuitopt").rglob("*.py"):
        name = ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
        graph[name] = {m for m in imported(path.read_bytes()) if m.startswith("circuitopt")} - {
            name
        }
    return graph


def test_every_form_of_import_is_seen():
    code = "from circuitopt import results\ndef f():\n    import circuitopt.cli.flags"
    assert set(imported(code)) == {"circuitopt.results", "circuitopt.cli.flags"}


def test_every_package_is_a_layer():
    assert {path.parent.name for path in ROOT.glob("circuitopt/*/__init__.py")} == set(LAYERS)


def test_imports_run_one_way():
    graph = imports()
    graphlib.TopologicalSorter(graph).prepare()  # raises on a cycle
    for module, targets in graph.items():
        layer = [*module.split("."), None][1]
        if layer not in ("cli", "__main__"):  # the package itself leads to every layer
            above = {None, *LAYERS[LAYERS.index(layer) + 1 if layer in LAYERS else 0 :]}
            assert not above & {[*target.split("."), None][1] for target in targets}, module


def test_only_the_command_line_names_its_flags():
    for path in (ROOT / "circuitopt").rglob("*.py"):
        if path.parent.name != "cli":
            assert not re.search(r"[ (]--[a-z]{2}", path.read_text("utf-8")), path


@pytest.mark.parametrize(
    ("code", "absent"),
    [
        ("from circuitopt.cli import main; main('match 25-40j --band 1GHz'.split())", HEAVY),
        ("from circuitopt import minimax", {"skrf", "matplotlib"}),
        ("from circuitopt.cli import main; main([])", {"numpy", "matplotlib"}),
        ("from circuitopt import *; design_transformer(1, 9, (1, 2), sections=1)", {"matplotlib"}),
    ],
)
def test_heavy_libraries_load_only_when_needed(code, absent):
    command = [sys.executable, "-c", f"{code}; import sys; print(*sys.modules)"]
    loaded = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout
    assert not absent & set(loaded.splitlines()[-1].split())


def test_every_public_parameter_is_documented():
    for name in co.__all__:
        thing = getattr(co, name)
        if inspect.isfunction(thing):
            assert all(each in thing.__doc__ for each in inspect.signature(thing).parameters), name


def test_the_imports_that_version_1_showed_for_a_new_element_still_work():
    from circuitopt.circuit.adjoint import Chain, TwoPort
    from circuitopt.circuit.element import Element
    from circuitopt.circuit.variables import IMPEDANCE, Value

    public = co.Chain, co.TwoPort, co.Element, co.IMPEDANCE, co.Value
    assert (Chain, TwoPort, Element, IMPEDANCE, Value) == public
