"""The helpers of a printed program, picked from the files in `templates`.

A template is Python text whose parts are set apart by two blank lines. A part replaces any part
of an earlier template that defines the same name. Only the parts that a program uses are printed.
"""

import ast
from collections.abc import Iterable
from dataclasses import dataclass
from importlib.resources import files


@dataclass(frozen=True)
class _Part:
    """One definition of a template. kanren itself calls a hook, so a hook is always printed."""

    text: str
    defines: frozenset[str]
    uses: frozenset[str]
    is_hook: bool


def _part(text: str) -> _Part:
    tree = ast.parse(text)
    functions = [each for each in tree.body if isinstance(each, ast.FunctionDef)]
    targets = [each.targets[0] for each in tree.body if isinstance(each, ast.Assign)]
    defines = frozenset([*(each.name for each in functions), *map(ast.unparse, targets)])
    names = [each for each in ast.walk(tree) if isinstance(each, ast.Name)]
    local = {each.id for each in names if isinstance(each.ctx, ast.Store)}
    local |= {each.arg for each in ast.walk(tree) if isinstance(each, ast.arg)}
    is_hook = ".register(" in text.partition("\n")[0]
    return _Part(text.strip(), defines, frozenset(each.id for each in names) - local, is_hook)


class Helpers:
    """What `rules`, the Python text of the judgements, needs from the templates."""

    def __init__(self, rules: str, templates: Iterable[str]) -> None:
        folder = files(__package__) / "templates"
        texts = ((folder / f"{name}.py.txt").read_text(encoding="utf-8") for name in templates)
        self._imports, *rest = "\n\n".join(texts).split("\n\n\n")
        parts = {part.defines: part for part in map(_part, rest)}.values()
        self.names = {"infer", *_part(rules).uses}
        needed: set[_Part] = set()
        while more := {p for p in parts if p.is_hook or p.defines & self.names} - needed:
            needed |= more
            self.names.update(*(part.uses for part in more))
        self.definitions = [part.text for part in parts if part in needed]
        self._defined = {name for part in needed for name in part.defines}

    def imports(self) -> str:
        """The imports of the first template, but for the names that nothing uses."""
        lines, wanted = [], self.names - self._defined
        for line in self._imports.splitlines():
            start, _, names = line.partition(" import ")
            if used := [each for each in names.split(", ") if each.split()[-1] in wanted]:
                lines.append(f"{start} import {', '.join(used)}")
        return "\n".join(lines)
