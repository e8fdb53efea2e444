"""Counts the η-long normal terms of a type that is built from atoms, arrows, products and unit.

Such a term is a tree in which each node proves an atom from one hypothesis. If an atom comes
twice on a path, the outer subtree can take the place of the inner, again and again, so there
are infinitely many. Otherwise no path is longer than there are atoms, and the count ends.
"""

import math
from collections import Counter
from functools import cache

from hastype.backward.emptiness import Emptiness, hypotheses_of, rules_about
from hastype.backward.normalisation import verdict_on
from hastype.engine.terms import Form, Node, Term
from hastype.engine.traversal import Recursion, trampoline
from hastype.syntax import forms
from hastype.syntax.names import forms_in
from hastype.systems import defaults
from hastype.systems.loader import load
from hastype.systems.roles import roles_of
from hastype.systems.setting import Setting
from hastype.systems.system import CompiledSystem

_NEGATIVE = (forms.ARROW, forms.PRODUCT, forms.UNIT_TYPE)
_MOST_BITS = 10_000

Hypotheses = frozenset[tuple[Node, int]]
"""Each type, with the number of variables that have it."""


class _Infinite(Exception):
    pass


class _TooLarge(Exception):
    pass


def total(type_: Term, setting: Setting, emptiness: Emptiness) -> float | None:
    """How many terms `inhabit` would list; infinity; or None where this method does not apply."""
    system = setting.system
    hypotheses = hypotheses_of(setting.environment, system.search(setting.budget).start())
    if hypotheses is None or not emptiness.applies or type(type_) is not Node or not type_.ground:
        return None
    if verdict_on(system).doubt:
        return None
    present = forms_in([type_, *hypotheses])
    connectives = {form for form in present if form.binds or rules_about(system, form)}
    if not all(_is_standard(system, form) for form in connectives):
        return None
    if emptiness.is_empty(frozenset(hypotheses), type_):
        return 0
    counter = _Counter(connectives, emptiness)
    try:
        return trampoline(counter.of_type(frozenset(Counter(hypotheses).items()), type_))
    except _Infinite:
        return math.inf
    except _TooLarge:
        return None


def _is_standard(system: CompiledSystem, form: Form) -> bool:
    """Whether the system has just the rules of `stlc` for this form."""

    def shapes(of: CompiledSystem) -> Counter[object]:
        return Counter(
            (rule.head, tuple((procedure is of.typing, args) for procedure, args in rule.body))
            for rule in rules_about(of, form)
        )

    is_expanded = form in roles_of(system).expanded
    return form in _NEGATIVE and is_expanded and shapes(system) == shapes(load(defaults.LOGIC))


class _Counter:
    """Counts by recursion on goals. Give it only an inhabited one, or a repeat would prove nothing.

    `path` has the atoms that are being proved, from the root down to the present goal.
    """

    def __init__(self, connectives: set[Form], emptiness: Emptiness) -> None:
        self.connectives, self.emptiness = connectives, emptiness
        self.counts: dict[tuple[Hypotheses, Node], int] = {}
        self.path: set[Node] = set()
        self.clauses = cache(self._clauses)

    def _clauses(self, type_: Node) -> list[tuple[tuple[Node, ...], Node]]:
        """A type as a product of functions into atoms: each one's arguments, and its atom."""
        clauses = []
        pending: list[tuple[tuple[Node, ...], Node]] = [((), type_)]
        while pending:
            self.emptiness.budget.spend(1)
            arguments, result = pending.pop()
            if result.form not in self.connectives:
                clauses.append((arguments, result))
            elif result.form is forms.ARROW:
                pending.append(((*arguments, result.args[0]), result.args[1]))
            else:
                pending += [(arguments, factor) for factor in result.args]
        return clauses

    def of_type(self, hypotheses: Hypotheses, type_: Node) -> Recursion[int]:
        count = 1
        for arguments, atom in self.clauses(type_):
            more = Counter(dict(hypotheses)) + Counter(arguments)
            count *= yield self.of_atom(frozenset(more.items()), atom)
        return count

    def of_atom(self, hypotheses: Hypotheses, atom: Node) -> Recursion[int]:
        if atom in self.path:
            raise _Infinite
        if (hypotheses, atom) in self.counts:
            return self.counts[hypotheses, atom]
        self.emptiness.budget.spend(1)
        self.path.add(atom)
        types = frozenset(type_ for type_, _ in hypotheses)
        count = 0
        for type_, variables in hypotheses:
            for arguments, result in self.clauses(type_):
                if result == atom and not any(self.emptiness.is_empty(types, a) for a in arguments):
                    ways = variables
                    for argument in arguments:
                        ways *= yield self.of_type(hypotheses, argument)
                    count += ways
        if count.bit_length() > _MOST_BITS:
            raise _TooLarge
        self.path.remove(atom)
        self.counts[hypotheses, atom] = count
        return count
