"""Gives two nodes the same bound names, so that they unify up to renaming.

An unknown part cannot be renamed yet. It is replaced by a new unknown, and a goal waits to
make each of the two a renaming of the other.
"""

from typing import Any

from kanren import reify
from unification.utils import transitive_get

from hastype.engine.agenda import Agenda, Args, Outcome, Primitive, equate, unify
from hastype.engine.binders import free_set, substitute
from hastype.engine.patterns import PATTERNS, Pattern, unused, with_pattern_names
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Node, Term, fresh_name
from hastype.engine.traversal import Recursion, resolve, substituted, trampoline, unknowns
from hastype.engine.waiting import wait


def with_the_same_binders(left: Node, right: Node, state: Any) -> tuple[Node, Node, Any] | None:
    """None if the name that one node binds is free in the other."""
    for pattern in PATTERNS.get(left.form, ()):
        left, right = _resolved(left, state), _resolved(right, state)
        if right.ground and not left.ground:
            left, right = right, left
        if (aligned := _with_names_of(right, left, pattern, state)) is None:
            return None
        left, state = aligned
        if pattern.term_sorts and type(state) is State:
            _note_if_alike(left, right, pattern, state)
    for slot, scope in left.form.binds:
        names = transitive_get(left.args[slot], state), transitive_get(right.args[slot], state)
        if names[0] == names[1] or not all(type(name) is str for name in names):
            continue
        left, right = _resolved(left, state), _resolved(right, state)
        if right.ground and not left.ground:
            left, right = right, left
        args = list(left.args)
        for inner in scope:
            done = renamed(left.form.slots[slot], args[slot], right.args[slot], args[inner], state)
            if done is None:
                return None
            args[inner], state = done
        args[slot] = right.args[slot]
        left = left.with_args(tuple(args))
    return left, right, state


def _note_if_alike(left: Node, right: Node, pattern: Pattern, state: State) -> None:
    """Binders that are terms cannot be renamed. If that might have helped, there can be no `no`."""

    def blurred(node: Node) -> Recursion[Term]:
        args = []
        for arg, sort in zip(node.args, node.form.slots, strict=False):
            if sort in pattern.term_sorts:
                args.append(LogicVar())
            else:
                args.append((yield blurred(arg)) if type(arg) is Node else arg)
        return node.with_args(tuple(args))

    def binds_alike(node: Node) -> bool:
        return unify(node.args[pattern.slot], right.args[pattern.slot], state) is not False

    if binds_alike(left) or not binds_alike(vague := trampoline(blurred(left))):
        return
    if unify(vague, right, state) is not False:
        state.search.leave_out("a binder that is a term would have to be renamed")


def _resolved(node: Node, state: Any) -> Node:
    return resolve(node, state) if type(state) is State else reify(node, state)  # type: ignore[no-any-return]


def _with_names_of(
    model: Node, node: Node, pattern: Pattern, state: Any
) -> tuple[Node, Any] | None:
    """The node, with the names that the model has in that pattern. None if one is captured."""
    old, new = pattern.names(node), pattern.names(model)
    if pattern.is_exported or old == new or [sort for sort, _ in old] != [sort for sort, _ in new]:
        return node, state
    # The two may have the same names in another order, so each goes by way of an unused one.
    between = [(sort, fresh_name(text)) for sort, text in old]
    for (sort, source), (_, target) in zip([*old, *between], [*between, *new], strict=True):
        args = list(node.args)
        for inner in pattern.scope:
            if (done := renamed(sort, source, target, args[inner], state)) is None:
                return None
            args[inner], state = done
        change = {(sort, source): target}
        node = pattern.with_names(node.with_args(tuple(args)), lambda x: change.get(x, x[1]))  # noqa: B023
    return node, state


def renamed(sort: str, old: str, new: str, term: Term, state: Any) -> tuple[Term, Any] | None:
    """A resolved term with `new` for the free name `old`. None if `new` is free in it."""
    if (sort, new) in free_set(term):
        other = unused((sort, new), term, [(sort, old)])
        term = with_pattern_names(term, lambda name, _: other if name == (sort, new) else name[1])
    if (sort, new) in free_set(term):
        return None
    term = substitute(term, {(sort, old): new})
    if type(state) is not State:
        return term, state
    twins = {unknown: LogicVar() for unknown in unknowns([term], {})}
    for pair in twins.items():
        state = wait(state, RENAMING, (sort, old, new, *pair), pair, _SAME)
    return substituted(term, twins), state


def _renaming(state: State, args: Args, rest: Agenda) -> Outcome:
    """The last term is the one before it, with the second name for the first."""
    sort, old, new, source, target = map(state.walk, args)
    if type(source) is LogicVar:
        if type(target) is LogicVar:
            return wait(state, RENAMING, args, (source, target), _SAME), rest
        old, new, source, target = new, old, target, source
    if type(source) is str:
        return (
            None if source == new else equate(target, new if source == old else source, state, rest)
        )
    done = renamed(sort, old, new, resolve(source, state), state)
    return None if done is None else equate(target, *done, rest)


RENAMING = Primitive("renaming", _renaming, pure=True)
_SAME = Primitive("renaming", lambda state, args, rest: equate(args[3], args[4], state, rest))
