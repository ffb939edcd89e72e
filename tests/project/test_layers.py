"""Imports run one way."""

import ast
import re
from functools import cache
from graphlib import TopologicalSorter

import pytest
from support import ROOT

PACKAGE = ROOT / "cyclecalc"
MAY_IMPORT = {
    "core": set(),
    "numerics": {"core"},
    "gas": {"core", "numerics"},
    "deck": {"core"},
    "components": {"core", "numerics", "gas"},
    "listing": {"core"},
    "scan": {"core"},
    "engine": {"core", "numerics", "gas", "deck", "components"},
    "models": {"core", "numerics", "gas", "deck", "listing", "components", "engine"},
    "output": {"core", "deck", "engine", "models"},
    "study": {"core", "deck", "engine", "models", "output", "__version__"},
    "archive": {"core", "deck", "listing", "scan", "models", "output", "study"},
    "plots": {"core", "gas", "deck", "engine", "models", "output", "study", "__version__"},
    "api": {"core", "deck", "models", "output", "study", "archive", "plots"},
    "cli": {"core", "deck", "scan", "models", "output", "archive", "study", "plots", "__version__"},
}


@cache
def imports(path):
    return list(_imports(path))


def _imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0
            yield from (f"{node.module}.{name.name}".split(".") for name in node.names)
        elif isinstance(node, ast.Import):
            yield from (name.name.split(".") for name in node.names)


@pytest.mark.parametrize(
    "layer", [p.name for p in PACKAGE.iterdir() if (p / "__init__.py").exists()]
)
def test_a_layer_imports_only_from_below(layer):
    for path in (PACKAGE / layer).rglob("*.py"):
        used = {parts[1] for parts in imports(path) if parts[0] == "cyclecalc"}
        assert used <= MAY_IMPORT[layer] | {layer}, path


def test_models_do_not_import_each_other():
    models = {path.parent.name for path in (PACKAGE / "models").glob("*/__init__.py")}
    for model in models:
        for path in (PACKAGE / "models" / model).rglob("*.py"):
            used = {parts[2] for parts in imports(path) if parts[:2] == ["cyclecalc", "models"]}
            assert used & models <= {model}, path


def test_no_modules_import_each_other_in_a_ring():
    paths = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
        for path in PACKAGE.rglob("*.py")
    }

    def module_of(parts):
        return next((m for m in (".".join(parts), ".".join(parts[:-1])) if m in paths), None)

    graph = {
        name: {module_of(parts) for parts in imports(path)} - {None, name}
        for name, path in paths.items()
    }
    graph["cyclecalc"] = set()  # it names the public API, and imports it only when asked
    TopologicalSorter(graph).prepare()


def test_the_layers_are_in_order_and_as_the_manual_lists_them():
    page = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    assert re.findall(r"^\| `(\w+)` \|", page, re.M) == list(MAY_IMPORT)
    below = {"__version__"}
    for layer, allowed in MAY_IMPORT.items():
        assert allowed <= below, layer
        below.add(layer)


def test_nothing_imports_a_test_file():
    """What tests share belongs in a helper module at the top of `tests`."""
    for path in (ROOT / "tests").rglob("*.py"):
        names = {name for parts in imports(path) for name in parts}
        assert not {name for name in names if name.startswith("test_")}, path


def test_every_test_file_is_in_the_folder_of_a_kind():
    page = (ROOT / "tests" / "README.md").read_text(encoding="utf-8")
    kinds = re.findall(r"^\| `(\w+)/` \|", page.partition("## Data")[0], re.M)
    assert {path.parent for path in (ROOT / "tests").rglob("test_*.py")} == {
        ROOT / "tests" / kind for kind in kinds
    }


def test_no_test_takes_nan_as_equal_to_nan():
    """Two failed points would agree. Ruff refuses `numpy.testing`, which does so unasked."""
    for path in (ROOT / "tests").rglob("*.py"):
        assert not re.search(r"(nan_ok|equal_nan)=True", path.read_text(encoding="utf-8")), path
