"""Reads text in a system's own grammar."""

from collections.abc import Sequence
from typing import Any

from hastype.engine.terms import Form, Span, Term
from hastype.engine.traversal import Recursion, trampoline, variant
from hastype.grammars.chains import JUDGEMENT, Leaves, RuleMaker, symbol
from hastype.grammars.earley import Earley, Reading, Stuck
from hastype.grammars.lexer import NAME, VARYING, Lexer, Mode, Token, name_kind
from hastype.grammars.model import Grammar, Sort
from hastype.grammars.words import metavariable
from hastype.syntax.grammar_printing import GrammarPrinter
from hastype.syntax.lalr import Unexpected
from hastype.syntax.source import Misplaced

_MOST_EXPECTED = 4


class GrammarParser:
    def __init__(self, grammar: Grammar) -> None:
        self.grammar = grammar
        parts = (each.form.name for each in grammar.productions if each.is_part)
        starts = [JUDGEMENT, *map(symbol, grammar.roots), *parts]
        self.earley = Earley(RuleMaker(grammar).rules, starts)
        self.lexers = {mode: Lexer(grammar, mode) for mode in Mode}
        self.rivals = [each for sort in grammar.roots for each in grammar.rival_names(sort)]

    def parse(
        self, text: str, span: Span, sort: Sort | Form | None, mode: Mode, leaves: Leaves
    ) -> Term:
        """A term of a sort; or a judgement, with no sort; or a part of one, by its form."""
        return self.parse_tokens(self.lexers[mode].tokens(text, span), span, sort, leaves)

    def parse_tokens(
        self, tokens: Sequence[Token], span: Span, sort: Sort | Form | None, leaves: Leaves
    ) -> Term:
        start = symbol(sort) if isinstance(sort, Sort) else sort.name if sort else JUDGEMENT
        try:
            readings = self.earley.readings(tokens, start)
            if self.rivals:
                tokens = self._with_sorts_of_names(tokens, readings[0])
                readings = self.earley.readings(tokens, start)
        except Stuck as stuck:
            raise _unexpected(stuck, tokens, span) from None

        def built(reading: Reading) -> Recursion[Any]:
            values = []
            for child in reading.children:
                values.append((yield built(child)) if type(child) is Reading else child)  # noqa: PERF401
            inside = (
                tokens[reading.start : reading.start + 1] if reading.end > reading.start else ()
            )
            where = (inside[0].span[0], tokens[reading.end - 1].span[1]) if inside else span
            return reading.rule.action(leaves, where, *values)

        first, *others = (trampoline(built(reading)) for reading in readings)
        if others and variant(first) != variant(others[0]):
            raise Misplaced(f"this reads in two ways: {_both(first, others[0])}", span)
        return first

    def _with_sorts_of_names(self, tokens: Sequence[Token], reading: Reading) -> list[Token]:
        """Where a term may be a name of several sorts, as in `t ::= x | l`.

        A name has the sort that it has in a binder or an entry of the text, or else by its stem.
        """
        places, pending = {symbol(sort): sort for sort in self.rivals}, [reading]
        known: dict[str, Sort] = {}
        for each in pending:
            if each.rule.left in places and each.end == each.start + 1:
                known.setdefault(tokens[each.start].text, places[each.rule.left])
            pending += (child for child in each.children if type(child) is Reading)

        def marked(token: Token) -> Token:
            meta = metavariable(token.text, self.grammar.stems)
            sort = known.get(token.text) or (meta and self.grammar.stems[meta.stem])
            is_known = NAME in token.kinds and sort
            return token._replace(kinds=token.kinds | {name_kind(sort)}) if is_known else token  # type: ignore[arg-type]

        return list(map(marked, tokens))


def _both(one: Term, other: Term) -> str:
    """With all of their parentheses or, if that does not tell them apart, with their sorts."""
    for with_sorts in (False, True):
        texts = [GrammarPrinter(explicit=True, with_sorts=with_sorts).show(x) for x in (one, other)]
        if texts[0] != texts[1]:
            break
    return f"`{texts[0]}` and `{texts[1]}`"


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
