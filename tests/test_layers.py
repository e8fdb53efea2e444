"""Imports point downward, and no modules import each other in a circle."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import hastype

LAYERS = """engine syntax grammars primitives rulefiles ott systems render forward backward
relations refutation ocaml synthesis teaching replies api playground cli entry""".split()
PACKAGE = Path(hastype.__file__).parent
MODULES = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PACKAGE.rglob("*.py")
    if not (path.parent == PACKAGE and path.name.startswith("__"))
}


def imported(path):
    """What a module imports when it runs, inside functions too."""
    pending = [ast.parse(path.read_text(encoding="utf-8"))]
    for node in pending:
        if isinstance(node, ast.ImportFrom) and node.module.startswith("hastype."):
            module = node.module.removeprefix("hastype.")
            names = (f"{module}.{alias.name}" for alias in node.names)
            yield from (name if name in MODULES else module for name in names)
        elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
            pending += ast.iter_child_nodes(node)


IMPORTS = {name: set(imported(path)) for name, path in MODULES.items()}
EDGES = {(name.split(".")[0], each.split(".")[0]) for name in IMPORTS for each in IMPORTS[name]}


def test_imports_point_downward():
    assert ("cli", "replies") in EDGES
    assert [edge for edge in EDGES if LAYERS.index(edge[0]) < LAYERS.index(edge[1])] == []


def test_no_imports_form_a_circle():
    assert set(TopologicalSorter(IMPORTS).static_order()) == set(MODULES)


def test_only_trace_and_unify_use_the_textbook_algorithms():
    users = {
        name for name in IMPORTS if {"teaching.algorithms", "teaching.robinson"} & IMPORTS[name]
    }
    assert users - {"teaching.algorithms"} == {
        "teaching.trace",
        "replies.unify",
        "cli.commands.trace",
    }
