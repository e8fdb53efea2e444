"""The environment that a query starts from."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from hastype.engine.terms import Node, Term
from hastype.syntax import forms
from hastype.syntax.lexer import SPACE_PATTERN, WORD_PATTERN
from hastype.syntax.parsers import parser_for
from hastype.syntax.reading import located, resolver_for
from hastype.syntax.source import Misplaced, Source
from hastype.systems.environments import environment_of
from hastype.systems.schemes import AXIOM, closed_scheme, with_unknowns, without_quantifiers
from hastype.systems.system import CompiledSystem

_NAME = re.compile(
    rf"{SPACE_PATTERN}*(?:({WORD_PATTERN}(?:\.{WORD_PATTERN})*)|\(\s*([^\s()]+)\s*\))\s*:"
)


@dataclass(frozen=True)
class Assumptions:
    system: CompiledSystem
    environment: Term
    names: frozenset[str]

    def read_type(self, source: Source) -> Node:
        """A written type. Its variables are rigid."""
        with located(source):
            return _type_at(source.text, 0, self.system)


def assumptions_of(system: CompiledSystem, sources: Sequence[Source]) -> Assumptions:
    """An assumed name has every instance of its type."""
    bindings = []
    for source in sources:
        with located(source):
            for name, type_ in _declarations(source.text, system):
                scheme = closed_scheme(with_unknowns(type_))
                bindings.append((name, AXIOM(scheme)))
    return Assumptions(system, environment_of(bindings), frozenset(name for name, _ in bindings))


def _resolved(tree: Node, system: CompiledSystem) -> Node:
    """In a system without `∀`, the outer quantifiers of a type go without saying."""
    if not system.vocabulary.supports(forms.FORALL):
        tree = without_quantifiers(tree)
    return resolver_for("lambda", system.vocabulary).resolve(tree, forms.TYPE)  # type: ignore[no-any-return]


def _type_at(text: str, start: int, system: CompiledSystem) -> Node:
    tree = parser_for("lambda", system.vocabulary).parse(text, forms.TYPE, (start, len(text)))
    return _resolved(tree, system)


def _declarations(text: str, system: CompiledSystem) -> Iterator[tuple[str, Node]]:
    if named := _NAME.match(text):
        yield named[1] or named[2], _type_at(text, named.end(), system)
        return
    from hastype.syntax.ocaml import items

    for item in parser_for("ocaml", system.vocabulary).parse(text, "file"):
        if isinstance(item, items.Value):
            yield item.name, _resolved(item.type, system)
        elif isinstance(item, items.Definition):
            raise Misplaced("expected `name : type`, or `val name : type`", item.span)
