"""The convention of the books: a rule that goes under a binder meets a name that is new there."""

from collections.abc import Callable

from hastype.engine.agenda import Args
from hastype.engine.binders import free_set
from hastype.engine.renaming import renamed
from hastype.engine.state import State
from hastype.engine.terms import Node, Term
from hastype.engine.traversal import Recursion, resolve, trampoline
from hastype.primitives.environments import ANONYMOUS, types_of
from hastype.syntax.forms import NAME
from hastype.syntax.sequences import SEQUENCE

_LOW_NUMBERS = 10


def with_new_binders(
    subject: int, contexts: tuple[int, ...], state: State, args: Args
) -> tuple[State, Args]:
    """Rename what the subject binds, where a context has that name or another argument uses it."""
    node = state.walk(args[subject])
    if type(node) is not Node:
        return state, args

    def is_taken(sort: str, name: str) -> bool:
        has_unnamed = False
        for slot in contexts:
            if types_of(name, args[slot], state)[0]:
                return True
            has_unnamed = has_unnamed or bool(types_of(ANONYMOUS, args[slot], state)[0])
        # A type's name needs no entry, and an entry with no name of its own may hold any.
        may_hide = has_unnamed or sort.startswith(f"{NAME} ")
        for slot, arg in enumerate(map(state.walk, args)):
            if slot in contexts:
                if may_hide and (sort, name) in free_set(resolve(arg, state)):
                    return True
            elif (
                slot != subject
                and type(arg) is Node
                and arg.ground
                and (sort, name) in free_set(arg)
            ):
                return True
        return False

    pending = [node]
    for part in pending:
        for slot, _ in part.form.binds:
            name = state.walk(part.args[slot])
            if type(name) is str and is_taken(part.form.slots[slot], name):
                node, after = trampoline(_apart(resolve(node, state), is_taken, state))
                return after, (*args[:subject], node, *args[subject + 1 :])
        pending += filter(_is_sequence, map(state.walk, part.args))
    return state, args


def _is_sequence(term: Term) -> bool:
    return type(term) is Node and term.form.sort.startswith(SEQUENCE)


def _new_name(old: str, is_taken: Callable[[str], bool], state: State) -> str:
    """The stem of a name, with the lowest number that is free.

    Under many binders of one stem, the search for it starts from the number that was given last.
    """
    stem = old.partition("#")[0].rstrip("0123456789'") or "x"
    latest: dict[str, int] = state.search.caches.setdefault(_new_name, {})
    number = latest.get(stem, 0)
    while number >= _LOW_NUMBERS and not is_taken(f"{stem}{number}"):
        number -= 1
    number = number + 1 if number >= _LOW_NUMBERS else 0
    while is_taken(name := f"{stem}{number or ''}"):
        number += 1
    latest[stem] = number
    return name


def _apart(
    node: Node, is_taken: Callable[[str, str], bool], state: State
) -> Recursion[tuple[Node, State]]:
    args, form = list(node.args), node.form
    for slot, scope in form.binds:
        sort, old = form.slots[slot], args[slot]
        if type(old) is not str or not is_taken(sort, old):
            continue
        used = {name for inner in scope for _, name in free_set(args[inner])}
        used.update(arg for arg in args if type(arg) is str)
        args[slot] = _new_name(old, lambda x: x in used or is_taken(sort, x), state)  # noqa: B023
        for inner in scope:
            done = renamed(sort, old, args[slot], args[inner], state)
            assert done is not None
            args[inner], state = done
    for slot, arg in enumerate(args):
        if _is_sequence(arg):
            args[slot], state = yield _apart(arg, is_taken, state)
    return node.with_args(tuple(args)), state
