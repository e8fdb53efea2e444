"""`with type`, `with module` and their forms with `:=`, as copies of a signature."""

from hastype.engine.state import State
from hastype.engine.terms import Node, form_of
from hastype.engine.traversal import resolve, substituted
from hastype.ocaml.annotations import check_arity
from hastype.ocaml.datatypes import Datatype, Member, declared_type
from hastype.ocaml.library import standard_library
from hastype.ocaml.modules.copying import Copier, strengthened
from hastype.ocaml.modules.signatures import Module, components, key_of, sig_of
from hastype.ocaml.scope import split_key
from hastype.primitives.schemes import closed_scheme
from hastype.syntax.rejections import BadDeclaration


def with_type(state: State, signature: Node, constraint: Node) -> Node:
    """`constraint` is a signature with one type, whose name may be a path."""
    signature = resolve(signature, state)
    new = components(constraint)[0].args[1].args[0]
    path, span = new.declaration.name, new.declaration.span
    old = dict(Module("", signature).parts()).get(path)
    if not isinstance(old, Datatype):
        raise BadDeclaration(f"the signature has no type `{path}`", span)
    check_arity(path, old.form, len(new.parameters), span)
    new.declaration, new.group = new.declaration._replace(name=old.declaration.name), old.group
    if not old.is_abstract:
        _take_members(new)
    copier = Copier(state)
    copier.types[old.form] = new
    copier.replaced.add(old)
    return copier.signature(signature)


def _take_members(datatype: Datatype) -> None:
    """Let an abbreviation show the constructors or fields of the type that it stands for."""
    form = form_of(datatype.expansion)
    original = form and (declared_type(form) or standard_library().by_form.get(form))
    if not original:
        return
    values = dict(zip(original.parameters, datatype.expansion.args, strict=True))
    for name, member in original.members.items():
        signature = substituted(member.signature, values)
        datatype.members[name] = Member(signature, closed_scheme(signature), member.mutable)
    shown = original.declaration
    datatype.declaration = datatype.declaration._replace(
        constructors=shown.constructors, fields=shown.fields
    )


def with_module(state: State, signature: Node, path: str, actual: Module) -> Node | None:
    """None if the signature has no such module."""
    signature = resolve(signature, state)
    old = dict(Module("", signature).parts()).get(path)
    if not isinstance(old, Module):
        return None
    copier = Copier(state)
    copier.pair(old, Module(path, strengthened(actual, state, with_aliases=False)))
    copier.replaced.add(old)
    return copier.signature(signature)


def removed(state: State, signature: Node, key: str) -> Node:
    """The component is known to equal another, which the rest of the signature now mentions."""
    kind, path, name = split_key(key)
    first, _, inner = path.partition(".")
    listed = []
    for each in components(resolve(signature, state)):
        if path and key_of(each) == f"module {first}":
            # The module is new, and nothing else has seen it yet.
            module = each.args[1].args[0]
            module.signature = removed(
                state, module.signature, kind + f"{inner}.{name}".lstrip(".")
            )
        if path or key_of(each) != key:
            listed.append(each)
    return sig_of(listed)
