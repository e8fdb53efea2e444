"""The names of types that are in scope."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Mapping, Sequence
from typing import Any, Protocol

from hastype.engine.terms import Form, Span
from hastype.ocaml.datatypes import Datatype
from hastype.ocaml.syntax.lexer import unsupported
from hastype.syntax.rejections import BadDeclaration

_NOT_SHIPPED = frozenset(
    "Array1 ArrayLabels Big_int Bigarray BytesLabels Condition Domain Dynlink Effect Ephemeron "
    "Event Graphics In_channel ListLabels Map MoreLabels Mutex Num Oo Out_channel Ratio Semaphore "
    "Set StdLabels StringLabels Thread UnixLabels".split()
)


class Library(Protocol):
    """What a scope needs of the standard library, whose modules have scopes of their own."""

    by_form: dict[Form, Datatype]
    paths: set[str]
    predefined: Any
    stdlib: Any

    def module(self, path: str) -> Any: ...

    def opened_by(self, path: str) -> Sequence[tuple[str, Any]]: ...

    def takes_options(self, name: str) -> bool: ...


class TypeScope:
    """`by_form` has every type that was declared here or in an outer scope, hidden ones too."""

    def __init__(
        self,
        library: Library,
        outer: tuple[Mapping[str, Datatype], ...] = (),
        by_form: dict[Form, Datatype] | None = None,
    ) -> None:
        self.library = library
        self.own: dict[str, Datatype] = {}
        self.names = ChainMap(self.own, *outer)  # type: ignore[arg-type]
        self.by_form = {} if by_form is None else by_form
        self.inline_records: list[Datatype] = []
        self.redefined: set[str] = set()  # those of `[]`, `true` and the like that a type has taken

    def find(self, name: str) -> Datatype | None:
        path, _, bare = name.rpartition(".")
        if (datatype := self.names.get(name)) or not path:
            return datatype
        module = self.library.module(path)
        return module.scope.own.get(bare) if module else None

    def datatype(self, form: Form) -> Datatype | None:
        return self.by_form.get(form) or self.library.by_form.get(form)

    def inner(self, first: Mapping[str, Datatype]) -> TypeScope:
        inner = TypeScope(self.library, (first, *self.names.maps), self.by_form)
        inner.inline_records, inner.redefined = self.inline_records, self.redefined
        return inner

    def opened(self, path: str, span: Span | None) -> TypeScope:
        module = self.library.module(path)
        if module is None:
            self.check_module(f"{path}.", span)
            raise BadDeclaration(f"the module `{path}` is not defined", span)
        return self.inner(
            {
                prefix + name: datatype
                for prefix, each in self.library.opened_by(path)
                for name, datatype in each.scope.own.items()
            }
        )

    def check_module(self, name: str, span: Span | None) -> None:
        """Refuse a name from a module that OCaml has, and whose signature we do not ship."""
        path = name.removeprefix("Stdlib.").rpartition(".")[0]
        outermost = path.partition(".")[0]
        is_inner = outermost != path and outermost in self.library.paths
        if path not in self.library.paths and (
            is_inner or outermost in _NOT_SHIPPED or "internal" in path
        ):
            raise unsupported(f"modules that are not shipped, such as {path},", span)
