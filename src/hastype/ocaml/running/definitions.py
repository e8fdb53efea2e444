"""Holds the values of a program's global names and of the library's, and runs terms
that use them.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache, reduce

from hastype.engine.budget import Budget, OutOfBudget, check_time
from hastype.engine.derivations import Recorder
from hastype.engine.state import State
from hastype.engine.terms import Form, Node
from hastype.forward.as_goals import value_by_goals
from hastype.forward.evaluate import DEFAULT_FUEL, Run
from hastype.forward.runner import Ended, Proof
from hastype.forward.translation import Style
from hastype.ocaml.datatypes import Datatype
from hastype.ocaml.library import standard_library
from hastype.ocaml.running import sources, values
from hastype.ocaml.running.machine import Machine
from hastype.ocaml.running.reading_back import Reader, identity
from hastype.ocaml.running.words import TOP
from hastype.ocaml.syntax.scoping import free_variables
from hastype.ocaml.syntax.symbols import split_path
from hastype.primitives.evaluation import CannotRun, Thrown, store_of, with_store
from hastype.syntax import forms
from hastype.syntax.printing import show
from hastype.systems.system import CompiledSystem
from hastype.systems.toplevel import names_of

_NO_DEFINITION = "it has a type, but no definition"


@dataclass
class _Global:
    """One definition of a global name. If it has no value, `obstacle` says why.

    One that `is_partial` uses a name that has no value, so a call of it may be unable to run.
    """

    position: int
    value: Node | None = None
    obstacle: str = _NO_DEFINITION
    is_partial: bool = False
    opened_from: str | None = None


class Definitions:
    """A program's definitions run once, in order, before the first term does.

    Each run then starts from the store that they left, so no run can affect another.
    """

    def __init__(self, system: CompiledSystem, datatypes: dict[Form, Datatype]) -> None:
        self.system, self.datatypes, self.library = system, datatypes, standard_library()
        self.renamed: dict[str, str] = {}
        self.names: dict[object, str] = {}  # by `identity`, what the global functions are called
        self._globals: dict[str, list[_Global]] = {}
        self._count = 0
        self._waiting: list[tuple[Node, list[_Global]]] = []
        self.store: list[Node | None] = []
        self._found: dict[tuple[str, str], Node] = {}
        self._layouts: dict[frozenset[str], list[tuple[str, bool]]] = {}

    # ---- The items of a program ----

    def assume(self, name: str) -> None:
        self._add([name])

    def is_assumed(self, name: str) -> bool:
        return name in self._globals

    def define(self, let: Node) -> None:
        """Note a resolved `let`, to be run before the first term is. Its body is ignored."""
        names = names_of(let)
        listed = reduce(lambda rest, x: forms.CONS(forms.VAR(x), rest), names[::-1], forms.NIL())
        term = sources.unplaced(let.with_args((*let.args[:-1], listed)))
        self._waiting.append((term, self._add(names)))

    def open(self, path: str, names: Iterable[str]) -> None:
        for each in self._add(names):
            each.opened_from = path

    def _add(self, names: Iterable[str]) -> list[_Global]:
        """Give the next position to the names of one item. An item with no names takes one too."""
        self._count += 1
        added = {name: _Global(self._count) for name in list(names) or ["_"]}
        for name, each in added.items():
            self._globals.setdefault(name, []).append(each)
        return list(added.values())

    def _prepare(self) -> None:
        """Run the definitions that have not run yet."""
        while self._waiting:
            check_time()
            term, defined = self._waiting[0]
            scope, obstacle, results = str(defined[0].position - 1), _NO_DEFINITION, []
            try:
                machine = Machine(self, Budget(None, DEFAULT_FUEL), self.store)
                results = list(values.items_of(machine.evaluate(term, TOP(scope))))
            except Thrown as thrown:
                exception = Reader(machine, True).read(thrown.value)
                obstacle = f"its definition raises {show(exception, 'ocaml')}"
            except CannotRun as stop:
                obstacle = f"it needs `{stop.name}`, and {stop.reason}"
            except (Ended, OutOfBudget):
                obstacle = "its definition gives no value"
            is_partial = any(self._lacks(scope, x.args[0]) for x in free_variables(term))
            for each in defined:
                each.obstacle, each.is_partial = obstacle, is_partial
            for each, result in zip(defined, results, strict=False):
                each.value = result
            del self._waiting[0]

    # ---- What a machine asks ----

    def _place(self, scope: str, name: str) -> _Global | tuple[str, str] | None:
        """Where a name is defined: in the program, or as a module and a name in it.

        None if nowhere. `scope` is a library module, or the number of the program's items that are
        visible.
        """
        if scope.isdigit():
            earlier = (x for x in reversed(self._globals.get(name, ())) if x.position <= int(scope))
            if own := next(earlier, None):
                if own.opened_from is None:
                    return own
                name = f"{own.opened_from}.{name}"
        elif name in sources.texts_of(scope):
            return scope, name
        if self.library.declares(name):
            path, bare = split_path(name)
            module = path.removeprefix("Stdlib.").removeprefix("Pervasives.")[:-1]
            return module or "Stdlib", bare
        return ("core", name) if name in self.library.extras.texts else None

    def _lacks(self, scope: str, name: str) -> bool:
        """Whether a name is declared, but has no value or needs a name that has none."""
        place = self._place(scope, name)
        if isinstance(place, _Global):
            return place.value is None or place.is_partial
        return place is not None and place[1] not in sources.texts_of(place[0])

    def find(self, scope: str, name: str, machine: Machine) -> Node | None:
        """The value of a global name, as a module or a place in the program sees it."""
        if (found := self._found.get((scope, name))) is not None:
            return found
        if (place := self._place(scope, name)) is None:
            return None
        if isinstance(place, _Global):
            if (found := place.value) is None:
                raise CannotRun(name, place.obstacle)
            self.names.setdefault(identity(found), name)
        elif (found := self._found.get(place)) is None:
            module, bare = place
            if bare not in sources.texts_of(module):
                raise CannotRun(name, _NO_DEFINITION)
            term = sources.term_of(module, bare, self.system.vocabulary)
            found = Machine(self, Budget(None), []).evaluate(term, TOP(module), Style.GENERATORS)
            self._found[place] = found
            path = "" if module in ("Stdlib", "core") else f"{module}."
            self.names.setdefault(identity(found), path + bare)
        self._found[scope, name] = found
        return found

    def _latest_types(self) -> Iterator[Datatype]:
        yield from reversed(self.datatypes.values())
        yield from list(self.library.by_form.values())

    def layout(self, labels: frozenset[str]) -> list[tuple[str, bool]]:
        """The fields of the latest record type with these labels, and whether each is mutable."""
        if labels not in self._layouts:
            fitting = (each for each in self._latest_types() if each.members.keys() == labels)
            if (record := next(fitting, None)) is None:
                return [(label, False) for label in sorted(labels)]
            self._layouts[labels] = [(x, member.mutable) for x, member in record.members.items()]
        return self._layouts[labels]

    def precedes(self, one: str, other: str) -> bool:
        """Whether constructor `one` comes first in the latest type with both, or else in the
        alphabet.
        """
        for datatype in self._latest_types():
            if one in datatype.members and other in datatype.members:
                return next(name for name in datatype.members if name in (one, other)) == one
        return one < other

    # ---- What the rest of the package asks ----

    def declares(self, name: str) -> bool:
        return self._place(str(self._count), name) is not None

    def cannot_run(self, name: str) -> bool:
        self._prepare()
        return self._lacks(str(self._count), name)

    def run(
        self, term: Node, budget: Budget, recorder: Recorder | None = None, *, goals: bool = False
    ) -> Run:
        """Evaluate a term.

        With `goals` the rules run on the search engine, and not as functions.
        """
        self._prepare()
        machine, state = Machine(self, budget, self.store[:]), self.system.search(budget).start()
        style = Style.CALLS if recorder is None else Style.RECORDING
        try:
            top = TOP(str(self._count))
            value = (
                value_by_goals(machine, term, top) if goals else machine.evaluate(term, top, style)
            )
            run = Run("value", value, None, state)
        except Thrown as thrown:
            run = Run("error", forms.APP(forms.VAR("raise"), thrown.value), None, state)
        except Ended as end:
            run = Run("stuck" if end.is_stuck else "error", end.term, end.term.span, state)
        machine.refuel()
        if recorder is not None and run.outcome == "value":
            state = self._recorded(machine, recorder, state)
        if not machine.store:
            return Run(run.outcome, run.term, run.span or term.span, state)
        result, state = Reader(machine, False).read(run.term), with_store(state, machine.store)
        return Run(run.outcome, result, run.span or term.span, state)

    def as_source(self, run: Run) -> Node:
        """The result of a run, with source code in place of its closures."""
        machine = Machine(self, Budget(None), list(store_of(run.state)))
        return Reader(machine, True).read(run.term)

    def _recorded(self, machine: Machine, recorder: Recorder, state: State) -> State:
        """Replay a run's proofs to the recorder, as if the engine had derived `e ⇓ v` itself."""
        reader = Reader(machine, True, reads_cells=False)
        pending: list[Proof | tuple[object, ...]] = [*machine.proofs]
        while pending:
            step = pending.pop()
            if not isinstance(step, Proof):
                leave, args, _ = step
                state, _ = leave.step(state, args, None)  # type: ignore[attr-defined]
                continue
            if step.relation is self.system.evaluation:
                args = tuple(map(reader.read, step.args))
                state, leaving = recorder.enter(step.relation, step.clause, state, args, None)
                pending.append(leaving or ())
            pending += step.premises[::-1]
        return state

    def rename(self, exception: str, original: str) -> None:
        """For `exception A = B`."""
        self.renamed[exception] = self.renamed.get(original, original.rpartition(".")[2])


@lru_cache(maxsize=16)
def library_alone(system: CompiledSystem) -> Definitions:
    """The definitions of a program that defines nothing of its own."""
    return Definitions(system, {})
