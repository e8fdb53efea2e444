"""Imports point downward."""

import ast
from pathlib import Path

import hastype

LAYERS = [
    "engine",
    "syntax",
    "systems",
    "render",
    "classroom",
    "queries",
    "api",
    "playground",
    "cli",
]
PACKAGE = Path(hastype.__file__).parent


def imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def test_imports_point_downward():
    edges = {
        (path.relative_to(PACKAGE).parts[0].removesuffix(".py"), name.split(".")[1])
        for path in PACKAGE.rglob("*.py")
        for name in imported(path)
        if name.startswith("hastype.") and not path.name.startswith("__")
    }
    assert ("cli", "queries") in edges
    assert [edge for edge in edges if LAYERS.index(edge[0]) < LAYERS.index(edge[1])] == []


def test_only_trace_uses_the_textbook_algorithms():
    users = {
        path.stem
        for path in PACKAGE.rglob("*.py")
        if any("classroom" in name for name in imported(path))
    }
    assert users - {path.stem for path in (PACKAGE / "classroom").glob("*.py")} == {
        "trace",
        "traces",
    }
