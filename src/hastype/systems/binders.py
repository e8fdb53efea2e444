"""Finds the binders that a rule goes under, which must then have names that clash with nothing."""

from collections.abc import Collection, Iterator

from hastype.engine.clauses import Clause
from hastype.engine.terms import Form, Meta, Node, Term, form_of
from hastype.primitives.freshness import Binder
from hastype.rulefiles.definitions import Definition, Rule
from hastype.rulefiles.helper_rules import CONS
from hastype.rulefiles.premises import metas_in
from hastype.syntax import forms
from hastype.syntax.sequences import SEQUENCE


def names_in_types(definition: Definition) -> frozenset[str]:
    """The sorts of bound names that a type can hold. With no typing, any sort may be the types."""
    if definition.grammar is None:
        return frozenset()
    from hastype.grammars.building import bound_by_forms
    from hastype.grammars.model import Kind

    grammar, typing = definition.grammar.parser.grammar, definition.roles.typing
    names = bound_by_forms(grammar)
    if typing is not None:
        types = filter(None, map(grammar.named, typing.slots[typing.subject + 1 :]))
        names &= {y for x in types if x.kind is not Kind.CONTEXT for y in grammar.inside(x)}
    return frozenset(sort.name for sort in names)


def binder_of_subject(
    rule: Rule, clause: Clause, subject: int, in_types: frozenset[str]
) -> Binder | None:
    """The subject itself, if it or a sequence in it may bind a name, and there is a context."""
    slots, form = rule.conclusion.judgement.slots, form_of(clause.head[subject])
    # The list of one stem holds no item, and so no binder.
    if form is None or form is CONS or forms.ENVIRONMENT not in slots:
        return None
    if not (form.binds or any(sort.startswith(SEQUENCE) for sort in form.slots)):
        return None
    own = in_types & _bound_sorts(form) if form.binds else in_types
    repeat = _repeating(clause.head[subject], clause, _beside(subject, slots))
    return Binder(subject, (), _beside(subject, slots), own, repeat)


def other_binders(
    rule: Rule, clause: Clause, subject: int, in_types: frozenset[str], functions: Collection[Form]
) -> Iterator[Binder]:
    """Each binder anywhere in the conclusion, if a premise is about its scope without it."""
    slots = rule.conclusion.judgement.slots
    contexts = (x for x, sort in zip(clause.head, slots, strict=False) if sort == forms.ENVIRONMENT)
    met = set(metas_in(list(contexts)))
    for slot in (subject, *_beside(subject, slots)):
        # A term may use a name that its type binds, as an annotation may.
        is_type = slots[slot] != forms.TERM
        beside = (x for x in _beside(slot, slots) if not (is_type and slots[x] == forms.TERM))
        clashes = (slot, *beside)
        for path, node in _nodes(clause.head[slot]):
            own = {node.args[x]: scope for x, scope in node.form.binds if node.args[x] not in met}
            met.update(own)
            if any(
                _is_exposed(arg, name, metas_in([node.args[x] for x in scope]), functions)
                for name, scope in own.items()
                for premise in rule.premises
                for arg in premise.args
            ):
                sorts = _bound_sorts(node.form)
                repeat = _repeating(node, clause, _beside(slot, slots))
                yield Binder(slot, path, clashes, sorts if is_type else sorts & in_types, repeat)


def _repeating(binder: Node, clause: Clause, slots: tuple[int, ...]) -> tuple[int, ...]:
    """Those of the slots whose patterns have a name of this binder where nothing binds it."""
    names = [binder.args[slot] for slot, _ in binder.form.binds]
    return tuple(x for x in slots if any(_is_exposed(clause.head[x], y, [y], ()) for y in names))


def _bound_sorts(form: Form) -> frozenset[str]:
    return frozenset(form.slots[slot] for slot, _ in form.binds)


def _beside(slot: int, slots: tuple[str, ...]) -> tuple[int, ...]:
    return tuple(at for at, sort in enumerate(slots) if at != slot and sort != forms.ENVIRONMENT)


def _nodes(pattern: Term, path: tuple[int, ...] = ()) -> Iterator[tuple[tuple[int, ...], Node]]:
    if type(pattern) is Node:
        yield path, pattern
        for index, arg in enumerate(pattern.args):
            yield from _nodes(arg, (*path, index))


def _is_exposed(
    pattern: Term, name: Term, scope: Collection[Meta], functions: Collection[Form]
) -> bool:
    """Whether a part of the scope stands where nothing binds the name or substitutes for it."""
    if type(pattern) is not Node:
        return pattern in scope
    if any(pattern.args[slot] == name for slot, _ in pattern.form.binds):
        return False
    if pattern.form in functions and name in metas_in([pattern]):
        return False
    return any(_is_exposed(arg, name, scope, functions) for arg in pattern.args)
