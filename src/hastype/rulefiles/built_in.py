"""Reads a rule file that has no grammar of its own: its directives, and then its rules."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace

from hastype.engine.terms import Form, Meta
from hastype.rulefiles.built_in_rules import with_own_rules
from hastype.rulefiles.claims import ClaimReader
from hastype.rulefiles.definitions import Definition, Rule
from hastype.rulefiles.judgement_roles import tag_of, with_role
from hastype.rulefiles.judgements import TYPING, Claim, Function, judgement
from hastype.rulefiles.letters import Letters, with_own_letters
from hastype.rulefiles.outline import Outline
from hastype.rulefiles.phrases import Phrase
from hastype.rulefiles.twins import Alternative, symbols_kept_apart
from hastype.syntax import forms, productions
from hastype.syntax.language import LANGUAGES
from hastype.syntax.source import Misplaced, Source, did_you_mean
from hastype.syntax.vocabulary import Vocabulary

_NOTE = re.compile(r"\(\s*(?:(left|right)\s+(\d+)|bind\s+([^()]+?)\s+in\s+([^()]+))\s*\)$")


def reader_for(system: Definition) -> ClaimReader:
    assert system.source is not None
    vocabulary = Vocabulary((*system.language_forms, *system.declared))
    written = [each for each in system.judgements if each.helper is None]
    return ClaimReader(system.source.text, vocabulary, system.roots, written, system.functions)


def define(source: Source, outline: Outline, parent: Definition | None) -> Definition:
    return with_own_letters(
        source, outline, lambda text, own: _define(source, text, parent, own), reader_for
    )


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
    for function in outline.functions:
        system = _with_function(system, function.header)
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
        reader = reader_for(system)
    except Misplaced as clash:
        raise Misplaced(clash.message, directives.get("syntax", [outline.name])[0].span) from None
    hints = dict(system.hints)
    for line in directives.get("search", ()):
        verb = line.text.split()[0]
        hints |= {reader.form(each): verb for each in _alternatives(line.part(len(verb)))}
    system = replace(system, hints=hints)
    return _with_typing(with_own_rules(system, reader))


def _with_typing(system: Definition) -> Definition:
    """Where no rule concludes `Γ ⊢ e : τ`, add a hidden one from the judgement with that role.

    A parent's such rule is dropped first, since this file may have typing rules of its own.
    """
    own = system.roles.typing
    inherited = (each for each in system.helpers if each.conclusion.judgement.helper)
    system = replace(system, helpers=tuple(inherited))
    has_rules = any(rule.conclusion.judgement == system.start for rule in system.rules.values())
    if own is None or has_rules or system.source is None:
        return system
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
    return replace(system, helpers=(*system.helpers, bridge))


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
    known = reader_for(system)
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


def _inherited_productions(system: Definition) -> Iterator[Alternative]:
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


def _with_function(system: Definition, header: Phrase) -> Definition:
    """Declare the function, so that rules can be read. Its equations give it a meaning later."""
    call, _, result = header.text.rpartition("=")
    pieces, slots, _ = productions.template(call, system.roots)
    sort = productions.sort_of(result.strip(), system.roots)
    if sort is None or not slots or pieces[1:] != productions.argument_list(len(slots)):
        raise Misplaced("a function is declared as in `function join(τ, τ) = τ`", header.span)
    function = forms.word(str(pieces[0]), sort, slots)
    return replace(system, functions={**system.functions, function: Function(TYPING)})
