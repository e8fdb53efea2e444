"""The context-free rules for a grammar's productions.

The terms of a sort are read as flat chains of operands and operators, from left to right, and
are folded by precedence afterwards. So the rules are unambiguous and free of right recursion,
on which Earley's algorithm takes linear time.
"""

from collections.abc import Callable, Sequence
from typing import Any

from hastype.engine.terms import Span, Term
from hastype.grammars.building import placed
from hastype.grammars.earley import Rule
from hastype.grammars.folding import Link, fixity_of, folded, joined, passed
from hastype.grammars.lexer import (
    CLOSE,
    NAME,
    NUMBER,
    OPEN,
    UNKNOWN,
    Token,
    literal_kind,
    metavariable_kind,
    name_kind,
    opening_kind,
    spelling_kind,
)
from hastype.grammars.model import Grammar, Kind, Production, Repeat, Slot, Sort
from hastype.grammars.precedence import (
    FAR_RIGHT,
    ends_in_open_sequence,
    is_tight,
    takes_arguments,
)
from hastype.syntax import forms
from hastype.syntax.sequences import NIL, SPREAD

JUDGEMENT = "judgement"
_KNOWN_SORT = -10
"""The cost of a name at the sort that it is known to have."""

_FITTING_SPELLING = -0.5
"""The cost of a name at a sort whose names start with a letter of its case."""

_SAME_SEPARATOR = -8
"""The cost of dots in a sequence that has the separator which they are written with."""

_LAST_RESORT = 20
"""The cost of `not` before a judgement, which gives way to a grammar's own `not`."""

_OPEN_ITEM = 5
"""The cost of an item with an operator but no parentheses, in a sequence with no separator."""

Leaves = Callable[[Token, Sort], Term]
"""Gives the term for a metavariable or an unknown."""


def symbol(sort: Sort, role: str = "") -> str:
    return JUDGEMENT if sort.kind is Kind.FORMULA else f"{role or 'any'} {sort.root}"


class RuleMaker:
    """An action takes the maker of leaves, the span, and a value for each symbol."""

    def __init__(self, grammar: Grammar) -> None:
        self.grammar = grammar
        self.rules: list[Rule] = []
        self._lists: dict[tuple[Repeat, bool], str] = {}
        for production in grammar.productions:
            self._production(production)
        for sort in grammar.roots:
            (self._atoms if sort.is_atom else self._trees)(sort)
        self.add(JUDGEMENT, ["literal (", JUDGEMENT, "literal )"], passed, 1)
        negation = [literal_kind("not", is_operation=True), JUDGEMENT]
        self.add(JUDGEMENT, negation, lambda _, __, ___, inner: forms.NEGATED(inner), _LAST_RESORT)

    def add(
        self,
        left: str,
        right: Sequence[str],
        action: Callable[..., Any],
        cost: float = 0,
        reach: int = 0,
    ) -> None:
        self.rules.append(Rule(left, tuple(right), action, cost, reach))

    def _add_apart(self, left: str, kind: str, action: Callable[..., Any], cost: float = 0) -> None:
        """A rule of one token, which may fit another rule of `left` too: Lark would merge them."""
        own = f"{left} from {kind}"
        self.add(own, [kind], action, cost)
        self.add(left, [own], passed)

    def _leaves(self, sort: Sort) -> None:
        def leaf(leaves: Leaves, _: Span, token: Token) -> Term:
            return leaves(token, sort)

        self.add(
            symbol(sort, "bare" if sort.is_atom else "simple"), [metavariable_kind(sort)], leaf
        )
        unknown = symbol(sort, "unknown" if sort.is_atom else "simple")
        # An unknown with the name of one of the sort's metavariables is likelier of that sort.
        self.add(unknown, [UNKNOWN], leaf, 1)
        self._add_apart(unknown, f"{UNKNOWN} {sort}", leaf)

    def _atoms(self, sort: Sort) -> None:
        self._leaves(sort)
        self.add(symbol(sort, "simple"), [metavariable_kind(sort)], lambda f, _, x: f(x, sort))
        kind = NAME if sort.kind is Kind.NAMES else NUMBER
        value = str if kind == NAME else lambda text: str(int(text)) if len(text) < 2_000 else text
        self.add(symbol(sort, "bare"), [kind], lambda _, __, token: value(token.text))
        self._add_apart(symbol(sort, "bare"), name_kind(sort), lambda _, __, x: x.text, _KNOWN_SORT)
        self._add_apart(
            symbol(sort, "bare"), spelling_kind(sort), lambda _, __, x: x.text, _FITTING_SPELLING
        )
        self.add(symbol(sort), [symbol(sort, "bare")], passed)
        self.add(symbol(sort), [symbol(sort, "unknown")], passed)
        self.add(symbol(sort), ["literal (", symbol(sort), "literal )"], passed, 1)

    def _trees(self, sort: Sort) -> None:
        whole, chain, wanting, atom, tight = (
            symbol(sort, role) for role in ("", "chain", "wanting", "atom", "tight")
        )
        self._leaves(sort)
        self.add(atom, [symbol(sort, "simple")], lambda _, span, term: (None, term, span))
        self.add(atom, ["literal (", whole, "literal )"], lambda _, span, *x: (None, x[1], span))
        self.add(whole, [chain], folded)
        self.add(symbol(sort, "argument"), [tight], folded)
        for left, right in ((chain, [atom]), (chain, [wanting, atom]), (tight, [atom])):
            self.add(left, right, joined)
        lefts = {rule.left for rule in self.rules}
        prefix, infix, postfix = (symbol(sort, role) for role in ("prefix", "infix", "postfix"))
        for left, right in (
            (wanting, [prefix]),
            (wanting, [wanting, prefix]),
            (wanting, [chain, infix]),
            (chain, [chain, postfix]),
            (tight, [tight, postfix]),
        ):
            if right[-1] in lefts:
                self.add(left, right, joined)

    def _production(self, production: Production) -> None:
        starts, ends = production.is_own(0), production.is_own(-1)
        sort, count = production.sort, len(production.pieces)
        if sort is not None and sort.is_atom:
            starts = ends = False
        symbols = self._symbols(production, starts, count - ends)

        is_link = sort is not None and not sort.is_atom
        fixity = fixity_of(production) if starts or ends else None

        def closed(_: Leaves, span: Span, *children: Any) -> Any:
            term = placed(production.build(*[x for x in children if type(x) is not Token]), span)
            return (None, term, span) if is_link else term

        def operator(_: Leaves, span: Span, *children: Any) -> Link:
            return fixity, [x for x in children if type(x) is not Token], span

        last, reach, cost = production.pieces[-1], 0, production.cost
        if sort is not None and not ends and isinstance(last, Slot) and not last.sort.is_atom:
            reach = -1 if takes_arguments(production) else 1
        elif sort is not None and ends_in_open_sequence(production):
            reach = 1
        if sort and (held := production.lone_sort) in (rivals := self.grammar.rival_names(sort)):
            # A name of no known sort is a variable, or else of the first sort that it can be.
            assert held is not None
            cost += 0 if held.name == forms.NAME else 1 + rivals.index(held)
        if production.mark:
            left = symbol(sort, "bare" if sort.is_atom else "atom") if sort else JUDGEMENT
            marked = [production.mark, *self._symbols(production, 0, count)]
            self.add(left, marked, closed, reach=int(ends or production.is_bare_sequence))
        if sort is None and (loose := self._symbols(production, 0, count, tight=False)) != symbols:
            # As in `Split A & B A B`, operands side by side may go without parentheses.
            for mark in ([], [production.mark]) if production.mark else ():
                self.add(JUDGEMENT, [*mark, *loose], closed, cost + _OPEN_ITEM)
        if starts and ends and not symbols:
            # Two terms side by side are an application only if no other reading joins them.
            assert sort is not None
            self.add(
                symbol(sort, "wanting"),
                [symbol(sort, "chain")],
                lambda _, span, links: joined(_, span, links, (fixity, (), span)),
                1,
            )
        elif production.is_part:
            self.add(production.form.name, symbols, closed)
        elif sort is None:
            self.add(JUDGEMENT, symbols, closed, cost, int(production.level == FAR_RIGHT))
            if symbols[1:] and symbols[0] in {
                symbol(each) for each in self.grammar.roots if each.kind is Kind.CONTEXT
            }:
                self.add(
                    JUDGEMENT,
                    symbols[1:],
                    lambda _, span, *x: closed(_, span, forms.NO_BINDINGS(), *x),
                    cost + 3,
                )
        elif starts or ends:
            role = "infix" if starts and ends else "postfix" if starts else "prefix"
            if len(symbols) == 1 and isinstance(production.pieces[starts], str):
                self._add_apart(symbol(sort, role), symbols[0], operator, cost)
            else:
                self.add(symbol(sort, role), symbols, operator, cost, reach)
        else:
            is_tuple = production.pieces[0] == "(" and any(
                isinstance(x, Repeat) for x in production.pieces
            )
            self.add(
                symbol(sort, "bare" if sort.is_atom else "atom"),
                symbols,
                closed,
                cost + is_tuple,
                reach,
            )

    def _symbols(
        self,
        production: Production,
        start: int,
        end: int,
        *,
        tight: bool = True,
        tight_end: bool = False,
    ) -> list[str]:
        symbols = []
        for index, piece in list(enumerate(production.pieces))[start:end]:
            if isinstance(piece, str):
                symbols += [literal_kind(piece, is_operation=production.is_operation)] * bool(piece)
            elif isinstance(piece, Repeat):
                symbols.append(self._list(piece, production.is_operation))
            elif index == 0 and production.is_applied:
                symbols.append(symbol(piece.sort, "simple"))
            elif piece.sort.is_atom:
                is_lone = production.lone_sort is not None and production.sort is not None
                symbols.append(symbol(piece.sort, "bare" * is_lone))
            else:
                is_argument = is_tight(production, index) or (tight_end and index == end - 1)
                symbols.append(symbol(piece.sort, "argument" * (tight and is_argument)))
        return symbols

    def _list(self, repeat: Repeat, is_operation: bool) -> str:
        if (repeat, is_operation) in self._lists:
            return self._lists[repeat, is_operation]
        whole = self._lists[repeat, is_operation] = f"sequence {len(self._lists)}"
        item, element, links = (f"{role} {whole}" for role in ("item", "element", "links"))
        repeat.item.is_operation = is_operation
        symbols = self._symbols(
            repeat.item,
            0,
            len(repeat.item.pieces),
            tight_end=not repeat.separator and not repeat.is_spread,
        )

        def built(_: Leaves, span: Span, *children: Any) -> Term:
            return placed(repeat.item.build(*(x for x in children if type(x) is not Token)), span)

        def listed(_: Leaves, __: Span, elements: list[tuple[Term, str | None]]) -> Term:
            rest = NIL()
            for each, indices in reversed(elements):
                rest = (
                    repeat.cons(each, rest)
                    if indices is None
                    else SPREAD(repeat.cons(each, rest), indices)
                )
            return rest

        self.add(item, symbols, built)
        last = repeat.item.pieces[-1]
        if repeat.has_open_items and isinstance(last, Slot) and not self._is_applied(last.sort):
            self.add(
                item, self._symbols(repeat.item, 0, len(repeat.item.pieces)), built, _OPEN_ITEM
            )
        spread = whole if repeat.is_spread else element
        for kind, cost in ((OPEN, 0), (opening_kind(repeat.separator), _SAME_SEPARATOR)):
            self.add(spread, [kind, item, CLOSE], lambda _, __, x, each, ___: (each, x.text), cost)
        if not repeat.is_spread:
            separator = [literal_kind(each, is_operation=is_operation) for each in repeat.separator]
            self.add(element, [item], lambda _, __, each: (each, None))
            self.add(links, [element], joined)
            self.add(links, [links, *separator, element], joined)
            self.add(whole, [links], listed)
            if repeat.may_be_empty:
                self.add(whole, [], lambda *_: NIL())
        return whole

    def _is_applied(self, sort: Sort) -> bool:
        """Whether two terms of the sort, side by side, are one."""
        shapes = (sort.root, sort.root), (((sort.root,), ()),)
        return any(each.shape() in shapes for each in self.grammar.of(sort.root))
