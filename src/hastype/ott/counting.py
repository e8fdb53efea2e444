"""The premises that the indices of a rule imply: lengths, places, and a choice of `T1` or `T2`."""

from collections.abc import Collection, Iterator, Sequence
from itertools import combinations

from toolz import groupby, unique

from hastype.engine.relations import Patience
from hastype.engine.terms import Form, Meta, Term, several, subterms
from hastype.grammars.lexer import VARYING
from hastype.ott.relations import Relations, judged
from hastype.primitives.arithmetic import OPERATIONS
from hastype.rulefiles.helper_rules import CONS, list_of
from hastype.rulefiles.judgements import Claim, Helper, Judgement
from hastype.rulefiles.premises import (
    Each,
    Premise,
    arguments,
    metas_in,
    nested,
    runs_in,
    varying_in,
)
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
    whole, runs = several(*arguments([*premises, conclusion])), _runs(premises, conclusion)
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
    compared = [(indices, item) for indices, item in runs if indices.partition("..")[2] in numbers]
    return [*found.values(), *_prefixes(relations, compared, conclusion)]


def _runs(premises: Sequence[Premise], conclusion: Claim) -> list[tuple[str, Term]]:
    """The range and the item of each list in the rule, whether of terms or of premises."""
    lists = (each for each in nested(premises) if type(each) is Each)
    runs = [(x.range, several(*arguments(x.premises))) for x in lists if x.range]
    return [*runs, *runs_in(arguments([*premises, conclusion]))]


def _prefixes(relations: Relations, runs: list[tuple[str, Term]], like: Claim) -> Iterator[Claim]:
    """Beside `m <= n`, the lists `t1 .. tm` and `t1 .. tn` agree as far as both go."""
    stems = unique(
        (relations.helpers.word(x).base, indices)
        for indices, item in runs
        for x in varying_in([item])
    )
    for (stem, one), (same, other) in combinations(stems, 2):
        if stem == same and one.partition("..")[0] == other.partition("..")[0]:
            of = relations.helpers.judgement("they start alike", [SEQUENCE] * 2, Helper((0, 1)))
            item, rest, later = Meta("item", ""), Meta("rest", SEQUENCE), Meta("later", SEQUENCE)
            relations.add(of, [NIL(), later])
            relations.add(of, [CONS(item, rest), NIL()])
            relations.add(of, [CONS(item, rest), CONS(item, later)], (of, [rest, later]))
            yield Claim(of, (list_of(stem, one), list_of(stem, other)), of.text, like.span)


def picked(relations: Relations, premises: Sequence[Premise], conclusion: Claim) -> Iterator[Claim]:
    """Where a rule has `T1` and `T2` but no list of them, `Ti` is one of those."""
    word, metas = relations.helpers.word, metas_in(arguments([*premises, conclusion]))
    listed = {word(x).base for _, item in _runs(premises, conclusion) for x in varying_in([item])}
    named = {each.name: each for each in metas}

    def numbered(meta: Meta, number: int) -> Term:
        before, _, after = meta.name.rpartition(word(meta).index)
        return named.get(f"{before}{number}{after}")

    lone = (x for x in metas if word(x).index.isalpha() and word(x).base not in listed)
    chosen = (x for x in lone if numbered(x, 1) and numbered(x, 2))
    for index, own in groupby(lambda meta: word(meta).index, chosen).items():
        options = ([str(n), *(numbered(x, n) for x in own)] for n in range(10))
        cases: list[list[Term]] = [each for each in options if all(each)]
        outputs = [Meta(index, forms.NUMERAL), *own]
        inputs = [meta for case in cases for meta in case[1:]]
        slots = [meta.sort for meta in (*outputs, *inputs)]
        of = relations.helpers.judgement(f"`{index}` picks one", slots, Helper((0,), Patience.NONE))
        for case in cases:
            relations.add(of, [*case, *inputs])
        yield Claim(of, (*outputs, *inputs), of.text, conclusion.span)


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
