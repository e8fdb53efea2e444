"""Copies of signatures, in which some types and modules stand for others.

This is substitution for the types that a signature binds. It compares nothing: whether a module
matches a signature is up to the rules.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from hastype.engine.budget import check_time
from hastype.engine.state import State
from hastype.engine.terms import Form, Node, Term
from hastype.ocaml.datatypes import Datatype, Member, declared_type, inline_record
from hastype.ocaml.modules.retyping import retyped
from hastype.ocaml.modules.signatures import (
    Module,
    components,
    in_groups,
    is_owned_module,
    sig_of,
    type_components,
)
from hastype.ocaml.syntax import module_forms as mf
from hastype.syntax.source import Misplaced

MAX_COPIED = 60_000
COPIED = object()
"""The key of a search's count of the items that were copied. Each item of a file starts it anew."""


def applied(functor: Module, argument: Module, state: State) -> Module:
    """The one module that is `functor(argument)`. The argument is known to match.

    If the argument is an alias, the types of the result abbreviate those for its original.
    """
    if argument not in functor.instances:
        parameter, result = functor.signature.args
        copier = Copier(state)
        copier.pair(parameter.args[0], argument)
        name = f"{functor.name}({argument.name})"
        has_alias = functor.same_as or argument.same_as
        same = applied(functor.original, argument.original, state) if has_alias else None
        instance = Module(name, copier.signature(result, same), can_alias=False)
        instance.same_as = same
        instance.applied, instance.born = (functor, argument), max(functor.born, argument.born)
        instance.depth = max(instance.depth, argument.depth + 1)
        instance.check_limits()
        instance.name_parts()
        for path, part in instance.parts():
            if isinstance(part, Datatype):
                part.instance, part.born = (instance, path), instance.born
        functor.instances[argument] = instance
    return functor.instances[argument]


def applied_once(functor: Module, argument: Module, state: State) -> Node:
    """The result of an application, with new types. The functor does not remember it."""
    parameter, result = functor.signature.args
    copier = Copier(state)
    copier.pair(parameter.args[0], argument)
    return copier.signature(result)


def strengthened(module: Module, state: State, *, with_aliases: bool = True) -> Node:
    """The module's signature, saying of each abstract type `t` that it is the module's own `t`."""
    signature = module.signature
    if module.applied and module.same_as:  # its types are to print as `F(Alias).t`
        signature = applied_once(*module.applied, state)
    return _Strengthener(state, with_aliases).signature(signature, module)


def alias(name: str, module: Module, state: State) -> Module:
    """Another name for a module. A functor has no types to rename, and stands for itself."""
    if module.signature.form is not mf.SIG:
        return module
    new = Module(name, strengthened(module, state))
    new.same_as = module
    new.name_parts()
    return new


class Copier:
    """Copies a signature, making a new type or module for each one that the signature owns.

    `types` and `modules` map old to new. A caller may fill them in first. For those that it also
    lists as `replaced`, the copy has the caller's own in place of a new one.
    """

    def __init__(self, state: State) -> None:
        self.state = state
        self.types: dict[Form, Datatype] = {}
        self.modules: dict[Module, Module] = {}
        self.replaced: set[Datatype | Module] = set()

    def pair(self, formal: Module, actual: Module) -> None:
        """Let `actual` stand for `formal`, and each of its parts for the part of that name."""
        self.modules[formal] = actual
        for each in components(formal.signature):
            if each.form is mf.TYPE_ITEM:
                old = each.args[1].args[0]
                if new := _counterpart(old, actual):
                    self.types[old.form] = new
            elif each.form is mf.MODULE_TYPE or is_owned_module(each):
                kind = "module type" if each.form is mf.MODULE_TYPE else "module"
                if isinstance(inner := actual.part(f"{kind} {each.args[0]}"), Module):
                    self.pair(each.args[1].args[0], inner)

    def signature(self, signature: Node, actual: Module | None = None) -> Node:
        """A copy. Each abstract type that `actual` also has is declared equal to that one."""
        _count(1 + len(components(signature)), self.state)
        if signature.form is mf.FUNCTOR:
            parameter = self._parameter(signature.args[0].args[0])
            copy = mf.FUNCTOR(parameter.node, self._result(signature.args[1], actual, parameter))
        elif signature.form is mf.GENERATIVE:
            copy = mf.GENERATIVE(self.signature(signature.args[0]))
        else:
            listed: list[Node] = []
            for each in in_groups(components(signature)):
                if isinstance(each, list):
                    listed += type_components(self._group(each, actual))
                else:
                    listed.append(self._component(each, actual))
            copy = sig_of(listed)
        if signature.alias is not None and actual is None and not self.replaced:
            copy.alias = mf.PATH(self._module(signature.alias.args[0].args[0]).node)
        return copy

    def _parameter(self, old: Module) -> Module:
        return self._own(old)

    def _result(self, result: Node, functor: Module | None, parameter: Module) -> Node:
        return self.signature(result)

    def _component(self, component: Node, actual: Module | None) -> Node:
        name, form = component.args[0], component.form
        if form in (mf.VERBATIM, mf.RECENT):
            return form(self._component(name, actual), *component.args[1:])
        if form is mf.ALIAS:
            old = component.args[1].args[0]
            return form(name, (self._own(old) if old.same_as else self._module(old)).node)
        if form is mf.SUBMODULE:
            inner = actual and actual.part(f"module {name}")
            return self._submodule(component, inner if isinstance(inner, Module) else None)
        if form is mf.MODULE_TYPE:
            return form(name, self._own(component.args[1].args[0]).node)
        if form is mf.EXCEPTION:
            self._inline_records([component.args[1]])
        return form(name, self._type(component.args[1]), *component.args[2:])

    def _submodule(self, component: Node, actual: Module | None) -> Node:
        old = component.args[1].args[0]
        new = self.modules[old] if old in self.replaced else self._own(old, actual)
        self.modules[old] = actual or new
        return mf.SUBMODULE(component.args[0], new.node)

    def _own(self, old: Module, actual: Module | None = None) -> Module:
        """A new module for one that the signature owns."""
        new = Module(old.name, self.signature(old.signature, actual), can_alias=old.can_alias)
        new.same_as = old.same_as and self._module(old.same_as)
        self.modules[old] = new
        return new

    def _group(self, group: Sequence[Datatype], actual: Module | None) -> list[Datatype]:
        """Each type is made before any is filled in, since they may mention each other."""
        copied = [each for each in group if each not in self.replaced]
        for old in copied:
            new = self._skeleton(old)
            if old.expansion is None and actual and (equal := _counterpart(old, actual)):
                new.expansion = equal.applied(new.parameters)
        for old in copied:
            self._inline_records([member.signature for member in old.members.values()])
            self._fill(old)
        return [self.types[old.form] for old in group]

    def _skeleton(self, old: Datatype) -> Datatype:
        fresh = Datatype.new(old.declaration)
        new = replace(old, form=fresh.form, expansion=None, instance=None, born=fresh.born)
        vars(new.form)["datatype"] = self.types[old.form] = new
        return new

    def _fill(self, old: Datatype) -> None:
        if old.expansion is not None:
            self.types[old.form].expansion = self._type(old.expansion)
        self._fill_members(old)

    def _fill_members(self, old: Datatype) -> None:
        self.types[old.form].members = {
            name: Member(self._type(signature), self._type(scheme), mutable)
            for name, (signature, scheme, mutable) in old.members.items()
        }

    def _inline_records(self, constructors: Sequence[Node]) -> None:
        """Copy the record type of each constructor of the form `C of { … }`."""
        for signature in constructors:
            record = inline_record(signature.args[0]) if len(signature.args) > 1 else None
            if record and record.form not in self.types:
                self._skeleton(record)
                self._fill(record)

    def _type(self, type_: Term) -> Term:
        return retyped(type_, self._meaning, self.state)

    def _meaning(self, form: Form) -> Datatype | None:
        """A type such as `Set.Make(X).t` changes when `X` does."""
        _count(0.1, self.state)  # the size of a type can double with each functor too
        datatype = None if form in self.types else declared_type(form)
        if datatype is None or datatype.instance is None:
            return self.types.get(form)
        old, path = datatype.instance
        new = self._module(old)
        return None if new is old else dict(new.parts()).get(path)  # type: ignore[return-value]

    def _module(self, old: Module) -> Module:
        """What stands for a module that the signature only mentions."""
        if old not in self.modules and old.applied is not None:
            functor, argument = map(self._module, old.applied)
            return applied(functor, argument, self.state)
        return self.modules.get(old, old)


class _Strengthener(Copier):
    """Also makes each inner module an alias, and each functor's result that of its application."""

    def __init__(self, state: State, with_aliases: bool) -> None:
        super().__init__(state)
        self.with_aliases = with_aliases

    def _result(self, result: Node, functor: Module | None, parameter: Module) -> Node:
        if functor is None:
            return self.signature(result)
        return strengthened(applied(functor, parameter, self.state), self.state)

    def _submodule(self, component: Node, actual: Module | None) -> Node:
        name, old = component.args[0], component.args[1].args[0]
        if actual is None or not (actual.can_alias and self.with_aliases):
            return mf.SUBMODULE(name, self._own(old, actual).node)
        if old.signature.form is not mf.SIG:
            return mf.ALIAS(name, old.node)
        new = self._own(old, actual)
        new.same_as = actual
        return mf.ALIAS(name, new.node)

    def _inline_records(self, constructors: Sequence[Node]) -> None:
        """A type that is said to equal another has that one's inline records."""


def _count(made: float, state: State) -> None:
    """Functors that apply each other can make exponentially many copies, though all are small."""
    check_time()
    total = state.search.caches[COPIED] = state.search.caches.get(COPIED, 0) + made
    if total > MAX_COPIED:
        raise Misplaced(f"to type this copies more than the limit of {MAX_COPIED:,} items", None)


def _counterpart(datatype: Datatype, module: Module) -> Datatype | None:
    """The module's type of the same name, if it has as many parameters."""
    found = module.part(f"type {datatype.declaration.name}")
    is_alike = isinstance(found, Datatype) and len(found.parameters) == len(datatype.parameters)
    return found if is_alike else None  # type: ignore[return-value]
