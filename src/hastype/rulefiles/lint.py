"""Warnings about likely slips: a lone metavariable, a missing `bind`, or a misread letter."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace

from hastype.engine.terms import Meta, Node, several, subterms
from hastype.grammars.model import Grammar, Slot
from hastype.rulefiles.definitions import Rule
from hastype.rulefiles.judgements import TYPING
from hastype.rulefiles.phrases import lines_of
from hastype.syntax import forms
from hastype.syntax.source import Problem, Source, with_encoding_as_cause

_LATIN_LETTER = re.compile("[À-ÖØ-öø-ÿ]")


def misread_letter(loaded: Source) -> Iterator[Problem]:
    """A Greek file in a code page may well load, but with `ë` for each `λ`."""
    if not _LATIN_LETTER.search(loaded.text) or not os.path.isfile(loaded.name):
        return
    source = Source.read(loaded.name)
    for line in lines_of(source.text) if source.is_guessed else ():
        if letter := _LATIN_LETTER.search(line.phrase.text):
            span = line.phrase.part(*letter.span()).span
            problem = Problem(f"`{letter[0]}` may stand for another letter", source, span)
            yield with_encoding_as_cause(problem)
            return


def typos(rule: Rule) -> Iterator[Problem]:
    """A metavariable that stands once is suspect, unless that is how such rules are written.

    `τ2` in `τ1 × τ2` may stand once, and so may `Γ` in an axiom. But a premise's term or whole
    type should come from somewhere, a subterm should be typed, and a conclusion should not
    have a type of its own while a premise has one that goes unused.
    """
    uses = Counter(meta for claim in rule.claims for meta, _ in claim.mentions)
    conclusion = rule.conclusion
    lone = [
        (claim, meta, span)
        for claim in rule.claims
        for meta, span in claim.mentions
        if uses[meta] == 1
    ]
    unused_sorts = {meta.sort for claim, meta, _ in lone if claim is not conclusion}
    for claim, meta, span in lone:
        if claim.judgement.form is not None:
            # In a grammar, only a result that comes from nowhere is suspect.
            is_result = claim is conclusion and meta not in subterms(several(*claim.args[:-1]))
            suspect = is_result and meta.sort in unused_sorts and not rule.implied
        elif claim.judgement.test or claim.negated:
            suspect = meta.sort != forms.TYPE
        elif claim is not conclusion:
            is_input = meta.sort == forms.ENVIRONMENT or claim.judgement is TYPING
            suspect = meta in claim.args or (is_input and meta.sort != forms.TYPE)
        else:
            is_subterm = meta.sort == forms.TERM and claim.judgement is TYPING
            suspect = is_subterm or meta.sort in unused_sorts
        if suspect:
            message = f"`{meta.name}` stands only once in {rule.name}{_hint(meta, uses)}"
            problem = rule.source.error(message, span).problems[0]
            yield replace(problem, notes=("if anything may stand here, write `_`",))


def _hint(meta: Meta, uses: Counter[Meta]) -> str:
    alike = [other for other in uses if other.sort == meta.sort and other != meta]
    nearest = min(alike, key=uses.__getitem__, default=None)
    return f"; did you mean `{nearest.name}`?" if nearest else ""


def unbound_binders(rules: Iterable[Rule], grammar: Grammar) -> Iterator[Problem]:
    """A form whose name a rule adds to a context, though the form says nothing of binding it."""
    by_form = {
        each.form: each
        for each in grammar.productions
        if each.place.source and each.sort and not each.is_shorthand and not each.is_operation
    }
    for rule in rules:
        nodes = [
            x
            for claim in rule.premises
            for arg in claim.args
            for x in subterms(arg)
            if type(x) is Node
        ]
        added = {node.args[1] for node in nodes if node.form is forms.BINDING}
        for node in (x for arg in rule.conclusion.args for x in subterms(arg) if type(x) is Node):
            production = by_form.get(node.form)
            if production is None or production.scopes or node.form.occurrence:
                continue
            for slot, arg in zip(production.operands, node.args, strict=False):
                last = production.operands[-1]
                if (
                    type(arg) is Meta
                    and arg in added
                    and isinstance(slot, Slot)
                    and isinstance(last, Slot)
                    and last is not slot
                ):
                    del by_form[node.form]
                    message = f"rule {rule.name} binds `{slot.word}`, but this form binds nothing"
                    yield Problem(
                        message,
                        *production.place,
                        (f"if it should, write `(bind {slot.word} in {last.word})` after it",),
                    )
                    break
