"""Splits a rule file into its header, directives and rules, without reading their formulas."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from hastype.engine.terms import Span
from hastype.syntax.lexer import SPACE_PATTERN
from hastype.syntax.source import Misplaced, Source

BLOCKS = ("syntax", "search")
STATEMENTS = ("judgement", "judgment", "remove", "language", "allow", "start")

_BAR = re.compile(r"[-─━—–_=]{3,}")
_HEADER = re.compile(r"system\s+(?P<name>\S+)(?:\s+extends\s+(?P<parent>\S.*))?")


class Phrase(NamedTuple):
    text: str
    start: int

    @property
    def span(self) -> Span:
        return self.start, self.start + len(self.text)

    def part(self, start: int, end: int | None = None) -> "Phrase":
        """A part of the text, less the spaces at its ends."""
        text = self.text[start:end]
        return Phrase(text.strip(), self.start + start + len(text) - len(text.lstrip()))

    def split(self, separator: str) -> list["Phrase"]:
        cuts = [
            0,
            *(cut for match in re.finditer(separator, self.text) for cut in match.span()),
            None,
        ]
        parts = (self.part(cuts[i] or 0, cuts[i + 1]) for i in range(0, len(cuts), 2))
        return [part for part in parts if part.text]


class RuleText(NamedTuple):
    name: Phrase
    premises: list[Phrase]
    conclusion: Phrase


@dataclass
class Outline:
    """`directives` holds, for each keyword, its statements or the lines of its blocks."""

    name: Phrase
    parent: Phrase | None
    summary: str
    directives: dict[str, list[Phrase]] = field(default_factory=dict)
    rules: list[RuleText] = field(default_factory=list)


def _lines(text: str) -> Iterator[Phrase]:
    """Each line that has more than a comment."""
    for match in re.finditer(r"^[^#\n]+", re.sub(rf"(?![\n\t]){SPACE_PATTERN}", " ", text), re.M):
        line = Phrase(match[0], match.start()).part(0)
        if line.text:
            yield line


def header(source: Source) -> Outline:
    """The name, the parent and the summary alone."""
    first = next(_lines(source.text), Phrase("", 0))
    if (match := _HEADER.fullmatch(first.text)) is None:
        message = "a rule file begins with `system NAME` or `system NAME extends PARENT`"
        raise Misplaced(message, first.span)
    comment = re.match(r"\s*#+\s*(.*)", source.text)
    return Outline(
        first.part(*match.span("name")),
        first.part(*match.span("parent")) if match["parent"] else None,
        comment[1].strip() if comment else "",
    )


def outline(source: Source) -> Outline:
    result, lines = header(source), list(_lines(source.text))
    premises: list[Phrase] = []
    index = 1
    while index < len(lines):
        line = lines[index]
        keyword = line.text.split()[0]
        index += 1
        if bar := _BAR.match(line.text):
            if index == len(lines) or _BAR.match(lines[index].text):
                raise Misplaced("this rule has no conclusion under its line", line.span)
            result.rules.append(RuleText(_rule_name(line, bar.end()), premises, lines[index]))
            premises = []
            index += 1
        elif keyword in (*BLOCKS, *STATEMENTS):
            _no_stray(premises)
            entries = result.directives.setdefault(keyword.replace("judgment", "judgement"), [])
            if (rest := line.part(len(keyword))).text:
                entries.append(rest)
            elif keyword in STATEMENTS:
                raise Misplaced(f"`{keyword}` needs something after it", line.span)
            while keyword in BLOCKS and index < len(lines) and _in_block(keyword, lines[index]):
                entries.append(lines[index])
                index += 1
        elif keyword == "system":
            raise Misplaced(
                "a file holds one system, and this is a second `system` line", line.span
            )
        else:
            premises += line.split(r"\s{2,}|\t")
    _no_stray(premises)
    return result


def _in_block(keyword: str, line: Phrase) -> bool:
    if keyword == "syntax":
        return bool(re.match(r"\w[\w\s,]*::=|\|(?!-)", line.text))
    return line.text.split()[0] in ("expand", "construct", "destruct", "omit", "reduce")


def _rule_name(line: Phrase, start: int) -> Phrase:
    name = line.part(start)
    if name.text[:1] + name.text[-1:] in ("()", "[]"):
        name = name.part(1, len(name.text) - 1)
    if not name.text:
        raise Misplaced("this rule has no name; write one after its line", line.span)
    return name


def _no_stray(premises: list[Phrase]) -> None:
    if premises:
        message = "this is no directive, and no rule's line (`----- Name`) follows it"
        raise Misplaced(message, premises[0].span)
