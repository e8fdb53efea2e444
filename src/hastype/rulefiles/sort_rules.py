"""The rules that a grammar stands for: what is in a sub-grammar, how to plug a hole, and what
the values of each sort are.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count

from hastype.engine.agenda import Procedure
from hastype.engine.relations import Patience
from hastype.engine.terms import Form, Meta, Term
from hastype.grammars.kinds import hole_in
from hastype.grammars.lexer import (
    CLOSE,
    NUMBER,
    OPEN,
    VARYING,
    Token,
    literal_token,
    metavariable_kind,
    opening_kind,
)
from hastype.grammars.model import Grammar, Kind, Production, Repeat, Slot, Sort
from hastype.grammars.parser import GrammarParser
from hastype.grammars.words import Metavariable
from hastype.primitives.arithmetic import ANY_INTEGER
from hastype.primitives.labelling import each_name
from hastype.rulefiles.definitions import Rule
from hastype.rulefiles.expansion import Expansion
from hastype.rulefiles.helper_rules import PLUGGING, Helpers
from hastype.rulefiles.judgements import Claim, Function, Helper, Judgement
from hastype.rulefiles.operations import Operations
from hastype.syntax import forms
from hastype.syntax.reading import located
from hastype.syntax.sequences import NIL, SPREAD
from hastype.syntax.source import Source

_PRICE_OF_A_VARIABLE = 3
"""A value that is made up has no binder around it, so a variable is the last thing to try."""


class SortRules:
    """Declares the judgements at once. `add_rules` must wait until there is a parser."""

    def __init__(
        self, grammar: Grammar, operations: Operations, helpers: Helpers, like: Rule
    ) -> None:
        self.grammar, self.operations, self.helpers, self.like = grammar, operations, helpers, like
        self.numbers = count()
        self.plugs: dict[Sort, tuple[Judgement, Form]] = {}
        for sort in grammar.sorts:
            if sort.parent is not None:
                case = helpers.judgement(
                    f"is a {sort}", [sort.name], Helper((0,), Patience.CONDITION)
                )
                helpers.cases[sort] = helpers.judgements[-1] = replace(case, is_property=True)
            elif sort.kind is Kind.WITH_HOLE:
                whole, filler = sort.of
                plug = helpers.judgement(
                    PLUGGING, (sort.name, filler.name, whole.name), Helper((2, 0))
                )
                production = operations.applied(
                    whole, "E[e]", Function(plug, is_pattern=True), E=sort, e=filler
                )
                self.plugs[sort] = plug, production.form

    def add_rules(self, parser: GrammarParser) -> dict[str, Procedure | Judgement]:
        """Returns what gives the values of each sort."""
        for sort, case in self.helpers.cases.items():
            for each in sort.alternatives:
                self._add(case, each, self._parsed(each, sort.root, parser)[0])
        for sort, (plug, _) in self.plugs.items():
            for each in sort.alternatives:
                if each.lone_sort is sort:  # `E ::= E` adds no context
                    continue
                filler = Meta("the hole", sort.of[1].name)
                whole, operands = self._parsed(each, sort.of[0], parser, filler)
                self._add(plug, each, each.build(*operands), filler, whole)
        return dict(self._values())

    def _values(self) -> Iterator[tuple[str, Procedure | Judgement]]:
        keywords = {text for each in self.grammar.productions for text in each.literals()}
        for sort in reversed(self.grammar.roots):
            if sort.kind is Kind.INTEGERS:
                yield sort.name, ANY_INTEGER
            elif sort.kind is Kind.NAMES:
                yield sort.name, each_name(self._letters(sort), keywords)
            else:
                values = self.helpers.judgement(
                    f"any {sort}", [sort.name], Helper((0,), Patience.NONE)
                )
                for each in self.grammar.of(sort):
                    is_variable = each.lone_sort is not None and each.lone_sort.kind is Kind.NAMES
                    operands = self._instance(each, [], {})
                    self._add(
                        values,
                        each,
                        each.build(*operands),
                        size=_PRICE_OF_A_VARIABLE if is_variable else 1 + len(operands),
                    )
                yield sort.name, values
        owners = (each for sort in self.grammar.roots for each in self.grammar.of(sort))
        for owner in owners:
            yield from self._sequences(owner, owner)

    def _letters(self, names: Sort) -> Sequence[str]:
        """For made-up names. Where only its stem tells the sort of a name, they have that."""
        if names.name == forms.NAME:
            return "xyzw"
        if any(names in self.grammar.rival_names(sort) for sort in self.grammar.roots):
            return names.stems
        return "ABCD" if names.stems[0].isupper() else "abcd"

    def _sequences(self, part: Production, owner: Production) -> Iterator[tuple[str, Judgement]]:
        """The values of each sequence in a production, and of its items."""
        for repeat in (each for each in part.operands if isinstance(each, Repeat)):
            cons, item = repeat.cons, repeat.item.form
            one = item(*(Meta(str(index), sort) for index, sort in enumerate(item.slots)))
            longer = cons(one, Meta("the rest", cons.sort))
            for sort, cases in ((cons.sort, [NIL(), longer]), (item.sort, [one])):
                values = self.helpers.judgement("any sequence", [sort], Helper((0,), Patience.NONE))
                for case in cases:
                    self._add(values, owner, case, size=int(case is longer))
                yield sort, values
            yield from self._sequences(repeat.item, owner)

    def _add(
        self, of: Judgement, production: Production, *args: Term, size: int | None = None
    ) -> None:
        source, span = production.place
        like = replace(
            self.like,
            name=production.text,
            source=source or self.like.source,
            span=span or (0, 0),
            size=size,
        )
        rule = Expansion(self.helpers, like).rule([], Claim(of, args, production.text, like.span))
        self.helpers.rules.append(rule)

    def _parsed(
        self, production: Production, sort: Sort, parser: GrammarParser, filler: Term = None
    ) -> tuple[Term, list[Term]]:
        """A production read as a pattern of another sort, and its operands."""
        tokens: list[Token] = []
        leaves: dict[str, Term] = {}
        operands = self._instance(production, tokens, leaves, filler)
        has_inner = any(slot.sort in self.plugs for slot in production.slots())
        if (
            filler is not None
            and not has_inner
            and (hole := hole_in([each.text for each in tokens]))
        ):
            kind = self.grammar.named(filler.sort) or sort
            tokens[slice(*hole)] = [
                Token(frozenset([metavariable_kind(kind)]), "[]", tokens[0].span)
            ]
            leaves["[]"] = filler
        source, span = production.place
        with located(source or Source("")):
            return parser.parse_tokens(
                tokens, span or (0, 0), sort, lambda token, _: leaves[token.text]
            ), operands

    def _instance(
        self,
        production: Production,
        tokens: list[Token],
        leaves: dict[str, Term],
        filler: Term = None,
        ending: str = "",
    ) -> list[Term]:
        """The operands, with metavariables of their own. Adds to `tokens` and `leaves`."""
        operands: list[Term] = []
        span = production.place.span or (0, 0)
        for piece in production.pieces:
            if piece == "":
                continue
            if isinstance(piece, str):
                token = literal_token(piece, span)
                tokens.append(
                    token._replace(kinds=token.kinds | {NUMBER}) if piece.isdigit() else token
                )
            elif isinstance(piece, Slot):
                name, sort = f"{piece.sort}_{next(self.numbers)}", piece.sort
                self.helpers.words[name + ending] = (
                    sort,
                    Metavariable(str(sort), name + ending[1:], ""),
                )
                operands.append(leaves.setdefault(name, Meta(name + ending, sort.name)))
                if filler is not None and sort in self.plugs:
                    leaves[name], sort = self.plugs[sort][1](operands[-1], filler), sort.of[0]
                tokens.append(Token(frozenset([metavariable_kind(sort)]), name, span))
            else:
                indices = f"1..{next(self.numbers)}{ending}"
                tokens.append(
                    Token(frozenset([OPEN, opening_kind(piece.separator)]), indices, span)
                )
                item = piece.item.build(
                    *self._instance(piece.item, tokens, leaves, filler, ending + VARYING)
                )
                tokens.append(Token(frozenset([CLOSE]), indices, span))
                operands.append(SPREAD(piece.cons(item, NIL()), indices))
        return operands
