"""Runs a term by the evaluation rules of its system, whether it has a type or not."""

from dataclasses import dataclass
from typing import Literal, Protocol

from hastype.engine.budget import Budget
from hastype.engine.derivations import Recorder
from hastype.engine.state import State
from hastype.engine.terms import Form, LogicVar, Node, Span, Term
from hastype.engine.traversal import resolve, rewrite
from hastype.primitives.evaluation import (
    DETERMINISTIC,
    CannotRun,
    Halt,
    Stuck,
    store_of,
    with_store,
)
from hastype.syntax import forms
from hastype.syntax.language import LANGUAGES
from hastype.syntax.names import distinct_nodes
from hastype.syntax.source import Source
from hastype.systems.assumptions import Assumptions
from hastype.systems.system import CompiledSystem

DEFAULT_FUEL = 300_000
"""Steps of the search. One use of a rule takes about three."""


@dataclass(frozen=True)
class Run:
    """`term` is the value; or else where it ended, with values for the parts that had them."""

    outcome: Literal["value", "stuck", "error"]
    term: Node
    span: Span | None
    state: State


class Definitions(Protocol):
    """The global names of a system with a `language`, and the running of terms that use them."""

    def run(
        self, term: Node, budget: Budget, recorder: Recorder | None = None, *, goals: bool = False
    ) -> Run:
        """With `goals`, the rules are searched as goals on the default engine too."""

    def as_source(self, run: Run) -> Node:
        """The term of a run, with each closure in it as a term that can be printed and read."""

    def declares(self, name: str) -> bool: ...

    def cannot_run(self, name: str) -> bool: ...


def evaluate(
    term: Node,
    system: CompiledSystem,
    budget: Budget,
    recorder: Recorder | None = None,
    *,
    definitions: Definitions | None = None,
    store: tuple[Term, ...] = (),
) -> Run:
    """Raises `OutOfBudget` when the steps or the time run out.

    Under a `language`, a name with no definition raises `CannotRun`, which is a kind of that.
    """
    if definitions is None and system.definition.language:
        definitions = LANGUAGES[system.definition.language].definitions(system)
    if definitions is not None:
        return definitions.run(term, budget, recorder)
    search, value = system.search(budget, recorder), LogicVar()
    search.occurs_check, search.fold = True, None
    search.caches[DETERMINISTIC] = True
    try:
        start = with_store(search.start(), list(store)) if store else search.start()
        solutions = search.within_bound(start, (system.evaluation, (term, value), None))
        state = next(solution for solution in solutions if solution is not None)
    except Halt as halt:
        at, premises = halt.frame
        at, values = resolve(at, halt.state), {id(each.term): each.value for each in premises}
        shown = at.with_args(tuple(values.get(id(arg), arg) for arg in at.args))
        return Run("stuck" if isinstance(halt, Stuck) else "error", shown, at.span, halt.state)
    return Run("value", resolve(value, state), term.span, state)


def check_defined(run: Run, assumptions: Assumptions) -> None:
    """A run that ends at an assumed name is not stuck: its outcome is not known."""
    if run.outcome == "stuck" and run.term.form is forms.VAR:
        name = run.term.args[0]
        if assumptions.cannot_run(name):
            raise CannotRun(name)


def with_contents(term: Node, state: State) -> Node:
    """`term` with `ref v` for each cell. Inside itself, a cell is `ref ?`."""
    store, opened = store_of(state), set()

    def read(part: Term) -> Term:
        if type(part) is not Node or part.form is not forms.LOCATION:
            return part
        address = int(part.args[0])
        if address >= len(store) or (address in opened and _reaches(store, address)):
            return forms.REF(forms.HOLE())
        opened.add(address)
        return forms.REF(store[address])

    return rewrite(term, read, into_ground=True)  # type: ignore[no-any-return]


def _reaches(store: tuple[Term, ...], address: int) -> bool:
    """Whether a cell's contents lead back to it."""
    pending, seen = [address], set[int]()
    while pending:
        cells = (
            node for node in distinct_nodes(store[pending.pop()]) if node.form is forms.LOCATION
        )
        new = {int(cell.args[0]) for cell in cells} - seen
        seen |= new
        pending += new
    return address in seen


def runnable_forms(system: CompiledSystem) -> frozenset[Form]:
    """Those that a rule evaluates, and under a `language` its cases, patterns and bindings."""
    return frozenset({forms.VAR, *system.evaluation.by_form, *system.definition.language_forms})


def check_runnable(term: Node, source: Source, system: CompiledSystem) -> None:
    """A form that no rule evaluates is a gap in the system, and not a stuck term."""
    runnable = runnable_forms(system)
    for node in distinct_nodes(term):
        if (
            node.form.sort == forms.TERM
            and node.form not in runnable
            and not system.evaluation.for_any_form
        ):
            name = (
                node.form.name
                if "`" in node.form.name or not node.form.notation
                else f"`{node.form.name}`"
            )
            raise source.error(
                f"the system {system.name} has no evaluation rule for {name}", node.span
            )
