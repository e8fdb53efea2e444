"""Gives an unknown each value of its sort in turn: the last resort of a function that waits."""

from collections.abc import Collection, Iterator, Mapping

from toolz import concat, take

from hastype.engine.agenda import UNIT, Agenda, Args, Outcome, Primitive, Procedure, equate
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Node, Term
from hastype.engine.traversal import resolve
from hastype.engine.waiting import wait, wait_or_give_up
from hastype.syntax.names import distinct_nodes, numbered

VALUES = object()
"""Under this key a search has, for each sort of a grammar, the procedure that gives its values.

That decides only the outermost form, and leaves the parts unknown.
"""

_FREE_NAMES = 4


def unknown_parts(term: Term, sort: str) -> dict[LogicVar, str]:
    """The unknowns of a resolved term of that sort, each with its own sort."""
    if type(term) is not Node or term.ground:
        return {term: sort} if type(term) is LogicVar else {}
    slots = concat(zip(node.args, node.form.slots, strict=False) for node in distinct_nodes(term))
    return {arg: own for arg, own in slots if type(arg) is LogicVar}


def wait_for(
    state: State, primitive: Primitive, args: Args, missing: Mapping[LogicVar, str], rest: Agenda
) -> Outcome:
    """Wait until one of the `missing` is known. In the end, try each value for one."""
    values: Mapping[str, Procedure] = state.search.caches.get(VALUES, {})
    unknown = next((each for each, sort in missing.items() if sort in values), None)
    if unknown is None:
        return wait_or_give_up(state, primitive, args, missing, rest)

    def try_each(state: State, args: Args, rest: Agenda) -> Outcome:
        state = state.set((VALUES, unknown), True)
        return state, (values[missing[unknown]], (unknown,), (primitive, args, rest))

    if (VALUES, unknown) in state:  # a set gets its value only once its elements have theirs
        return wait(state, primitive, args, missing), rest

    return wait(state, primitive, args, missing, Primitive(primitive.name, try_each)), rest


def each_name(letters: Collection[str], keywords: Collection[str]) -> Primitive:
    """A few names come free, and the others at a rising price."""

    def run(state: State, args: Args, rest: Agenda) -> Iterator[Outcome]:
        search, names = state.search, (x for x in numbered(letters) if x not in keywords)
        search.guessed = True
        for name in search.in_order(list(take(_FREE_NAMES, names))):
            yield equate(args[0], name, state, rest)
        for index, name in enumerate(names, 1):
            if (paid := search.pay(state, index * UNIT)) is None:
                return
            yield equate(args[0], name, paid, rest)

    return Primitive("a name", run, pure=True)


def _complete(state: State, args: Args, rest: Agenda) -> Outcome:
    values = state.search.caches.get(VALUES, {})
    parts = unknown_parts(resolve(args[0], state), args[1])
    unknown = next((each for each, sort in parts.items() if sort in values), None)
    if unknown is None:
        return state, rest
    return state, (values[parts[unknown]], (unknown,), (COMPLETE, args, rest))


COMPLETE: Primitive = Primitive(
    "complete",
    lambda state, args, rest: (
        wait(state, COMPLETE, args, (), Primitive("complete", _complete)),
        rest,
    ),
)
"""Gives values to the unknown parts of a term of some sort, once all else is done."""
