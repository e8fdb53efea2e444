"""Prints the items of a signature, as `ocamlc -i` does."""

from collections.abc import Sequence
from typing import Any

from hastype.engine.terms import Node, Term
from hastype.engine.traversal import unknowns
from hastype.ocaml.datatypes import Datatype
from hastype.ocaml.scope import TypeScope
from hastype.ocaml.syntax import forms as ml
from hastype.ocaml.syntax.printing import OCamlPrinter
from hastype.syntax import forms
from hastype.syntax.layout import Layout, last, open_ended
from hastype.syntax.names import TypeNames, distinct_nodes
from hastype.syntax.operators import APPLICATION
from hastype.syntax.rejections import BadDeclaration

_MODULES = {"lazy_t": "Lazy", "exn": "Printexc"}


class SignaturePrinter(OCamlPrinter):
    """`hidden` holds the names of the library's types that the program has taken so far."""

    def __init__(
        self, scope: TypeScope | None = None, hidden: frozenset[str] = frozenset()
    ) -> None:
        super().__init__()
        self.scope, self.hidden = scope, hidden
        self.declared = len(scope.by_form) if scope else 0

    def value(self, name: str, scheme: Term, weak: dict[Any, str]) -> str:
        """`weak` names the variables that were not generalised, over a whole file."""
        own, body = (), scheme
        if type(scheme) is Node and scheme.form is forms.SCHEME:
            own, body = scheme.args[0].args, scheme.args[1]
        self._check_scope(name, body)
        quantified: set[Term] = set(own)
        free = [variable for variable in unknowns([body], {}) if variable not in quantified]
        for variable in free:
            weak.setdefault(variable, f"_weak{len(weak) + 1}")
        self.type_names = TypeNames(self.notation, {each: weak[each] for each in free})
        return f"val {self.name(name)} : {self.show(body)}"

    def _check_scope(self, name: str, type_: Term) -> None:
        """A value's type names only types that were declared before it, and no inline record."""
        for node in distinct_nodes(type_):
            datatype = self.scope.by_form.get(node.form) if self.scope else None
            if datatype and (datatype.rank >= self.declared or "." in node.form.name):
                raise BadDeclaration(
                    f"the type of `{name}` would take the type `{node.form.name}` out of its scope",
                    None,
                )

    def types(self, group: Sequence[Datatype], recursive: bool) -> list[str]:
        keywords = ["type" if recursive else "type nonrec", *["and"] * len(group)]
        return [
            f"{word} {self._declaration(each)}" for word, each in zip(keywords, group, strict=False)
        ]

    def _declaration(self, datatype: Datatype) -> str:
        declaration = datatype.declaration
        bare = [each.lstrip("+-") for each in declaration.parameters]
        names = dict(zip(datatype.parameters, (each[1:] for each in bare), strict=True))
        self.type_names = TypeNames(self.notation, names)
        parts = []
        if datatype.expansion is not None:
            parts.append(self.show(datatype.expansion))
        if declaration.constructors is not None:
            listed = [
                self.constructor(name, each.signature) for name, each in datatype.members.items()
            ]
            parts.append(" | ".join(listed) or "|")
        if datatype.is_record:
            parts.append(self._fields(datatype))
        shown = bare if parts else declaration.parameters
        parameters = f"({', '.join(shown)}) " if len(shown) > 1 else "".join(f"{p} " for p in shown)
        return " = ".join([parameters + declaration.name, *parts])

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
        datatype = (
            self.scope.datatype(argument.form) if self.scope and type(argument) is Node else None
        )
        if datatype is not None and "." in datatype.declaration.name:
            return f"{name} of {self._fields(datatype)}"
        text = self.show(argument)
        if signature.form is ml.UNARY and self.layout(argument).level < APPLICATION:
            text = f"({text})"
        return f"{name} of {text}"

    def type_layout(self, node: Node) -> Layout:
        if node.form is forms.SCHEME:
            return open_ended(
                f"{' '.join(map(self.type_names, node.args[0].args))}. ", last(node.args[1])
            )
        name = node.form.name
        if name in self.hidden and self.scope and node.form not in self.scope.by_form:
            return self.named_type_layout(self._unhidden(name), node.args)
        return super().type_layout(node)

    def _unhidden(self, name: str) -> str:
        """A way to write a type of the library whose name the program has taken."""
        assert self.scope is not None
        library = self.scope.library
        if name in library.predefined.scope.own:
            return f"{_MODULES.get(name, name.capitalize())}.t"
        return f"Stdlib.{name}" if name in library.stdlib.scope.own else name
