"""The relation `e ⇓ v`, and the primitives of evaluation: a store, arithmetic and errors.

A run is deterministic: the first rule whose premises hold gives the value. So a term for
which no rule holds is stuck at once, and rules that begin alike share what they evaluated.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from operator import is_
from typing import Any, NamedTuple

from hastype.engine.agenda import Abandon, Agenda, Args, Outcome, Primitive, Procedure, equate
from hastype.engine.budget import OutOfBudget
from hastype.engine.relations import Relation
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Node, Term, form_of
from hastype.engine.traversal import resolve
from hastype.syntax import forms
from hastype.syntax.names import distinct_nodes

_STORE, _FRAME, CONTEXT = object(), object(), object()

DETERMINISTIC = object()
"""A search with this key in its caches runs a term. In any other, `⇓` is a plain relation."""

RUNNER = object()
"""In the caches of a search, what runs a known term of a language: it gives a value or None."""


class Evaluated(NamedTuple):
    """A premise that held: a term, its value, and the store before and after."""

    term: Term
    value: Term
    before: tuple[Term, ...]
    after: tuple[Term, ...]


class Frame(NamedTuple):
    term: Term
    premises: list[Evaluated]


class Halt(Exception):
    """Evaluation ended without a value, at `frame.term`."""

    def __init__(self, frame: Frame, state: State) -> None:
        self.frame, self.state = frame, state


class Stuck(Halt):
    """No rule applies."""


class RunTimeError(Halt):
    """A rule concluded `error`."""


class Thrown(Exception):
    """An exception of the program that is run, on its way to a rule that handles it."""

    def __init__(self, value: Node) -> None:
        self.value = value


class CannotRun(OutOfBudget):
    """A run reached a name that has a type but no value, so its outcome is not known."""

    def __init__(self, name: str, reason: str = "it has a type, but no definition") -> None:
        super().__init__(f"`{name}` cannot run: {reason}")
        self.name, self.reason = name, reason


class Context(NamedTuple):
    """What a language's rules leave unwritten. A state has it under `CONTEXT` during a run.

    The `runner` has the store, since an effect outlives a rule that fails after it.
    """

    runner: Any
    evaluation: Procedure
    environment: Node
    handler: Callable[[Thrown], Outcome] | None = None


def _context(name: str, state: State) -> Context | None:
    if CONTEXT not in state:
        state.search.leave_out(f"`{name}` is computed only while a known term is run")
    return state.get(CONTEXT)  # type: ignore[no-any-return]


@dataclass(frozen=True, eq=False)
class Computed:
    """A primitive that only runs forward, from its first `inputs` arguments to the other, if any.

    The method `name` of a `Runner` computes it, for this goal and for a translated rule alike.
    """

    name: str
    inputs: int

    def step(self, state: State, args: Args, rest: Agenda, /) -> Outcome:
        if (context := _context(self.name, state)) is None:
            return None
        given = [resolve(arg, state) for arg in args[: self.inputs]]
        if any(type(arg) is LogicVar for arg in given):
            state.search.leave_out(f"`{self.name}` cannot run on unknown arguments")
            return None
        try:
            result = getattr(context.runner, self.name)(*given)
        except Thrown as thrown:
            if context.handler is None:
                raise
            return context.handler(thrown)
        if result is None:
            return None
        return equate(args[-1], result, state, rest) if args[self.inputs :] else (state, rest)


def _here(state: State, args: Args, rest: Agenda) -> Outcome:
    context = _context("here", state)
    return context and equate(args[0], context.environment, state, rest)


def _within(state: State, args: Args, rest: Agenda) -> Outcome:
    if (context := _context("⇓", state)) is None:
        return None
    inside = state.set(CONTEXT, context._replace(environment=args[0]))
    return inside, (context.evaluation, args[1:], rest)


def _ends_in(state: State, args: Args, rest: Agenda) -> Outcome:
    if (context := _context("ends in", state)) is None:
        return None

    def ended(value: Node) -> Outcome:
        return Abandon(choice, equate(args[2], value, state, rest))

    def attempts() -> Iterator[Outcome]:
        value = LogicVar()
        handling = context._replace(handler=lambda thrown: ended(context.runner.caught(thrown, 0)))
        ending = Primitive("value", lambda after, *_: ended(as_value(value, after)))
        yield _within(state.set(CONTEXT, handling), (*args[:2], value), (ending, (), None))

    choice = attempts()
    return choice


def as_value(result: Term, state: State) -> Node:
    """The result of `⇓`, resolved. What a conclusion has built is never evaluated again."""
    is_built = not state.walk(result).ground
    value: Node = resolve(result, state)
    if is_built:
        value.ground = value.is_value = True
    return value


HERE, WITHIN = Primitive("here", _here), Primitive("⇓", _within)
"""The present environment, and evaluation in another."""

ENDS_IN = Primitive("ends in", _ends_in)
"""As `WITHIN`, with an exception as a result."""


def with_store(state: State, store: list[Term]) -> State:
    return state.set(_STORE, tuple(store))


def store_of(state: State) -> tuple[Term, ...]:
    return state.get(_STORE, ())  # type: ignore[no-any-return]


class Evaluation(Relation):
    """With `search.recorder` set, a premise is evaluated again for each rule that has it."""

    def step(self, state: State, args: Args, rest: Agenda, /) -> Outcome:
        term, wanted = state.walk(args[0]), args[1]
        if (runner := state.search.caches.get(RUNNER)) is not None:
            if not _is_known(known := resolve(term, state)):
                state.search.leave_out("the rules of a language run only known terms")
                return None
            found = runner(known, state.search.budget)
            return None if found is None else equate(wanted, found, state, rest)
        if DETERMINISTIC not in state.search.caches and form_of(term) is not forms.LOCATION:
            return super().step(state, args, rest)
        # A value is evaluated again wherever it is substituted, which must not cost its size.
        values: dict[int, Node] = state.search.caches.setdefault(self, {})
        if type(term) is Node and (term.form is forms.LOCATION or id(term) in values):
            return equate(wanted, term, state, rest)
        parent, store = state.get(_FRAME), store_of(state)
        for earlier in parent.premises if parent and state.search.recorder is None else ():
            if earlier.term is term and earlier.before is store:
                return equate(wanted, earlier.value, state.set(_STORE, earlier.after), rest)
        frame, value = Frame(term, []), LogicVar()

        def finish(after: State, *_: object) -> Outcome:
            result = resolve(value, after)
            if (
                _is_copy(result, term)
                and store_of(after) is store
                and after.search.recorder is None
            ):
                result = values[id(term)] = term
            if parent is not None:
                parent.premises.append(Evaluated(term, result, store, store_of(after)))
            return Abandon(choice, equate(wanted, result, after.set(_FRAME, parent), rest))

        def attempts() -> Iterator[Outcome]:
            ending = (Primitive("value", finish), (), None)
            yield Relation.step(self, state.set(_FRAME, frame), (term, value), ending)
            raise Stuck(frame, state)

        choice = attempts()
        return choice


def _is_known(term: Term) -> bool:
    """But for its annotations, which play no part in a run."""
    return type(term) is Node and not any(
        type(arg) is LogicVar and sort in (forms.TERM, forms.NAME, forms.LABEL)
        for node in distinct_nodes(term)
        for arg, sort in zip(node.args, node.form.slots, strict=False)
    )


def _is_copy(one: Term, other: Term) -> bool:
    """Whether two known nodes have one form over the very same parts."""
    return (
        type(one) is type(other) is Node
        and one.ground
        and one.form is other.form
        and all(map(is_, one.args, other.args))
    )


def _error(state: State, args: Args, rest: Agenda) -> Outcome:
    frame = state.get(_FRAME)
    if frame is None:
        return None
    raise RunTimeError(frame, state)


def _new(state: State, args: Args, rest: Agenda) -> Outcome:
    store = store_of(state)
    grown = state.set(_STORE, (*store, resolve(args[0], state)))
    return equate(args[1], forms.LOCATION(str(len(store))), grown, rest)


def _address(value: Term, state: State) -> int | None:
    value = state.walk(value)
    return int(value.args[0]) if type(value) is Node and value.form is forms.LOCATION else None


def _read(state: State, args: Args, rest: Agenda) -> Outcome:
    address = _address(args[0], state)
    return None if address is None else equate(args[1], store_of(state)[address], state, rest)


def _write(state: State, args: Args, rest: Agenda) -> Outcome:
    if (address := _address(args[0], state)) is None:
        return None
    store = store_of(state)
    return state.set(
        _STORE, (*store[:address], resolve(args[1], state), *store[address + 1 :])
    ), rest


ERROR = Primitive("error", _error)
NEW = Primitive("new", _new)
READ = Primitive("holds", _read)
WRITE = Primitive("is set to", _write)
