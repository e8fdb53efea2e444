"""Every closed term of a size, typed or not. It is slow, but it needs nothing of the rules."""

from collections.abc import Iterator, Sequence

from hastype.engine.terms import Form, LogicVar, Node, Term
from hastype.syntax import forms
from hastype.syntax.sequences import SEQUENCE
from hastype.systems.setting import Setting
from hastype.systems.system import CompiledSystem, lacking


def count_by_checking(size: int, setting: Setting) -> int:
    """How many have a type. A type, a numeral or a label in a term is whatever makes it so."""
    system = setting.system
    omitted = system.definition.omitted
    known = [form for form in system.vocabulary.supported or () if form.sort == forms.TERM]
    known = _forms_of_grammar(system) if system.grammar else known
    usable = [form for form in known if not form.occurrence and form not in omitted]
    search, found = system.search(setting.budget), 0
    for term in closed_terms(size, usable, ()):
        setting.budget.status = f"{found:,} so far"
        goal = system.goal(setting.environment, term, LogicVar())
        found += search.first(search.start(), goal) is not None
    return found


def _forms_of_grammar(system: CompiledSystem) -> list[Form]:
    assert system.grammar is not None
    grammar = system.grammar.parser.grammar
    if (terms := grammar.named(forms.TERM)) is None:
        raise lacking(system, "typing", "Γ ⊢ t : T")
    for production in grammar.of(terms):
        slots = [slot.sort for slot in production.slots() if slot.sort is not terms]
        has_sequence = any(sort.startswith(SEQUENCE) for sort in production.form.slots)
        if has_sequence or any(terms in grammar.inside(sort) for sort in slots):
            message = "`count` needs each form to have a fixed number of subterms, of one sort"
            raise production.place.error(message)
    return [production.form for production in grammar.of(terms)]


def closed_terms(size: int, usable: Sequence[Form], scope: tuple[str, ...]) -> Iterator[Node]:
    """Each once up to renaming. The recursion is as deep as the size, which is small."""
    if not size:
        yield from map(forms.VAR, scope)
    for form in usable if size else ():
        names = {slot: f"x{len(scope)}_{slot}" for slot, _ in form.binds}
        for args in _arguments(form, 0, size - 1, names, usable, scope):
            yield form(*args)


def _arguments(
    form: Form,
    slot: int,
    size: int,
    names: dict[int, str],
    usable: Sequence[Form],
    scope: tuple[str, ...],
) -> Iterator[tuple[Term, ...]]:
    """The arguments from `slot` on, with `size` nodes in all."""
    if slot == len(form.slots):
        yield from [()] * (size == 0)
        return
    bound = [names[b] for b, where in form.binds if slot in where and form.slots[b] == forms.NAME]
    for own in range(size + 1) if form.slots[slot] == forms.TERM else [0]:
        choices: Iterator[Term] = iter([names.get(slot) or LogicVar()])
        if form.slots[slot] == forms.TERM:
            choices = closed_terms(own, usable, (*scope, *bound))
        elif form.slots[slot] == forms.NAME and slot not in names:
            choices = iter(scope)
        for first in choices:
            for rest in _arguments(form, slot + 1, size - own, names, usable, scope):
                yield first, *rest
