"""Splits a rule file into its header, directives and rules, without reading their formulas."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from hastype.rulefiles.layouts import Caption, Layout, unbracketed
from hastype.rulefiles.phrases import Line, Phrase, lines_of
from hastype.syntax.source import Misplaced, Source

BLOCKS = ("grammar", "syntax", "search")
STATEMENTS = ("judgement", "judgment", "remove", "language", "allow", "start")

_HEADER = re.compile(r"system\s+(?P<name>\S+)(?:\s+extends\s+(?P<parent>\S.*))?")
_STEMS = r"\w[\w\s,'′″]*"
_BLOCK_LINES = {
    "grammar": re.compile(
        rf"{_STEMS}(?:::=|(?:∈|\sin\s)\s*(?:names$|integers$|sets\s+of\s|maps\s+from\s))|\|(?!-)"
    ),
    "syntax": re.compile(r"\w[\w\s,]*::=|\|(?!-)"),
    "search": re.compile(r"(?:expand|construct|destruct|omit|reduce)(?!\S)"),
}
_FUNCTION = re.compile(r"function\s+(?P<name>[^\s(]+)(?P<signature>\s*\(.*\)\s*=)?")
_CONJECTURE = re.compile(r"conjecture\s+(?![a-zα-ωΓΔ][\d']*(?!\S))[(\[]?(?P<name>.+?)[)\]]?:?")


class RuleText(NamedTuple):
    """Side conditions are the last of the premises. Unless `is_named`, the name is made up."""

    name: Phrase
    premises: list[Phrase]
    conclusion: Phrase
    is_named: bool = True


class FunctionText(NamedTuple):
    header: Phrase
    equations: list[Phrase]


@dataclass
class Outline:
    """`directives` holds, for each keyword, its statements or the lines of its blocks."""

    name: Phrase
    parent: Phrase | None
    summary: str
    directives: dict[str, list[Phrase]] = field(default_factory=dict)
    rules: list[RuleText] = field(default_factory=list)
    functions: list[FunctionText] = field(default_factory=list)
    conjectures: list[RuleText] = field(default_factory=list)


def header(source: Source) -> Outline:
    """The name, the parent and the summary alone."""
    first = next((line.phrase for line in lines_of(source.text)), Phrase("", 0))
    if (match := _HEADER.fullmatch(first.text)) is None:
        message = "a rule file begins with `system NAME` or `system NAME extends PARENT`"
        raise Misplaced(message, first.span)
    comment = re.match(r"\s*#+\s*(.*)", source.text)
    return Outline(
        first.part(*match.span("name")),
        first.part(*match.span("parent")) if match["parent"] else None,
        comment[1].strip() if comment else "",
    )


def outline(source: Source, inherited: Sequence[str] = ()) -> Outline:
    """`inherited` are the `judgement` lines of the ancestors, less the keyword."""
    return _Outliner(header(source), list(lines_of(source.text))[1:], inherited).read()


class _Outliner:
    """Goes through the lines once. Each `read_` method takes the lines of one thing."""

    def __init__(self, result: Outline, lines: list[Line], inherited: Sequence[str]) -> None:
        self.result, self.lines, self.index = result, lines, 0
        texts = [line.text for line in lines]
        self.layout = Layout(
            [text for text in texts if _BLOCK_LINES["grammar"].match(text)],
            [match[1] for text in texts if (match := re.match(r"judge?ment\s+(.*)", text))],
            inherited,
        )
        self.is_bar = [self.layout.is_bar(line.phrase) for line in lines]
        self.bar_under = self.bars_under()

    def bars_under(self) -> dict[int, int]:
        """For each line that stands over a bar in its paragraph, the index of that bar."""
        bars: dict[int, int] = {}
        for below in range(len(self.lines) - 1, 0, -1):
            line = self.lines[below]
            if self.is_bar[below]:
                bars[below - 1] = below
            elif below in bars and not line.follows_blank and not self.keyword(below):
                bars[below - 1] = bars[below]
        return bars

    def keyword(self, index: int) -> str | None:
        """The keyword that starts a line, unless it is a word of a premise there."""
        line = self.lines[index].phrase
        word = line.text.split()[0]
        if word == "grammar":
            rest = line.part(len(word)).text
            return word if not rest or _BLOCK_LINES[word].match(rest) else None
        if function := _FUNCTION.match(line.text):
            following = self.lines[index + 1].text if index + 1 < len(self.lines) else ""
            is_premise = self.layout.declares(word) or any(self.is_bar[index + 1 : index + 2])
            has_equation = _is_call(following, function["name"])
            is_heading = function["signature"] or re.search(r"\s=\s+\w+$", line.text)
            return word if has_equation or (is_heading and not is_premise) else None
        if conjecture := _CONJECTURE.fullmatch(line.text):
            is_premise = self.layout.declares(word) or self.layout.is_formula(conjecture["name"])
            return None if is_premise else word
        return word if word in (*BLOCKS, *STATEMENTS, "system") else None

    def take(self) -> Phrase:
        self.index += 1
        return self.lines[self.index - 1].phrase

    def read(self) -> Outline:
        while self.index < len(self.lines):
            keyword = None if self.is_bar[self.index] else self.keyword(self.index)
            if keyword is None:
                self.result.rules.append(self.read_rule())
            elif keyword == "function":
                self.read_function()
            elif keyword == "conjecture":
                self.read_conjecture()
            elif keyword == "system":
                message = "a file holds one system, and this is a second `system` line"
                raise Misplaced(message, self.take().span)
            else:
                self.read_directive(keyword)
        self.name_the_rest()
        return self.result

    def read_directive(self, keyword: str) -> None:
        indent, line = self.lines[self.index].indent, self.take()
        entries = self.result.directives.setdefault(keyword.replace("judgment", "judgement"), [])
        if (rest := line.part(len(keyword))).text:
            entries.append(rest)
        elif keyword in STATEMENTS:
            raise Misplaced(f"`{keyword}` needs something after it", line.span)
        while keyword in BLOCKS and self.index < len(self.lines) and self.in_block(keyword, indent):
            entries.append(self.take())

    def in_block(self, keyword: str, indent: int) -> bool:
        line = self.lines[self.index]
        has_shape = _BLOCK_LINES[keyword].match(line.text) is not None
        if keyword != "grammar":
            return has_shape
        if re.match(r"\|\S", line.text) and line.follows_blank:  # as in `|Γ| = n`
            return False
        return has_shape or self.is_indented(indent)

    def is_indented(self, indent: int) -> bool:
        """Whether the next line goes on with a block by its indentation alone."""
        line = self.lines[self.index]
        is_other = self.is_bar[self.index] or self.keyword(self.index)
        return line.indent > indent and not line.follows_blank and not is_other

    def read_function(self) -> None:
        indent = self.lines[self.index].indent
        function = FunctionText(self.take().part(len("function")), [])
        name = re.split(r"[\s(]", function.header.text)[0]
        while self.index < len(self.lines):
            line = self.lines[self.index]
            is_rule = self.index in self.bar_under or (
                line.follows_blank and self.layout.named_statement(line.phrase, True)
            )
            if not self.is_indented(indent) and (is_rule or not _is_call(line.text, name)):
                break
            function.equations.append(self.take())
        self.result.functions.append(function)

    def read_conjecture(self) -> None:
        line = self.take()
        match = _CONJECTURE.fullmatch(line.text)
        assert match is not None
        name = line.part(*match.span("name"))
        if any(each.name.text == name.text for each in self.result.conjectures):
            raise Misplaced(f"this file has two conjectures named {name.text}", name.span)
        if self.index == len(self.lines) or self.keyword(self.index):
            raise Misplaced("this conjecture has no statement under it", line.span)
        if self.is_bar[self.index] or self.index in self.bar_under:
            rule = self.read_rule()
            if rule.is_named and rule.name.text != name.text:
                raise Misplaced(f"this conjecture is already named {name.text}", rule.name.span)
            self.result.conjectures.append(RuleText(name, rule.premises, rule.conclusion))
            return
        self.result.conjectures.append(RuleText(name, [], self.take()))
        following = self.lines[self.index : self.index + 1]
        if following and not following[0].follows_blank and not self.keyword(self.index):
            message = "a conjecture with premises needs a line (`-----`) over its conclusion"
            raise Misplaced(message, following[0].phrase.span)

    def read_rule(self) -> RuleText:
        if not self.is_bar[self.index] and (axiom := self.read_axiom()):
            return axiom
        rows: list[Phrase] = []
        while self.index == len(self.lines) or not self.is_bar[self.index]:
            if self.index == len(self.lines) or self.keyword(self.index) or self.axiom():
                raise _stray(self.layout.premises(rows[0])[0])
            rows.append(self.take())
        bar = self.take()
        if self.index == len(self.lines) or self.is_bar[self.index]:
            raise Misplaced("this rule has no conclusion under its line", bar.span)
        name, conditions = self.layout.beside_bar(bar)
        conclusion = self.take()
        if name is None and (named := self.layout.named_statement(conclusion, False)):
            conclusion, (name, more) = named
            conditions += more
        if name is None and rows and self.layout.is_name(rows[0].text):
            name = unbracketed(rows.pop(0))
        if name is None and rows and (named := self.layout.named_statement(rows[-1], True)):
            rows[-1], (name, more) = named
            conditions = more + conditions
        premises = [premise for row in rows for premise in self.layout.premises(row)]
        unnamed = Phrase("", bar.start)
        return RuleText(name or unnamed, premises + conditions, conclusion, name is not None)

    def axiom(self) -> tuple[Phrase, Caption] | None:
        """The next line, if it is a whole rule. Over a bar with no name, it names that rule."""
        line, bar = self.lines[self.index].phrase, self.bar_under.get(self.index)
        named = self.layout.named_statement(line, bar is not None and not self.is_apart(bar))
        if named is None or bar is None or self.lines[bar].follows_blank:
            return named
        if self.layout.beside_bar(self.lines[bar].phrase).name:
            return named
        if bar == self.index + 1:
            return None
        message = (
            "this may be an axiom, or a premise of the rule under it; "
            "put a blank line after an axiom, or the rule's name beside its line"
        )
        raise Misplaced(message, line.span)

    def is_apart(self, bar: int) -> bool:
        """Whether a blank line comes before `bar`, and the next line ends in a rule's name."""
        line = self.lines[self.index].text
        return self.lines[bar].follows_blank and bool(
            re.search(r"\s\s(?:[(\[]|\S*[A-Z][^\s(]*(?:$| (?:if|where|when) ))", line)
        )

    def read_axiom(self) -> RuleText | None:
        axiom = self.axiom()
        if axiom is None:
            return None
        statement, (name, conditions) = axiom
        unnamed = Phrase("", self.take().start)
        return RuleText(name or unnamed, conditions, statement, name is not None)

    def name_the_rest(self) -> None:
        """A rule with no name is called after its system and its number, as in `stlc.3`."""
        rules = self.result.rules
        taken = {rule.name.text for rule in rules}
        for index, rule in enumerate(rules):
            if not rule.is_named:
                name = f"{self.result.name.text}.{index + 1}"
                while name in taken:
                    name += "'"
                rules[index] = rule._replace(name=Phrase(name, rule.name.start))


def _is_call(text: str, name: str) -> bool:
    return text.startswith(name) and text[len(name) :].lstrip().startswith("(")


def _stray(premise: Phrase) -> Misplaced:
    message = (
        "this is no directive, and no rule's line (`----- Name`) follows it; "
        "an axiom needs no line if its name follows two spaces"
    )
    return Misplaced(message, premise.span)
