"""Substitution, and the test for a free variable. Each waits until its term is known."""

from hastype.engine.agenda import Agenda, Args, Outcome, Primitive, equate
from hastype.engine.binders import free_set, substitute
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Node, Term
from hastype.engine.traversal import resolve
from hastype.engine.waiting import wait_or_give_up
from hastype.primitives.schemes import instantiate
from hastype.syntax.forms import NAME, TERM, TYPE_NAME
from hastype.syntax.names import distinct_nodes


def unknown_subterms(term: Term, sorts: tuple[str, ...] = (TERM,)) -> list[LogicVar]:
    """The variables of a resolved term that stand where one of `sorts` does."""
    if type(term) is not Node:
        return [term] if type(term) is LogicVar else []
    return [
        arg
        for node in ([] if term.ground else distinct_nodes(term))
        for sort, arg in zip(node.form.slots, node.args, strict=False)
        if sort in sorts and type(arg) is LogicVar
    ]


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
