"""An OCaml program so far: the standard library, and the declarations that were read."""

import re
from collections.abc import Callable, Iterable
from functools import cached_property, reduce
from typing import TYPE_CHECKING, Any

from hastype.engine.state import State
from hastype.engine.terms import Form, LogicVar, Node, Term
from hastype.ocaml.annotations import ScopedResolver
from hastype.ocaml.datatypes import NEGATIVE, Datatype
from hastype.ocaml.declarations import Declarer, bindings_of, check_distinct
from hastype.ocaml.library import standard_library
from hastype.ocaml.scope import TypeScope
from hastype.ocaml.signatures import SignaturePrinter
from hastype.ocaml.syntax import forms as ml
from hastype.ocaml.syntax import items
from hastype.ocaml.syntax.scoping import free_variables
from hastype.primitives.environments import extended, library_root
from hastype.primitives.schemes import closed_scheme, without_quantifiers
from hastype.syntax import forms
from hastype.syntax.names import forms_in
from hastype.syntax.parsers import parser_for
from hastype.syntax.reading import located
from hastype.syntax.rejections import BadDeclaration, checked
from hastype.syntax.source import Misplaced, Source
from hastype.systems.assumptions import NAMED, Assumptions
from hastype.systems.system import CompiledSystem

if TYPE_CHECKING:
    from hastype.ocaml.running.definitions import Definitions

ValuePrinter = Callable[[str, Term, dict[Any, str]], str]
"""One line of a signature, from a name, its scheme, and the names of the weak variables."""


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

    def declare(self, item: items.Item) -> list[str]:
        """Add an item of a program that defines no value, and return its lines of signature."""
        raise self.no_declarations(item)

    def no_declarations(self, item: items.Item) -> Misplaced:
        message = f"the system {self.system.name} has no such declarations; try the system ocaml"
        return Misplaced(message, item.span)

    def value_printer(self) -> ValuePrinter:
        """For a value that is defined at this point."""
        return SignaturePrinter().value


class Program(CoreProgram):
    """Also the `Library` at the root of its own environment."""

    def __init__(self, system: CompiledSystem, *, for_file: bool) -> None:
        super().__init__(system)
        self.for_file = for_file
        self.library = standard_library()
        self.extras = None if for_file else self.library.extras
        outer = self.extras or self.library.stdlib
        self.scope = TypeScope(self.library, tuple(outer.scope.names.maps))
        self.environment = library_root(self)
        self.declared: set[str] = set()
        self.hidden: frozenset[str] = frozenset()
        self.exceptions: dict[str, Term] = {}

    @cached_property
    def definitions(self) -> "Definitions":
        from hastype.ocaml.running.definitions import Definitions

        return Definitions(self.system, self.scope.by_form)

    def cannot_run(self, name: str) -> bool:
        return self.definitions.cannot_run(name)

    def find(self, name: str) -> Term | None:
        return self.library.find(name) or (self.extras.find(name) if self.extras else None)

    def used_in(self, term: Node) -> list[str]:
        return list(dict.fromkeys(each.args[0] for each in free_variables(term)))

    def is_defined(self, name: str) -> bool:
        """A name such as `List.foo` belongs to its module, and is never a free variable."""
        link = self.environment
        while link.form is forms.BINDING and link.args[1] != name:
            link = link.args[0]
        in_module = name[0].isupper() and "." in name
        return link.form is forms.BINDING or in_module or self.find(name) is not None

    def find_in(self, name: str, environment: Term, state: State) -> Term | None:
        return self.find(name)

    def names_in(self, environment: Term, state: State) -> Iterable[str]:
        return self.library.names()

    def datatype(self, form: Form) -> Datatype | None:
        return self.scope.datatype(form)

    def knows(self, member: str, owner: Form) -> bool:
        """Whether a bare constructor, or after a dot a field, is one of that type here."""
        link = self.environment
        while link.form is forms.BINDING and link.args[1] != member:
            link = link.args[0]
        scheme = link.args[2] if link.form is forms.BINDING else self.find(member)
        return owner in forms_in([scheme])

    def covariance(self, form: Form) -> tuple[bool, ...] | None:
        datatype = self.datatype(form)
        return tuple(not each & NEGATIVE for each in datatype.variance) if datatype else None

    def exports(self, path: str) -> list[tuple[str, Term]] | None:
        """What `open` adds to the environment."""
        return [
            (f".{prefix}{name[1:]}" if name[0] == "." else prefix + name, module.find(name))
            for prefix, module in self.library.opened_by(path)
            for name in module.names()
        ] or None

    def _resolver(self, variables: dict[str, LogicVar] | None, strict: bool) -> ScopedResolver:
        vocabulary = self.system.vocabulary
        return ScopedResolver(self.scope, vocabulary, variables, strict=strict, assumed=self.names)

    def _parse_type(self, text: str, start: int) -> Any:
        """Only OCaml's own grammar has types with a module, such as `Seq.t`."""
        if not re.search(r"[A-Z]\w*\.[a-zA-Z]", text[start:]) or re.search("[∀∃μ→]|forall", text):
            return super()._parse_type(text, start)
        return parser_for("ocaml", self.system.vocabulary).parse(
            text, forms.TYPE, (start, len(text))
        )

    def resolve_type(self, tree: Node) -> Any:
        return self._resolver(None, strict=False).resolve(without_quantifiers(tree), forms.TYPE)

    def assume(self, name: str, tree: Node) -> None:
        resolver = self._resolver({}, strict=False)
        resolver.opaque = True
        self._bind(name, closed_scheme(resolver.resolve(without_quantifiers(tree), forms.TYPE)))
        self.define([name])
        self.definitions.assume(name)

    def _bind(self, name: str, scheme: Term) -> None:
        self.environment = extended(self.environment, [(name, scheme)])

    def resolve_term(self, tree: Node, source: Source, notation: str) -> Any:
        if notation != "ocaml":
            return super().resolve_term(tree, source, notation)
        variables: dict[str, LogicVar] = {}
        resolver = self._resolver(variables, strict=self.for_file)
        with checked(source):
            term = resolver.resolve(tree, forms.TERM)
        if not variables and not resolver.has_wildcard:
            return term
        named: Term = reduce(forms.PRODUCT, list[Term](variables.values()) or [forms.UNIT_TYPE()])
        return _scoped_definitions(term, named) if self.for_file else ml.SCOPED(named, term)

    def add_item(self, item: items.Item) -> None:
        if isinstance(item, items.Value | items.Definition):
            super().add_item(item)
        elif not isinstance(item, items.Directive):
            self.declare(item)
        if isinstance(item, items.Open):
            self.definitions.open(item.module, (x for x, _ in self.exports(item.module) or ()))
        elif isinstance(item, items.NewException) and item.renames:
            self.definitions.rename(item.constructor.name, item.renames)

    def declare(self, item: items.Item) -> list[str]:
        declarer = Declarer(self.scope, self.system.vocabulary)
        printer = SignaturePrinter(self.scope, self.hidden)
        match item:
            case items.Types():
                self._claim("type", [each.name for each in item.declarations], item)
                datatypes = declarer.types(item)
                self.environment = extended(self.environment, bindings_of(datatypes))
                taken = {
                    each.name for each in item.declarations
                } & self.library.stdlib.scope.names.keys()
                self.hidden |= taken
                if item.recursive:
                    printer.hidden = self.hidden
                return printer.types(datatypes, item.recursive)
            case items.NewException(constructor, renamed):
                self._claim("exception", [constructor.name], item)
                scheme = declarer.exception(constructor).scheme
                if renamed is not None:
                    self.scope.check_module(renamed, item.span)
                    scheme = self.exceptions.get(renamed) or self.find(renamed)
                    if scheme is None or scheme.args[-1].form.name != "exn":
                        raise BadDeclaration(f"the exception `{renamed}` is not defined", item.span)
                self.exceptions[constructor.name] = scheme
                self._bind(constructor.name, scheme)
                return [f"exception {printer.constructor(constructor.name, scheme)}"]
            case items.Open(module):
                self.scope = self.scope.opened(module, item.span)
                self.environment = extended(self.environment, self.exports(module) or ())
                return []
            case items.Value(name, tree, primitives) if primitives:
                scheme = closed_scheme(self._resolver({}, strict=True).resolve(tree, forms.TYPE))
                body = scheme.args[1] if scheme.form is forms.SCHEME else scheme
                if getattr(body, "form", None) is not forms.ARROW and primitives[0][1] != "%":
                    raise BadDeclaration("an `external` must be a function", item.span)
                self._bind(name, scheme)
                line = printer.value(name, scheme, {}).removeprefix("val")
                return [f"external{line} = {' '.join(primitives)}"]
        raise BadDeclaration("`val` belongs in a signature; a program uses `let`", item.span)

    def _claim(self, kind: str, names: list[str], item: items.Item) -> None:
        """One file declares a type or an exception once."""
        taken = [name for name in names if f"{kind} {name}" in self.declared and self.for_file]
        check_distinct([(name, item.span) for name in taken * 2], kind)
        self.declared.update(f"{kind} {name}" for name in names)

    def value_printer(self) -> ValuePrinter:
        return SignaturePrinter(self.scope, self.hidden).value


def _scoped_definitions(let: Node, named: Term) -> Node:
    """Mark each definition of a top-level `let` as the scope of the named type variables."""

    def scoped(binding: Node) -> Node:
        return binding.with_args((*binding.args[:-1], ml.SCOPED(named, binding.args[-1])))

    if let.form in (forms.LET, forms.LET_REC):
        name, value, body = let.args
        return let.with_args((name, ml.SCOPED(named, value), body))
    bindings, rest = [], let.args[0]
    while rest.form is ml.AND:
        bindings.append(scoped(rest.args[0]))
        rest = rest.args[1]
    chained = reduce(lambda tail, first: ml.AND(first, tail), reversed(bindings), scoped(rest))
    return let.with_args((chained, let.args[1]))
