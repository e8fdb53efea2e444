"""What the check on `let rec` must know beyond the text of a right side.

OCaml runs that check on the typed tree. An array or a record of floats holds them bare, so to
build one reads its parts, and only the library's `ref` is known to build a block. The rules see
neither types nor environments there, so `laid_out` writes these facts into the term.
"""

import re
from collections.abc import Callable
from functools import reduce

from hastype.engine.agenda import Agenda, Args, Outcome, equate
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Node, Term, form_of, subterms
from hastype.engine.traversal import resolve
from hastype.ocaml import members
from hastype.ocaml.syntax import forms as ml
from hastype.ocaml.syntax.scoping import scopes_of
from hastype.primitives.environments import extended, types_of, unchain
from hastype.primitives.schemes import instantiate
from hastype.syntax import forms

_FUNCTIONS = (forms.LAM, forms.LAM_TYPED, ml.FUNCTION)
_TYPED_BLOCKS = (ml.ARRAY, ml.RECORD, ml.UPDATE)
_CONSTRUCTORS = frozenset(
    (forms.UNIT, forms.TRUE, forms.FALSE, forms.NIL, forms.CONS, ml.CONSTANT, ml.CONSTRUCT)
)
_FLOAT = forms.named_type("float", 0)
_BUILT_IN = frozenset(
    "int bool unit list char string bytes int32 int64 nativeint array lazy_t exn format6".split()
)
_KNOWN_NAMES = frozenset(("ref", "@@", "|>"))
_TYPING_AGAIN = object()
"""A state has this key while a right side is typed again. No `let rec` in it is checked again."""

Hidden = frozenset[str]
"""Those of `_KNOWN_NAMES` that a local definition hides."""


def library_name(name: Term, environment: Term, state: State) -> str | None:
    """A name less its `Stdlib.`, unless the program has defined it."""
    if type(name := state.walk(name)) is not str:
        return None
    bare = name.removeprefix("Stdlib.").removeprefix("Pervasives.")
    is_own_module = (
        bare != name and types_of(f"module {name.partition('.')[0]}", environment, state)[0]
    )
    if is_own_module:
        return None
    bound = types_of(name, environment, state)[0]
    if not bound:
        return bare
    program = members.program_of(environment, state)
    return bare if program and bound[-1] is program.find(name) else None  # after `open Stdlib`


def laid_out(state: State, args: Args, rest: Agenda) -> Outcome:
    """Sound when the term is known and has been typed."""
    outer, name, type_, term, result = args
    environment = extended(state.walk(outer), [(state.walk(name), type_)])
    return equate(result, _right_side(term, type_, environment, state), state, rest)


def all_laid_out(state: State, args: Args, rest: Agenda) -> Outcome:
    """The same for each of a chain of bindings."""
    outer, recursive, chain, result = args
    names = unchain(recursive, state)[0]
    environment, types = extended(state.walk(outer), names), dict(names)

    def one(binding: Term) -> Term:
        if form_of(binding) not in (ml.EQUALS, ml.POLYMORPHIC):
            return binding
        name = state.walk(binding.args[0])
        type_ = types.get(state.walk(name.args[0]) if form_of(name) is forms.VAR else name)
        value = _right_side(binding.args[-1], type_ or LogicVar(), environment, state)
        return binding.with_args((*binding.args[:-1], value))

    earlier = []
    while form_of(chain := state.walk(chain)) is ml.AND:
        earlier.append(one(state.walk(chain.args[0])))
        chain = chain.args[1]
    chain = reduce(lambda later, first: ml.AND(first, later), reversed(earlier), one(chain))
    return equate(result, chain, state, rest)


def _right_side(term: Term, type_: Term, environment: Term, state: State) -> Term:
    if _TYPING_AGAIN in state:
        return ml.WILDCARD()
    types: list[LogicVar] = []

    def annotated(node: Node, _: Hidden) -> Node:
        if node.form not in _TYPED_BLOCKS:
            return node
        types.append(LogicVar())
        return forms.ANNOTATED(node, types[-1])

    probe = _rewritten(term, annotated, state)
    typed = _typed(probe, type_, environment, state) if types else None
    in_order = iter([resolve(each, typed) if typed else each for each in types])

    def marked(node: Node, hidden: Hidden) -> Node:
        if node.form is forms.APP:
            return _call(node, hidden, environment, state)
        if node.form is ml.LET_OPERATOR:
            return node.args[0]  # type: ignore[no-any-return]
        if node.form is ml.LET_ALL and _is_read_as_match(node.args[0]):
            (pattern, value), body = node.args[0].args, node.args[1]
            return ml.MATCH(value, ml.ARM(pattern, body), span=node.span)
        if node.form in _TYPED_BLOCKS and _reads_parts(node, next(in_order), environment, state):
            return forms.SEQUENCE(ml.ASSERT(node), forms.UNIT(), span=node.span)
        return node

    return _rewritten(term, marked, state)


def _is_read_as_match(bindings: Term) -> bool:
    """To OCaml, a `let` of one pattern with a constructor is a `match`, and so has no size."""
    parts = subterms(bindings.args[0]) if form_of(bindings) is ml.EQUALS else ()
    return any(form_of(part) in _CONSTRUCTORS for part in parts)


def _typed(term: Term, type_: Term, environment: Term, state: State) -> State | None:
    """A typing on the side, of which a derivation shows nothing."""
    program, search = members.program_of(environment, state), state.search
    if program is None:
        return None
    goal = program.system.typing, (environment, term, instantiate(type_, state)), None
    recorder, search.recorder = search.recorder, None
    try:
        solutions = search.within_bound(state.set(_TYPING_AGAIN, True), goal)
        return next((each for each in solutions if each is not None), None)
    finally:
        search.recorder = recorder


def _rewritten(term: Term, change: Callable[[Node, Hidden], Node], state: State) -> Term:
    """`change` gets each node that is in no pattern and under no function, from the leaves up."""
    done: list[Term] = []
    pending: list[tuple[Term, Hidden, list[int] | None]] = [(term, frozenset(), None)]
    while pending:
        node, hidden, slots = pending.pop()
        if form_of(node := state.walk(node)) in (None, *_FUNCTIONS) or node.form.sort != forms.TERM:
            done.append(node)
        elif slots is None:
            parts = scopes_of(node)
            pending.append((node, hidden, [*range(len(node.args) - len(parts), len(node.args))]))
            pending += [
                (x, hidden | _KNOWN_NAMES.intersection(own), None) for x, own in parts[::-1]
            ]
        else:
            args = list(node.args)
            for slot in reversed(slots):
                args[slot] = done.pop()
            is_same = all(new is old for new, old in zip(args, node.args, strict=True))
            done.append(change(node if is_same else node.with_args(tuple(args)), hidden))
    return done[0]


def _call(call: Node, hidden: Hidden, environment: Term, state: State) -> Node:
    """`ref e` for any way to write a call of the library's `ref`, and for no other call."""

    def bare(term: Term) -> Term:
        while form_of(term) is forms.ANNOTATED:
            term = term.args[0]
        return term

    def meaning(term: Term) -> str | None:
        is_free = form_of(term := bare(term)) is forms.VAR and term.args[0] not in hidden
        return library_name(term.args[0], environment, state) if is_free else None

    function, argument = call.args
    if form_of(function) is forms.APP:
        if _is_binding_operator(function.args[0]):  # OCaml takes the body to be only put off
            return ml.IF_THEN(function, argument, span=call.span)
        operator, left = meaning(function.args[0]), function.args[1]
        if operator in ("@@", "|>"):
            function, argument = (left, argument) if operator == "@@" else (argument, left)
    if meaning(function) == "ref":
        return forms.APP(bare(function), argument, span=call.span)
    is_impostor = form_of(name := call.args[0]) is forms.VAR and is_spelt_ref(name.args[0])
    return ml.ASSERT(call, span=call.span) if is_impostor else call


def _is_binding_operator(name: Term) -> bool:
    """The `let*` of `let* x = a in b`. Unlike `( let* )`, it has no place of its own."""
    is_unwritten = form_of(name) is forms.VAR and name.span is None
    return is_unwritten and re.match(r"let[^\w']", name.args[0]) is not None


def is_spelt_ref(name: Term) -> bool:
    return name in ("ref", "Stdlib.ref", "Pervasives.ref")


def _reads_parts(block: Node, type_: Term, environment: Term, state: State) -> bool:
    """Whether to build this array or record, of this type, may take floats out of their boxes."""
    if type(type_) is not Node:
        return True
    if block.form is ml.ARRAY:
        return _may_be_float(type_.args[0], environment, state)
    record = members.datatype_of(type_, environment, state)
    if record is None or record.is_inline:
        return False
    return all(form_of(each.signature.args[1]) is _FLOAT for each in record.members.values())


def _may_be_float(type_: Term, environment: Term, state: State) -> bool:
    """A variable may be, and so may an abstract type."""
    if type(type_) is not Node or type_.form in (_FLOAT, forms.TYPE_VAR):
        return True
    datatype = members.datatype_of(type_, environment, state)
    is_built_in = type_.form.name.lower() in _BUILT_IN
    return datatype is not None and not datatype.members and not is_built_in
