"""Collects a chain of operands and operators, and folds it into a tree by their precedence.

`passed`, `joined` and `folded` are actions of the rules in `chains.py`.
"""

from typing import Any, NamedTuple, TypeAlias

from hastype.engine.terms import Span, Term
from hastype.grammars.building import placed
from hastype.grammars.lexer import Token
from hastype.grammars.model import Production
from hastype.grammars.precedence import binding_of
from hastype.syntax.source import Misplaced


class Fixity(NamedTuple):
    """On which sides an operator takes an operand, and how tightly it binds them."""

    production: Production
    has_left: bool
    has_right: bool
    level: int
    associativity: str


Link: TypeAlias = tuple[Any, Any, Span]
"""None and an operand; or the `Fixity` of an operator and the operands between its two ends."""


def fixity_of(production: Production) -> Fixity:
    return Fixity(production, production.is_own(0), production.is_own(-1), *binding_of(production))


def passed(_: object, __: Span, *children: Any) -> Any:
    return next(child for child in children if type(child) is not Token)


def joined(_: object, __: Span, first: Any, *others: Any) -> list[Any]:
    """Append the last child to a chain. This can be in place: each reading is built by itself."""
    links = first if type(first) is list else [first]
    if others:
        links.append(others[-1])
    return links


def folded(_: object, __: Span, links: list[Link]) -> Term:
    """The tree of a chain."""
    operands: list[Link] = []
    waiting: list[Link] = []
    for link in links:
        if (fixity := link[0]) is None:
            operands.append(link)
            continue
        while fixity.has_left and waiting and _goes_first(waiting[-1][0], fixity, link[2]):
            _apply(waiting.pop(), operands)
        if fixity.has_right:
            waiting.append(link)
        else:
            _apply(link, operands)
    while waiting:
        _apply(waiting.pop(), operands)
    return operands[0][1]


def _goes_first(earlier: Fixity, later: Fixity, span: Span) -> bool:
    """Whether the earlier of two operators takes the operand that stands between them."""
    if earlier.level != later.level:
        return earlier.level > later.level
    if earlier.associativity != later.associativity and earlier.has_left:
        message = (
            f"this reads in two ways, since `{earlier.production.text}` and "
            f"`{later.production.text}` have one precedence and lean opposite ways; add parentheses"
        )
        raise Misplaced(message, span)
    return later.associativity != "right"


def _apply(operator: Link, operands: list[Link]) -> None:
    """Put the operator's node in the place of the operands that it takes."""
    fixity, args, (start, end) = operator
    if fixity.has_right:
        _, right, (_, end) = operands.pop()
        args = *args, right
    if fixity.has_left:
        _, left, (start, _) = operands.pop()
        args = left, *args
    span = start, end
    operands.append((None, placed(fixity.production.build(*args), span), span))
