"""Reads the layout of a written derivation: an outline, or trees as `derive` draws them."""

import re
from itertools import accumulate
from typing import NamedTuple

from hastype.engine.budget import check_time
from hastype.engine.terms import Span
from hastype.render.problems import width
from hastype.render.text import BAR, DOTTED_BAR
from hastype.rulefiles.phrases import Phrase
from hastype.syntax.source import Source

_LINE = re.compile(r"(?P<statement>.*\S)\s+by\s+(?P<rule>\S.*)")
_LEGEND = re.compile(r"(?m)^[ \t]*where\s+(\w+)\s*=(.*(?:\n {6,}(?!.*\sby\s|where\s)\S.*)*)")
_BAR = re.compile(rf"(?<!\S)({BAR}+|{DOTTED_BAR}+) (\S+(?: \S+)*)")
_PART = re.compile(r"(𝒟\w+) =")
_LONGEST, _MOST_NESTED = 20_000, 2_000


class Written(NamedTuple):
    """A step, with each name in its statement written out."""

    statement: str
    rule: str
    span: Span
    premises: list["Written"]


def read_steps(source: Source) -> list[Written]:
    """The conclusion of each derivation in the text."""
    legend = _Legend(source)
    text = _LEGEND.sub(lambda found: re.sub(".", " ", found[0]), source.text)
    is_drawn = re.search(rf"(?m)^ *[{BAR}{DOTTED_BAR}]+ \S", text)
    roots = _Drawing(text, source, legend).roots() if is_drawn else _outline(text, source, legend)
    if not roots:
        raise source.error("there is no derivation here", (0, 0))
    return roots


class _Legend:
    """The `where` lines, which define names. A definition may use the others, in any order."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.meanings = {
            found[1]: re.sub(r"\s*\n\s*", " ", re.sub(r"(?m)\s#\s[^\"\n]*$", "", found[2])).strip()
            for found in _LEGEND.finditer(source.text)
        }

    def expanded(self, text: str, span: Span) -> str:
        for _ in range(min(len(self.meanings), _MOST_NESTED) + 1):
            check_time()
            longer = re.sub(r"\w+", lambda word: self.meanings.get(word[0], word[0]), text)
            if longer == text:
                return text
            if len(text := longer) > _LONGEST:
                message = "this line is too long, once its names are written out"
                raise self.source.error(message, span)
        raise self.source.error("a name in this line is defined in terms of itself", span)


def _outline(text: str, source: Source, legend: _Legend) -> list[Written]:
    roots: list[Written] = []
    open_: list[tuple[int, Written]] = []
    for found in re.finditer(r"(?m)^[^#\n]*[^#\s]", text):
        line = Phrase(found[0], found.start()).part(0)
        indent = len(found[0][: line.start - found.start()].expandtabs())
        if (parts := _LINE.fullmatch(line.text)) is None:
            raise source.error("a step is a statement, then `by` and the name of a rule", line.span)
        step = Written(legend.expanded(parts["statement"], line.span), parts["rule"], line.span, [])
        while open_ and open_[-1][0] >= indent:
            open_.pop()
        (open_[-1][1].premises if open_ else roots).append(step)
        open_.append((indent, step))
    return roots


class _Bar(NamedTuple):
    """A bar of a drawn tree, at `row` from `start` to `end`.

    `below` is the row after its statement.
    """

    row: int
    start: int
    end: int
    below: int
    step: Written


class _Drawing:
    """Reads drawn trees. A step is a bar with a statement under it.

    A step is a premise of the bar directly below its statement. If an empty row lies between them,
    the premises are stacked: both steps are then premises of the same bar further down.
    """

    def __init__(self, text: str, source: Source, legend: _Legend) -> None:
        self.source, self.legend = source, legend
        self.rows = [Phrase(m[0].rstrip(), m.start()) for m in re.finditer(r"(?m)^.*", text)]
        self.columns = [_columns(row.text) for row in self.rows]
        self.references: set[Span] = set()

    def roots(self) -> list[Written]:
        sections: list[tuple[str, list[_Bar]]] = [("", [])]
        read: set[int] = set()  # the places in the text of statements, which may hold anything
        for index, row in enumerate(self.rows):
            check_time()
            if named := _PART.fullmatch(row.text):
                sections.append((named[1], []))
            for found in _BAR.finditer(row.text):
                if row.start + found.start() not in read:
                    sections[-1][1].append(self._bar(index, found, read))
        trees = [(name, root) for name, bars in sections for root in self._joined(bars)]
        roots, parts = [root for _, root in trees], {name: root for name, root in trees if name}
        for root in roots:  # a part that is put in its place leaves this list before its turn
            parts = {name: each for name, each in parts.items() if each is not root}
            if root.span in self.references:
                raise self.source.error(f"{root.rule} can only stand for a premise", root.span)
            pending = [root.premises]
            while pending:
                for index, step in enumerate(premises := pending.pop()):
                    if step.span in self.references:
                        premises[index] = self._part(step, parts)
                        roots[:] = [each for each in roots if each is not premises[index]]
                    pending.append(premises[index].premises)
        return roots

    def _part(self, reference: Written, parts: dict[str, Written]) -> Written:
        """The tree that was split off under the name which `reference` gives."""
        part, name = parts.pop(reference.rule, None), reference.rule
        if part is None or part.span in self.references:
            raise self.source.error(f"no tree further down is called {name}", reference.span)
        if part.statement.split() != reference.statement.split():
            raise self.source.error(f"{name} concludes something else", reference.span)
        return part

    def _bar(self, row: int, found: re.Match[str], read: set[int]) -> _Bar:
        start = self.columns[row][found.start()]
        end, lines = start + len(found[1]), list[Phrase]()
        while (below := row + 1 + len(lines)) < len(self.rows):
            inside = [i for i, column in enumerate(self.columns[below]) if start <= column < end]
            whole = self.rows[below]
            text = whole.text[inside[0] : inside[-1] + 1] if inside else ""
            if not text.strip() or (lines and text.strip()[0] in (BAR, DOTTED_BAR)):
                break
            # A statement may overhang its bar, if someone has edited it.
            first, last = inside[0], inside[-1] + 1
            while first and whole.text[max(0, first - 2) : first].strip():
                first -= 1
            while whole.text[last : last + 2].strip():
                last += 1
            lines.append(Phrase(whole.text[first:last], whole.start + first).part(0))
            read.update(range(*lines[-1].span))
        if not lines:
            place = self.rows[row].start
            span = place + found.start(), place + found.end()
            raise self.source.error("this bar has no statement under it", span)
        span = lines[0].span
        statement = self.legend.expanded(" ".join(line.text for line in lines), span)
        if found[1][0] == DOTTED_BAR:
            self.references.add(span)
        return _Bar(row, start, end, below, Written(statement, found[2], span, []))

    def _joined(self, bars: list[_Bar]) -> list[Written]:
        """Give each step its premises, and return the steps that are no premise."""
        parents: dict[Span, Written | None] = {}
        for index in reversed(range(len(bars))):
            check_time()
            bar = bars[index]
            under = (
                each
                for each in bars[index + 1 :]
                if 0 <= each.row - bar.below <= 1 and each.start < bar.end and bar.start < each.end
            )
            if (next_ := next(under, None)) is None:
                parent = None
            else:
                parent = next_.step if next_.row == bar.below else parents[next_.step.span]
            parents[bar.step.span] = parent
        roots: list[Written] = []
        # Premises side by side end on one row, and stacked ones end one under another.
        for bar in sorted(bars, key=lambda each: (each.below, each.start)):
            parent = parents[bar.step.span]
            (parent.premises if parent else roots).append(bar.step)
        return roots


def _columns(text: str) -> list[int]:
    """The column of each character."""
    return list(accumulate(map(width, text), initial=0))[:-1]
