"""What a rule file says, together with all that it inherits."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from toolz import groupby, valfilter

from hastype.engine.agenda import Procedure
from hastype.engine.terms import Form, Meta, Node, Span, Term, subterms
from hastype.engine.traversal import rewrite
from hastype.rulefiles.claims import ClaimReader
from hastype.rulefiles.judgement_roles import JudgementRoles, tag_of, with_role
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
from hastype.rulefiles.twins import Production, symbols_kept_apart
from hastype.syntax import forms, productions
from hastype.syntax.language import LANGUAGES
from hastype.syntax.source import Misplaced, Problem, Source, did_you_mean
from hastype.syntax.vocabulary import Vocabulary

if TYPE_CHECKING:
    from hastype.grammars.model import Sort
    from hastype.grammars.parser import GrammarParser

_NOTE = re.compile(r"\(\s*(?:(left|right)\s+(\d+)|bind\s+([^()]+?)\s+in\s+([^()]+))\s*\)$")


@dataclass(frozen=True, eq=False)
class Rule:
    """`implied` are premises that its notation stands for, such as that `v` is a value."""

    name: str
    premises: tuple[Claim, ...]
    conclusion: Claim
    system: str
    source: Source
    span: Span
    implied: tuple[Claim, ...] = ()
    size: int | None = None

    @property
    def claims(self) -> tuple[Claim, ...]:
        return (*self.implied, *self.premises, self.conclusion)


@dataclass(frozen=True, eq=False)
class OwnGrammar:
    """`claims` has the judgement of each form that the parser gives.

    `cases` has the judgement that tests each sub-grammar, and `values`, for each sort by its
    name, what gives the values of that sort.
    """

    parser: GrammarParser
    claims: Mapping[Form, Judgement]
    cases: Mapping[Sort, Judgement]
    values: Mapping[str, Procedure | Judgement]
    warnings: tuple[Problem, ...] = ()
    text: str = ""  # the grammar as it is shown, where no rule file has it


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
    helpers: tuple[Rule, ...] = ()
    conjectures: Mapping[str, Rule] = field(default_factory=dict)
    roles: JudgementRoles = field(default_factory=JudgementRoles)
    grammar: OwnGrammar | None = None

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
        if start not in system.judgements:
            start = next((each for each in system.judgements if each.is_like(start)), start)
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
    for function in outline.functions:
        raise Misplaced("a `function` needs a `grammar` block", function.header.span)

    def read(text: RuleText) -> Rule:
        for premise in (each for each in text.premises if each.text.startswith("for each")):
            raise Misplaced("`for each` needs a `grammar` block with sequences", premise.span)
        return _rule(text, reader, name, source)

    conjectures = {**system.conjectures, **{x.name.text: read(x) for x in outline.conjectures}}
    rules = with_rules(system.rules, outline, lambda text: concluded(read(text)))
    return _with_typing(replace(system, hints=hints, rules=rules, conjectures=conjectures))


def with_rules(
    inherited: Mapping[str, Rule], outline: Outline, read: Callable[[RuleText], Rule]
) -> dict[str, Rule]:
    """The inherited rules, less those that the file removes, and with its own."""
    rules = dict(inherited)
    for line in outline.directives.get("remove", ()):
        for removed in line.split(","):
            if rules.pop(removed.text, None) is None:
                hint = did_you_mean(removed.text, list(rules))
                raise Misplaced(f"there is no rule {removed.text} to remove{hint}", removed.span)
    for kind, texts in (("rules", outline.rules), ("conjectures", outline.conjectures)):
        for twins in groupby(lambda text: text.name.text, texts).values():
            for text in twins[1:]:
                raise Misplaced(f"this file has two {kind} named {text.name.text}", text.name.span)
    for text in outline.rules:
        name = text.name.text
        while not text.is_named and name in rules:
            name += "'"
        rules[name] = replace(read(text), name=name)
    return rules


def concluded(rule: Rule) -> Rule:
    if rule.conclusion.judgement.primitive or rule.conclusion.negated:
        raise Misplaced("a side condition cannot be the conclusion of a rule", rule.conclusion.span)
    return rule


def _with_typing(system: Definition) -> Definition:
    """Where no rule concludes `Γ ⊢ e : τ`, a judgement with that role stands in for it."""
    own = system.roles.typing
    has_rules = any(rule.conclusion.judgement == system.start for rule in system.rules.values())
    if own is None or has_rules or system.source is None:
        return replace(system, helpers=())
    parts = {sort: Meta(sort, sort) for sort in TYPING.slots}
    args = tuple(
        parts[sort] if own.slots.index(sort) == i and sort in parts else Meta(str(i), sort)
        for i, sort in enumerate(own.slots)
    )
    premise, conclusion = (
        Claim(own, args, own.text, (0, 0)),
        Claim(system.start, tuple(parts.values()), own.text, (0, 0)),
    )
    bridge = Rule(own.text, (premise,), conclusion, system.name, system.source, (0, 0), size=0)
    return replace(system, helpers=(bridge,))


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
        if sort == forms.ENVIRONMENT or sort in forms.ATOM_SORTS:
            raise Misplaced(f"no form can be added to the sort `{sort}`", left.span)
        roots |= dict.fromkeys(stems, sort)
        entries += [(sort, each) for each in _alternatives(right) if each.text not in ("...", "…")]
    known.resolver.roots = roots
    declared = list(system.declared)
    assert system.own is not None
    apart = symbols_kept_apart(entries, list(_inherited_productions(system)), system.own, roots)
    for sort, phrase in entries:
        if apart & productions.symbols_in(phrase.text) or not _is_known(known, sort, phrase):
            declared.append(_declare(sort, phrase, roots, apart))
    return replace(system, roots=roots, declared=tuple(declared))


def _inherited_productions(system: Definition) -> Iterator[Production]:
    for ancestor in system.lineage()[:-1]:
        lines = ancestor.own.directives.get("syntax", []) if ancestor.own else []
        for left, right in _productions(lines):
            word = left.split(r"[\s,]+")[0].text
            yield from ((ancestor.roots.get(word, word), each) for each in _alternatives(right))


def _is_known(reader: ClaimReader, sort: str, phrase: Phrase) -> bool:
    """Whether a production only repeats a form that the notations have."""
    try:
        known = reader.form(phrase, sort)
    except Misplaced:
        return False
    if known is forms.VAR:
        return phrase.text == "x"
    return phrase.text != "nat"  # whoever declares it means the numbers of Peano


def _declare(sort: str, phrase: Phrase, roots: Mapping[str, str], apart: Collection[str]) -> Form:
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
        apart=apart,
    )


def _with_judgement(system: Definition, phrase: Phrase) -> Definition:
    text, tag = tag_of(phrase)
    new = replace(judgement(text, roots=system.roots), is_property=tag == "property")
    if not new.slots or len(new.pieces) == len(new.slots) or len(new.pieces) > 20:
        message = "a judgement is up to 20 metavariables and symbols, with at least one of each"
        raise Misplaced(message, phrase.span)
    if any(old == new and old.primitive is None for old in system.judgements):
        return system
    if tag in ("typing", "checking") and new.slots == TYPING.slots:
        system = replace(system, start=new)
    roles = with_role(system.roles, new, tag, phrase)
    return replace(system, judgements=(new, *system.judgements), roles=roles)


def _rule(text: RuleText, reader: ClaimReader, system: str, source: Source) -> Rule:
    claims = [reader.claim(phrase) for phrase in (*text.premises, text.conclusion)]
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
