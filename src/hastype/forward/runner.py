"""One run of a language's rules, as functions or as goals: its fuel, store and derivation."""

from __future__ import annotations

from functools import cached_property, lru_cache
from types import GeneratorType
from typing import Any, NamedTuple, NoReturn

from hastype.engine.agenda import Args, Procedure, unify
from hastype.engine.budget import Budget, OutOfBudget
from hastype.engine.clauses import Clause
from hastype.engine.relations import Relation
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Node, Term
from hastype.engine.traversal import resolve
from hastype.forward.as_goals import value_by_goals
from hastype.forward.translation import EVALUATING, Style, Tables
from hastype.primitives.evaluation import Thrown
from hastype.primitives.substitution import SUBSTITUTE_TERM
from hastype.syntax import forms
from hastype.syntax.source import invalid
from hastype.systems.system import CompiledSystem

MAX_DEPTH = 400_000
_PORTION = 512

_tables_of = lru_cache(maxsize=16)(Tables)


class Proof(NamedTuple):
    relation: Relation
    clause: Clause
    args: Args
    premises: list[Proof]


class Ended(Exception):
    """The run is stuck at `term`, or a rule for `term` concluded `error`."""

    def __init__(self, term: Node, *, is_stuck: bool) -> None:
        self.term, self.is_stuck = term, is_stuck


class Runner:
    """The state of one run. A language's subclass has a method for each `Computed` primitive.

    Such a method returns None to fail, and otherwise its result, or True if it has none. The code
    that `translation.py` generates calls these methods by name.
    """

    def __init__(self, system: CompiledSystem, budget: Budget, store: list[Any]) -> None:
        self.system, self.budget, self.store = system, budget, store
        self.tables = _tables_of(system.evaluation)
        self.proofs: list[Proof] = []
        self.fuel = self.portion = min(_PORTION, budget.steps - budget.spent)

    def evaluate(self, term: Node, environment: Node, style: Style = Style.CALLS) -> Node:
        """Raises `Thrown`, `Ended` or `OutOfBudget` if there is no value."""
        if self.system.on_kanren and style is not Style.RECORDING:
            return value_by_goals(self, term, environment)  # type: ignore[no-any-return]
        table = self.tables.of(self.system.evaluation, EVALUATING, style)
        return self.finish(table[term.form](self, 0, environment, term))  # type: ignore[no-any-return]

    def finish(self, call: Any) -> Any:
        """Run a generator on an explicit stack, and give its result.

        It yields each call that it makes. It returns its result, or another generator as a tail
        call.
        """
        if type(call) is not GeneratorType:
            return call
        callers: list[Any] = []
        result: Any = None
        while True:
            try:
                if type(result) is Thrown:
                    inner = call.throw(result.with_traceback(None))
                else:
                    inner = call.send(result)
                callers.append(call)
                call, result = inner, None
                if len(callers) > MAX_DEPTH:
                    raise OutOfBudget(f"the run went more than {MAX_DEPTH:,} rules deep")
            except StopIteration as returned:
                result = returned.value
                if type(result) is GeneratorType:
                    call, result = result, None
                elif callers:
                    call = callers.pop()
                else:
                    return result
            except Thrown as thrown:
                if not callers:
                    raise
                call, result = callers.pop(), thrown

    def refuel(self) -> None:
        """Charge the budget for the fuel that was used, and take a new portion."""
        self.budget.spend(int(self.portion - self.fuel + 0.99))
        self.fuel = self.portion = min(_PORTION, self.budget.steps - self.budget.spent)

    def spend(self, steps: float) -> None:
        self.fuel -= steps
        if self.fuel < 0:
            self.refuel()

    def conclude(self, mark: int, relation: Relation, clause: Clause, args: Args) -> None:
        """Record a use of a rule, whose premises are the proofs from `mark` on."""
        self.proofs[mark:] = [Proof(relation, clause, args, self.proofs[mark:])]

    @cached_property
    def _blank(self) -> State:
        return self.system.search(self.budget).start()

    def unifies(self, left: Term, right: Term) -> bool:
        if type(left) is str and type(right) is str:
            return left == right
        self._blank.search.compared = 0
        return unify(left, right, self._blank) is not False

    def stuck(self, term: Node) -> NoReturn:
        raise Ended(term, is_stuck=True)

    def error(self, term: Node) -> NoReturn:
        raise Ended(term, is_stuck=False)

    def undetermined(self, clause: Clause) -> NoReturn:
        raise invalid(f"the rule {clause.name} cannot run: it uses a part that no premise gives")

    def solve(self, procedure: Procedure, known: tuple[Term | None, ...]) -> Any:
        """Ask the engine about any other primitive. Its results stand where `known` has None."""
        args = tuple(LogicVar() if each is None else each for each in known)
        search = self.system.search(self.budget)
        if (state := search.first(search.start(), (procedure, args, None))) is None:
            return None
        results = tuple(resolve(arg, state) for arg in args if type(arg) is LogicVar)
        return results[0] if len(results) == 1 else results or True

    def substitute(self, name: str, replacement: Node, term: Node) -> Any:
        """Substitute in a term.

        A value is bound by a `let` instead. That has the same effect, and respects every binder of
        the language.
        """
        if replacement.is_value or replacement.form is forms.NUMBER:
            return forms.LET(name, replacement, term)
        return self.solve(SUBSTITUTE_TERM, (name, replacement, term, None))

    def new(self, contents: Node | None) -> Node:
        self.store.append(contents)
        return forms.LOCATION(str(len(self.store) - 1))

    def read(self, cell: Node) -> Node | None:
        is_cell = cell.form is forms.LOCATION and int(cell.args[0]) < len(self.store)
        return self.store[int(cell.args[0])] if is_cell else None

    def write(self, cell: Node, contents: Node) -> bool | None:
        if cell.form is not forms.LOCATION or int(cell.args[0]) >= len(self.store):
            return None
        self.store[int(cell.args[0])] = contents
        return True
