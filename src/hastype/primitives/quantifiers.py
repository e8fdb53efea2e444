"""Primitives for types that bind variables: freshness, kinds, β-normal forms, equal schemes."""

from hastype.engine.agenda import Agenda, Args, Outcome, Primitive, equate
from hastype.engine.binders import substitute
from hastype.engine.budget import Budget
from hastype.engine.equality import are_already_equal
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Node, Term, fresh_name
from hastype.engine.traversal import Recursion, resolve, rewrite, trampoline, unknowns
from hastype.primitives.lookup import LOOKUP
from hastype.primitives.schemes import closed_scheme
from hastype.primitives.substitution import absence
from hastype.syntax import forms


def _new(state: State, args: Args, rest: Agenda) -> Outcome:
    return equate(args[0], fresh_name(), state, rest)


def _kind_of(state: State, args: Args, rest: Agenda) -> Outcome:
    name, kind, environment = args
    return LOOKUP.step(state, (name, forms.KINDED(kind), environment), rest)


def _known(state: State, args: Args, rest: Agenda) -> Outcome:
    unit = forms.UNIT_TYPE()
    written = rewrite(args[0], lambda part: unit if type(part) is LogicVar else part)
    return equate(args[1], written, state, rest)


def normalised(type_: Term, budget: Budget) -> Term:
    """The β-normal form of a type. One that has no kind may have none, and use up the budget."""

    def normal(part: Term) -> Recursion[Term]:
        budget.spend(1)
        if type(part) is not Node or not part.args:
            return part
        args = []
        for arg in part.args:
            args.append((yield normal(arg)))  # noqa: PERF401
        operator = args[0]
        if (
            part.form is forms.OPERATOR_APP
            and type(operator) is Node
            and operator.form is forms.OPERATOR
        ):
            name, _, body = operator.args
            return (yield normal(substitute(body, {(forms.TYPE_NAME, name): args[1]})))
        return part.with_args(tuple(args))

    return trampoline(normal(type_))


def _normal(state: State, args: Args, rest: Agenda) -> Outcome:
    """Sound when no unknown part will turn out to be an operator."""
    return equate(args[1], normalised(resolve(args[0], state), state.search.budget), state, rest)


def _are_one_scheme(args: Args, state: State) -> bool:
    def numbered(scheme: Term) -> Term:
        if type(scheme := resolve(scheme, state)) is not Node or scheme.form is not forms.SCHEME:
            return scheme
        quantified, body = scheme.args
        own = filter(set(quantified.args).__contains__, unknowns([body], {}))
        numbers = {variable: f"#{index}" for index, variable in enumerate(own)}
        return rewrite(
            body, lambda part: numbers.get(part, part) if type(part) is LogicVar else part
        )

    return are_already_equal(numbered(args[0]), numbered(args[1]), state)


STAYS_ABSENT = absence(forms.TYPE_NAME)
NEW_NAME = Primitive("is new", _new)
KIND_OF = Primitive("::", _kind_of, pure=True)
KNOWN = Primitive("known", _known)
NORMAL = Primitive("normal", _normal, pure=True)
ANYTHING = Primitive(
    "anything", lambda s, args, rest: equate(args[0], closed_scheme(LogicVar()), s, rest)
)
SAME_SCHEME = Primitive("≡", lambda s, args, rest: (s, rest) if _are_one_scheme(args, s) else None)
OTHER_SCHEME = Primitive("≢", lambda s, args, rest: None if _are_one_scheme(args, s) else (s, rest))
