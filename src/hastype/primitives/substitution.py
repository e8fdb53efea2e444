"""Substitution, and the test for a free variable. Each waits until its term is known."""

from collections.abc import Callable, Collection, Iterator, Mapping

from toolz import valfilter

from hastype.engine.agenda import Agenda, Args, Outcome, Primitive, equate
from hastype.engine.binders import Name, bound_in, free_set, substitute, used_names
from hastype.engine.equality import DIFFER
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Node, Term
from hastype.engine.traversal import resolve
from hastype.engine.waiting import wait, wait_or_give_up
from hastype.primitives.labelling import unknown_parts, wait_for
from hastype.primitives.schemes import instantiate
from hastype.syntax import sequences
from hastype.syntax.forms import ATOM_SORTS, NAME, TERM, TYPE_NAME
from hastype.syntax.names import distinct_nodes


def unknown_subterms(term: Term, sorts: tuple[str, ...] = (TERM,)) -> list[LogicVar]:
    """The variables of a resolved term that stand where one of `sorts` does."""
    return [each for each, sort in unknown_parts(term, sorts[0]).items() if sort in sorts]


def _substitution(sort: str) -> Primitive:
    def run(state: State, args: Args, rest: Agenda) -> Outcome:
        """Capture-avoiding. An unknown type inside the body is taken not to hold the name.

        If the value is a scheme, as `copy` makes, each occurrence gets its own instance.
        """
        name, value, body = (resolve(arg, state) for arg in args[:3])
        if missing := unknown_subterms(name) + unknown_subterms(body):
            return wait_or_give_up(state, primitive, args, missing[:1], rest)
        result = substitute(body, {(sort, name): value}, lambda each: instantiate(each, state))
        return equate(args[3], result, state, rest)

    primitive = Primitive("substitution", run, pure=True)
    return primitive


def _occurs_free(state: State, args: Args, rest: Agenda) -> Outcome:
    name, term = state.walk(args[0]), resolve(args[1], state)
    free = sorted(each for sort, each in free_set(term) if sort == NAME and type(each) is str)
    if name in free:
        return state, rest
    if missing := unknown_subterms(term, (TERM, NAME)):
        return wait_or_give_up(state, OCCURS_FREE, args, missing + unknown_subterms(name), rest)
    return (equate(name, each, state, rest) for each in free) if type(name) is LogicVar else None


SUBSTITUTE_TERM = _substitution(NAME)
SUBSTITUTE_TYPE = _substitution(TYPE_NAME)
OCCURS_FREE = Primitive("`∈ fv`", _occurs_free, pure=True)


def simultaneous(
    name_sort: str,
    sort: str,
    holders: Collection[str],
    name_slot: int,
    apply: Callable[[Term, Mapping[Name, Term], State], Term | None] | None = None,
) -> Primitive:
    """Substitution in a system's own grammar: its arguments are a sequence of pairs and a term.

    `holders` are the sorts in which such a name can stand, and `name_slot` is its place in a pair.
    `apply` takes the place of plain substitution, and gives None where it has no answer.
    """

    def run(state: State, args: Args, rest: Agenda) -> Outcome:
        pairs, body = resolve(args[0], state), resolve(args[1], state)
        end = sequences.links(pairs)[1]
        missing = valfilter(holders.__contains__, unknown_parts(body, sort))
        items = sequences.items(pairs)
        for item in items:
            name = item.args[name_slot] if type(item) is Node else item
            missing |= unknown_parts(name, name_sort if type(item) is Node else "")
        if not missing and type(end) is not LogicVar:
            values = valfilter(holders.__contains__, unknown_parts(pairs, ""))
            names = {(name_sort, item.args[name_slot]) for item in items}
            missing = values if values and _needs_values(names, body) else {}
        if missing or type(end) is LogicVar:
            return wait_for(state, primitive, args, missing or {end: ""}, rest)
        new = {(name_sort, item.args[name_slot]): item.args[1 - name_slot] for item in items}
        result = apply(body, new, state) if apply else substitute(body, new)
        return None if result is None else equate(args[2], result, state, rest)

    primitive = Primitive("substitution", run, pure=True)
    return primitive


def _needs_values(names: set[Name], term: Term) -> bool:
    """What is put for a name must be known if it could be captured, or must be a name itself."""
    nodes = distinct_nodes(term) if type(term) is Node else ()
    delicate = (node for node in nodes if node.form.binds or used_names(node))
    return any(not names.isdisjoint(free_set(node)) for node in delicate)


def absence(name_sort: str, *, is_tacit: bool = False) -> Primitive:
    """A name is not free in a term. It stays as a condition on each unknown part."""

    def run(state: State, args: Args, rest: Agenda) -> Outcome:
        name, where = state.walk(args[0]), resolve(args[1], state)
        if type(name) is LogicVar:
            return wait(state, primitive, args, [name]), rest
        if (name_sort, name) in free_set(where):
            return None
        if type(where) is LogicVar:
            return wait(state, primitive, (name, where), [where]), rest
        parts: dict[LogicVar, None] = {}
        for node, slot in _unknown_slots(where, (name_sort, name)):
            unknown = node.args[slot]
            if not node.form.slots or node.form.slots[slot] not in ATOM_SORTS:
                parts[unknown] = None
            elif (name_sort, unknown) in free_set(node):
                rest = (DIFFER, (name, unknown), rest)
        for unknown in parts:
            state = wait(state, primitive, (name, unknown), [unknown])
        return state, rest

    primitive = Primitive("∉ fv", run, pure=True, is_tacit=is_tacit)
    return primitive


def _unknown_slots(term: Term, name: Name) -> Iterator[tuple[Node, int]]:
    """Where the unknowns of a resolved term stand, but for those under a binder of that name."""
    pending, seen = [term] if type(term) is Node else [], set()
    for node in pending:
        for slot, arg in enumerate(node.args) if not node.ground else ():
            if node.form.binds and name in bound_in(node, slot):
                continue
            if type(arg) is LogicVar:
                yield node, slot
            elif type(arg) is Node and id(arg) not in seen:
                seen.add(id(arg))
                pending.append(arg)
