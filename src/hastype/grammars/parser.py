"""Reads text in a system's own grammar."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from operator import itemgetter
from typing import Any

from toolz import unique

from hastype.engine.terms import Form, Span, Term
from hastype.engine.traversal import Recursion, trampoline, variant
from hastype.grammars.chains import JUDGEMENT, Leaves, RuleMaker, symbol
from hastype.grammars.earley import Earley, Reading, Stuck
from hastype.grammars.folding import passed
from hastype.grammars.lexer import NAME, VARYING, Lexer, Mode, Token, name_kind
from hastype.grammars.lr import LR, GaveUp
from hastype.grammars.model import Grammar, Kind, Sort
from hastype.grammars.tie_breaks import MOST_TIES, TIE, TIE_BREAK
from hastype.grammars.words import metavariable
from hastype.syntax.grammar_printing import GrammarPrinter
from hastype.syntax.lalr import Unexpected
from hastype.syntax.source import Misplaced, shortened

_WIDEST_READING = 200
_MOST_EXPECTED = 4


class GrammarParser:
    def __init__(self, grammar: Grammar, lexer: Callable[[Grammar, Mode], Lexer] = Lexer) -> None:
        self.grammar = grammar
        parts = (each.form.name for each in grammar.productions if each.is_part)
        starts = [JUDGEMENT, *map(symbol, grammar.roots), *parts]
        self.earley = Earley(RuleMaker(grammar).rules, starts)
        self.lr = LR(self.earley, passed)
        self.lexers = {mode: lexer(grammar, mode) for mode in Mode}
        self.names = [sort for sort in grammar.roots if sort.kind is Kind.NAMES]
        self.has_rivals = any(
            grammar.rival_names(sort) or len({*self.names} & {*grammar.held_by(sort)}) > 1
            for sort in grammar.roots
        )

    def parse(
        self, text: str, span: Span, sort: Sort | Form | None, mode: Mode, leaves: Leaves
    ) -> Term:
        """A term of a sort; or a judgement, with no sort; or a part of one, by its form."""
        tokens = self.lexers[mode].tokens(text, span)
        if mode is not Mode.RULE:
            with suppress(GaveUp, Misplaced):  # Earley's parser then says what is wrong
                return self.lr.parse(tokens, _start_of(sort), span, _give_up)
        return self.parse_tokens(tokens, span, sort, leaves)

    def parse_tokens(
        self, tokens: Sequence[Token], span: Span, sort: Sort | Form | None, leaves: Leaves
    ) -> Term:
        """Takes the cheapest reading, however many there are."""
        start = _start_of(sort)
        try:
            readings = self.earley.readings(tokens, start)
            if (self.has_rivals or len(readings) > 1) and any(NAME in x.kinds for x in tokens):
                is_tied = len(readings) > 1
                if is_tied:  # two readings of many may agree by chance, so spelling goes first
                    spelt = self._with_sorts_of_names(tokens, [], is_tied=True)
                    readings = self.earley.readings(spelt, start)
                tokens = self._with_sorts_of_names(tokens, readings, is_tied=is_tied)
                readings = self.earley.readings(tokens, start)
        except Stuck as stuck:
            raise _unexpected(stuck, tokens, span) from None

        def built(reading: Reading) -> Recursion[Any]:
            values = []
            for child in reading.children:
                values.append((yield built(child)) if type(child) is Reading else child)  # noqa: PERF401
            where = span
            if reading.end > reading.start:
                where = tokens[reading.start].span[0], tokens[reading.end - 1].span[1]
            return reading.rule.action(leaves, where, *values)

        terms = [trampoline(built(reading)) for reading in readings]
        if len(terms) == 1 or len(terms := list(unique(terms, key=variant))) == 1:
            return terms[0]
        choice = TIE_BREAK.get()
        if choice is None:
            one, other = (shortened(each, _WIDEST_READING) for each in _apart(terms[:2]))
            raise Misplaced(f"{TIE}`{one}` and `{other}`", span)
        index = min(choice.index, len(terms) - 1)
        choice.count, choice.shown = len(terms), _apart(terms)[index]
        choice.is_complete &= len(readings) < MOST_TIES
        return terms[index]

    def _with_sorts_of_names(
        self, tokens: Sequence[Token], readings: list[Reading], *, is_tied: bool
    ) -> list[Token]:
        """Mark each name with its likely sort, where it could have several, as in `t ::= x | l`.

        That is the sort that it has in a binder or an entry of the text, or else that of its stem.
        If the readings are still tied, a capitalised name goes with a capitalised stem.
        """
        places = {symbol(sort): sort for sort in self.names}
        found = [set(_names_in(reading, places)) for reading in readings] or [set()]
        agreed = sorted(set.intersection(*found), key=itemgetter(0), reverse=True)
        known = {tokens[index].text: sort for index, sort in agreed}

        def sorts_of(name: str) -> list[Sort]:
            if name in known:
                return [known[name]]
            meta = metavariable(name, self.grammar.stems)
            if meta and (sort := self.grammar.stems[meta.stem]) in self.names:
                return [sort]
            alike = [x for x in self.names if x.stems[0][0].isupper() == name[0].isupper()]
            return alike if is_tied else []

        return [
            token._replace(kinds=token.kinds.union(map(name_kind, sorts_of(token.text))))
            if NAME in token.kinds
            else token
            for token in tokens
        ]


def _start_of(sort: Sort | Form | None) -> str:
    return symbol(sort) if isinstance(sort, Sort) else sort.name if sort else JUDGEMENT


def _give_up(_: Token, __: Sort) -> Term:
    """Leave a text with unknowns to Earley's parser.

    The caller remembers each unknown that it makes, so an attempt that may fail must make none.
    """
    raise GaveUp


def _names_in(reading: Reading, places: Mapping[str, Sort]) -> Iterator[tuple[int, Sort]]:
    """Each token that is the name in a longer form, with the sort that it has there."""
    pending = [reading]
    for each in pending:
        for child in (child for child in each.children if type(child) is Reading):
            if child.end > child.start + 1:
                pending.append(child)
            elif child.rule.left in places:
                yield child.start, places[child.rule.left]


def _apart(terms: Sequence[Term]) -> list[str]:
    """Print readings so that they differ: fully parenthesised, and if need be with their sorts."""
    for with_sorts in (False, True):
        texts = [GrammarPrinter(explicit=True, with_sorts=with_sorts).show(x) for x in terms]
        if len(set(texts)) == len(texts):
            break
    return texts


def _unexpected(stuck: Stuck, tokens: Sequence[Token], span: Span) -> Misplaced:
    literals = sorted(
        each.split(" ", 1)[1] for each in stuck.expected if each.startswith("literal")
    )
    stems = sorted(each.split(" ", 1)[1] for each in stuck.expected if each.startswith("metavar"))
    closers = [each for each in literals if each in ")]}⟩"]
    wanted = closers or (literals if len(literals) <= _MOST_EXPECTED and not stems else [])
    hint = " or ".join(f"`{each}`" for each in wanted)
    if not hint and stems:
        hint = (
            "a name"
            if NAME in stuck.expected and len(stems) == 1
            else "something of the sort " + " or ".join(f"`{x}`" for x in stems[:_MOST_EXPECTED])
        )
    hint = f"; expected {hint}" * bool(hint)
    if stuck.index == len(tokens):
        return Unexpected(f"syntax error: the input ends too soon{hint}", (span[1], span[1]))
    token = tokens[stuck.index]
    text = token.text.removesuffix(VARYING) if token.span[0] < token.span[1] else "this sequence"
    return Unexpected(f"syntax error at `{text[:40]}`{hint}", token.span)
