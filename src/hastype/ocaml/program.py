"""An OCaml program so far: the standard library, and the declarations that were read."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import TYPE_CHECKING, Any

from hastype.engine.budget import Budget
from hastype.engine.relations import Relation
from hastype.engine.search import Search
from hastype.engine.state import State
from hastype.engine.terms import Form, LogicVar, Node, Term
from hastype.engine.traversal import resolve
from hastype.ocaml.datatypes import NEGATIVE, Datatype, declared_type
from hastype.ocaml.library import standard_library
from hastype.ocaml.modules.declaring import declared
from hastype.ocaml.modules.library_modules import LibraryModules
from hastype.ocaml.modules.reading import ModuleResolver
from hastype.ocaml.modules.signatures import Module, seeing
from hastype.ocaml.scope import Declared, TypeScope, split_key
from hastype.ocaml.syntax import items
from hastype.ocaml.syntax import module_forms as mf
from hastype.ocaml.syntax.lexer import unsupported
from hastype.ocaml.syntax.module_actions import as_phrase
from hastype.ocaml.syntax.scoping import free_variables
from hastype.ocaml.syntax.symbols import is_constructor
from hastype.primitives.environments import extended, is_refused, library_root, types_of, unchain
from hastype.primitives.schemes import closed_scheme, without_quantifiers
from hastype.syntax import forms
from hastype.syntax.names import forms_in
from hastype.syntax.parsers import parser_for
from hastype.syntax.reading import located
from hastype.syntax.rejections import BadDeclaration, OutOfScope, checked
from hastype.syntax.source import Misplaced, Source
from hastype.systems.assumptions import NAMED, Assumptions
from hastype.systems.system import CompiledSystem

if TYPE_CHECKING:
    from hastype.ocaml.running.definitions import Definitions

YIELDS = "Γ ⊢ it yields S"


class CoreProgram(Assumptions):
    """Under a system without OCaml's declarations, which takes `val` lines alone."""

    def read(self, source: Source) -> None:
        """Add `name : type`, or the items of a signature."""
        if NAMED.match(source.text):
            super().read(source)
            return
        with located(source):
            for item in parser_for("ocaml", self.system.vocabulary).parse(source.text, "file"):
                self.add_item(item)

    def add_item(self, item: items.Item) -> None:
        if isinstance(item, items.Value):
            self.assume(item.name, item.type)
        elif isinstance(item, items.Definition):
            raise Misplaced("expected `name : type`, or `val name : type`", item.span)
        elif isinstance(item, items.Types) and any(each.manifest for each in item.declarations):
            raise self.no_declarations(item)

    def declare(self, item: items.Item, text: str = "") -> Node:
        """Add a declaration or an `open` that stands in `text`, and return what it yields."""
        raise self.no_declarations(item)

    def no_declarations(self, item: items.Item) -> Misplaced:
        what = "modules" if isinstance(item, items.ModuleItem) else "such declarations"
        message = f"the system {self.system.name} has no {what}; try the system ocaml"
        return Misplaced(message, item.span)

    def relation(self, text: str) -> Relation | None:
        """That of a judgement, which a system may lack."""
        return next((x for x in self.system.relations.values() if x.name == text), None)


class Program(CoreProgram):
    """Also the `Library` at the root of its own environment."""

    def __init__(self, system: CompiledSystem, *, for_file: bool) -> None:
        super().__init__(system)
        self.for_file = for_file
        self.library = standard_library()
        self.extras = None if for_file else self.library.extras
        self.declared = Declared()
        self.modules = LibraryModules(self.library.stdlib, self._library_item)
        self.root = self.environment = library_root(self)
        self._outside = Search(Budget(None)).start()  # for lookups that are in no search

    @cached_property
    def definitions(self) -> "Definitions":
        from hastype.ocaml.running.definitions import Definitions

        return Definitions(self.system, self.declared.types)

    def cannot_run(self, name: str) -> bool:
        return self.definitions.cannot_run(name)

    # ---- Names ----

    @property
    def scope(self) -> TypeScope:
        return self.scope_in(self.environment, self._outside)

    @contextmanager
    def inside(self, environment: Term, state: State) -> Iterator[None]:
        """For a while, read terms as they would be read at some place in a module."""
        outer = self.environment, self._outside
        self.environment, self._outside = environment, state
        try:
            yield
        finally:
            self.environment, self._outside = outer

    def scope_in(self, environment: Term, state: State) -> TypeScope:
        def bound(key: str) -> Term | None:
            entries = types_of(key, environment, state)[0]
            return state.walk(entries[-1]) if entries else None

        def applied(path: str) -> Term | None:
            found = self._yielded(f"open {path}", environment)
            return found and found.args[0].args[0]

        return TypeScope(self.library, self.declared, (bound, self._in_library), applied)

    def _in_library(self, key: str) -> Term | None:
        if key.startswith("module "):
            return self.modules.stdlib.find(key)
        return (self.extras and self.extras.find(key)) or self.library.find(key)

    def find(self, name: str) -> Term | None:
        """A name of the library, or of one of the program's modules."""
        return self.scope.entry(name) if "." in name[1:] else self._in_library(name)

    def find_in(self, name: str, environment: Term, state: State) -> Term | None:
        if not split_key(name)[1]:
            return self._in_library(name)
        scope = self.scope_in(environment, state)
        if (found := scope.entry(name)) is None and (feature := scope.unshipped(name)):
            raise OutOfScope(name.lstrip("."), unsupported(feature, None).message)
        return found

    def names_in(self, environment: Term, state: State) -> Iterator[str]:
        modules = _modules_in(environment, state)
        for name, module in modules.items():
            yield from module.names(f"{name}.")
        yield from (x for x in self.library.names() if x.partition(".")[0] not in modules)

    def module_values(self, environment: Term, state: State) -> list[tuple[str, Term]]:
        """The values of the program's own modules, by their qualified names."""
        modules = _modules_in(environment, state).items()
        names = (
            x
            for name, each in modules
            if not each.original.is_library
            for x in each.names(f"{name}.")
        )
        values = (x for x in names if x[0] != "." and not is_constructor(x))
        entries = ((x, resolve(self.find_in(x, environment, state), state)) for x in values)
        return [(name, entry) for name, entry in entries if not is_refused(entry)]

    def used_in(self, term: Node) -> list[str]:
        return list(dict.fromkeys(each.args[0] for each in free_variables(term)))

    def is_defined(self, name: str) -> bool:
        """A name such as `List.foo` belongs to its module, and is never a free variable."""
        return bool(split_key(name)[1]) or self.scope.entry(name) is not None

    def datatype(self, form: Form) -> Datatype | None:
        return declared_type(form) or self.library.by_form.get(form)

    def knows(self, member: str, owner: Form) -> bool:
        """Whether a bare constructor, or after a dot a field, is one of that type here."""
        return owner in forms_in([self.scope.entry(member)])

    def covariance(self, form: Form) -> tuple[bool, ...] | None:
        datatype = self.datatype(form)
        return tuple(not each & NEGATIVE for each in datatype.variance) if datatype else None

    def opened(self, path: str, environment: Term, state: State) -> Term | None:
        """The environment after `open path`. None if that is no structure."""
        module = self.scope_in(environment, state).module(path)
        if module is None or module.signature.form is not mf.SIG:
            return None
        return seeing(state, environment, module.signature)

    # ---- Reading ----

    def _resolver(self, variables: dict[str, LogicVar] | None, strict: bool) -> ModuleResolver:
        vocabulary = self.system.vocabulary
        return ModuleResolver(self.scope, vocabulary, variables, strict=strict, assumed=self.names)

    def _parse_type(self, text: str, start: int) -> Any:
        """Only OCaml's own grammar has types with a module, such as `Seq.t`."""
        if not re.search(r"[A-Z]\w*\)*\.[a-zA-Z]", text[start:]) or re.search(
            "[∀∃μ→]|forall", text
        ):
            return super()._parse_type(text, start)
        return parser_for("ocaml", self.system.vocabulary).parse(
            text, forms.TYPE, (start, len(text))
        )

    def resolve_type(self, tree: Node) -> Any:
        return self._resolver(None, strict=False).resolve(without_quantifiers(tree), forms.TYPE)

    def resolve_term(self, tree: Node, source: Source, notation: str) -> Any:
        if notation != "ocaml":
            return super().resolve_term(tree, source, notation)
        resolver = self._resolver({}, strict=self.for_file)
        resolver.text = source.text
        with checked(source):
            return resolver.scoped(resolver.resolve(tree, forms.TERM), is_definition=self.for_file)

    def resolve_phrase(self, tree: Node, text: str) -> Node:
        resolver = self._resolver({}, strict=True)
        resolver.text = text
        return resolver.phrase(tree)

    def _yielded(self, text: str, environment: Term) -> Node | None:
        """What the rules give for the item of a signature, in a search of its own."""
        (item,) = parser_for("ocaml", self.system.vocabulary).parse(text, "file")
        if (yields := self.relation(YIELDS)) is None:
            raise self.no_declarations(item)
        phrase, found = self.resolve_phrase(as_phrase(item, in_signature=True), text), LogicVar()
        search = self.system.search(Budget(None))
        search.on_kanren = False
        state = search.first(search.start(), (yields, (environment, phrase, found), None))
        return None if state is None else resolve(found, state)

    def _library_item(self, text: str, before: Iterable[tuple[str, Term]]) -> Node:
        found = self._yielded(text, extended(self.root, before))
        assert found is not None, "the library's own signatures are well formed"
        return found

    # ---- Items ----

    def assume(self, name: str, tree: Node) -> None:
        resolver = self._resolver({}, strict=False)
        resolver.opaque = True
        scheme = closed_scheme(resolver.resolve(without_quantifiers(tree), forms.TYPE))
        self.environment = extended(self.environment, [(name, scheme)])
        self.define([name])
        self.definitions.assume(name)

    def add_item(self, item: items.Item) -> None:
        opened: Any = self.scope.module(item.module) if isinstance(item, items.Open) else None
        if isinstance(item, items.Value | items.Definition):
            super().add_item(item)
        elif not isinstance(item, items.Directive):
            self.declare(item)
        if isinstance(item, items.Open):
            if opened.is_library:
                self.definitions.open(opened.name, opened.names(""))
            for name in () if opened.is_library else opened.names(""):
                self.definitions.assume(name)
        elif isinstance(item, items.NewException) and item.renames:
            self.definitions.rename(item.constructor.name, item.renames)

    def declare(self, item: items.Item, text: str = "") -> Node:
        if isinstance(item, items.Open):
            module = self.scope.required_module(item.module, item.span)
            if module.signature.form is not mf.SIG:
                raise BadDeclaration(f"`{item.module}` is a functor, and has no items", item.span)
            yielded = mf.HIDDEN(mf.PATH(module.node))
        elif isinstance(item, items.Value) and not item.primitives:
            raise BadDeclaration("`val` belongs in a signature; a program uses `let`", item.span)
        elif isinstance(item, items.Types | items.NewException | items.Value):
            yielded = declared(mf.Written(item, text), self.scope, self.system.vocabulary)
        else:
            raise Misplaced("give a module by itself, or in a file", item.span)
        self.environment = seeing(self._outside, self.environment, yielded)
        return yielded


def _modules_in(environment: Term, state: State) -> dict[str, Module]:
    keys = ((str(key).rpartition(" "), entry) for key, entry in unchain(environment, state)[0])
    return {
        name: state.walk(x).args[0]
        for (kind, _, name), x in keys
        if kind == "module" and name != "_"
    }
