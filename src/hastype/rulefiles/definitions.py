"""What a rule file says, together with all that it inherits."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace

from toolz import valfilter

from hastype.engine.terms import Form, Meta, Node, Span, Term, subterms
from hastype.engine.traversal import rewrite
from hastype.rulefiles.claims import ClaimReader
from hastype.rulefiles.judgements import (
    BUILT_IN,
    FUNCTIONS,
    TYPING,
    Claim,
    Function,
    Judgement,
    judgement,
)
from hastype.rulefiles.letters import Letters, with_own_letters
from hastype.rulefiles.outline import Outline, Phrase, RuleText
from hastype.syntax import forms, productions
from hastype.syntax.language import LANGUAGES
from hastype.syntax.source import Misplaced, Source, did_you_mean
from hastype.syntax.vocabulary import Vocabulary

_NOTE = re.compile(r"\(\s*(?:(left|right)\s+(\d+)|bind\s+([^()]+?)\s+in\s+([^()]+))\s*\)$")


@dataclass(frozen=True, eq=False)
class Rule:
    name: str
    premises: tuple[Claim, ...]
    conclusion: Claim
    system: str
    source: Source
    span: Span

    @property
    def claims(self) -> tuple[Claim, ...]:
        return (*self.premises, self.conclusion)


@dataclass(frozen=True, eq=False)
class Definition:
    """`hints` maps a form to the verb that the `search` block gives it.

    `language_forms` can be written in rules, and in queries only in that language's notation.
    """

    name: str = ""
    summary: str = ""
    source: Source | None = None
    parent: Definition | None = None
    language: str | None = None
    roots: Mapping[str, str] = field(default_factory=lambda: productions.ROOTS)
    declared: tuple[Form, ...] = ()
    language_forms: tuple[Form, ...] = ()
    judgements: tuple[Judgement, ...] = BUILT_IN
    functions: Mapping[Form, Function] = field(default_factory=lambda: FUNCTIONS)
    hints: Mapping[Form, str] = field(default_factory=dict)
    rules: Mapping[str, Rule] = field(default_factory=dict)
    recursive_types: bool = False
    start: Judgement = TYPING
    own: Outline | None = None

    @property
    def omitted(self) -> Collection[Form]:
        return valfilter("omit".__eq__, self.hints)  # type: ignore[no-any-return]

    def lineage(self) -> list[Definition]:
        """The first ancestor, and so on down to this system."""
        systems = [self]
        while systems[-1].parent is not None:
            systems.append(systems[-1].parent)
        return systems[::-1]

    def reader(self) -> ClaimReader:
        assert self.source is not None
        vocabulary = Vocabulary((*self.language_forms, *self.declared))
        return ClaimReader(
            self.source.text, vocabulary, self.roots, self.judgements, self.functions
        )


def define(source: Source, outline: Outline, parent: Definition | None) -> Definition:
    return with_own_letters(source, outline, lambda text, own: _define(source, text, parent, own))


def _define(
    source: Source, outline: Outline, parent: Definition | None, letters: Letters
) -> Definition:
    name, directives = outline.name.text, outline.directives
    system = replace(
        parent or Definition(),
        name=name,
        summary=outline.summary,
        source=source,
        parent=parent,
        own=outline,
        roots={**(parent or Definition()).roots, **letters},
    )
    for language in directives.get("language", ()):
        system = _with_language(system, language)
    system = _with_syntax(system, directives.get("syntax", []))
    for phrase in directives.get("judgement", ()):
        system = _with_judgement(system, phrase)
    for phrase in directives.get("allow", ()):
        if phrase.text.split() != ["recursive", "types"]:
            raise Misplaced("the only thing to allow is `recursive types`", phrase.span)
        system = replace(system, recursive_types=True)
    for phrase in directives.get("start", ()):
        start = judgement(phrase.text, roots=system.roots)
        if start not in system.judgements or start.slots != TYPING.slots:
            message = (
                "queries start from a declared judgement about an environment, a term and a type"
            )
            raise Misplaced(message, phrase.span)
        system = replace(system, start=start)
    try:
        reader = system.reader()
    except Misplaced as clash:
        raise Misplaced(clash.message, directives.get("syntax", [outline.name])[0].span) from None
    hints = dict(system.hints)
    for line in directives.get("search", ()):
        verb = line.text.split()[0]
        hints |= {reader.form(each): verb for each in _alternatives(line.part(len(verb)))}
    rules = dict(system.rules)
    for line in directives.get("remove", ()):
        for removed in line.split(","):
            if rules.pop(removed.text, None) is None:
                hint = did_you_mean(removed.text, list(rules))
                raise Misplaced(f"there is no rule {removed.text} to remove{hint}", removed.span)
    seen = set()
    for text in outline.rules:
        if text.name.text in seen:
            raise Misplaced(f"this file has two rules named {text.name.text}", text.name.span)
        seen.add(text.name.text)
        rules[text.name.text] = _rule(text, reader, name, source)
    return replace(system, hints=hints, rules=rules)


def _with_language(system: Definition, language: Phrase) -> Definition:
    if language.text not in LANGUAGES:
        message = f"unknown language `{language.text}`; there is only `{', '.join(LANGUAGES)}`"
        raise Misplaced(message, language.span)
    words = LANGUAGES[language.text].rule_words()
    return replace(
        system,
        language=language.text,
        roots={**system.roots, **words.roots},
        language_forms=tuple(words.forms),
        judgements=(*words.judgements, *system.judgements),
        functions={**system.functions, **words.functions},
    )


def _alternatives(phrase: Phrase) -> list[Phrase]:
    return phrase.split(r"(?:^|\s)\|(?:\s|$)")


def _productions(lines: list[Phrase]) -> Iterator[tuple[Phrase, Phrase]]:
    """The left side of each line of a `syntax` block, and its right side."""
    left = None
    for line in lines:
        if "::=" in line.text and not line.text.startswith("|"):
            cut = line.text.index("::=")
            left, line = line.part(0, cut), line.part(cut + 3)
        if left is None or not left.text:
            raise Misplaced("expected `term ::= …` or `type ::= …`", line.span)
        yield left, line


def _with_syntax(system: Definition, lines: list[Phrase]) -> Definition:
    if not lines:
        return system
    known = system.reader()
    roots = dict(system.roots)
    entries = []
    for left, right in _productions(lines):
        sort, *stems = (each.text for each in left.split(r"[\s,]+"))
        if not stems and sort not in roots.values():
            if sort not in roots:
                hint = did_you_mean(sort, [forms.TERM, forms.TYPE])
                hint = hint or f"; a new sort names its metavariable, as in `{sort} k ::= …`"
                raise Misplaced(f"unknown sort `{sort}`{hint}", left.span)
            sort = roots[sort]
        if sort in (forms.ENVIRONMENT, *forms.ATOM_SORTS):
            raise Misplaced(f"no form can be added to the sort `{sort}`", left.span)
        roots |= dict.fromkeys(stems, sort)
        entries += [(sort, each) for each in _alternatives(right) if each.text not in ("...", "…")]
    known.resolver.roots = roots
    declared = list(system.declared)
    for sort, phrase in entries:
        if not _is_known(known, sort, phrase):
            declared.append(_declare(sort, phrase, roots))
    return replace(system, roots=roots, declared=tuple(declared))


def _is_known(reader: ClaimReader, sort: str, phrase: Phrase) -> bool:
    """Whether a production only repeats a form that the notations have."""
    try:
        known = reader.form(phrase, sort)
    except Misplaced:
        return False
    if known is forms.VAR:
        return phrase.text == "x"
    return phrase.text != "nat"  # whoever declares it means the numbers of Peano


def _declare(sort: str, phrase: Phrase, roots: Mapping[str, str]) -> Form:
    text, level, associativity, scopes = phrase.text, None, "left", []
    while note := _NOTE.search(text):
        text = text[: note.start()].rstrip()
        if note[1]:
            associativity, level = note[1], int(note[2][:3])
            if not 1 <= level <= 9:
                raise Misplaced("a precedence is a number from 1 to 9", phrase.span)
        else:
            scopes.append((re.split(r"[\s,]+", note[3]), re.split(r"[\s,]+", note[4].strip())))
    if sum(map(text.count, "([{")) != sum(map(text.count, ")]}")):
        raise Misplaced("the brackets of this form do not match", phrase.span)
    return productions.declare(
        sort,
        text,
        roots,
        level=level,
        associativity=associativity,
        scopes=scopes or None,
        span=phrase.span,
    )


def _with_judgement(system: Definition, phrase: Phrase) -> Definition:
    text = phrase.text.removesuffix("(property)").rstrip()
    new = replace(judgement(text, roots=system.roots), is_property=text != phrase.text)
    if not new.slots or len(new.pieces) == len(new.slots) or len(new.pieces) > 20:
        message = "a judgement is up to 20 metavariables and symbols, with at least one of each"
        raise Misplaced(message, phrase.span)
    if any(old == new and old.primitive is None for old in system.judgements):
        return system
    return replace(system, judgements=(new, *system.judgements))


def _rule(text: RuleText, reader: ClaimReader, system: str, source: Source) -> Rule:
    claims = [reader.claim(phrase) for phrase in (*text.premises, text.conclusion)]
    if claims[-1].judgement.primitive or claims[-1].negated:
        raise Misplaced("a side condition cannot be the conclusion of a rule", claims[-1].span)
    *premises, conclusion = _with_type_unknowns(claims)
    return Rule(text.name.text, tuple(premises), conclusion, system, source, text.name.span)


def _with_type_unknowns(claims: list[Claim]) -> list[Claim]:
    """An `α` that the rule never binds or looks up means any type, as `τ` does."""
    parts = [part for claim in claims for arg in claim.args for part in subterms(arg)]
    as_types = [
        part.args[0] for part in parts if type(part) is Node and part.form is forms.TYPE_VAR
    ]
    loose = {meta for meta in as_types if as_types.count(meta) == parts.count(meta)}
    if not loose:
        return claims

    def loosen(part: Term) -> Term:
        if type(part) is Node and part.form is forms.TYPE_VAR and part.args[0] in loose:
            return Meta(part.args[0].name, forms.TYPE)
        return part

    return [replace(c, args=tuple(rewrite(arg, loosen) for arg in c.args)) for c in claims]
