"""Tells the parts of a printed rule apart: its bar, name, side conditions and statements.

All of this goes by the look of the text. No formula is read here.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from hastype.rulefiles.phrases import WIDE_SPACE, Phrase
from hastype.syntax.source import Misplaced

_STROKE = "[-‐‑‒–—―−─━═⎯‾_=]"
_BAR = re.compile(rf"{_STROKE}{{3,}}")
_NAME_AND_BAR = re.compile(rf"(\S+(?: \S+){{0,3}}?)\s*(?<!{_STROKE})({_STROKE}{{3,}})(?=\s|$)")
_GAP = rf"\s{{2,}}|[\t{WIDE_SPACE}]"
_RELATION = r"(?:[∈∉⊢⊨⊩=≠≡≢≅≈<>≤≥⊂⊆⊇⊑≼:~⇓]|\|-|[!<>:=]=|<:|::|=/=|==>|in|notin|is)"
_CONNECTIVE = rf"(?:{_RELATION}|[→⟶⇒⇐↦]|[-=]>)"
_LETTER = r"[^\W\d_][\d₀-₉]*['′]*"
_CONDITION_WORD = re.compile(r"(?:if|where|when|provided(?: that)?)(?:\s+|(?=\())")
_FOR_EACH = re.compile(
    rf"(?:^|(?<=\s\s)|(?<=[\t{WIDE_SPACE}]))for (?:each|all) {_LETTER}(?![^\s:,])"
    rf"|\bfor (?:each|all) {_LETTER}(?=[:,]|{_GAP}|$)"
)


class Caption(NamedTuple):
    """What stands beside a bar, or after an axiom."""

    name: Phrase | None
    conditions: list[Phrase]


class Layout:
    """How one file sets out its rules.

    `declarations` are its lines that declare forms, and `judgements` its `judgement` lines less
    the keyword. They keep the file's own notation from being taken for a bar or a name.
    `inherited` are the judgements of its ancestors.
    """

    def __init__(
        self, declarations: Sequence[str], judgements: Sequence[str], inherited: Sequence[str] = ()
    ) -> None:
        self.declared = " ".join(["", *" ".join([*declarations, *judgements]).split(), ""])
        stems = {stem for line in declarations for stem in _stems(line)}
        self.shapes = [_shape(each, stems) for each in judgements]
        self.inherited = [_shape(each, stems) for each in inherited]
        self.judgement_words = set(re.findall(r"[^\W\d]+", " ".join(judgements)))

    def declares(self, words: str) -> bool:
        return f" {words} " in self.declared

    def is_formula(self, text: str) -> bool:
        """Whether text that might be a name is surely a statement."""
        return bool(
            re.search(rf"\S\s+{_RELATION}\s+\S|[\w')][∈∉≠⊢][\w(]|^(?:not|¬) ?\(", text)
            or re.fullmatch(rf"{_LETTER} fresh", text)
            or _FOR_EACH.match(text)
            or any(_fits(text, shape) for shape in self.shapes)
            or any(
                _fits(text, shape) and re.search(rf"(?<![-\w]){_LETTER}(?![-\w])", text)
                for shape in self.inherited
            )
        )

    def is_remark(self, text: str) -> bool:
        """Whether text after a name is plain words, such as `(elimination)`, and so part of it."""
        words = re.findall(r"[^\W\d]+(?![.\w])|[^\W\d]+(?=\d)", text)
        return (
            re.fullmatch(r"[(\[]?[-\w\s.,'§]*[)\]]?", text) is not None
            and all(len(word) > 1 and word not in self.judgement_words for word in words)
            and not self.is_formula(text)
        )

    def premises(self, line: Phrase) -> list[Phrase]:
        """The statements on a line. `for each i` and all that follows it are one."""
        each = _FOR_EACH.search(line.text)
        if each is None or self.declares(" ".join(each[0].split()[:2])):
            return _columns(line)
        return [*_columns(line.part(0, each.start())), line.part(each.start())]

    def is_bar(self, line: Phrase) -> bool:
        return self._bar_span(line.text) is not None

    def _bar_span(self, text: str) -> tuple[int, int] | None:
        if bar := _BAR.match(text):
            return bar.span()
        named = _NAME_AND_BAR.match(text)
        if named is None or self.declares(named[2]) or self.is_formula(named[1]):
            return None
        is_operator = len(named[2]) == 3 and named.end() < len(text)  # as in `τ1 === τ2`
        return None if is_operator else named.span(2)

    def beside_bar(self, line: Phrase) -> Caption:
        start, end = self._bar_span(line.text) or (0, 0)
        left, right = line.part(0, start), line.part(end)
        if re.search(rf"\s\s{_STROKE}{{4,}}\s+\S|^{_STROKE}{{4,}}\s+\S", right.text):
            raise Misplaced("rules cannot stand side by side; put one under the other", right.span)
        if left.text:
            return Caption(unbracketed(left), self.conditions(right))
        return self._caption(right)

    def _caption(self, text: Phrase) -> Caption:
        columns = _columns(text)
        if not columns:
            return Caption(None, [])
        end = self._end_of_name(columns[0])
        if end is None:
            others = (each for each in columns[1:] if not self.is_remark(each.text))
            end = next((each.start - text.start for each in others), len(text.text))
        if end == 0 and len(columns) > 1 and self.is_name(columns[-1].text):
            conditions = self.conditions(text.between(columns[0], columns[-2]))
            return Caption(unbracketed(columns[-1]), conditions)
        name = unbracketed(text.part(0, end))
        return Caption(name if name.text else None, self.conditions(text.part(end)))

    def _end_of_name(self, column: Phrase) -> int | None:
        """Where a condition starts in the first column after a bar, if one does."""
        text = column.text
        for word in re.finditer(rf"(?<!\S)[(\[]?{_CONDITION_WORD.pattern}", text):
            rest = text[word.end() :]
            is_condition = self.is_formula(rest) or (
                not self.is_remark(rest) and re.search(r"\w\(|\S \S", rest)
            )
            if is_condition and not self.is_formula(text[: word.start()]):
                return word.start()
        first = re.match(r"(\([^()]+\)|\[[^][]+\]|[A-Z]\S*[^\W\d]\S*|\S+-\S+)\s+", text)
        if first and not self.is_formula(first[1]) and "," not in first[1]:
            rest = _unwrapped(column.part(first.end())).text
            if self.is_formula(rest) and not re.match(rf"{_CONNECTIVE}\s", rest):
                return first.end()
        return 0 if self.is_formula(_unwrapped(column).text) else None

    def conditions(self, text: Phrase) -> list[Phrase]:
        """Each side condition, less its `if` and its parentheses."""
        text = _bare(text)
        parts = self.premises(text)
        if len(parts) == 1 and not _FOR_EACH.match(text.text):
            joined = text.split(r",?\sand\s")
            parts = joined if all(self.is_formula(each.text) for each in joined) else parts
        return [_bare(part) for part in parts]

    def is_name(self, text: str) -> bool:
        """Whether text can be nothing but a name: `T-Int`, `β` or `(→I⇐)`."""
        return bool(re.fullmatch(r"\w[-\w'′]*|\([^\s()]+\)|\[[^\s\[\]]+\]", text)) and not (
            self.is_formula(text[1:-1]) or re.fullmatch(_RELATION, text)
        )

    def _may_be_name(self, column: Phrase) -> bool:
        """Whether a column that is no premise is a name, or starts with one: `→I⇐`, `(Val Fun)`."""
        text = column.part(0, self._end_of_name(column)).text
        return self.is_name(text) or bool(
            re.fullmatch(r"\([^()]+\)|\[[^][]+\]|[^\s(]*(?:[A-Zβηδ]|[^\W\d]{2})[^\s(]*", text)
        )

    def named_statement(self, line: Phrase, is_over_bar: bool) -> tuple[Phrase, Caption] | None:
        """The statement and the caption of a line that has its name on it, as an axiom does."""
        columns = self.premises(line)
        if any(_FOR_EACH.match(each.text) for each in columns[:1]):
            return None
        for index in range(len(columns) - 1, 0, -1):
            column, before = columns[index], columns[index - 1].text
            if column.text[0] not in "([" and re.search(rf"(?:^|\s){_CONNECTIVE}$", before):
                continue
            if self.is_name(column.text) or (not is_over_bar and self._may_be_name(column)):
                ifs = (i for i in range(1, index) if _without_if(columns[i]) != columns[i])
                cut = next(ifs, index)
                name, after = self._caption(line.between(column, columns[-1]))
                earlier = [c for each in columns[cut:index] for c in self.conditions(each)]
                return line.between(columns[0], columns[cut - 1]), Caption(name, earlier + after)
        if len(columns) > 1 and re.match(r"[(\[]|\w+-\w", line.text):
            name = columns[0]
            if self.is_name(name.text):
                return line.between(columns[1], columns[-1]), Caption(unbracketed(name), [])
        return None


def _columns(line: Phrase) -> list[Phrase]:
    """The parts between gaps. A lone wide space beside a symbol such as `:` is no gap."""
    columns: list[Phrase] = []
    for part in line.split(_GAP):
        if columns and line.text[columns[-1].span[1] - line.start :].startswith(
            WIDE_SPACE + part.text
        ):
            before = columns[-1].text
            starts_anew = re.match(r"⊢|\|-", part.text) and re.search(r"⊢|\|-", before)
            if re.search(rf"(?:\s{_CONNECTIVE}|[,.])$", before) or (
                re.match(rf"{_CONNECTIVE}(?:\s|$)", part.text) and not starts_anew
            ):
                part = line.between(columns.pop(), part)
        columns.append(part)
    return columns


def unbracketed(name: Phrase) -> Phrase:
    if name.text[:1] + name.text[-1:] in ("()", "[]"):
        return name.part(1, len(name.text) - 1)
    return name


def _bare(condition: Phrase) -> Phrase:
    """A side condition less every `if` before it, and all brackets around it."""
    while (inner := _unwrapped(_without_if(condition))) != condition:
        condition = inner
    return condition


def _unwrapped(phrase: Phrase) -> Phrase:
    """The phrase less a pair of brackets around all of it."""
    depth = 0
    for character in phrase.text[:-1]:
        depth += (character in "([") - (character in ")]")
        if depth <= 0:
            return phrase
    return unbracketed(phrase)


def _without_if(phrase: Phrase) -> Phrase:
    """An `if` that has a `then` belongs to a term, and stays."""
    word = _CONDITION_WORD.match(phrase.text)
    words = re.findall(r"\w+", phrase.text)
    if word is None or (words[0] == "if" and words.count("if") == words.count("then")):
        return phrase
    return phrase.part(word.end())


def _stems(declaration: str) -> list[str]:
    return re.findall(r"\w+", re.split(r"::=|∈|\sin\s|\|", declaration)[0])


def _shape(judgement: str, stems: set[str]) -> list[str]:
    """The texts that stand between the metavariables of a judgement, and at its ends."""
    text = " ".join(re.sub(r"(?:\s+\([a-z]{4,}\))+$", "", judgement).split())
    stem = "|".join([r"[^\W\d_]", *map(re.escape, stems)])
    return re.split(rf"(?<!\w)(?:{stem})[\d₀-₉]*['′]*(?!\w)", text)


def _fits(text: str, shape: list[str]) -> bool:
    """Whether text has the literal parts of a judgement, with something between each two."""
    if len(shape) < 2 or not "".join(shape).strip() or not text.startswith(shape[0]):
        return False
    position = len(shape[0])
    for literal in shape[1:-1]:
        position = text.find(literal, position + 1)
        if position < 0:
            return False
        position += len(literal)
    return text.endswith(shape[-1]) and len(text) - len(shape[-1]) > position
