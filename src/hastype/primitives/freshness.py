"""The convention of the books: a rule that goes under a binder meets a name that is new there."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from hastype.engine.agenda import Agenda, Args, Outcome, Primitive, agenda_of
from hastype.engine.binders import Name, free_set
from hastype.engine.renaming import renamed
from hastype.engine.state import State
from hastype.engine.terms import Node, Term, fresh_name, is_fresh_name, several
from hastype.engine.traversal import Recursion, resolve, trampoline, unknowns
from hastype.engine.waiting import wait
from hastype.primitives.environments import ANONYMOUS, types_of
from hastype.primitives.substitution import absence
from hastype.syntax.forms import NAME
from hastype.syntax.sequences import SEQUENCE

_LOW_NUMBERS = 10


class Binder(NamedTuple):
    """Where a conclusion has a binder: in which slot, and by which arguments it is reached there.

    `clashes` are the slots, less the contexts, whose free names it must not have. `in_types`
    are the sorts of its names that a type can hold. In the slots that `repeat` its name with no
    binder, as a closure `<x, e>` may, a given term needs that name as it is.
    """

    slot: int
    path: tuple[int, ...]
    clashes: tuple[int, ...]
    in_types: frozenset[str]
    repeat: tuple[int, ...]


def with_new_binders(
    binders: Sequence[Binder], contexts: tuple[int, ...], state: State, args: Args
) -> tuple[State, Args]:
    """Rename what is bound there, where a context has that name or another argument uses it."""
    for binder in binders:
        if any(type(state.walk(args[slot])) is Node for slot in binder.repeat):
            continue
        around = _open_surroundings(binder, contexts, state, args)
        state, args = _renamed_apart(binder, contexts, state, args, is_open=around is not None)
        if around is not None:
            missing = unknowns([around], {})
            state = wait(state, _confinement(binder), (args[binder.slot], around), missing)
    return state, args


def _renamed_apart(
    binder: Binder, contexts: tuple[int, ...], state: State, args: Args, *, is_open: bool
) -> tuple[State, Args]:
    """If the surroundings are open, they may yet get any written name, so a made-up one is used."""
    made_up = binder.in_types if is_open else frozenset()

    def is_taken(sort: str, name: str) -> bool:
        if sort in made_up and not is_fresh_name(name):
            return True
        has_unnamed = False
        for slot in contexts:
            if types_of(name, args[slot], state)[0]:
                return True
            has_unnamed = has_unnamed or bool(types_of(ANONYMOUS, args[slot], state)[0])
        # A type's name needs no entry, and an entry with no name of its own may hold any.
        is_in_types = sort in binder.in_types
        may_hide = has_unnamed or is_in_types or sort.startswith(f"{NAME} ")
        others = (state.walk(args[slot]) for slot in binder.clashes)
        trees = [x for x in others if type(x) is Node and (x.ground or is_in_types)]
        trees += [args[slot] for slot in contexts if may_hide]
        return any((sort, name) in free_set(resolve(each, state)) for each in trees)

    names = _bound_at(binder.path, args[binder.slot], state)
    if not any(type(name) is str and is_taken(sort, name) for sort, name in names):
        return state, args
    nodes = [resolve(args[binder.slot], state)]
    for index in binder.path:
        nodes.append(nodes[-1].args[index])
    node, state = trampoline(_apart(nodes.pop(), is_taken, made_up, state))
    for outer, index in zip(reversed(nodes), reversed(binder.path), strict=True):
        node = outer.with_args((*outer.args[:index], node, *outer.args[index + 1 :]))
    return state, (*args[: binder.slot], node, *args[binder.slot + 1 :])


def _open_surroundings(
    binder: Binder, contexts: tuple[int, ...], state: State, args: Args
) -> Node | None:
    """The contexts and the earlier slots, if they have unknowns to keep the bound names out of.

    Otherwise `λx. Λa. (x : a)` would have the type `a → ∀a. a`. A later slot is a result, and
    only the rule's own premises keep a name out of that.
    """
    if not binder.in_types:
        return None
    slots = (*contexts, *(slot for slot in binder.clashes if slot < binder.slot))
    around = several(*(resolve(args[slot], state) for slot in slots))
    return None if around.ground or not any(True for _ in unknowns([around], {})) else around


@cache
def _confinement(binder: Binder) -> Primitive:
    """No name that the first argument binds is free in the second."""
    absences = {sort: absence(sort, is_tacit=True) for sort in binder.in_types}

    def run(state: State, args: Args, rest: Agenda) -> Outcome:
        names = _bound_at(binder.path, args[0], state)
        goals = ((absences[sort], (name, args[1])) for sort, name in names if sort in absences)
        return state, agenda_of(goals, rest)

    return Primitive("confines", run, pure=True, is_tacit=True)


def _bound_at(path: tuple[int, ...], term: Term, state: State) -> Iterator[Name]:
    """The names that a part of the term binds, and those that the items of its sequences do."""
    term = state.walk(term)
    for index in path:
        term = state.walk(term.args[index]) if type(term) is Node and term.args[index:] else None
    pending = [term] if type(term) is Node else []
    for part in pending:
        for slot, _ in part.form.binds:
            yield part.form.slots[slot], state.walk(part.args[slot])
        pending += filter(_is_sequence, map(state.walk, part.args))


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
    node: Node, is_taken: Callable[[str, str], bool], made_up: frozenset[str], state: State
) -> Recursion[tuple[Node, State]]:
    args, form = list(node.args), node.form
    for slot, scope in form.binds:
        sort, old = form.slots[slot], args[slot]
        if type(old) is not str or not is_taken(sort, old):
            continue
        used = {name for inner in scope for _, name in free_set(args[inner])}
        used.update(arg for arg in args if type(arg) is str)
        if sort in made_up or old.startswith("#"):  # the printer gives it a readable name
            args[slot] = fresh_name(old)
        else:
            args[slot] = _new_name(old, lambda x: x in used or is_taken(sort, x), state)  # noqa: B023
        for inner in scope:
            done = renamed(sort, old, args[slot], args[inner], state)
            assert done is not None
            args[inner], state = done
    for slot, arg in enumerate(args):
        if _is_sequence(arg):
            args[slot], state = yield _apart(arg, is_taken, made_up, state)
    return node.with_args(tuple(args)), state
