"""The convention of the books: a rule that goes under a binder meets a name that is new there."""

from collections.abc import Callable

from hastype.engine.agenda import Args
from hastype.engine.binders import free_set
from hastype.engine.renaming import renamed
from hastype.engine.state import State
from hastype.engine.terms import Node, Term
from hastype.engine.traversal import Recursion, resolve, trampoline
from hastype.primitives.environments import types_of
from hastype.syntax.forms import NAME
from hastype.syntax.names import numbered
from hastype.syntax.sequences import SEQUENCE


def with_new_binders(
    subject: int, contexts: tuple[int, ...], state: State, args: Args
) -> tuple[State, Args]:
    """Rename what the subject binds, where a context has that name or another argument uses it."""
    node = state.walk(args[subject])
    if type(node) is not Node:
        return state, args
    others = [state.walk(arg) for slot, arg in enumerate(args) if slot not in (subject, *contexts)]

    def is_taken(sort: str, name: str) -> bool:
        is_bound = any(types_of(name, args[slot], state)[0] for slot in contexts)
        # A type's name needs no entry, and an entry with no name of its own may hold any.
        if not is_bound and (
            sort.startswith(f"{NAME} ") or any(types_of("", args[x], state)[0] for x in contexts)
        ):
            is_bound = any((sort, name) in free_set(resolve(args[x], state)) for x in contexts)
        return is_bound or any(
            (sort, name) in free_set(x) for x in others if type(x) is Node and x.ground
        )

    pending, clashes = [node], False
    for part in pending:
        names = (
            (part.form.slots[slot], state.walk(part.args[slot])) for slot, _ in part.form.binds
        )
        clashes = clashes or any(type(name) is str and is_taken(sort, name) for sort, name in names)
        pending += (each for each in map(state.walk, part.args) if _is_sequence(each))
    if not clashes:
        return state, args
    node, after = trampoline(_apart(resolve(node, state), is_taken, state))
    return after, (*args[:subject], node, *args[subject + 1 :])


def _is_sequence(term: Term) -> bool:
    return type(term) is Node and term.form.sort.startswith(SEQUENCE)


def _apart(
    node: Node, is_taken: Callable[[str, str], bool], state: State
) -> Recursion[tuple[Node, State]]:
    args, form = list(node.args), node.form
    for slot, scope in form.binds:
        sort, old = form.slots[slot], args[slot]
        if type(old) is not str or not is_taken(sort, old):
            continue
        used = {name for inner in scope for _, name in free_set(args[inner])} | set(args)
        stem = old.partition("#")[0].rstrip("0123456789'") or "x"
        args[slot] = next(x for x in numbered([stem]) if x not in used and not is_taken(sort, x))
        for inner in scope:
            done = renamed(sort, old, args[slot], args[inner], state)
            assert done is not None
            args[inner], state = done
    for slot, arg in enumerate(args):
        if _is_sequence(arg):
            args[slot], state = yield _apart(arg, is_taken, state)
    return node.with_args(tuple(args)), state
