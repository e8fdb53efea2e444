"""Derivations, flat and ready to draw; and as an outline."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

T = TypeVar("T")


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
    """`legend` spells out what was given a short name.

    `phrases` has the terms, types and environments of each statement, by its text. Each comes
    with the letter that a name for it would start with.
    """

    steps: list[Step]
    legend: list[str] = field(default_factory=list)
    phrases: Mapping[str, Mapping[str, str]] = field(default_factory=dict)

    def fold(self, combine: Callable[[Step, Sequence[T]], T]) -> T:
        """Work out a value for each step from those of its premises."""
        done: list[tuple[int, T]] = []
        for step in reversed(self.steps):
            premises = []
            while done and done[-1][0] > step.depth:
                premises.append(done.pop()[1])
            done.append((step.depth, combine(step, premises)))
        return done[0][1]


def as_outline(tree: Tree) -> str:
    lines = [
        f"{'  ' * step.depth}{step.statement}   {'by ' * bool(step.rule)}{step.label}"
        for step in tree.steps
    ]
    return "\n".join([*lines, *[""] * bool(tree.legend), *(f"where {x}" for x in tree.legend)])
