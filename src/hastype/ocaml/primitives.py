"""The side conditions and functions that `language ocaml` lets a rule use."""

from collections.abc import Callable
from functools import reduce

from unification import unify

from hastype.engine.agenda import Agenda, Args, Outcome, Primitive, equate
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Node, form_of, fresh_name, subterms
from hastype.engine.traversal import resolve, substituted, unknowns
from hastype.ocaml import formats, members
from hastype.ocaml.recursion_layout import all_laid_out, is_spelt_ref, laid_out, library_name
from hastype.ocaml.running import words
from hastype.ocaml.syntax import forms as ml
from hastype.ocaml.syntax.forms import ROOTS
from hastype.ocaml.syntax.scoping import bound_by, free_variables
from hastype.primitives.environments import (
    ANONYMOUS,
    environment_of,
    extended,
    free_in,
    unchain,
)
from hastype.primitives.schemes import instantiate
from hastype.rulefiles.judgements import Function, Judgement, judgement
from hastype.syntax import forms
from hastype.syntax.forms import BINDING, ENVIRONMENT, LABEL, NAME, TERM, TYPE
from hastype.syntax.rejections import OutOfScope

_FORMAT = forms.named_type("format6", 6)
_RAISES = ("raise", "raise_notrace")
_CONSTANTS = (
    *(forms.NUMBER, forms.TRUE, forms.FALSE, forms.UNIT, forms.NIL, ml.CONSTANT),
    *(ml.STRING, ml.CHAR, ml.FLOAT, ml.INT32, ml.INT64, ml.NATIVEINT),
)


def _keep(state: State, args: Args, rest: Agenda) -> Outcome:
    environment, type_, result = args
    return equate(result, Node(BINDING, (state.walk(environment), ANONYMOUS, type_)), state, rest)


def _both(state: State, args: Args, rest: Agenda) -> Outcome:
    """Sound when both environments are known."""
    first, second, result = args
    bindings = unchain(first, state)[0] + unchain(second, state)[0]
    if len(dict(bindings)) < len(bindings):
        return None
    return equate(result, environment_of(bindings), state, rest)


def _agree(state: State, args: Args, rest: Agenda) -> Outcome:
    """The same names with the same types, in any order. Sound when both are known."""
    first, second = (dict(unchain(each, state)[0]) for each in args)
    if first.keys() != second.keys():
        return None
    return equate(tuple(first.values()), tuple(second[name] for name in first), state, rest)


def _opened(state: State, args: Args, rest: Agenda) -> Outcome:
    environment, path, result = args
    program, path = members.program_of(environment, state), state.walk(path)
    opened = program.opened(path, environment, state) if program and type(path) is str else None
    return opened and equate(result, opened, state, rest)


def _is_scheme(state: State, type_: object) -> bool:
    type_ = state.walk(type_)
    return type(type_) is Node and type_.form is forms.SCHEME


def covers(state: State, args: Args, rest: Agenda) -> Outcome:
    """The first scheme has every instance of the second. Sound when both are known.

    A variable that the first does not quantify is bound to what the second needs.
    """
    general, wanted = (state.walk(each) for each in args)
    if not _is_scheme(state, wanted):
        return equate(instantiate(general, state), wanted, state, rest)
    rigid = {each: forms.TYPE_VAR(fresh_name()) for each in wanted.args[0].args}
    own = general.args[0].args if _is_scheme(state, general) else ()
    outer = [each for each in unknowns([general], state.table()) if each not in own]
    trial = unify(instantiate(general, state), _opened_body(wanted, rigid, state), state)
    if trial is False:
        return None
    escaped = (part for each in outer for part in subterms(resolve(each, trial)))
    names = {each.args[0] for each in rigid.values()}
    return None if any(type(x) is str and x in names for x in escaped) else (trial, rest)


def _opened_body(scheme: Node, rigid: dict[LogicVar, Node], state: State) -> object:
    return substituted(resolve(scheme.args[1], state), rigid)


def _uses(state: State, args: Args, rest: Agenda) -> Outcome:
    """Sound when the term is known."""
    names = set(bound_by(resolve(args[1], state)))
    free = free_variables(resolve(args[0], state)) if names else ()
    return (state, rest) if any(each.args[0] in names for each in free) else None


def _names_outside(state: State, args: Args, rest: Agenda) -> Outcome:
    """A pattern with the names of the first that the second lacks. Sound when both are known."""
    names, hidden = (bound_by(resolve(each, state)) for each in args[:2])
    if set(names).isdisjoint(hidden):
        return equate(args[2], args[0], state, rest)
    kept = [forms.VAR(name) for name in dict.fromkeys(names) if name not in hidden]
    return equate(args[2], reduce(forms.PAIR, kept) if kept else ml.WILDCARD(), state, rest)


def _is_constant(state: State, args: Args, rest: Agenda) -> Outcome:
    """Sound when the term is known."""
    return (state, rest) if form_of(state.walk(args[0])) in _CONSTANTS else None


def _is_library(*names: str) -> Callable[[State, Args, Agenda], Outcome]:
    """The test for one of these values of `Stdlib`. Sound when the name is known."""

    def run(state: State, args: Args, rest: Agenda) -> Outcome:
        return (state, rest) if library_name(args[0], args[1], state) in names else None

    return run


def _hiding(state: State, args: Args, rest: Agenda) -> Outcome:
    """Binds, at no type in particular, those names of a pattern that make a call a value."""
    names = [x for x in bound_by(resolve(args[1], state)) if x in (*_RAISES, "@@", "|>")]
    hidden = extended(state.walk(args[0]), [(name, LogicVar()) for name in names])
    return equate(args[2], hidden, state, rest)


def _is_ref(state: State, args: Args, rest: Agenda) -> Outcome:
    """Sound when the name is known. It goes by the spelling alone."""
    return (state, rest) if is_spelt_ref(state.walk(args[0])) else None


def _is_generic(state: State, args: Args, rest: Agenda) -> Outcome:
    """The type is a variable that the environment does not reach. Sound when `gen` is."""
    type_ = state.walk(args[0])
    is_generic = type(type_) is LogicVar and not free_in(args[1], [type_], state)
    return (state, rest) if is_generic else None


def _known_as_format(state: State, args: Args, rest: Agenda) -> Outcome:
    """Looks at what is known so far, as OCaml does."""
    type_ = state.walk(args[0])
    return (state, rest) if type(type_) is Node and type_.form is _FORMAT else None


def _conversions(state: State, args: Args, rest: Agenda) -> Outcome:
    if type(literal := state.walk(args[0])) is not str:
        return None
    try:
        return equate(args[1], formats.conversions(literal), state, rest)
    except formats.BadConversion as bad:
        if str(bad)[-1] in "({r":
            raise OutOfScope(literal, "the conversions %(, %{ and %_r are not supported") from None
        return None


def _condition(text: str, run: Callable[[State, Args, Agenda], Outcome]) -> Judgement:
    return judgement(text, Primitive(text, run), roots=ROOTS)


JUDGEMENTS = (
    _condition("Γ ⊢ C : σ for τ", members.constructor),
    _condition("Γ ⊢ l : σ in τ", members.field),
    _condition("Γ ⊢ fs are all of τ", members.all_fields),
    _condition("Γ ⊢ fs are some of τ", members.some_fields),
    _condition("Γ ⊢ τ is τ but for fs", members.same_but_for),
    _condition("Γ ⊢ l is mutable in τ", members.mutable),
    _condition("l is immutable in Γ", members.immutable),
    _condition("Δ agrees with Δ", _agree),
    judgement("σ covers σ", Primitive("covers", covers), test=True),
    _condition(
        "σ has a quantifier", lambda s, args, rest: (s, rest) if _is_scheme(s, args[0]) else None
    ),
    _condition(
        "σ has no quantifier", lambda s, args, rest: None if _is_scheme(s, args[0]) else (s, rest)
    ),
    _condition("e uses p", _uses),
    _condition("e is a constant", _is_constant),
    _condition("x is raise in Γ", _is_library(*_RAISES)),
    _condition("x is the application operator in Γ", _is_library("@@")),
    _condition("x is the pipe operator in Γ", _is_library("|>")),
    _condition("x is spelt ref", _is_ref),
    judgement("τ is generic in Γ", Primitive("generic", _is_generic), test=True),
    _condition("τ is known as a format", _known_as_format),
    *words.JUDGEMENTS,
)
FUNCTIONS = {
    forms.word(name, sort, slots): Function(Primitive(name, run))
    for name, sort, slots, run in [
        ("keep", ENVIRONMENT, (ENVIRONMENT, TYPE), _keep),
        ("both", ENVIRONMENT, (ENVIRONMENT, ENVIRONMENT), _both),
        ("opened", ENVIRONMENT, (ENVIRONMENT, LABEL), _opened),
        ("conversions", TERM, (LABEL,), _conversions),
        ("hiding", ENVIRONMENT, (ENVIRONMENT, TERM), _hiding),
        ("names_outside", TERM, (TERM, TERM), _names_outside),
        ("laid_out", TERM, (ENVIRONMENT, NAME, TYPE, TERM), laid_out),
        ("all_laid_out", TERM, (ENVIRONMENT, ENVIRONMENT, TERM), all_laid_out),
    ]
} | words.FUNCTIONS
