"""Runs Lark's Earley parser on tokens, and picks the cheapest readings from its forest."""

from collections.abc import Callable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass
from operator import itemgetter
from types import SimpleNamespace
from typing import Any, NamedTuple

from hastype.engine.budget import check_time
from hastype.grammars.lexer import Token
from hastype.grammars.tie_breaks import MOST_TIES
from hastype.syntax.source import Misplaced

COST = 1_000_000
"""One unit of a production's cost. Lengths in tokens only break ties."""

_PASSES_FOR_CYCLES = 2
_MOST_WAYS, _MOST_WAYS_A_TOKEN = 300_000, 200
"""How many ways to read some part of a text the parser may keep."""


@dataclass(eq=False)
class Rule:
    """`reach` is 1 if its last symbol should take as much text as it can, and -1 if as little."""

    left: str
    right: tuple[str, ...]
    action: Callable[..., Any]
    cost: float = 0
    reach: int = 0


class Reading(NamedTuple):
    """One use of a rule, over the tokens from `start` up to `end`."""

    rule: Rule
    children: tuple[Any, ...]
    start: int
    end: int


class Stuck(Exception):
    """No reading goes on at token number `index`, where one of `expected` could."""

    def __init__(self, index: int, expected: set[str]) -> None:
        self.index, self.expected = index, expected


class _Predictions(dict[Any, list[Any]]):
    """Lark's table of the rules to try for each symbol, less those that the next token rules out.

    `openings` has each symbol's rules, with the terminals that they can start with, or with None
    if they can be empty. With no `kinds` of token, every rule is tried.
    """

    def __init__(self, openings: dict[Any, list[Any]], kinds: frozenset[str] | None) -> None:
        self.openings, self.kinds = openings, kinds

    def __missing__(self, symbol: Any) -> list[Any]:
        self[symbol] = [
            rule
            for rule, first in self.openings[symbol]
            if first is None or self.kinds is None or not first.isdisjoint(self.kinds)
        ]
        return self[symbol]


def _limited(node_class: Any, tokens: Sequence[Token]) -> Any:
    """A subclass of Lark's forest nodes, which raises an error once the forest is too large."""
    left = _MOST_WAYS + _MOST_WAYS_A_TOKEN * len(tokens)

    class Limited(node_class):  # type: ignore[misc]
        __slots__ = ()

        def add_family(self, *way: Any) -> None:
            nonlocal left
            if (left := left - 1) < 0:
                message = "this text has too many readings in its grammar; add parentheses"
                raise Misplaced(message, (tokens[0].span[0], tokens[-1].span[1]))
            node_class.add_family(self, *way)

    return Limited


class Earley:
    """A symbol is a terminal if it is the left side of no rule."""

    def __init__(self, rules: Sequence[Rule], starts: Sequence[str]) -> None:
        from lark.common import ParserConf
        from lark.grammar import NonTerminal, Terminal
        from lark.grammar import Rule as LarkRule
        from lark.parsers.earley import Parser

        lefts = {rule.left for rule in rules}
        self.rules: dict[Any, Rule] = {}
        for rule in rules:
            right = [NonTerminal(each) if each in lefts else Terminal(each) for each in rule.right]
            self.rules.setdefault(LarkRule(NonTerminal(rule.left), right), rule)
        lexing: Any = SimpleNamespace(lexer_type="basic", terminals_by_name={})
        self.parser = Parser(
            lexing,
            ParserConf(list(self.rules), {}, list(starts)),
            lambda terminal, token: terminal.name in token.kinds,
            tree_class=None,
        )
        self._first = {x.name: {y.name for y in first} for x, first in self.parser.FIRST.items()}
        self._nullable = {symbol.name for symbol in self.parser.NULLABLE}
        self.openings: dict[Any, list[Any]] = {}
        for each, rule in self.rules.items():
            first, may_be_empty = self.first(rule.right)
            self.openings.setdefault(each.origin, []).append(
                (each, None if may_be_empty else first)
            )
        self.predictions: dict[frozenset[str] | None, _Predictions] = {}

    def first(self, symbols: Sequence[str]) -> tuple[frozenset[str], bool]:
        """The terminals that can start the symbols, and whether the symbols can be empty."""
        found = frozenset[str]()
        for symbol in symbols:
            found |= self._first.get(symbol, {symbol})
            if symbol not in self._nullable:
                return found, False
        return found, True

    def readings(self, tokens: Sequence[Token], start: str) -> list[Reading]:
        """The cheapest readings, up to `MOST_TIES`. Raises `Stuck` if there is none."""
        try:
            forest = self._forest(tokens, start, None)
        except Stuck as stuck:  # once more, to learn all that could have stood there
            forest = self._forest(tokens, start, stuck.index)
        if not (found := self._cheapest(forest)):
            raise Stuck(len(tokens), set())
        return found

    def _forest(self, tokens: Sequence[Token], start: str, stuck: int | None) -> Any:
        """Looks one token ahead, except at the index `stuck`."""
        from lark.exceptions import UnexpectedEOF, UnexpectedToken

        parser = copy(self.parser)
        parser.SymbolNode = _limited(parser.SymbolNode, tokens)

        def look_at(index: int) -> None:
            kinds = tokens[index].kinds if index < len(tokens) else frozenset()
            key = None if index == stuck else kinds
            parser.predictions = self.predictions.setdefault(key, _Predictions(self.openings, key))

        def stream(_: object) -> Iterator[Token]:
            for index, token in enumerate(tokens):
                check_time()
                yield token
                look_at(index + 1)

        look_at(0)
        try:
            return parser.parse(SimpleNamespace(lex=stream), start)  # type: ignore[no-untyped-call]
        except UnexpectedToken as error:
            index = next(i for i, token in enumerate(tokens) if token is error.token)
            raise Stuck(index, set(error.expected)) from None
        except UnexpectedEOF as error:
            raise Stuck(len(tokens), set(error.expected)) from None

    def _cheapest(self, forest: Any) -> list[Reading]:
        """Works from the leaves up, with no recursion. A reading that holds itself is skipped."""
        best: dict[int, tuple[float, list[Any]]] = {id(None): (0, [()])}
        opened, pending, order, is_cyclic = set(), [forest], [], False
        while pending:
            node = pending[-1]
            if id(node) not in opened:
                opened.add(id(node))
                parts = (part for packed in node for part in packed if part is not None)
                for part in parts:
                    if hasattr(part, "token"):
                        best[id(part)] = 0, [part.token]
                    elif id(part) not in opened:
                        pending.append(part)
                    else:
                        is_cyclic = is_cyclic or id(part) not in best
                continue
            pending.pop()
            if id(node) not in best:
                check_time()
                best[id(node)] = self._combined(node, best)
                order.append(node)
        # A node on a cycle may have been done before a part that it needs.
        for node in order * (_PASSES_FOR_CYCLES * is_cyclic):
            check_time()
            best[id(node)] = min(best[id(node)], self._combined(node, best), key=itemgetter(0))
        return best[id(forest)][1]

    def _combined(
        self, node: Any, best: dict[int, tuple[float, list[Any]]]
    ) -> tuple[float, list[Any]]:
        """The least cost of a node, and its readings at that cost, from those of its parts."""
        least, found = float("inf"), list[Any]()
        for packed in node:
            if id(packed.left) not in best or id(packed.right) not in best:
                continue
            (cost, lefts), (more, rights) = best[id(packed.left)], best[id(packed.right)]
            values: list[Any] = [(*a, b) if packed.right else a for a in lefts for b in rights]
            cost += more
            if not node.is_intermediate:
                rule = self.rules[packed.rule]
                cost += COST * rule.cost
                if rule.reach:
                    cost -= rule.reach * (node.end - packed.right.start)
                values = [Reading(rule, each, node.start, node.end) for each in values]
            if values and cost <= least:
                least, found = cost, ([*found, *values] if cost == least else values)[:MOST_TIES]
        return least, found
