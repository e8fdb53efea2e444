"""The places in a system's forms where a term is taken apart, as the test of an `if` is.

A value of the wrong type gets stuck only in such a place. So the search puts variables and
suspect terms there, and prefers the functions that use their arguments so.
"""

from collections.abc import Collection, Iterator
from random import Random
from typing import NamedTuple

from hastype.backward.rule_menus import makers_of
from hastype.engine.binders import free_set, name_of
from hastype.engine.clauses import Clause
from hastype.engine.terms import Form, LogicVar, Meta, Node, Term, form_of, fresh_name
from hastype.syntax import forms
from hastype.syntax.names import distinct_nodes
from hastype.systems.system import CompiledSystem

_MOST_CALLS = 3


def blank(form: Form, parts: dict[int, Term]) -> Node:
    """A node with the given parts, a new name for each binder, and unknowns for all else."""
    binders = {slot for slot, _ in form.binds}
    others = (fresh_name() if slot in binders else LogicVar() for slot in range(len(form.slots)))
    return form(*(parts.get(slot, other) for slot, other in enumerate(others)))


class Place(NamedTuple):
    """A slot of a form. `beside` may give another slot and a constant for it, as in `hd □`."""

    form: Form
    slot: int
    beside: tuple[int, Form] | None = None

    def around(self, term: Term) -> Node:
        constant = {self.beside[0]: self.beside[1]()} if self.beside else {}
        return blank(self.form, {self.slot: term, **constant})


class Eliminations:
    """`takes_apart` has, for each such place, the form of the type that it takes apart.

    That is None if a side premise decides it. `joins` has the places beside another term, and
    `preludes` those of them that only come before the term that gives the result, as in a `let`.
    """

    def __init__(self, system: CompiledSystem, left_out: Collection[Form], rng: Random) -> None:
        self.rng = rng
        rules = [x for x in system.typing.clauses if form_of(x.head[1]) not in (None, *left_out)]
        self.takes_apart = dict(each for rule in rules for each in _taken_apart(rule, system))
        self.takes_apart |= dict(x for rule in rules for x in self._arguments_of(rule))
        self.joins = [
            Place(form, slot)
            for form in dict.fromkeys(rule.head[1].form for rule in rules)
            if len(forms.term_slots(form)) > 1
            for slot in forms.term_slots(form)
            if not any(slot in scope for _, scope in form.binds)
        ]
        sequels = (rule.head[1].form for rule in rules if _is_sequel(rule, system))
        self.preludes = [Place(x, slot) for x in sequels for slot in forms.term_slots(x)[:1]]

    def _arguments_of(self, rule: Clause) -> Iterator[tuple[Place, Form]]:
        """If a rule types a constant function, the place of its first argument in a call."""
        subject, type_ = rule.head[1:3]
        if subject.args or not getattr(type_, "args", ()) or type(type_.args[0]) is not Node:
            return
        for call, taken in self.takes_apart.items():
            for slot in forms.term_slots(call.form) if taken is type_.form else ():
                if slot != call.slot and not call.form.binds:
                    yield Place(call.form, slot, (call.slot, subject.form)), type_.args[0].form

    def fitting(self, type_form: Form | None) -> list[Place]:
        """The places for a term whose type has this form, or all if that is not known."""
        places = self.takes_apart.items()
        return [place for place, its in places if type_form is None or its in (type_form, None)]

    def around(self, term: Term, type_form: Form | None = None) -> Term:
        """The term inside a random form that takes it apart, if there is one."""
        places = self.fitting(type_form)
        return self.rng.choice(places).around(term) if places else term

    def called(self, term: Term, type_: Term) -> Term:
        """The term taken apart again and again, as far as the last parts of its type allow."""
        for _ in range(_MOST_CALLS):
            if not getattr(type_, "args", ()) or type_.form not in self.takes_apart.values():
                break
            term, type_ = self.around(term, type_.form), type_.args[-1]
        return term

    def uses_in(self, term: Term) -> frozenset[Place]:
        """The places where a term takes apart a variable, or what it has got out of one."""
        return frozenset(x for x, part in self._parts_in(term) if self._is_from_a_variable(part))

    def uses_of_free_variables(self, term: Term) -> frozenset[Place]:
        """The places where a term takes apart a variable that it does not bind."""
        variables = (x for x in self._parts_in(term) if form_of(x[1]) is forms.VAR)
        return frozenset(place for place, part in variables if name_of(part) in free_set(term))

    def _parts_in(self, term: Term) -> Iterator[tuple[Place, Term]]:
        return (each for node in distinct_nodes(term) for each in self._parts_of(node))

    def _parts_of(self, node: Node) -> Iterator[tuple[Place, Term]]:
        """The parts that a node itself takes apart."""
        for place in self.takes_apart:
            if place.form is node.form:
                slot, constant = place.beside or (0, None)
                if constant is None or form_of(node.args[slot]) is constant:
                    yield place, node.args[place.slot]

    def _is_from_a_variable(self, term: Term) -> bool:
        while type(term) is Node and not term.form.occurrence:
            term = next((part for _, part in self._parts_of(term)), None)
        return type(term) is Node


def _typings(rule: Clause, system: CompiledSystem) -> list[tuple[Term, ...]]:
    """The term and the type of each typing premise."""
    return [args[1:3] for callee, args in rule.body if callee is system.typing]


def _taken_apart(rule: Clause, system: CompiledSystem) -> Iterator[tuple[Place, Form | None]]:
    """The parts whose premises ask for a form of type.

    The first part counts too if a side premise may do the asking, as `S <: Bool` does.
    """
    subject, makers = rule.head[1], makers_of(system)
    may_ask = not subject.form.binds and any(callee not in makers for callee, _ in rule.body)
    slots = {arg: slot for slot, arg in enumerate(subject.args) if type(arg) is Meta}
    for index, (term, type_) in enumerate(_typings(rule, system)):
        if type(term) is Meta and term in slots and (form_of(type_) or (may_ask and not index)):
            yield Place(subject.form, slots[term]), form_of(type_)


def _is_sequel(rule: Clause, system: CompiledSystem) -> bool:
    """Whether a rule types two parts, and gives the whole whatever type the second has."""
    types = [type_ for _, type_ in _typings(rule, system)]
    return len(types) == 2 and type(rule.head[2]) is Meta and rule.head[2] == types[1]
