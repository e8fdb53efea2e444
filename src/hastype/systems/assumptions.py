"""The environment that a query starts from, and the reading of terms and types under it."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from hastype.engine.binders import free_names
from hastype.engine.budget import Budget
from hastype.engine.terms import LogicVar, Node, Term, form_of
from hastype.primitives.environments import extended
from hastype.primitives.quantifiers import normalised
from hastype.primitives.schemes import AXIOM, closed_scheme, with_unknowns, without_quantifiers
from hastype.syntax import forms
from hastype.syntax.language import LANGUAGES
from hastype.syntax.lexer import SPACE_PATTERN, WORD_PATTERN
from hastype.syntax.names import distinct_nodes
from hastype.syntax.parsed import Parsed
from hastype.syntax.parsers import parser_for
from hastype.syntax.reading import located, resolver_for
from hastype.syntax.resolve import Resolver
from hastype.syntax.source import Problem, Source
from hastype.systems.system import CompiledSystem

NAMED = re.compile(
    rf"{SPACE_PATTERN}*(?:({WORD_PATTERN}(?:\.{WORD_PATTERN})*)|\(\s*([^\s()]+)\s*\))\s*:"
)


_PLAIN = re.compile(r"(?!decide$)[a-z_][\w']*")

_MODULE_ITEM = re.compile(r"\s*(?:module|include)\b")

_MOST_REDUCTIONS = 200_000


class Assumptions:
    """An assumed name has every instance of its type, in any system."""

    def __init__(self, system: CompiledSystem) -> None:
        self.system = system
        self.environment: Term = forms.NO_BINDINGS()
        self.names: set[str] = set()
        self.assumed: set[str] = set()
        self.free: dict[str, LogicVar] = {}
        self.notes: list[Problem] = []  # on the items of files that were skipped

    @property
    def definitions(self) -> Any:
        """What `evaluate` takes under that name."""
        return None

    def cannot_run(self, name: str) -> bool:
        """Whether the name has a type but no definition, or one that needs such a name."""
        return name in self.assumed

    def read(self, source: Source) -> None:
        """Add `name : type`."""
        named = NAMED.match(source.text)
        assert named is not None
        with located(source):
            self.assume(named[1] or named[2], self._parse_type(source.text, named.end()))

    def assume(self, name: str, tree: Node) -> None:
        scheme = closed_scheme(with_unknowns(self.resolve_type(tree)))
        self.environment = extended(
            self.environment, [(name, AXIOM(scheme) if form_of(scheme) is forms.SCHEME else scheme)]
        )
        self.define([name])
        self.assumed.add(name)

    def admit_free(self, term: Node) -> None:
        """Give each variable of `term` that has no meaning one unknown type, for all its uses."""
        names = [name for name in self.used_in(term) if not self.is_defined(name)]
        self.free = {name: LogicVar() for name in names}
        self.environment = extended(self.environment, list(self.free.items()))

    def used_in(self, term: Node) -> list[str]:
        """The free variables, from left to right."""
        uses = [(use.span or (0, 0), name) for name, use in free_names(term).items()]
        return [name for _, (sort, name) in sorted(uses) if sort == forms.NAME]

    def is_defined(self, name: str) -> bool:
        return name in self.assumed

    def define(self, names: Iterable[str]) -> None:
        """Note names that now have a meaning. Only those that could be misread are kept."""
        words = self.system.vocabulary.words
        self.names.update(
            name
            for name in names
            if name in forms.TERM_WORDS or (False, name) in words or not _PLAIN.fullmatch(name)
        )

    def read_type(self, source: Source) -> Any:
        """A written type. Its variables are rigid."""
        if isinstance(source, Parsed):
            return self._normalised(self.admitted(source, forms.TYPE))
        with located(source):
            return self.resolve_type(self._parse_type(source.text, 0))

    def read_term(self, source: Source) -> Any:
        """One that needs no guess at its notation."""
        assert isinstance(source, Parsed)
        return self.admitted(source, forms.TERM)

    def admitted(self, source: Parsed, sort: str) -> Any:
        """The tree, if the system has rules for all of its forms."""
        tree, vocabulary = source.tree, self.system.vocabulary
        if not vocabulary.supports(forms.FORALL):
            tree = without_quantifiers(tree)
        resolver = Resolver(vocabulary)
        with located(source):
            resolver.admit(tree.form, sort, tree.span)
            for node in distinct_nodes(tree):
                resolver.admit(node.form, node.form.sort, node.span)
        return tree

    def _parse_type(self, text: str, start: int) -> Any:
        return parser_for("lambda", self.system.vocabulary).parse(
            text, forms.TYPE, (start, len(text))
        )

    def resolve_type(self, tree: Node) -> Any:
        """In a system without `∀`, the outer quantifiers of a type go without saying."""
        if not self.system.vocabulary.supports(forms.FORALL):
            tree = without_quantifiers(tree)
        resolver = resolver_for("lambda", self.system.vocabulary)
        return self._normalised(resolver.resolve(tree, forms.TYPE))

    def _normalised(self, type_: Term) -> Any:
        if self.system.vocabulary.supports(forms.OPERATOR_APP):
            return normalised(type_, Budget(steps=_MOST_REDUCTIONS))
        return type_

    def resolve_term(self, tree: Node, source: Source, notation: str) -> Any:
        with located(source):
            return resolver_for(notation, self.system.vocabulary, self.names).resolve(
                tree, forms.TERM
            )


def assumptions_of(
    system: CompiledSystem, sources: Sequence[Source] = (), *, for_file: bool = False
) -> Assumptions:
    """Declarations, and any source but `name : type`, are read as OCaml."""
    assumptions = Assumptions(system)
    if for_file or system.vocabulary.ocaml or not all(NAMED.match(each.text) for each in sources):
        assumptions = LANGUAGES["ocaml"].assumptions(system, for_file=for_file)
    for source in sources:
        is_file = source.name.lower().endswith((".ml", ".mli"))
        if (is_file or _MODULE_ITEM.match(source.text)) and not NAMED.match(source.text):
            LANGUAGES["ocaml"].read_components(assumptions, source)
        else:
            assumptions.read(source)
    return assumptions
