"""Derivations, flat and ready to draw; as an outline; and as a tree of text."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from hastype.render.problems import width

T = TypeVar("T")
_GAP = 3


class Step(NamedTuple):
    """One line of a derivation. Its premises are the steps after it that are one deeper."""

    depth: int
    statement: str
    rule: str
    failed: bool = False

    @property
    def label(self) -> str:
        return f"{self.rule} ✗".strip() if self.failed else self.rule


@dataclass
class Tree:
    """`legend` spells out the environments that were given short names."""

    steps: list[Step]
    legend: list[str] = field(default_factory=list)

    def fold(self, combine: Callable[[Step, Sequence[T]], T]) -> T:
        """Work out a value for each step from those of its premises."""
        done: list[tuple[int, T]] = []
        for step in reversed(self.steps):
            premises = []
            while done and done[-1][0] > step.depth:
                premises.append(done.pop()[1])
            done.append((step.depth, combine(step, premises)))
        return done[0][1]


class Mark(NamedTuple):
    """A statement in a grid, with its line over it. Rows count up from the conclusion."""

    row: int
    column: int
    bar: tuple[int, int]
    step: Step


class Drawing(NamedTuple):
    width: int
    marks: list[Mark]


def drawn(tree: Tree) -> Drawing:
    def combine(step: Step, premises: Sequence[Drawing]) -> Drawing:
        marks, left = [], 0
        ends = []
        for each in premises:
            marks += _shifted(each.marks, left, 1)
            ends.append((each.marks[-1].column + left, width(each.marks[-1].step.statement)))
            left += each.width + _GAP
        own = width(step.statement)
        start, end = (ends[0][0], sum(ends[-1])) if ends else (0, own)
        column = (start + end - own) // 2
        bar = min(start, column), max(end, column + own)
        whole = _shifted([*marks, Mark(0, column, bar, step)], max(0, -column), 0)
        return Drawing(max(left - _GAP, bar[1] + 1 + width(step.label)) + max(0, -column), whole)

    return tree.fold(combine)


def _shifted(marks: Sequence[Mark], right: int, up: int) -> list[Mark]:
    return [
        Mark(m.row + up, m.column + right, (m.bar[0] + right, m.bar[1] + right), m.step)
        for m in marks
    ]


def _with_legend(lines: list[str], tree: Tree) -> str:
    return "\n".join(
        [*lines, *[""] * bool(tree.legend), *(f"where {each}" for each in tree.legend)]
    )


def as_outline(tree: Tree) -> str:
    lines = [
        f"{'  ' * step.depth}{step.statement}   {'by ' * bool(step.rule)}{step.label}"
        for step in tree.steps
    ]
    return _with_legend(lines, tree)


def as_text(tree: Tree, columns: int) -> str:
    """A tree if it fits in `columns`, and otherwise an outline."""
    drawing = drawn(tree)
    if drawing.width > columns:
        return as_outline(tree)
    lines = [""] * (2 * max(mark.row for mark in drawing.marks) + 2)
    for row, column, (start, end), step in sorted(drawing.marks, key=lambda mark: mark.column):
        lines[2 * row] += " " * (column - width(lines[2 * row])) + step.statement
        lines[2 * row + 1] += (
            " " * (start - width(lines[2 * row + 1])) + f"{'─' * (end - start)} {step.label}"
        )
    return _with_legend(lines[::-1], tree)
