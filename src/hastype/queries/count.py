"""How many closed terms of a size have a type, found by running the rules backward."""

from collections import Counter
from collections.abc import Iterator

from hastype.engine.binders import canonical
from hastype.engine.relations import Relation
from hastype.engine.search import UNIT, Agenda, Args, Outcome, Search, cost
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Node
from hastype.engine.traversal import resolve, variant
from hastype.queries.generate import size_of
from hastype.queries.normal_forms import NormalForms
from hastype.queries.setting import Setting
from hastype.systems.system import CompiledSystem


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


def count(size: int, setting: Setting, *, normal: bool = False) -> int:
    """Terms are counted up to renaming, without annotations, and with all numerals as one."""
    system, term = setting.system, LogicVar()
    search = NormalForms(system, setting.budget, long=False) if normal else _Unannotated(setting)
    search.bound = (size + 1) * UNIT - 1
    goal = (system.typing, (setting.environment, term, LogicVar()), None)
    one_derivation_each = _is_syntax_directed(system)
    seen = set()
    found = 0
    for state in search.depth_first(search.start(), goal):
        if state is None:
            setting.budget.status = f"{found:,} so far"
        elif one_derivation_each:
            found += cost(state) // UNIT == size
        elif size_of(whole := resolve(term, state)) == size:
            seen.add(variant(canonical(whole)))
            found = len(seen)
    return found


def _is_syntax_directed(system: CompiledSystem) -> bool:
    """Whether each term has at most one derivation, and each guess adds one node to it."""
    typing = system.typing
    rules = Counter(
        clause.head[1].form if type(clause.head[1]) is Node else None for clause in typing.clauses
    )
    calls = {
        callee
        for clause in typing.clauses
        for callee, _ in clause.body
        if isinstance(callee, Relation)
    }
    builds_and_takes_apart = bool(system.definition.declared)
    return (
        None not in rules
        and max(rules.values(), default=1) == 1
        and calls <= {typing}
        and not builds_and_takes_apart
    )
