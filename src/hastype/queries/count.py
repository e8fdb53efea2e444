"""How many closed terms of a size have a type, found by running the rules backward."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from hastype.engine.binders import canonical
from hastype.engine.relations import Relation
from hastype.engine.search import UNIT, Agenda, Args, Outcome, Search, cost
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Node
from hastype.engine.traversal import resolve, variant
from hastype.queries.generate import size_of
from hastype.queries.normal_forms import NormalForms
from hastype.queries.setting import Setting
from hastype.syntax import forms
from hastype.systems import primitives
from hastype.systems.system import CompiledSystem

_MOST_TABLED = 3_000_000


class _Unannotated(Search):
    """Guesses any form but those that the `search` block omits."""

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting.budget)
        self.typing = setting.system.typing
        omitted = {form for form, verb in setting.system.definition.hints.items() if verb == "omit"}
        subjects = ((clause, clause.head[1]) for clause in self.typing.clauses)
        self.clauses = [
            each for each, e in subjects if type(e) is not Node or e.form not in omitted
        ]
        setting.system.equip(self)

    def guess(self, relation: Relation, state: State, args: Args, rest: Agenda) -> Outcome:
        if relation is not self.typing:
            return super().guess(relation, state, args, rest)
        return self._each(state, args, rest)

    def _each(self, state: State, args: Args, rest: Agenda) -> Iterator[Outcome]:
        for clause in self.clauses:
            if (paid := self.pay(state, clause.size * UNIT)) is not None:
                yield clause.run(paid, args, rest)


class _Tabled(_Unannotated):
    """For rules that look at nothing but types. Then the ways to finish a term depend only on
    the size that is left and on the types in the goals that wait, so they are counted once.
    """

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        self.found = 0
        self.table: dict[object, int] = {}

    def _each(self, state: State, args: Args, rest: Agenda) -> Iterator[Outcome]:
        left = (self.bound - cost(state)) // UNIT
        key = left, _shape((self.typing, args, rest), state.table())
        if key in self.table:
            self.found += self.table[key]
            return
        before = self.found
        for clause in self.clauses:
            if (clause.size or rest or not left) and (
                paid := self.pay(state, clause.size * UNIT)
            ) is not None:
                yield clause.run(paid, args, rest)
        if len(self.table) < _MOST_TABLED:
            self.table[key] = self.found - before


def _shape(agenda: Agenda, bindings: dict[Any, Any]) -> tuple[object, ...]:
    """The types and environments of some typing goals, up to names and variables."""
    shape: list[object] = []
    numbers: dict[object, int] = {}
    pending = []
    while agenda is not None:
        _, (environment, _, type_), agenda = agenda
        pending += (environment, type_)
    while pending:
        part = pending.pop()
        while type(part) is LogicVar and part in bindings:
            part = bindings[part]
        if type(part) is LogicVar:
            shape.append(numbers.setdefault(part, len(numbers)))
        elif type(part) is str:
            shape.append(part)
        elif part.form is not forms.BINDING:
            shape.append(part.form)
            pending += part.args
        elif id(part) in numbers:
            shape.append(~numbers[id(part)])
        else:
            numbers[id(part)] = len(numbers)
            shape.append(None)
            pending += (part.args[0], part.args[2])
    return tuple(shape)


def count(size: int, setting: Setting, *, normal: bool = False) -> int:
    """Terms are counted up to renaming, without annotations, and with all numerals as one."""
    system, term = setting.system, LogicVar()
    one_derivation_each = _is_syntax_directed(system)
    search: Search
    if normal:
        search = NormalForms(system, setting.budget, long=False)
    else:
        search = (
            _Tabled if one_derivation_each and _looks_only_at_types(setting) else _Unannotated
        )(setting)
    search.bound = (size + 1) * UNIT - 1
    goal = (system.typing, (setting.environment, term, LogicVar()), None)
    seen = set()
    found = 0
    for state in search.depth_first(search.start(), goal):
        if state is None:
            setting.budget.status = f"{getattr(search, 'found', found):,} so far"
        elif isinstance(search, _Tabled):
            search.found += cost(state) // UNIT == size
        elif one_derivation_each:
            found += cost(state) // UNIT == size
        elif size_of(whole := resolve(term, state)) == size:
            seen.add(hash(variant(canonical(whole))))
            found = len(seen)
    return getattr(search, "found", found)


def _looks_only_at_types(setting: Setting) -> bool:
    """Whether a rule's premises are all typings, or else just one lookup."""
    typing = setting.system.typing
    bodies = ([callee for callee, _ in clause.body] for clause in typing.clauses)
    is_plain = all(set(body) <= {typing} or body == [primitives.LOOKUP] for body in bodies)
    return is_plain and not setting.system.definition.recursive_types


def _is_syntax_directed(system: CompiledSystem) -> bool:
    """Whether each term has at most one derivation, and each guess adds one node to it."""
    typing = system.typing
    rules = Counter(getattr(clause.head[1], "form", None) for clause in typing.clauses)
    calls = {
        callee
        for clause in typing.clauses
        for callee, _ in clause.body
        if isinstance(callee, Relation)
    }
    overlaps = None in rules or max(rules.values(), default=1) > 1
    return not overlaps and calls <= {typing} and not system.definition.declared
