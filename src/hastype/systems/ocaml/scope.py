"""The names of types that are in scope."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Mapping
from typing import TYPE_CHECKING

from hastype.engine.terms import Form, Span
from hastype.syntax.ocaml.lexer import unsupported
from hastype.systems.ocaml.datatypes import Datatype
from hastype.systems.rejections import BadDeclaration

if TYPE_CHECKING:
    from hastype.systems.ocaml.library import StandardLibrary

_NOT_SHIPPED = frozenset(
    "Array1 ArrayLabels Bigarray BytesLabels Callback Condition Domain Effect Ephemeron Genlex "
    "Graphics In_channel ListLabels Map MoreLabels Mutex Num Oo Out_channel Parsing Set StdLabels "
    "Str StringLabels Thread Unix Weak".split()
)


class TypeScope:
    """`by_form` has every type that was declared here or in an outer scope, hidden ones too."""

    def __init__(
        self,
        library: StandardLibrary,
        outer: tuple[Mapping[str, Datatype], ...] = (),
        by_form: dict[Form, Datatype] | None = None,
    ) -> None:
        self.library = library
        self.own: dict[str, Datatype] = {}
        self.names = ChainMap(self.own, *outer)  # type: ignore[arg-type]
        self.by_form = {} if by_form is None else by_form
        self.inline_records: list[Datatype] = []

    def find(self, name: str) -> Datatype | None:
        path, _, bare = name.rpartition(".")
        if not path:
            return self.names.get(name)
        module = self.library.module(path)
        return module.scope.own.get(bare) if module else None

    def datatype(self, form: Form) -> Datatype | None:
        return self.by_form.get(form) or self.library.by_form.get(form)

    def inner(self, first: Mapping[str, Datatype]) -> TypeScope:
        inner = TypeScope(self.library, (first, *self.names.maps), self.by_form)
        inner.inline_records = self.inline_records
        return inner

    def opened(self, path: str, span: Span | None) -> TypeScope:
        module = self.library.module(path)
        if module is None:
            self.check_module(f"{path}.", span)
            raise BadDeclaration(f"the module `{path}` is not defined", span)
        return self.inner(module.scope.own)

    def check_module(self, name: str, span: Span | None) -> None:
        """Refuse a name from a module that OCaml has, and whose signature we do not ship."""
        path = name.removeprefix("Stdlib.").rpartition(".")[0]
        outermost = path.partition(".")[0]
        is_inner = outermost != path and outermost in self.library.paths
        if path not in self.library.paths and (
            is_inner or outermost in _NOT_SHIPPED or "internal" in path
        ):
            raise unsupported(f"modules that are not shipped, such as {path},", span)
