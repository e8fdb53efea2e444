"""Modules, and the components of their signatures.

Each `type`, `module` and `module_type` component *owns* the object in it: no other component has
that object, except for some aliases. So copying a signature is how new types are made.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import groupby

from hastype.engine.state import State
from hastype.engine.terms import Node, Term, clock, form_of, several
from hastype.engine.traversal import resolve, unknowns
from hastype.ocaml.datatypes import Datatype
from hastype.ocaml.declarations import bindings_of
from hastype.ocaml.syntax import module_forms as mf
from hastype.primitives.environments import extended, library_of, types_of
from hastype.syntax import forms, sequences
from hastype.syntax.source import Misplaced

MAX_DEPTH, MAX_COMPONENTS = 64, 50_000

_KINDS = {
    mf.TYPE_ITEM: "type ",
    mf.EXCEPTION: "exception ",
    mf.SUBMODULE: "module ",
    mf.ALIAS: "module ",
    mf.MODULE_TYPE: "module type ",
}


def sig_of(listed: Iterable[Node]) -> Node:
    return mf.SIG(sequences.listed(sequences.cons_of_sort(mf.COMPONENT), list(listed)))


def components(signature: Node) -> list[Node]:
    """A functor has none."""
    return sequences.items(signature.args[0]) if signature.form is mf.SIG else []


def plain(component: Node) -> Node:
    """A component less the notes on how it is printed."""
    while component.form in (mf.VERBATIM, mf.RECENT):
        component = component.args[0]
    return component


def is_owned_module(component: Node) -> bool:
    """An alias may hold the very module that it names, which belongs to another signature."""
    is_copy = component.form is mf.ALIAS and component.args[1].args[0].same_as is not None
    return is_copy or component.form is mf.SUBMODULE


def key_of(component: Node) -> str:
    """Such as `x`, `type t` or `module M`. An environment has `E` for the key `exception E`."""
    component = plain(component)
    return f"{_KINDS.get(component.form, '')}{component.args[0]}"


def in_groups(listed: Iterable[Node]) -> Iterator[Node | list[Datatype]]:
    """The components, with each run of types that are declared together as one list."""

    def group(component: Node) -> int | None:
        return id(component.args[1].args[0].group) if component.form is mf.TYPE_ITEM else None

    for key, run in groupby(listed, group):
        same = list(run)
        yield from same if key is None else [[each.args[1].args[0] for each in same]]


def type_components(datatypes: Iterable[Datatype]) -> list[Node]:
    return [mf.TYPE_ITEM(each.declaration.name, each.node) for each in datatypes]


def bindings(listed: Iterable[Node]) -> Iterator[tuple[str, Term]]:
    """What the components add to an environment."""
    for each in in_groups(map(plain, listed)):
        if isinstance(each, list):
            yield from bindings_of(each)
        else:
            yield key_of(each).removeprefix("exception "), without_options(each.args[1])


def with_options(scheme: Term, options: str) -> Term:
    """The type of a library value in a signature, where its optional arguments must match too."""
    if form_of(scheme) is not forms.SCHEME:
        return mf.OPTIONS(options, scheme)
    return _with_body(scheme, mf.OPTIONS(options, scheme.args[1]))


def without_options(entry: Term) -> Term:
    """The type that such a value has in a term, where no optional argument is ever given."""
    if form_of(entry) is forms.SCHEME and form_of(entry.args[1]) is mf.OPTIONS:
        return _with_body(entry, entry.args[1].args[1])
    return entry.args[1] if form_of(entry) is mf.OPTIONS else entry


def _with_body(scheme: Node, body: Term) -> Node:
    new = forms.SCHEME(scheme.args[0], body)
    new.ground = scheme.ground
    return new


def seeing(state: State, environment: Term, signature: Node) -> Term:
    """The environment with the components of a signature, or of what an item yields.

    A value that is recent in the library hides no name, so that it changes no older program.
    """
    signature = resolve(signature, state)
    while signature.form in (mf.HIDDEN, mf.INCLUDED):
        signature = signature.args[0]
    if signature.form is mf.PATH:
        signature = signature.args[0].args[0].signature
    library = library_of(environment, state)

    def is_taken(name: str) -> bool:
        is_bound = bool(types_of(name, environment, state)[0])
        return is_bound or bool(library and library.find_in(name, environment, state))

    listed = (
        x for x in components(signature) if x.form is not mf.RECENT or not is_taken(key_of(x))
    )
    return extended(state.walk(environment), list(bindings(listed)))


class Module:
    """A module, or a module type, that is unlike any other. `name` is for messages.

    One that a functor gives has `applied`: that functor and its argument. A functor remembers
    these in `instances`, so that it gives the same types when it gets the same module again.

    After `module B = A`, the field `same_as` of `B` is `A`. The types of `B` abbreviate those of
    `A`, and so print as `B.t`.
    """

    is_library = False
    same_as: Module | None = None

    def __init__(self, name: str, signature: Node, *, can_alias: bool = True) -> None:
        self.name, self.signature, self.can_alias = name, signature, can_alias
        self.applied: tuple[Module, Module] | None = None
        self.instances: dict[Module, Module] = {}
        self.born = clock()
        self.depth, self.size = _measure(signature)
        self.check_limits()

    @property
    def original(self) -> Module:
        """The module that it is another name for, or else itself."""
        module = self
        while module.same_as is not None:
            module = module.same_as
        return module

    def check_limits(self) -> None:
        if self.depth > MAX_DEPTH:
            raise Misplaced(f"modules and functors nest past the limit of {MAX_DEPTH}", None)
        if self.size > MAX_COMPONENTS:
            raise Misplaced(f"a module has more than the limit of {MAX_COMPONENTS:,} items", None)

    @cached_property
    def node(self) -> Node:
        """The module as a term. It holds the weak variables of its values, for `gen` to see."""
        return mf.holding(mf.MODULE, self, *unknowns([self.signature], {}))

    @cached_property
    def _entries(self) -> dict[str, Term]:
        return dict(bindings(components(self.signature)))

    @cached_property
    def _components(self) -> dict[str, Node]:
        return {key_of(each): plain(each) for each in components(self.signature)}

    def find(self, key: str) -> Term | None:
        """The entry that the key has once the module is open."""
        return self._entries.get(key)

    def component(self, key: str) -> Node | None:
        return self._components.get(key)

    def part(self, key: str) -> Datatype | Module | None:
        """The type, the module or the module type that has this key."""
        found = self.component(key)
        return found.args[1].args[0] if found else None

    def names(self, prefix: str) -> Iterator[str]:
        """Its values, constructors and fields, and those inside it, as `prefix` qualifies them."""
        for key in self._entries:
            if " " not in key:
                yield f".{prefix}{key[1:]}" if key[0] == "." else prefix + key
            elif key.rpartition(" ")[0] == "module":
                yield from self._entries[key].args[0].names(f"{prefix}{key.rpartition(' ')[2]}.")

    def parts(self, prefix: str = "") -> Iterator[tuple[str, Datatype | Module]]:
        return parts_of(components(self.signature), prefix)

    def name_parts(self) -> None:
        """Let messages call its types `M.t` from now on."""
        for path, part in self.parts(f"{self.name}."):
            if isinstance(part, Module):
                part.name, part.can_alias = path, part.can_alias and self.can_alias
            else:
                part.rename(path)


def parts_of(listed: Iterable[Node], prefix: str = "") -> Iterator[tuple[str, Datatype | Module]]:
    """The types and modules that the components own, at any depth, by their paths."""
    for each in map(plain, listed):
        if each.form is mf.TYPE_ITEM or is_owned_module(each):
            path, part = prefix + each.args[0], each.args[1].args[0]
            yield path, part
            if each.form is not mf.TYPE_ITEM:
                yield from part.parts(f"{path}.")


def order(signature: Node) -> Term:
    """The names of what a module of this signature holds when it runs, at every depth."""
    if signature.form is mf.FUNCTOR:
        return several(order(signature.args[0].args[0].signature), order(signature.args[1]))
    if signature.form is mf.GENERATIVE:
        return order(signature.args[0])
    held: list[Term] = []
    for each in (plain(x) for x in components(signature) if x.form is not mf.RECENT):
        if each.form in (mf.VAL, mf.EXCEPTION):
            held.append(each.args[0])
        elif each.form is mf.SUBMODULE:
            held.append(several(each.args[0], order(each.args[1].args[0].signature)))
    return several(*held)


def _measure(signature: Node) -> tuple[int, int]:
    """How deeply modules nest in it, and how many components it owns in all."""
    owned, depth = [], 1
    while signature.form in (mf.FUNCTOR, mf.GENERATIVE):
        owned += [each.args[0] for each in signature.args[:-1]]
        signature, depth = signature.args[-1], depth + 1
    listed = components(signature)
    owned += [x.args[1].args[0] for x in listed if x.form is mf.MODULE_TYPE or is_owned_module(x)]
    deepest = max((each.depth for each in owned), default=0)
    return depth + deepest, len(listed) + sum(each.size for each in owned)
