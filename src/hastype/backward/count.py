"""How many closed terms of a size have a type, found by running the rules backward."""

from collections import Counter
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import suppress
from functools import partial
from operator import itemgetter
from typing import Any

from toolz import concat

from hastype.backward.enumeration import count_by_checking
from hastype.backward.generate import size_of
from hastype.backward.normal_forms import NormalForms
from hastype.backward.normalisation import is_structural
from hastype.engine.agenda import UNIT, Agenda, Args, Branch, Outcome
from hastype.engine.binders import digest, free_set
from hastype.engine.budget import OutOfBudget
from hastype.engine.clauses import Clause
from hastype.engine.negation import Negation
from hastype.engine.parallel import in_order
from hastype.engine.relations import Relation
from hastype.engine.search import Search, cost
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Meta, Node, form_of
from hastype.engine.traversal import resolve
from hastype.primitives.lookup import LOOKUP
from hastype.syntax import forms
from hastype.syntax.source import invalid
from hastype.systems import defaults
from hastype.systems.roles import is_lookup
from hastype.systems.setting import Options, Setting
from hastype.systems.system import CompiledSystem

_MOST_TABLED = 1_000_000
_PARTS = 16


class _Irregular(Exception):
    """These rules, run backward, do not give each term of a size at the cost of that size."""


class _Tally:
    """How many terms were `found`, and for each `_shape` of the goals, how many it led to."""

    def __init__(self) -> None:
        self.found = 0
        self.table: dict[object, int] = {}


class _Unannotated(Search):
    """Guesses any form but those that the `search` block omits.

    If the rules look at nothing but types, the ways to finish a term depend only on the size
    that is left and on the types in the goals that wait. Given a `tally`, they are counted once.
    """

    tally: _Tally | None = None

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting.budget)
        self.typing, self.is_patient = setting.system.typing, False
        omitted = setting.system.definition.omitted
        subjects = ((clause, clause.head[1]) for clause in self.typing.clauses)
        self.clauses = [
            each for each, e in subjects if type(e) is not Node or e.form not in omitted
        ]
        setting.system.equip(self)

    def guess(self, relation: Relation, state: State, args: Args, rest: Agenda) -> Outcome:
        if relation is not self.typing:
            return super().guess(relation, state, args, rest)
        return self._each(state, args, rest)

    def pay(self, state: State, price: float) -> State | None:
        """Only a node of the term may cost anything, or the cost would not be the size."""
        if price:
            raise _Irregular
        return state

    def _each(self, state: State, args: Args, rest: Agenda) -> Iterator[Outcome]:
        tally = self.tally
        if tally is not None:
            key = cost(state), _shape((self.typing, args, rest), state.table())
            if key in tally.table:
                tally.found += tally.table[key]
                return
            before = tally.found
        for clause in self.clauses:
            if (paid := super().pay(state, clause.size * UNIT)) is not None:
                yield clause.run(paid, args, rest)
        if tally is not None and len(tally.table) < _MOST_TABLED:
            tally.table[key] = tally.found - before


def _shape(agenda: Agenda, bindings: dict[Any, Any]) -> tuple[object, ...]:
    """The types of some typing goals and of the variables that each can use, up to renaming.

    The order of the variables does not matter, so they are sorted, roughly, by their types.
    """
    types: list[Any] = []
    scope: dict[int, list[Any]] = {}  # for each binding: the goals that see it, a rank, its type
    while agenda is not None:
        _, (link, _, type_), agenda = agenda
        while link.form is forms.BINDING:
            if (entry := scope.get(id(link))) is None:
                entry = scope[id(link)] = [0, 0, link.args[2]]
            entry[0] |= 1 << len(types)
            link = link.args[0]
        types.append(type_)
    numbers: dict[LogicVar, int] = {}
    shape = _spelt(types, bindings, numbers)
    entries = list(scope.values())
    for entry in entries:  # any rank gives a right count; a good one lets more goals share a key
        type_, rank = entry[2], 0
        while True:
            while type(type_) is LogicVar and type_ in bindings:
                type_ = bindings[type_]
            if type(type_) is not Node or not type_.args:
                break
            type_, rank = type_.args[-1], rank + 64
        entry[1] = rank + numbers.get(type_, -1) if type(type_) is LogicVar else rank
    entries.sort(key=itemgetter(0, 1))
    seen_by = tuple([entry[0] for entry in entries])
    return seen_by, *shape, *_spelt([entry[2] for entry in entries], bindings, numbers)


def _spelt(
    pending: list[Any], bindings: dict[Any, Any], numbers: dict[LogicVar, int]
) -> list[object]:
    """Some types as a flat list, with each variable numbered where it first occurs."""
    shape: list[object] = []
    while pending:
        part = pending.pop()
        while type(part) is LogicVar and part in bindings:
            part = bindings[part]
        if type(part) is LogicVar:
            shape.append(numbers.setdefault(part, len(numbers)))
        elif type(part) is str:
            shape.append(part)
        else:
            shape.append(part.form)
            pending += part.args
    return shape


def count(
    size: int, options: Options, *, normal: bool = False, executor: Executor | None = None
) -> int:
    """Terms are counted up to renaming, without annotations, and with all numerals as one."""
    setting = options.setting(defaults.COUNT, "lambda")
    if setting.system.definition.language_forms:
        raise invalid(f"the terms of {setting.system.name} cannot be counted; try the system refs")
    system = setting.system
    with suppress(_Irregular):
        if system.grammar or system.start is not system.typing or not all(_is_regular(system)):
            raise _Irregular
        if executor is None or not _is_syntax_directed(system) or system.on_kanren:
            return _count_part(size, normal, setting, 0, 1)
        work = partial(_count_elsewhere, size, normal, options.portable())
        return sum(in_order(work, range(_PARTS), executor, setting.budget))
    if normal:
        raise OutOfBudget(f"the normal forms of {system.name} cannot be told from its rules")
    return count_by_checking(size, setting)


def _is_regular(system: CompiledSystem) -> Iterator[bool]:
    """For each rule, whether it builds one node, whose subterms it has the rules guess."""
    for clause in system.typing.clauses:
        subject = clause.head[1]
        if is_lookup(clause) or form_of(subject) in system.definition.omitted:
            continue
        if type(subject) is not Node or subject.form.occurrence:
            yield False
            continue
        typed = [args[1] for callee, args in clause.body if callee is system.typing]
        parts = [subject.args[slot] for slot in forms.term_slots(subject.form)]
        names = subject.form.slots.count(forms.NAME)
        is_closed = names == sum(subject.form.slots[b] == forms.NAME for b, _ in subject.form.binds)
        yield is_closed and set(parts) == set(typed) and all(type(part) is Meta for part in parts)


def _count_elsewhere(size: int, normal: bool, options: Options, part: int) -> int:
    """What a worker process runs."""
    return _count_part(size, normal, options.setting(defaults.COUNT, "lambda"), part, _PARTS)


def _count_part(size: int, normal: bool, setting: Setting, part: int, parts: int) -> int:
    """The count in one of `parts` shares of the search, which together are all of it."""
    system, term = setting.system, LogicVar()
    one_derivation_each = _is_syntax_directed(system)
    search = NormalForms(system, setting.budget, long=False) if normal else _Unannotated(setting)
    search.bound = (size + 1) * UNIT - 1
    start = search.start(), (system.typing, (setting.environment, term, LogicVar()), None)
    branches = _spread(start, 20 * parts)[part::parts] if parts > 1 else [start]
    tally = _Tally()
    if isinstance(search, _Unannotated) and one_derivation_each and _looks_only_at_types(setting):
        search.tally = None if system.on_kanren else tally
    seen = set()
    for state in concat(search.within_bound(*branch) for branch in branches):
        if state is None:
            setting.budget.status = f"{tally.found:,} so far"
        elif one_derivation_each:
            tally.found += cost(state) // UNIT == size
        elif size_of(whole := resolve(term, state)) == size and not _is_open(whole):
            seen.add(digest(whole))
            tally.found = len(seen)
    if search.left_out is not None:
        raise _Irregular
    return tally.found


def _is_open(term: Node) -> bool:
    return any(sort == forms.NAME for sort, _ in free_set(term))


def _spread(start: Branch, wanted: int) -> list[Branch]:
    """Branches that together are the whole search: `wanted` or more, if it has that many."""
    branches = [start]
    while len(branches) < wanted and any(agenda for _, agenda in branches):
        pending: list[Any] = [
            (s, a) if a is None else a[0].step(s, a[1], a[2]) for s, a in branches
        ]
        branches = []
        for outcome in pending:
            if type(outcome) is tuple:
                branches.append(outcome)
            elif outcome is not None:
                pending += outcome
    return branches


def _looks_only_at_types(setting: Setting) -> bool:
    """Whether each rule is one lookup, or types each subterm once under the names that it binds."""
    typing = setting.system.typing

    def is_plain(clause: Clause) -> bool:
        environment, subject, _ = clause.head
        if type(environment) is not Meta:
            return False
        if [callee for callee, _ in clause.body] == [LOOKUP]:
            return bool(clause.body[0][1][::2] == (subject.args[0], environment))
        parts = [part for part in subject.args if type(part) is Meta]
        for callee, args in clause.body:
            if callee is not typing or args[1] not in parts:
                return False
            parts.remove(args[1])
            link, names = args[0], [subject.args[slot] for slot, _ in subject.form.binds]
            while type(link) is Node and link.form is forms.BINDING and link.args[1] in names:
                names.remove(link.args[1])
                link = link.args[0]
            if link != environment:
                return False
        return len(set(subject.args)) == len(subject.args)

    return all(map(is_plain, typing.clauses)) and not setting.system.definition.recursive_types


def _is_syntax_directed(system: CompiledSystem) -> bool:
    """Whether each term has at most one derivation, and each guess adds one node to it."""
    typing = system.typing
    rules = Counter(form_of(clause.head[1]) for clause in typing.clauses)
    calls = {
        callee
        for clause in typing.clauses
        for callee, _ in clause.body
        if isinstance(callee, Relation | Negation)
    }
    overlaps = None in rules or max(rules.values(), default=1) > 1
    is_plain = all(is_lookup(each) or is_structural(each, system) for each in typing.clauses)
    return (
        not overlaps
        and calls <= {typing}
        and is_plain
        and not system.definition.declared
        and not system.supplied
    )
