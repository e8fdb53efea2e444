"""Premises for a rule in which the bound of a list, or its running index, is a term too."""

from collections.abc import Collection, Sequence

from hastype.engine.terms import Form, Meta, Term, several, subterms
from hastype.grammars.lexer import VARYING
from hastype.ott.relations import Relations, judged
from hastype.primitives.arithmetic import OPERATIONS
from hastype.rulefiles.helper_rules import CONS, list_of
from hastype.rulefiles.judgements import Claim, Helper, Judgement
from hastype.rulefiles.premises import Each, Premise, arguments, nested, runs_in
from hastype.syntax import forms
from hastype.syntax.sequences import NIL, SEQUENCE
from hastype.syntax.source import Misplaced

_SUM = judged(OPERATIONS[0], *[forms.NUMERAL] * 3)


def counted(
    relations: Relations,
    premises: Sequence[Premise],
    conclusion: Claim,
    index_names: Collection[str],
) -> list[Claim]:
    """Makes a lone `n` the length of `t1 .. tn`, and `i` count up in `</ f i // i IN 1..n />`."""
    whole = several(*arguments([*premises, conclusion]))
    lists = (each for each in nested(premises) if type(each) is Each)
    runs = [(x.range, several(*arguments(x.premises))) for x in lists if x.range]
    runs += runs_in([whole])
    numbers, found = _numbers(whole), dict[tuple[str, str], Claim]()
    for indices, item in runs:
        low, _, high = indices.partition("..")
        bound = high.removesuffix("-1")
        running = [x for x in _numbers(item) if _is_index(x, index_names)]
        if (bound in numbers or low in numbers or running) and not low.isdigit():
            message = "a list whose index is used as a term must start at a number"
            raise Misplaced(message, conclusion.span)
        blanks, text = list_of("", indices), f"the list runs over {indices}"
        if bound in numbers:
            args = blanks, Meta(bound, forms.NUMERAL)
            of = length(relations, int(low) - (bound == high))
            found[indices, bound] = Claim(of, args, text, conclusion.span)
        for name in running:
            places = blanks, list_of(name.removesuffix(VARYING), indices), low
            found[indices, name] = Claim(_places(relations), places, text, conclusion.span)
    return list(found.values())


def _numbers(term: Term) -> list[str]:
    return [x.name for x in subterms(term) if type(x) is Meta and x.sort == forms.NUMERAL]


def _is_index(name: str, indices: Collection[str]) -> bool:
    return name.endswith(VARYING) and name.removesuffix(VARYING) in indices


def length(relations: Relations, start: int, cons: Form = CONS) -> Judgement:
    """Of a list, and its length added to `start`."""
    of = relations.helpers.judgement("a length", (cons.sort, forms.NUMERAL), Helper((0,)))
    rest, less, more = Meta("rest", cons.sort), Meta("m", forms.NUMERAL), Meta("n", forms.NUMERAL)
    longer = cons(Meta("item", cons.slots[0]), rest)
    relations.add(of, [NIL(), str(start)])
    relations.add(of, [longer, more], (of, [rest, less]), (_SUM, [less, "1", more]))
    return of


def _places(relations: Relations) -> Judgement:
    """Of a list, one as long of numbers in a row, and the first of those."""
    slots = SEQUENCE, SEQUENCE, forms.NUMERAL
    of = relations.helpers.judgement("the places", slots, Helper((0, 1)))
    rest, later = Meta("rest", SEQUENCE), Meta("later", SEQUENCE)
    first, second = Meta("m", forms.NUMERAL), Meta("n", forms.NUMERAL)
    relations.add(of, [NIL(), NIL(), first])
    longer = [CONS("", rest), CONS(first, later), first]
    relations.add(of, longer, (_SUM, [first, "1", second]), (of, [rest, later, second]))
    return of
