"""A random well-typed term of a system that has its own grammar."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from random import Random

from toolz import keyfilter

from hastype.backward.random_rules import PRICE_OF_A_LOOP, RandomRules
from hastype.backward.rule_uses import Premise
from hastype.backward.samples import STEPS_A_NODE, Sample, checked, wanted_type
from hastype.engine.agenda import goals_of
from hastype.engine.budget import OutOfBudget
from hastype.engine.clauses import Clause
from hastype.engine.terms import Form, LogicVar, Node, form_of, subterms
from hastype.engine.traversal import resolve
from hastype.forward.comparing import are_equal
from hastype.grammars.lexer import Mode
from hastype.rulefiles.definitions import Rule
from hastype.rulefiles.judgements import Claim
from hastype.syntax import forms
from hastype.syntax.grammar_printing import GrammarPrinter, with_readable_names
from hastype.syntax.layout import laid_out
from hastype.syntax.sequences import has_repeated_labels
from hastype.syntax.source import Misplaced
from hastype.systems.setting import Setting
from hastype.systems.system import CompiledSystem

_TRIES_FOR_SIZE, _SEARCHES_FOR_SIZE = 24, 3
"""Settle for a term of another size after so many tries, or the steps of so many failures."""

_FEW = 6

_INVENTING = 0.2
"""Where any type would do, a function is rare: it makes each annotation around it longer."""


def term_in_grammar(
    type_: Node | None, setting: Setting, size: int, rng: Random, tries: int
) -> Sample | None:
    """The first term that is near the size, or else the nearest of those that were found."""
    budget, spare = setting.budget, list[tuple[int, Node]]()
    enough = budget.spent + _SEARCHES_FOR_SIZE * STEPS_A_NODE * (size + 15)
    for attempt, term in enumerate(_proposals(type_, setting, size, rng, tries), 1):
        if term is not None and not has_repeated_labels(term):
            spare.append((_distance(term, size), term))
            spare.sort(key=lambda pair: -pair[0])
        is_late = attempt >= min(_TRIES_FOR_SIZE, tries) or budget.spent > enough
        while spare and (is_late or spare[-1][0] <= size // 5):
            read = _read_back(with_readable_names(spare.pop()[1]), setting.system)
            # Most checks are short, and one that fails may use all the steps that it gets.
            if read and (sample := checked(read, type_, setting, min(1 + attempt // _FEW, 10))):
                return sample
    return None


def _proposals(
    type_: Node | None, setting: Setting, size: int, rng: Random, tries: int
) -> Iterator[Node | None]:
    """A term or None for each try. Each try has its own weights, so that the terms vary.

    If all fail, and one met something that it could not decide, `OutOfBudget` names that.
    """
    reordered, failures, cause = _with_types_last(setting.system), 0, ""
    for attempt in range(tries):
        # If the reordered rules seldom end in a well-formed type, the system's own find some.
        system, term = setting.system if attempt % 4 == 3 else reordered, LogicVar()
        search = RandomRules(system, setting.budget, rng, lambda _: rng.uniform(0.5, 2))
        search.whole, search.least_price = term, PRICE_OF_A_LOOP
        search.rarity, search.inventing = _less_if_repeated, _INVENTING
        goal = system.goal(setting.environment, term, wanted_type(type_, setting))
        # After many failures, aim lower: a small term is better than none.
        aim = size >> (attempt // (tries // 6)) if failures < _FEW else rng.randint(1, size or 1)
        state = search.completed(search.solved(list(goals_of(goal)), aim), [(term, forms.TERM)])
        found = None if state is None else resolve(term, state)
        failures += state is None
        cause = cause or (search.left_out if isinstance(search.left_out, str) else "")
        yield found if found and found.ground else None
    if failures == tries and cause:
        raise OutOfBudget(f"{tries} random tries in a row found no term, and {cause}")


@lru_cache(maxsize=4096)
def _less_if_repeated(clause: Clause, under: Premise) -> float:
    """Draw a rule less often right under itself: `t.a.b.c` leaves no room for its records."""
    is_same = under and [*map(form_of, under[0].head)] == [*map(form_of, clause.head)]
    return 0.3 if is_same else 1


@lru_cache(maxsize=64)
def _with_types_last(system: CompiledSystem) -> CompiledSystem:
    """The system with premises like `Γ ⊢ T` last in their rules.

    They would choose each type before the term has a use for it.
    """

    def is_about_a_type(claim: Claim) -> bool:
        of = claim.judgement
        others = [sort for sort in of.slots if sort != forms.ENVIRONMENT]
        is_written = of.helper is None and of.primitive is None and not claim.negated
        return is_written and others == [forms.TYPE] and forms.ENVIRONMENT in of.slots

    def premises(rule: Rule) -> tuple[Claim, ...]:
        return tuple(sorted(rule.premises, key=is_about_a_type))

    rules = {name: replace(x, premises=premises(x)) for name, x in system.definition.rules.items()}
    if rules == system.definition.rules:
        return system
    return CompiledSystem(replace(system.definition, rules=rules), system.goals)


def _distance(term: Node, size: int) -> int:
    """How far a term is from what is wanted."""
    counts = Counter([part.form for part in subterms(term) if type(part) is Node])
    terms = keyfilter(lambda form: form.sort == forms.TERM, counts)
    # Types take none of a term's room, so a side premise may have made them far too large.
    types = sum(count for form, count in counts.items() if form.sort == forms.TYPE)
    penalty = max(0, types - 3 * size - 4) + (1 + size // 5) * _is_dull(terms)
    return abs(sum(terms.values()) - counts[forms.VAR] - size) + penalty


def _is_dull(counts: dict[Form, int]) -> bool:
    """Whether a term binds names and uses none, or is little more than one form over and over."""
    nodes = sum(counts.values())
    is_idle = any(x.binds for x in counts) and not any(x.occurrence for x in counts)
    return is_idle or (nodes > _FEW and max(counts.values()) > 0.7 * nodes)


def _read_back(term: Node, system: CompiledSystem) -> Node | None:
    """The term as read from its text. None if the grammar makes that text stand for another."""
    assert system.grammar is not None
    parser, printer = system.grammar.parser, GrammarPrinter()
    text = laid_out(printer.part(term, forms.TERM), printer.layout)
    sort = parser.grammar.named(forms.TERM)
    try:
        read = parser.parse(text, (0, len(text)), sort, Mode.STATEMENT, lambda *_: LogicVar())
    except Misplaced:
        return None
    return read if are_equal(read, term) else None
