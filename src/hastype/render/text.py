"""Derivations and traces as text for a terminal."""

from collections.abc import Iterable

from hastype.render.fitting import Box, Measure, fitted, wrapped
from hastype.render.problems import width
from hastype.render.trees import Tree

BAR, DOTTED_BAR = "─", "┄"
_MEASURE = Measure(width, lambda label: 1 + width(label), gap=3)


def as_text(tree: Tree, columns: int) -> str:
    """The root's tree, then each part that was split off, and then the names."""
    parts, legend = fitted(tree, columns, _MEASURE)
    paragraphs = ["\n".join([f"{name} ="] * bool(name) + _rows(box)) for name, box in parts]
    names = "\n".join(f"\n{' ' * 8}".join(lines) for lines in legend)
    return "\n\n".join(filter(None, [*paragraphs, names]))


def _rows(part: Box) -> list[str]:
    pieces = []
    for left, row, box in part.placed():
        start, end = (int(left + x) for x in box.bar)
        bar = (DOTTED_BAR if box.stands_for else BAR) * (end - start)
        pieces.append((start, row + len(box.lines), f"{bar} {box.label}"))
        for up, line in enumerate(reversed(box.lines)):
            pieces.append((int(left + box.statement[0]), row + up, line))
    rows = [""] * part.height
    for column, row, text in sorted(pieces):
        rows[row] += " " * (column - width(rows[row])) + text
    return rows[::-1]


def indented(steps: Iterable[tuple[int, str]], columns: float) -> str:
    """Each step at its depth, with a hanging indent. Indents stop at half of the width."""
    rows = []
    for depth, text in steps:
        indent = int(min(2 * depth, columns / 2))
        first, *others = wrapped(text, columns - indent, width, hang=4)
        rows += [" " * indent + first, *(" " * (indent + 4) + line for line in others)]
    return "\n".join(rows)
