"""A fast way to read a text that has exactly one reading: an LR(1) parser on Earley's rules.

It settles no conflict by a preference. Where two moves are possible, it looks ahead until the
text has ruled out all but one. So a reading that it finds is the only one, and is Earley's too.

Lark's LALR tables would not do: they drop one side of each conflict, a token here may be of
several kinds, and building them whole takes longer than most questions. These are built as needed.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from hastype.engine.budget import check_time
from hastype.engine.terms import Span
from hastype.grammars.earley import Earley, Rule
from hastype.grammars.lexer import Token

_END = frozenset(["the end of the text"])
_MOST_TRIAL_MOVES = 2_000
"""How much work may go into looking ahead at one conflict."""

Items: TypeAlias = dict[tuple[Rule, int], frozenset[str]]
"""Rules, each with how many of its symbols are read, and the terminals that may follow it."""

Move: TypeAlias = "_State | Rule"
"""Take the token and go to a state, or finish a rule."""


class GaveUp(Exception):
    """The text has no reading, or may have several."""


class _State:
    """`moves` and `after` remember where kinds of token, and finished symbols, lead."""

    def __init__(self, items: Items) -> None:
        self.items = items
        self.moves: dict[frozenset[str], list[Move]] = {}
        self.after: dict[str, _State] = {}


class LR:
    def __init__(self, earley: Earley, passed: Callable[..., Any]) -> None:
        """`passed` is the action that only hands a value on, so it need not be called."""
        self.first, self.passed = earley.first, passed
        self.rules_for: dict[str, list[Rule]] = {}
        for rule in earley.rules.values():
            self.rules_for.setdefault(rule.left, []).append(rule)
        self.states: dict[frozenset[object], _State] = {}
        self.starts: dict[str, _State] = {}

    def parse(self, tokens: Sequence[Token], start: str, whole: Span, leaves: object) -> Any:
        """The value of the one reading, or else `GaveUp`."""
        if start not in self.starts:
            self.starts[start] = self._state({(Rule("", (start, *_END), self.passed), 0): _END})
        state, passed, end = self.starts[start], self.passed, 0
        tokens = [*tokens, Token(_END, "", whole)]
        states, values = [state], list[Any]()
        begins: list[int | None] = []  # where the text of each value begins, if it has any
        for index, token in enumerate(tokens):
            if not index & 0xFFF:
                check_time()
            kinds = token.kinds
            while True:
                moves = state.moves.get(kinds) or self._moves(state, kinds)
                move = moves[0] if len(moves) == 1 else self._only(moves, states, tokens, index)
                if isinstance(move, _State):
                    break
                if (length := len(move.right)) != 1:
                    cut = len(values) - length
                    begin = next((x for x in begins[cut:] if x is not None), None)
                    span = whole if begin is None else (begin, end)
                    values[cut:] = [move.action(leaves, span, *values[cut:])]
                    begins[cut:] = [begin]
                    states[cut + 1 :] = [state]
                elif move.action is not passed:
                    span = whole if (begin := begins[-1]) is None else (begin, end)
                    values[-1] = move.action(leaves, span, values[-1])
                below = states[-2]
                states[-1] = state = below.after.get(move.left) or self._after(below, move.left)
            states.append(state := move)
            values.append(token)
            begin, end = token.span
            begins.append(begin)
        return values[0]

    def _only(
        self, moves: list[Move], states: list[_State], tokens: Sequence[Token], index: int
    ) -> Move:
        """The one move after which the text can go on. Each is tried, one token at a time.

        A trial's stack is the real one up to some height, and then some states of its own.
        """
        trials: list[tuple[Move, Move, int, tuple[_State, ...]]]
        trials, spent = [(move, move, len(states), ()) for move in moves], 0
        while trials:
            check_time()
            shifted = []
            while trials:
                if (spent := spent + 1) > _MOST_TRIAL_MOVES:
                    raise GaveUp
                origin, move, height, own = trials.pop()
                if isinstance(move, _State):
                    shifted.append((origin, height, (*own, move)))
                    continue
                kept = len(own) - len(move.right)
                height, own = height + min(kept, 0), own[: max(kept, 0)]
                own += (self._after(own[-1] if own else states[height - 1], move.left),)
                following = self._moves(own[-1], tokens[index].kinds)
                trials += [(origin, each, height, own) for each in following]
            if len({origin for origin, _, _ in shifted}) == 1:
                return shifted[0][0]
            if (index := index + 1) < len(tokens):
                trials = [
                    (origin, each, height, own)
                    for origin, height, own in shifted
                    for each in self._moves(own[-1], tokens[index].kinds)
                ]
        raise GaveUp

    def _moves(self, state: _State, kinds: frozenset[str]) -> list[Move]:
        if kinds not in state.moves:
            finished: list[Move] = [
                rule
                for (rule, read), following in state.items.items()
                if read == len(rule.right) and not following.isdisjoint(kinds)
            ]
            shifted = _advanced(state.items, kinds)
            state.moves[kinds] = [*finished, self._state(shifted)] if shifted else finished
        return state.moves[kinds]

    def _after(self, state: _State, symbol: str) -> _State:
        if symbol not in state.after:
            state.after[symbol] = self._state(_advanced(state.items, frozenset([symbol])))
        return state.after[symbol]

    def _state(self, kernel: Items) -> _State:
        """The state with these items, and with the rules for each symbol that one awaits."""
        if (key := frozenset(kernel.items())) in self.states:
            return self.states[key]
        awaited: dict[str, frozenset[str]] = {}
        pending = list(kernel.items())
        while pending:
            (rule, read), following = pending.pop()
            if read == len(rule.right) or (symbol := rule.right[read]) not in self.rules_for:
                continue
            first, may_be_empty = self.first(rule.right[read + 1 :])
            new, old = first | following if may_be_empty else first, awaited.get(symbol)
            if old is None or not new <= old:
                awaited[symbol] = new.union(old or ())
                pending += (((each, 0), awaited[symbol]) for each in self.rules_for[symbol])
        begun = {(rule, 0): x for symbol, x in awaited.items() for rule in self.rules_for[symbol]}
        return self.states.setdefault(key, _State(kernel | begun))


def _advanced(items: Items, symbols: frozenset[str]) -> Items:
    """The items that await one of the symbols, each one symbol further."""
    return {
        (rule, read + 1): following
        for (rule, read), following in items.items()
        if read < len(rule.right) and rule.right[read] in symbols
    }
