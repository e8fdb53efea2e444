"""A lecture's own letters, such as `t : T` or `A ⊢ M : B`. Their sorts follow from their places.

They are looked for only in a file that cannot be read with the usual letters.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple, TypeVar

from hastype.engine.terms import Meta, Node, Span, Term, form_of
from hastype.primitives.lookup import LOOKUP
from hastype.rulefiles.claims import ClaimReader
from hastype.rulefiles.judgements import Claim
from hastype.rulefiles.outline import Outline
from hastype.rulefiles.patterns import PatternResolver, WrongSort, fits
from hastype.rulefiles.phrases import Phrase
from hastype.syntax import forms
from hastype.syntax.forms import ENVIRONMENT, TERM, TYPE
from hastype.syntax.productions import stem_of
from hastype.syntax.source import Misplaced, Source

System = TypeVar("System")
Letters = Mapping[str, str]
"""The sort of each stem."""

_LETTER = r"(?<!\w)([^\W\d_λΛ])[\d₀-₉]*['′″]*(?![\w'])"
_CONSTANTS = (forms.TRUE, forms.FALSE, forms.UNIT, forms.NUMBER)


class Place(NamedTuple):
    """Where a letter stands, and the sort that is needed there."""

    stem: str
    sort: str
    span: Span | None
    claim: Claim | None = None
    is_premise: bool = False


def with_own_letters(
    source: Source,
    outline: Outline,
    define: Callable[[Outline, Letters], System],
    reader_for: Callable[[System], ClaimReader],
) -> System:
    """What `define` makes of the outline: with the usual letters, or else with the file's own."""
    try:
        return define(outline, {})
    except Misplaced as first:
        if "grammar" in outline.directives:
            raise
        mistake = first
    survey = _Survey(outline, lambda text, letters: reader_for(define(text, letters)))
    if letters := survey.letters():
        try:
            return define(outline, letters)
        except Misplaced as second:  # the reading that gets further is the one that was meant
            mistake = max(second, mistake, key=lambda each: each.span or (0, 0))
    if isinstance(mistake, WrongSort):
        for place in survey.places:
            if place.stem == mistake.stem and fits(mistake.own, place.sort) and place.span:
                line, column = source.position(place.span[0])
                other = f"; its sort comes from line {line}, column {column + 1}"
                raise Misplaced(mistake.message + other, mistake.span)
    raise mistake


class _OpenResolver(PatternResolver):
    """Takes a letter that is not `settled` to be of the sort that its place needs."""

    def __init__(self, usual: PatternResolver, settled: Iterable[str]) -> None:
        super().__init__(usual.vocabulary, usual.roots, usual.functions.values())
        self.settled = frozenset(settled)

    def is_open(self, word: Node) -> bool:
        stem = stem_of(word.args[0]) if word.form is forms.WORD else ""
        return len(stem) == 1 and stem.isalpha() and stem not in self.settled

    def metavariable(self, word: Node, sort: str) -> Term:
        if not self.is_open(word):
            return super().metavariable(word, sort)
        self.mentions.append((Meta(word.args[0], sort), word.span))
        return self.mentions[-1][0]

    def substituted_sort(self, name: Node, sort: str) -> str:
        if sort == TYPE and stem_of(name.args[0]) not in self.roots:
            return forms.TYPE_NAME
        return super().substituted_sort(name, sort)

    def is_type_constructor(self, item: Node) -> bool:
        if self.is_open(item):
            return self.form_of(item, TYPE) is not None
        return super().is_type_constructor(item)


class _Survey:
    """Finds the places of the letters in one file.

    A declaration can be read only when its letters are known. So the survey starts from the lines
    that need no declaration, and adds the `syntax` block, then the judgements, as it learns more.
    """

    def __init__(self, outline: Outline, reader: Callable[[Outline, Letters], ClaimReader]) -> None:
        self.outline, self.reader = outline, reader
        self.places: list[Place] = []
        self.usual: Letters = {}
        productions = " | ".join(line.text for line in outline.directives.get("syntax", ()))
        self.form_names = set(re.findall(r"(?:::=|\|)\s*(\w)(?=\(|\s*\||\s*$)", productions))

    def letters(self) -> Letters:
        with suppress(Misplaced):
            self.usual = self.reader_with().resolver.roots
            self.places = list(self.scan(self.reader_with(), ()))
            self.places = list(self.scan(self.reader_with("syntax"), ()))
            self.places += self.guesses()
            settled: set[str] = set()
            while settled != (known := {place.stem for place in self.places}):
                settled = known  # it grows at each turn, and a file has only so many letters
                spans = {place.span for place in self.places}
                found = self.scan(self.reader_with("syntax", "judgement"), settled)
                self.places += [place for place in found if place.span not in spans]
        groups = self.by_stem()
        return {stem: sort for stem, sort in self.sorts().items() if _varies(sort, groups[stem])}

    def reader_with(self, *keywords: str) -> ClaimReader:
        directives = self.outline.directives
        kept = {key: directives[key] for key in ("language", *keywords) if key in directives}
        bare = replace(self.outline, directives=kept, rules=[], functions=[], conjectures=[])
        return self.reader(bare, self.sorts())

    def scan(self, reader: ClaimReader, settled: Iterable[str]) -> Iterator[Place]:
        """The places of the letters in every line that can be read so far.

        A line such as `a = b` fits any sort, so it counts only if one of its letters is settled.
        """
        resolver = reader.resolver = _OpenResolver(reader.resolver, settled)
        for rule in (*self.outline.rules, *self.outline.conjectures):
            for phrase in (*rule.premises, rule.conclusion):
                try:
                    claim = reader.claim(phrase)
                except Misplaced:
                    continue
                is_premise = phrase is not rule.conclusion
                places = [
                    Place(stem_of(meta.name), meta.sort, span, claim, is_premise)
                    for meta, span in claim.mentions
                ]
                is_plain = claim.judgement.primitive in (None, LOOKUP)
                if is_plain or any(place.stem in resolver.settled for place in places):
                    yield from (place for place in places if place.stem not in self.form_names)

    def guesses(self) -> list[Place]:
        """The letters of `judgement` lines that stand nowhere else have their customary sorts."""
        known = {place.stem for place in self.places}
        found = []
        for line in self.outline.directives.get("judgement", ()):
            for match in re.finditer(_LETTER, line.text):
                sort = _customary_sort(line, match, match[1] in self.usual)
                if sort and match[1] not in known:
                    found.append(Place(match[1], sort, line.part(*match.span()).span))
        return found

    def by_stem(self) -> dict[str, list[Place]]:
        groups = defaultdict(list)
        for place in self.places:
            groups[place.stem].append(place)
        return groups

    def sorts(self) -> Letters:
        """The letters whose sort is not their usual one."""
        sorts = {stem: _sort(self.usual.get(stem), at) for stem, at in self.by_stem().items()}
        return {stem: sort for stem, sort in sorts.items() if sort != self.usual.get(stem)}


def _sort(usual: str | None, places: list[Place]) -> str:
    """The sort that fits the most places. In a tie it is the usual one, or else the first."""
    needed = Counter(place.sort for place in places)
    if set(needed) == {TERM} and {p.is_premise for p in places if _is_subject(p)} == {True}:
        return TERM  # as `f` and `n` are, when premises type them
    candidates = [usual, *needed] if usual else list(needed)
    return max(candidates, key=lambda own: sum(needed[s] for s in needed if fits(own, s)))


def _typed(place: Place) -> tuple[Term, Term] | None:
    """The term and the type, if the place is in a statement of typing."""
    claim = place.claim
    if claim is None or claim.judgement.slots != (ENVIRONMENT, TERM, TYPE):
        return None
    return claim.args[1], claim.args[2]


def _is_subject(place: Place) -> bool:
    typed = _typed(place)
    return typed is not None and type(typed[0]) is Meta and place.sort == TERM


def _varies(sort: str, places: list[Place]) -> bool:
    """Whether a letter is used as a metavariable is, and not as a slip or a constant would be.

    The `c` of `Γ ⊢ c : Int` is not every term, nor is the `B` of `Γ ⊢ true : B` every type.
    """
    typings = [(place, typed) for place in places if (typed := _typed(place))]
    if sort == TERM and typings and not any(place.is_premise for place in places):
        return False
    if sort == TYPE and any(
        form_of(term) in _CONSTANTS or (type(term) is Meta and stem_of(term.name) == "n")
        for place, (term, type_) in typings
        if type(type_) is Meta and not place.is_premise
    ):
        return False
    return len(places) > 1 or places[0].claim is None  # one place is enough if it is a declaration


def _customary_sort(line: Phrase, letter: re.Match[str], is_usual: bool) -> str | None:
    before, after = line.text[: letter.start()].rstrip(), line.text[letter.end() :].lstrip()
    if after.startswith(("⊢", "|-")):
        return None if is_usual else ENVIRONMENT
    is_typed = re.match(r"(?::(?!:)|[⇒⇐]|=>|<=)\s*[^\W\d_]", after) and (
        before.endswith(("⊢", "|-")) or (not before and after[0] == ":")
    )
    steps = not before and re.match(rf"(?:[→⟶⇓]|-+>)\s*{letter[1]}", after)
    if letter[1] in "MN" or (letter[1] in "tu" and (is_typed or steps)):
        return TERM
    return TYPE if letter[1] in "ABCSTU" else None
