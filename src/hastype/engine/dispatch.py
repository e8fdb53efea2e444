"""What kanren's `unify`, `reify` and `assoc` need to know about our terms and states.

Each signature names one of our classes, so other users of kanren see no change.
"""

from collections.abc import Generator, Mapping
from typing import Any, Literal, TypeAlias

from unification import Var, reify
from unification.core import _reify, _unify, assoc, construction_sentinel, isvar, stream_eval
from unification.utils import transitive_get

from hastype.engine.binders import free_set, substitute
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Node, Term
from hastype.engine.traversal import resolve

Stream: TypeAlias = Generator[Any, Any, None]
"""kanren's own way to recurse: yield a call to be sent its result, and yield the answer last."""

_PLAIN_PAIRS = 64
"""How many pairs of nodes one step compares before it starts to remember them."""


def _bind(state: State, variable: LogicVar, value: Term) -> State | Literal[False]:
    """Bind with the occurs check, and pass the variable's age on to all that it now reaches."""
    if type(value) is Node and value.ground:
        return state.set(variable, value)
    table = state.owned or state.table()
    age = variable.age
    pending = [*value.args] if type(value) is Node else [value]
    seen = None
    for term in pending:
        while type(term) is LogicVar:
            if term not in table:
                if term is variable and state.search.occurs_check:
                    return False
                if term.age > age:
                    term.age = age
                break
            term = table[term]
        else:
            if type(term) is Node and not term.ground:
                if seen is None:
                    seen = set()
                if id(term) not in seen:
                    seen.add(id(term))
                    pending += term.args
    if len(pending) > 1000:
        state.search.budget.spend(0)
    return state.set(variable, value)


def _unify_variable(left: Term, right: Term, state: State) -> Any:
    table = state.owned or state.table()
    while type(left) is LogicVar and left in table:
        left = table[left]
    while type(right) is LogicVar and right in table:
        right = table[right]
    if left is right:
        return state
    if type(left) is LogicVar:
        # The younger variable points to the older, which keeps chains of variables short.
        if type(right) is LogicVar and right.age > left.age:
            return _bind(state, right, left)
        return _bind(state, left, right)
    if type(right) is LogicVar:
        return _bind(state, right, left)
    return (
        _unify_nodes(left, right, state)
        if type(left) is type(right) is Node
        else _unify(left, right, state)
    )


def _unify_nodes(left: Node, right: Node, state: Any) -> Any:
    if left is right:
        return state
    if left.form is not right.form or len(left.args) != len(right.args):
        return False
    if not left.args:
        return state
    if type(state) is State:
        search = state.search
        search.compared += 1
        if search.compared <= _PLAIN_PAIRS and not left.form.binds:
            # So few pairs cannot be deep, and to suspend each would cost more than the work.
            for one, other in zip(left.args, right.args):  # noqa: B905 - equal lengths, and hot
                if one is not other:
                    state = _unify_variable(one, other, state)
                    if type(state) is not State and (state := stream_eval(state)) is False:
                        break
            return state
        # Remembering pairs keeps shared terms linear, and makes cyclic ones terminate.
        if (pair := (id(left), id(right))) in state:
            return state
        state = state.set(pair, (left, right))
        search.budget.spend(0)
    if left.form.binds:
        if (aligned := _with_the_same_binders(left, right, state)) is None:
            return False
        left, right = aligned
    return _unify_arguments(left.args, right.args, state)


def _unify_arguments(left: tuple[Term, ...], right: tuple[Term, ...], state: Any) -> Stream:
    for one, other in zip(left, right, strict=True):
        if one is not other and (state := (yield _unify(one, other, state))) is False:
            break
    yield state


def _with_the_same_binders(left: Node, right: Node, state: Any) -> tuple[Node, Node] | None:
    """Nodes unify up to the names of their binders. None if one name is free in the other node.

    A node with no unknown part is the one to be renamed, as nothing can be missed in it.
    """
    for slot, scope in left.form.binds:
        names = transitive_get(left.args[slot], state), transitive_get(right.args[slot], state)
        if names[0] == names[1] or not all(type(name) is str for name in names):
            continue
        left, right = (
            resolve(n, state) if type(state) is State else reify(n, state) for n in (left, right)
        )
        if right.ground and not left.ground:
            left, right = right, left
        sort, args = left.form.slots[slot], list(left.args)
        old, new = (sort, args[slot]), right.args[slot]
        for inner in scope:
            if (sort, new) in free_set(args[inner]):
                return None
            args[inner] = substitute(args[inner], {old: new})
        args[slot] = new
        left = left.with_args(tuple(args))
    return left, right


def _reify_node(node: Node, state: Mapping[Any, Any]) -> Any:
    return node if node.ground else _reify_arguments(node, state)


def _reify_arguments(node: Node, state: Mapping[Any, Any]) -> Stream:
    args = []
    for arg in node.args:
        args.append((yield _reify(arg, state)))  # noqa: PERF401
    yield construction_sentinel
    yield node.with_args(tuple(args))


def _bind_in_any_state(state: Mapping[Any, Any], variable: Var, value: Node) -> Any:
    """The occurs check for our terms in kanren's own states, as `eq` after a typing needs."""
    pending: list[Term] = [value]
    seen = set()
    while pending:
        term = pending.pop()
        if (
            type(term) is not Node
            and isvar(term)
            and (term := transitive_get(term, state)) == variable
        ):
            return False
        if type(term) is Node and not term.ground and id(term) not in seen:
            seen.add(id(term))
            pending += term.args
    return assoc.dispatch(Mapping, object, object)(state, variable, value)


assoc.add((Mapping, Var, Node), _bind_in_any_state)
assoc.add((State, LogicVar, Node), _bind)
assoc.add((State, LogicVar, object), _bind)
_unify.add((LogicVar, LogicVar, State), _unify_variable)
_unify.add((LogicVar, str, State), _unify_variable)
_unify.add((LogicVar, Node, State), _unify_variable)
_unify.add((Node, LogicVar, State), _unify_variable)
_unify.add((Node, Node, Mapping), _unify_nodes)
_reify.add((Node, Mapping), _reify_node)
