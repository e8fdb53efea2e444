"""Runs LALR tables over tokens, with no recursion."""

from collections.abc import Callable, Iterable, Mapping
from itertools import chain
from typing import Any, TypeAlias

from hastype.engine.budget import check_time
from hastype.engine.terms import Span
from hastype.syntax.lexer import Token
from hastype.syntax.source import Misplaced
from hastype.syntax.tables import Tables

MAX_NESTING = 200_000
"""How many tokens and phrases may wait for their construct to end."""

Action: TypeAlias = Callable[..., Any]
"""Builds the value of a rule from its span and its children, less the literal tokens."""

_END = "$END"


class Unexpected(Misplaced):
    """A token that the grammar has no use for here."""


class Automaton:
    def __init__(self, tables: Tables, actions: Mapping[str, Action]) -> None:
        self.tables = tables
        self.rules = [
            (left, length, actions[action] if action else None, [i - length for i in kept])
            for left, length, action, kept in tables.rules
        ]

    def parse(self, tokens: Iterable[Token], start: str, whole: Span) -> Any:
        rows, rules = self.tables.rows, self.rules
        first, last = self.tables.starts[start]
        states, starts = [first], [whole[0]]
        values: list[Any] = [None]
        end = whole[0]
        for count, token in enumerate(chain(tokens, [Token((_END,), "", (whole[1], whole[1]))]), 1):
            if not count & 0x3FFF:
                check_time()
            kinds = token.kinds
            if token.text == "|" and "INFIX" in kinds and self._accepts(states, kinds[0]):
                kinds = kinds[:1]  # a `case` that lacks a branch comes before a declared operator
            kind, is_ambiguous = kinds[0], len(kinds) > 1
            while True:
                row = rows[states[-1]]
                move = row.get(kind)
                if is_ambiguous and (move is None or move < 0):  # prefer a kind that shifts
                    moves = [row[each] for each in kinds if each in row]
                    move = next((shift for shift in moves if shift >= 0), [*moves, None][0])
                if move is None:
                    if states[-1] == last and kind == _END:
                        return values[-1]
                    # If the only move is to finish a rule, finish it before reporting the token:
                    # its action may raise a better error, which names a feature that we refuse.
                    move, *others = set(row.values()) or {0}
                    if others or move >= 0:
                        raise self._unexpected(token, states, end)
                if move >= 0:
                    break
                left, length, action, kept = rules[~move]
                if length == 1:
                    if action is not None:
                        span = starts[-1], end
                        values[-1] = action(span, values[-1]) if kept else action(span)
                    states[-1] = rows[states[-2]][left]
                    continue
                begin = starts[-length] if length else end
                if action is None:
                    value = values[kept[0]]
                else:
                    value = action((begin, end), *[values[index] for index in kept])
                if length:
                    del states[-length:], values[-length:], starts[-length:]
                states.append(rows[states[-1]][left])
                values.append(value)
                starts.append(begin)
            states.append(move)
            values.append(token)
            starts.append(token.span[0])
            end = token.span[1]
            if len(states) > MAX_NESTING:
                message = f"the input is nested past the limit of {MAX_NESTING:,} open tokens"
                raise Misplaced(message, token.span)
        raise AssertionError("the end of the input is never shifted")

    def _unexpected(self, token: Token, states: list[int], end: int) -> Unexpected:
        wanted = [
            f"`{text}`"
            for text in ") ] } |] in then else fi end done do with of = -> .".split()
            if self._accepts(states, self.tables.literals.get(text))
        ]
        if self._accepts(states, _END) or (wanted[:1] == ["`->`"] and len(wanted) == 1):
            wanted = []
        elif not wanted and self._accepts(states, "NAME"):
            wanted = ["a term" if self._accepts(states, "NUMBER") else "a name or a type"]
        hint = f"; expected {wanted[0]}" if wanted else ""
        if token.kinds[0] == _END:
            return Unexpected(f"syntax error: the input ends too soon{hint}", (end, end))
        return Unexpected(f"syntax error at `{token.text[:40]}`{hint}", token.span)

    def _accepts(self, states: list[int], kind: str | None) -> bool:
        """Whether a token of this kind could come next."""
        rows = self.tables.rows
        stack = list(states)
        while kind is not None and (move := rows[stack[-1]].get(kind)) is not None:
            if move >= 0:
                return True
            left, length, _, _ = self.rules[~move]
            del stack[len(stack) - length :]
            stack.append(rows[stack[-1]][left])
        return kind == _END and any(stack[-1] == end for _, end in self.tables.starts.values())
