"""Fits a derivation into a width. Every format draws the result, and brings its own `Measure`.

A tree that fits is left alone. Otherwise long phrases get names, and then, from the leaves down,
premises that do not fit side by side are stacked, or are split off as 𝒟₁, 𝒟₂ and so on.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from hastype.engine.budget import check_time
from hastype.render.naming import with_names
from hastype.render.trees import Step, Tree

_MOST_ROWS = 32
"""A taller part is split, so that its conclusion is on the same page or screen as its top."""
_LONG = 0.3
"""The share of the width from which a phrase gets a name."""
_UNBROKEN = re.compile(r"""(\s*)((?:"(?:[^"\\]|\\.)*"|' '|\S)+)""")
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


class Measure(NamedTuple):
    """The widths of a statement, of a rule's name with the space before it, and between premises.

    With `full_bars` a bar spans all that is above it, and not only the premises' conclusions.
    """

    text: Callable[[str], float]
    label: Callable[[str], float]
    gap: float
    full_bars: bool = False
    most_abreast: int = 1_000


@dataclass(eq=False)
class Box:
    """A step with its premises, laid out. Columns count from its left edge, and rows from its foot.

    A box that `stands_for` a part that was split off has no premises, and its label is that part's
    name.
    """

    step: Step
    lines: list[str]
    label: str
    above: list[tuple[float, int, "Box"]] = field(default_factory=list)
    is_stacked: bool = False
    statement: tuple[float, float] = (0, 0)
    bar: tuple[float, float] = (0, 0)
    width: float = 0
    height: int = 0
    stands_for: "Box | None" = None

    @property
    def premises(self) -> list["Box"]:
        return [box for _, _, box in self.above]

    def placed(self, left: float = 0, row: int = 0) -> Iterator[tuple[float, int, "Box"]]:
        """This box and all that are in it, each with its place."""
        yield left, row, self
        for right, up, box in self.above:
            yield from box.placed(left + right, row + up)


class Fitted(NamedTuple):
    """`parts` has each name with its tree; the first is the root's, and has no name.

    Each entry of the `legend` is broken into lines.
    """

    parts: list[tuple[str, Box]]
    legend: list[list[str]]


def wrapped(text: str, width: float, measure: Callable[[str], float], hang: float = 0) -> list[str]:
    """Break at spaces only, and never in a string. Lines after the first are `hang` narrower."""
    if measure(text) <= width:
        return [text]
    lines: list[str] = []
    room = 0.0
    for space, word in _UNBROKEN.findall(text):
        if lines and (needed := measure(space + word)) <= room:
            lines[-1] += space + word
            room -= needed
        else:
            room = width - hang * bool(lines) - measure(word)
            lines.append(word)
    return lines or [text]


def fitted(tree: Tree, width: float, measure: Measure) -> Fitted:
    """Lay out a tree. The result is wider than `width` only if a single word is."""
    root = _Layout(tree, width, measure).whole()
    if root is None:
        tree = with_names(tree, lambda text: measure.text(text) / (_LONG * width))
        root = tree.fold(_Layout(tree, width, measure).fit)
    parts = [("", root)]
    for _, part in parts:
        for _, _, box in part.placed():
            if box.stands_for is not None:
                box.label = _part_name(len(parts))
                parts.append((box.label, box.stands_for))
    hang = measure.text("where where")
    return Fitted(parts, [wrapped(f"where {x}", width, measure.text, hang) for x in tree.legend])


def _part_name(number: int) -> str:
    return "𝒟" + str(number).translate(_SUBSCRIPTS)


class _Layout:
    def __init__(self, tree: Tree, width: float, measure: Measure) -> None:
        self.tree, self.width, self.measure = tree, width, measure
        self.widest_name = _part_name(len(tree.steps))
        labels = {self.widest_name, *(step.label for step in tree.steps)}
        self.room = width - max(map(measure.label, labels))

    def whole(self) -> Box | None:
        """The tree as it is, if that fits."""

        def combine(step: Step, premises: Sequence[Box | None]) -> Box | None:
            if None in premises:
                return None
            box = self._over(Box(step, [step.statement], step.label), [*filter(None, premises)])
            return box if self._fits(box) else None

        return self.tree.fold(combine)

    def fit(self, step: Step, given: Sequence[Box]) -> Box:
        """Lay out one step.

        If it does not fit, split off premises, the largest first, or stack them.
        """
        check_time()
        lines = wrapped(step.statement, self.room, self.measure.text)

        def over(premises: Sequence[Box], *, stacked: bool = False) -> Box:
            return self._over(Box(step, lines, step.label, is_stacked=stacked), premises)

        premises = list(given)
        if self._fits(box := over(premises)) or not premises:
            return box
        stubs = [self._split_off(each) for each in premises]
        if self._fits(over(stubs)):
            while not self._fits(box := over(premises)):
                savings = [
                    a.width - b.width if box.width > self.width else a.height - b.height
                    for a, b in zip(premises, stubs, strict=True)
                ]
                left = (i for i, each in enumerate(premises) if each is not stubs[i])
                index = max(left, key=savings.__getitem__)
                premises[index] = stubs[index]
            return box
        box = over([premises[0], *stubs[1:]], stacked=True)
        return box if self._fits(box) else over(stubs, stacked=True)

    def _fits(self, box: Box) -> bool:
        is_crowded = not box.is_stacked and len(box.above) > self.measure.most_abreast
        return box.width <= self.width and box.height <= _MOST_ROWS and not is_crowded

    def _split_off(self, box: Box) -> Box:
        """A stub that refers to the box, which is then drawn by itself. A leaf is left in place."""
        if not box.above:
            return box
        return self._over(Box(box.step, box.lines, self.widest_name, stands_for=box), [])

    def _over(self, box: Box, premises: Sequence[Box]) -> Box:
        """Put the premises over the box's bar, and work out its size."""
        measure, foot = self.measure, len(box.lines) + 1
        places: list[tuple[float, int, Box]] = []
        left, row = 0.0, foot
        if box.is_stacked:
            for each in reversed(premises):
                middle = each.width if measure.full_bars else sum(each.statement)
                places.insert(0, (-(middle // 2), row, each))
                row += each.height + 1
        else:
            for each in premises:
                places.append((left, row, each))
                left += each.width + measure.gap
        own = max(map(measure.text, box.lines))
        spans = [
            (x, x + each.width)
            if measure.full_bars
            else (x + each.statement[0], x + each.statement[1])
            for x, _, each in places
        ] or [(0, own)]
        start, end = min(a for a, _ in spans), max(b for _, b in spans)
        column = (start + end - own) // 2
        shift = -min([column, start, *(x for x, _, _ in places)])
        box.above = [(x + shift, y, each) for x, y, each in places]
        box.statement = column + shift, column + own + shift
        box.bar = min(start, column) + shift, max(end, column + own) + shift
        edges = (x + each.width for x, _, each in box.above)
        box.width = max([box.bar[1] + measure.label(box.label), *edges])
        box.height = max((y + each.height for _, y, each in places), default=foot)
        return box
