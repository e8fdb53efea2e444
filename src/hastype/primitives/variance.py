"""Which variables of a type the relaxed value restriction must leave alone."""

from hastype.engine.search import Search
from hastype.engine.state import State
from hastype.engine.terms import Form, LogicVar, Node, Term, form
from hastype.engine.traversal import unknowns
from hastype.primitives.environments import ANONYMOUS, library_of, types_of

RELATION = object()
"""The key under which a search holds the relation `τ is covariant in τ`."""

_ARGUMENT = form("an argument", "probe", ("label",))


def weak_variables(environment: Term, type_: Term, state: State) -> set[LogicVar]:
    """The variables with an occurrence anywhere under an argument that is not covariant."""
    weak: list[Term] = []
    pending, seen = [type_], set()
    while pending:
        part = state.walk(pending.pop())
        if type(part) is Node and not part.ground and id(part) not in seen:
            seen.add(id(part))
            for arg, covariant in zip(
                part.args, _covariance(part.form, environment, state), strict=False
            ):
                (pending if covariant else weak).append(arg)
    return set(unknowns(weak, state.table()))


def _covariance(of: Form, environment: Term, state: State) -> tuple[bool, ...]:
    is_open = type(types_of(ANONYMOUS, environment, state)[1]) is LogicVar
    library = None if is_open else library_of(environment, state)
    if library is not None and (declared := library.covariance(of)) is not None:
        return declared
    caches = state.search.caches
    if (RELATION, of) not in caches:
        arguments = [_ARGUMENT(str(slot)) for slot in range(len(of.slots))]
        search = Search(state.search.budget)
        goals = ((caches[RELATION], (of(*arguments), each), None) for each in arguments)
        caches[RELATION, of] = tuple(
            search.first(search.start(), goal) is not None for goal in goals
        )
    return caches[RELATION, of]  # type: ignore[no-any-return]
