"""Prints the items of a signature, as `ocamlc -i` does."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from hastype.engine.budget import check_time
from hastype.engine.state import State
from hastype.engine.terms import Form, Node, Term, form_of
from hastype.engine.traversal import resolve, substituted, unknowns
from hastype.ocaml.datatypes import Datatype, declared_type, inline_record
from hastype.ocaml.library import standard_library
from hastype.ocaml.modules.lines import block, enclosed, followed
from hastype.ocaml.modules.places import HIDDEN, Places
from hastype.ocaml.modules.signatures import Module, components, in_groups, is_owned_module, key_of
from hastype.ocaml.syntax import forms as ml
from hastype.ocaml.syntax import module_forms as mf
from hastype.ocaml.syntax.printing import OCamlPrinter
from hastype.syntax import forms
from hastype.syntax.layout import Layout, last, open_ended
from hastype.syntax.names import TypeNames
from hastype.syntax.operators import APPLICATION

_MODULES = {"lazy_t": "Lazy", "exn": "Printexc"}


class Escape(Exception):
    """The item with this `key` mentions a type that has no name there."""

    def __init__(self, datatype: Datatype) -> None:
        self.datatype, self.key = datatype, ""


class SignaturePrinter(OCamlPrinter):
    """Unless it `is_whole`, a type from outside what it prints has the name that messages use.

    `state` has what the weak variables are bound to, and `names` how variables were written.
    """

    def __init__(self, *, is_whole: bool = True) -> None:
        super().__init__()
        self.is_whole, self.places = is_whole, Places()
        self.state: State | None = None
        self.names: Mapping[Any, str] = {}
        self.weak: dict[Any, str] = {}  # the names of the variables that were not generalised
        self._written: set[str] = set()  # the names of the types that have been printed

    def lines(self, listed: Iterable[Node]) -> list[str]:
        found = []
        for each in in_groups(listed):
            try:
                found += self._types(each) if isinstance(each, list) else self._component(each)
            except Escape as escape:
                name = (
                    f"type {each[0].declaration.name}" if isinstance(each, list) else key_of(each)
                )
                escape.key = f"{name}.{escape.key}" if escape.key else name
                raise
        return found

    def signature(self, signature: Node, module: Module | None = None) -> list[str]:
        """That of `module`, whose types can be named through it afterwards."""
        name = signature.alias and self._module_path(signature.alias.args[0].args[0])
        if signature.form is mf.SIG:
            with self.places.inside(module):
                lines = block("sig", self.lines(components(signature)), "end")
        else:
            with self.places.inside():
                lines = self._functor(signature)
        return [name] if name and HIDDEN not in name else lines

    def _functor(self, signature: Node) -> list[str]:
        """`functor (X : S) () -> T`. A parameter `_` at either end is written as in `S -> T`."""
        parameters: list[Module | None] = []
        while not parameters or (signature.form is not mf.SIG and signature.alias is None):
            parameters.append(signature.args[0].args[0] if signature.form is mf.FUNCTOR else None)
            signature = signature.args[-1]
        named = [index for index, each in enumerate(parameters) if not each or each.name != "_"]
        lines: list[str] = []
        for index, each in enumerate(parameters):
            if named and named[0] <= index <= named[-1]:
                given = (
                    enclosed(self._module(f"{each.name} :", each, each.name)) if each else ["()"]
                )
                given = followed(["functor"], given) if index == named[0] else given
                given = followed(given, ["->"]) if index == named[-1] else given
            elif each is not None:
                given = self.signature(each.signature)
                is_simple = each.signature.form is mf.SIG or each.signature.alias is not None
                given = followed(given if is_simple else enclosed(given), ["->"])
            lines = followed(lines, given)
        return [*lines[:-1], *block(lines[-1], self.signature(signature))]

    def learn(self, module: Module) -> None:
        """Let what is printed from now on name this module and its types."""
        self._module("", module, module.name)

    def _module(self, start: str, module: Module, name: str) -> list[str]:
        lines = block(start, self.signature(module.signature, module))
        self.places.declare(module, f"module {name}")
        return lines

    def _declare(self, alias: Module, name: str) -> None:
        """Let what follows name the parts of an alias, whose signature is not printed."""
        with self.places.inside(alias):
            for each in components(alias.signature):
                if is_owned_module(each):
                    self._declare(each.args[1].args[0], each.args[0])
                elif each.form in (mf.TYPE_ITEM, mf.MODULE_TYPE):
                    self.places.declare(each.args[1].args[0], key_of(each))
        self.places.declare(alias, f"module {name}")

    def _module_path(self, module: Module) -> str | None:
        return self.places.path(module) or (None if self.is_whole else module.name)

    def _component(self, component: Node) -> list[str]:
        form, (name, *rest) = component.form, component.args
        if form is mf.RECENT:
            return []
        if form is mf.VERBATIM:
            return rest
        if form is mf.EXCEPTION:
            return [f"exception {self.constructor(name, rest[0])}"]
        if form is mf.VAL:
            return [f"val {self.name(name)} : {self.scheme(rest[0])}"]
        if form is mf.EXTERNAL:
            return [f"external {self.name(name)} : {self.scheme(rest[0])} = {rest[1]}"]
        module = rest[0].args[0]
        if form is mf.MODULE_TYPE:
            lines = block(f"module type {name} =", self.signature(module.signature))
            self.places.declare(module, f"module type {name}")
            return lines
        if form is mf.ALIAS and (path := self._module_path(module.same_as or module)):
            if module.same_as:
                self._declare(module, name)
            self.places.take(f"module {name}")
            return [f"module {name} = {path}"]
        return self._module(f"module {name} :", module, name)

    def scheme(self, scheme: Term) -> str:
        scheme = scheme if self.state is None else resolve(scheme, self.state)
        own: Sequence[Term] = ()
        body = scheme
        if form_of(scheme) is forms.SCHEME:
            own, body = scheme.args[0].args, scheme.args[1]
        quantified: set[Term] = set(own)
        free = [variable for variable in unknowns([body], {}) if variable not in quantified]
        for variable in free:
            self.weak.setdefault(variable, f"_weak{len(self.weak) + 1}")
        names = {each: self.names[each] for each in own if each in self.names}
        self.type_names = TypeNames(self.notation, names | {each: self.weak[each] for each in free})
        return self.show(body)

    def _types(self, group: Sequence[Datatype]) -> list[str]:
        """A group that does not mention itself may mention what it hides. It is then `nonrec`."""

        def declare() -> None:
            for each in group:
                self.places.declare(each, f"type {each.declaration.name}")

        own = {each.form for each in group}
        if is_recursive := not own.isdisjoint(_mentioned(group)):
            declare()
        self._written = set()
        texts = [self._declaration(each) for each in group]
        declare()
        is_marked = group[0].group is not None and not group[0].group.recursive
        hides = any(each.declaration.name in self._written for each in group)
        keyword = "type nonrec" if not is_recursive and (hides or is_marked) else "type"
        return [f"{'and' if index else keyword} {text}" for index, text in enumerate(texts)]

    def _declaration(self, datatype: Datatype) -> str:
        declaration = datatype.declaration
        bare = [each.lstrip("+-!") for each in declaration.parameters]
        names = dict(zip(datatype.parameters, (each[1:] for each in bare), strict=True))
        self.type_names = TypeNames(self.notation, names)
        parts = list(self._equation(datatype))
        if declaration.constructors is not None:
            listed = [self.constructor(name, x.signature) for name, x in datatype.members.items()]
            parts.append(" | ".join(listed) or "|")
        if datatype.is_record:
            parts.append(self._fields(datatype))
        shown = bare if parts else datatype.marked_parameters
        parameters = f"({', '.join(shown)}) " if len(shown) > 1 else "".join(f"{p} " for p in shown)
        return " = ".join([parameters + declaration.name, *parts]) + datatype.attributes

    def _equation(self, datatype: Datatype) -> Iterator[str]:
        """What it abbreviates. If that cannot be named, the type is printed as a new one."""
        expansion = datatype.expansion
        if not self.is_whole and datatype.declaration.manifest is None and form_of(expansion):
            expansion = expansion.form(*expansion.args)  # its own name would say nothing
        if expansion is not None:
            with suppress(Escape):
                yield self.show(expansion)

    def _fields(self, record: Datatype) -> str:
        fields = (
            f"{'mutable ' * member.mutable}{name} : {self.show(member.signature.args[1])}; "
            for name, member in record.members.items()
        )
        return f"{{ {''.join(fields)}}}"

    def constructor(self, name: str, signature: Node) -> str:
        if signature.form is ml.NULLARY:
            return name
        argument = signature.args[0]
        if record := inline_record(argument):
            return f"{name} of {self._fields(record)}"
        text = self.show(argument)
        if signature.form is ml.UNARY and self.layout(argument).level < APPLICATION:
            text = f"({text})"
        return f"{name} of {text}"

    def show(self, term: Term, sort: str = forms.TYPE) -> str:
        """Beside a hidden `t/2`, the type that hides it is `t/1`."""
        text = super().show(term, sort)
        for name in set(re.findall(rf"([\w']+){HIDDEN}", text)):
            text = re.sub(rf"(?<![\w.']){name}(?![\w/'])", f"{name}/1", text)
        return text

    def layout(self, term: Term) -> Layout:
        """An abbreviation is expanded where its name cannot be written."""
        if type(term) is not Node or term.form.sort != forms.TYPE:
            return super().layout(term)
        if term.alias is not None:
            name = self._type_path(term.alias.form)
            if name and HIDDEN not in name:
                return self.named_type_layout(name, term.alias.args)
            check_time()
            if (named := declared_type(term.alias.form)) and getattr(
                named.expansion, "alias", None
            ):
                arguments = dict(zip(named.parameters, term.alias.args, strict=True))
                return self.layout(substituted(named.expansion, arguments))
        return self.type_layout(term)

    def type_layout(self, node: Node) -> Layout:
        if node.form is forms.SCHEME:
            names = " ".join(map(self.type_names, node.args[0].args))
            return open_ended(f"{names}. ", last(node.args[1]))
        datatype = declared_type(node.form)
        if not datatype and (node.form is forms.SUM or node.form not in standard_library().by_form):
            return super().type_layout(node)
        if (name := self._type_path(node.form)) is None:
            assert datatype is not None
            raise Escape(datatype)
        return self.named_type_layout(name, node.args)

    def named_type_layout(self, name: str, args: Sequence[Term]) -> Layout:
        self._written.add(name)
        return super().named_type_layout(name, args)

    def _type_path(self, form: Form) -> str | None:
        if datatype := declared_type(form):
            return self.places.path(datatype) or (None if self.is_whole else form.name)
        name = form.name
        if "." not in name and self.places.is_taken(f"type {name}"):
            if standard_library().predefined.find(f"type {name}") is None:
                return f"Stdlib.{name}"
            name = f"{_MODULES.get(name, name.capitalize())}.t"
        return self.places.in_library(name)


def _mentioned(group: Sequence[Datatype]) -> set[Form]:
    """The types, and the abbreviations, that the right sides of the declarations have."""
    pending = [each.expansion for each in group]
    datatypes, found, seen = list(group), set(), set()
    for datatype in datatypes:
        for signature, _, _ in datatype.members.values():
            pending += signature.args[1:] if datatype.is_record else signature.args[:-1]
            datatypes += filter(None, map(inline_record, signature.args[: not datatype.is_record]))
    while pending:
        if type(part := pending.pop()) is Node and id(part) not in seen:
            seen.add(id(part))
            found.add(part.form)
            pending += (*part.args, part.alias)
    return found
