"""What kanren's `unify`, `reify`, `assoc` and `applyo` need to know of our terms and states.

kanren's own code unifies variables, atoms and the arguments of nodes. Here a node tells it its
parts, and a state binds with the occurs check. Each signature names one of our classes, so
other users of kanren see no change.
"""

from collections.abc import Generator, Mapping, Sequence
from operator import is_
from typing import Any, Literal, TypeAlias

from cons.core import ConsPair
from etuples.core import ExpressionTuple
from kanren import Var, arguments, isvar, operator, term
from unification.core import _reify, _unify, assoc, construction_sentinel
from unification.utils import transitive_get

from hastype.engine.agenda import unify_variable
from hastype.engine.patterns import PATTERNS
from hastype.engine.renaming import with_the_same_binders
from hastype.engine.state import State
from hastype.engine.terms import Form, LogicVar, Node, Term
from hastype.engine.waiting import wake

Stream: TypeAlias = Generator[Any, Any, None]
"""kanren's own way to recurse: yield a call to be sent its result, and yield the answer last."""

_PLAIN_PAIRS = 64
"""How many pairs of nodes one step meets before it starts to remember them."""

_unify_tuples = _unify.dispatch(tuple, tuple, Mapping)


def _bind(state: State, variable: LogicVar, value: Term) -> State | Literal[False]:
    """Bind with the occurs check, and pass the variable's age on to all that it now reaches."""
    if type(value) is LogicVar:
        # The younger variable points to the older, which keeps chains of variables short.
        if value.born > variable.born:
            variable, value = value, variable
        if value.age > variable.age:
            value.age = variable.age
    elif type(value) is Node and not value.ground:
        may_occur = variable not in state.search.unreachable
        if may_occur and _occurs(variable, value, state):
            return False
    state = state.set(variable, value)
    return wake(state, variable) if state.search.has_waiting else state


def _occurs(variable: LogicVar, value: Node, state: State) -> bool:
    table = state.owned or state.table()
    age = variable.age
    pending = [*value.args]
    seen = None
    for part in pending:
        while type(part) is LogicVar:
            if part not in table:
                if part is variable and state.search.occurs_check:
                    return True
                if part.age > age:
                    part.age = age
                break
            part = table[part]
        else:
            if type(part) is Node and not part.ground:
                if seen is None:
                    seen = set()
                if id(part) not in seen:
                    seen.add(id(part))
                    pending += part.args
    if len(pending) > 1000:
        state.search.budget.spend(0)
    return False


def _unify_parts(left: Node, right: Node, state: Any) -> Any:
    """Hand kanren the parts of two nodes, if they have one form."""
    if left is right:
        return state
    if left.form is not right.form:
        return False
    if type(state) is State:
        search = state.search
        search.compared += 1
        if search.compared > _PLAIN_PAIRS:
            # Remembering pairs keeps shared terms linear, and makes cyclic ones terminate.
            if (pair := (id(left), id(right))) in state:
                return state
            state = state.set(pair, (left, right))
            search.budget.spend(0)
    if left.form.binds or left.form in PATTERNS:
        if (aligned := with_the_same_binders(left, right, state)) is None:
            return False
        left, right, state = aligned
    if type(state) is not State or len(left.args) != len(right.args):
        return _unify_tuples(left.args, right.args, state)
    # kanren is spared the parts that are one and the same object.
    table, lefts, rights = state.owned or state.table(), [], []
    for one, other in zip(left.args, right.args):  # noqa: B905 - `strict` is slow
        while type(one) is LogicVar and one in table:
            one = table[one]
        while type(other) is LogicVar and other in table:
            other = table[other]
        if one is not other:
            lefts.append(one)
            rights.append(other)
    if len(lefts) == 1 and type(lefts[0]) is LogicVar:
        return unify_variable(lefts[0], rights[0], state)
    return _unify_tuples(lefts, rights, state) if lefts else state


def _reify_node(node: Node, state: Mapping[Any, Any]) -> Any:
    return node if node.ground else _reify_arguments(node, state)


def _reify_arguments(node: Node, state: Mapping[Any, Any]) -> Stream:
    args = []
    for arg in node.args:
        args.append((yield _reify(arg, state)))  # noqa: PERF401
    yield construction_sentinel
    yield node if all(map(is_, args, node.args)) else node.with_args(tuple(args))


def _bind_in_any_state(state: Mapping[Any, Any], variable: Var, value: Node) -> Any:
    """The occurs check for our terms in kanren's own states, as `eq` after a typing needs."""
    pending: list[Term] = [value]
    seen = set()
    while pending:
        part = pending.pop()
        if type(part) is not Node and isvar(part):
            part = transitive_get(part, state)
            if part == variable:
                return False
        if type(part) is Node and not part.ground and id(part) not in seen:
            seen.add(id(part))
            pending += part.args
    return assoc.dispatch(Mapping, object, object)(state, variable, value)


def _apply(form: Form, args: Sequence[Term]) -> Node:
    if len(args) != len(form.slots):
        raise NotImplementedError  # which tells `applyo` that there is no such term
    return form(*args)


def _unify_with_application(pair: Any, node: Node, state: Any) -> Any:
    """Until it knows the form, `applyo` writes a node as the form in front of its arguments."""
    return _unify(pair, (node.form, *node.args), state)


assoc.add((Mapping, Var, Node), _bind_in_any_state)
assoc.add((State, LogicVar, Node), _bind)
assoc.add((State, LogicVar, object), _bind)
_unify.add((Node, Node, Mapping), _unify_parts)
_unify.add((ConsPair, Node, Mapping), _unify_with_application)
_unify.add((Node, ConsPair, Mapping), lambda a, b, state: _unify_with_application(b, a, state))
_reify.add((Node, Mapping), _reify_node)
operator.add((Node,), lambda node: node.form)
arguments.add((Node,), lambda node: node.args)
term.add((Form, ExpressionTuple), _apply)  # without it, kanren warns that two signatures overlap
term.add((Form, Sequence), _apply)
