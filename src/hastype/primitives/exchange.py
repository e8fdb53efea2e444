"""Carries terms between a search of ours and a user's kanren program.

There, variables are kanren's own, an environment is a tuple of `(name, type)` pairs with the
latest last, and a type scheme is a type with `∀` in front.
"""

from collections.abc import Mapping
from typing import Any

from kanren import isvar, var
from kanren.constraints import ConstrainedVar
from toolz import valmap
from unification.core import _reify, _unify, construction_sentinel
from unification.utils import transitive_get
from unification.variable import Var

from hastype.engine.agenda import unify_variable
from hastype.engine.terms import Form, LogicVar, Node, Term, form_of, fresh_name
from hastype.engine.traversal import rewrite, substituted
from hastype.engine.unification import Stream
from hastype.primitives.environments import ANONYMOUS, extended
from hastype.primitives.schemes import AXIOM, as_scheme
from hastype.syntax import forms


class OpenEnvironment(tuple[Any, ...]):
    """The bindings that an environment is known to have, so far.

    It stands for the variable `root`, extended by the pairs in `own`, and unifies as that.
    """

    root: Any
    own: tuple[Any, ...]

    @staticmethod
    def of(pairs: tuple[Any, ...], root: Any, own: tuple[Any, ...]) -> "OpenEnvironment":
        environment = OpenEnvironment(pairs)
        environment.root, environment.own = root, own
        return environment


def _unify_open(one: Any, other: Any, state: Any) -> Any:
    if type(one) is not OpenEnvironment or len(getattr(other, "own", one.own)) < len(one.own):
        one, other = other, one
    if not one.own:
        return unify_variable(one.root, other, state)
    pairs = other.own if type(other) is OpenEnvironment else other
    before, after = pairs[: -len(one.own)], pairs[-len(one.own) :]
    if type(other) is OpenEnvironment:
        before = OpenEnvironment.of(before, other.root, before) if before else other.root
    return _unify((one.root, one.own), (before, after), state)


def _reify_open(environment: OpenEnvironment, state: Any) -> Stream:
    root = yield _reify(environment.root, state)
    own = yield _reify(environment.own, state)
    yield construction_sentinel
    if type(root) is OpenEnvironment:
        yield OpenEnvironment.of((*root, *own), root.root, (*root.own, *own))
    else:
        yield OpenEnvironment.of(own, root, own) if isvar(root) else (*root, *own)


for _other in (OpenEnvironment, tuple):
    _unify.add((OpenEnvironment, _other, Mapping), _unify_open)
_unify.add((tuple, OpenEnvironment, Mapping), _unify_open)
_unify.add(
    (Var, OpenEnvironment, Mapping),
    lambda variable, other, state: unify_variable(
        variable, other if other.own else other.root, state
    ),
)
_unify.add((OpenEnvironment, Var, Mapping), lambda one, other, state: _unify(other, one, state))
_reify.add((OpenEnvironment, Mapping), _reify_open)


class Exchange:
    """Remembers which variable of theirs is which of ours.

    A tuple of pairs extends `base`. With `has_schemes`, an outer `∀` in it makes a type scheme.
    """

    def __init__(self, base: Term = None, *, has_schemes: bool = True) -> None:
        self.base, self.has_schemes = base or forms.NO_BINDINGS(), has_schemes
        self.ours: dict[Any, LogicVar] = {}
        self.theirs: dict[LogicVar, Any] = {}

    def inward(self, value: Any, bindings: Mapping[Any, Any]) -> Term:
        """A value of theirs, as `bindings` have it, in variables of ours."""

        def adopt(part: Any) -> Term:
            if type(part) is not Node and isvar(part):
                part = transitive_get(
                    var(part.token) if issubclass(type(part), ConstrainedVar) else part, bindings
                )
            if type(part) is Node or type(part) is str:
                return part
            if isvar(part):
                if part not in self.ours:
                    self.ours[part] = LogicVar()
                    self.theirs[self.ours[part]] = part
                return self.ours[part]
            return self._structure(part, bindings)

        def replace(part: Any) -> Term:
            return part if type(part) is LogicVar and part in self.theirs else adopt(part)

        return rewrite(adopt(value), replace)

    def _structure(self, value: Any, bindings: Mapping[Any, Any]) -> Term:
        if not isinstance(value, tuple | list):
            raise TypeError(f"expected a parsed term or type, not {value!r}")
        if value and type(value[0]) is Form:  # as `applyo` builds a node
            return value[0](*(self.inward(arg, bindings) for arg in value[1:]))
        root = self.base
        if type(value) is OpenEnvironment:
            root, value = self.inward(value.root, bindings), value.own
        pairs = [transitive_get(pair, bindings) for pair in value]
        if not all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in pairs):
            raise TypeError("an environment is a tuple of (name, type) pairs, or a logic variable")
        entries = [[self.inward(part, bindings) for part in pair] for pair in pairs]
        if any(type(type_) is str for _, type_ in entries):
            raise TypeError("a type in an environment is parsed, or a logic variable")
        return extended(root, ((x, as_scheme(t) if self.has_schemes else t) for x, t in entries))

    def variable(self, ours: LogicVar) -> Any:
        if ours not in self.theirs:
            self.theirs[ours] = var()
            self.ours[self.theirs[ours]] = ours
        return self.theirs[ours]

    def renamed(self, term: Term) -> Any:
        """A resolved term of ours, in variables of theirs."""
        return rewrite(term, lambda part: self.variable(part) if type(part) is LogicVar else part)

    def outward(self, term: Term) -> Any:
        """The same, and an environment as a tuple."""
        if type(term) is not Node or term.form.sort != forms.ENVIRONMENT:
            return self.renamed(term)
        bindings = []
        while form_of(term) is forms.BINDING:
            term, name, entry = term.args
            bindings.append((self.renamed(name), self.renamed(quantified(entry))))
        pairs = tuple(pair for pair in reversed(bindings) if pair[0] != ANONYMOUS)
        return OpenEnvironment.of(pairs, self.variable(term), pairs) if isvar(term) else pairs


def quantified(entry: Term) -> Term:
    """What an environment binds a name to, as it is written."""
    entry = entry.args[0] if form_of(entry) is AXIOM else entry
    if form_of(entry) is not forms.SCHEME:
        return entry
    names = {variable: fresh_name() for variable in entry.args[0].args}
    body = substituted(entry.args[1], valmap(forms.TYPE_VAR, names))
    for name in reversed(names.values()):
        body = forms.FORALL(name, forms.STAR(), body)
    return body
