"""LALR tables. Lark builds them; a cache on disk saves the next process from doing so."""

import sys
from functools import cache
from typing import Any, NamedTuple

from hastype.syntax.cache import cached

_FORMAT = 3


class Tables(NamedTuple):
    """`rows[state][symbol]` is a state to go to or, if negative, `~` the index of a rule.

    A rule is its left side, its length, the name of its action, and the children that the
    action is given. `starts` maps a start symbol to its first and last state.
    """

    rows: list[dict[str, int]]
    rules: list[tuple[str, int, str | None, list[int]]]
    starts: dict[str, tuple[int, int]]
    literals: dict[str, str]


class AmbiguousGrammar(Exception):
    pass


@cache
def tables_for(grammar: str, starts: tuple[str, ...]) -> Tables:
    inputs = f"{_FORMAT} {starts} {grammar}"
    return cached("grammar", inputs, lambda: _build(grammar, list(starts)), [Tables])


def _build(grammar: str, starts: list[str]) -> Tables:
    from lark import GrammarError, Lark
    from lark.parsers.lalr_analysis import Shift

    try:
        lark = Lark(grammar, parser="lalr", lexer="basic", start=starts, maybe_placeholders=False)
    except GrammarError as error:
        raise AmbiguousGrammar(str(error)) from None
    frontend: Any = lark.parser
    table = frontend.parser.parser.parse_table
    numbers = {rule: index for index, rule in enumerate(lark.rules)}
    rows = [
        {
            sys.intern(str(symbol)): target if action is Shift else ~numbers[target]
            for symbol, (action, target) in table.states[state].items()
        }
        for state in range(len(table.states))
    ]
    rules = [
        (
            str(rule.origin.name),
            len(rule.expansion),
            rule.alias and str(rule.alias),
            [i for i, part in enumerate(rule.expansion) if not getattr(part, "filter_out", False)],
        )
        for rule in lark.rules
    ]
    ends = {start: (table.start_states[start], table.end_states[start]) for start in starts}
    return Tables(rows, rules, ends, {str(t.pattern.value): str(t.name) for t in lark.terminals})
