"""Gives each production its form, and the way to build a term from its operands."""

from collections.abc import Sequence
from functools import partial
from string import digits

from hastype.engine.terms import Form, Node, Notation, Operand, Span, Term, form
from hastype.grammars.kinds import recogniser
from hastype.grammars.model import Grammar, Kind, Production, Repeat, Slot, Sort
from hastype.grammars.pieces import read_production
from hastype.grammars.precedence import (
    FAR_RIGHT,
    binding_of,
    ends_in_open_sequence,
    operand_level,
    printed_level,
)
from hastype.grammars.words import metavariable
from hastype.syntax import forms, sequences
from hastype.syntax.grammar_printing import GRAMMAR, stems_of
from hastype.syntax.operators import APPLICATION
from hastype.syntax.source import Problem

Binds = tuple[tuple[int, tuple[int, ...]], ...]


def collect_productions(grammar: Grammar) -> None:
    """A sort has its own productions, and those of a sub-grammar that it names and lacks."""
    for sort in grammar.roots:
        own = [each for each in sort.alternatives if not _names_a_part(each)]
        parts = [each for each in grammar.sorts if each.parent and each.root is sort]
        cases = [case for part in parts for case in part.alternatives if not _names_a_part(case)]
        # A short case may be a piece of a longer one, as `plus` is of `plus v`.
        for case in sorted(cases, key=lambda each: len(each.pieces)):
            derives = recogniser(
                lambda a, b: a.root is b.root,
                through_others=False,
                cases=lambda each: own if each is sort else each.alternatives,  # noqa: B023
            )
            if not derives(tuple(case.pieces), sort):
                case.sort = sort
                own.append(case)
        for index, each in enumerate(own):
            for other in (other for other in own[:index] if other.shape() == each.shape()):
                earlier = Problem(f"`{other.text}` is here", *other.place)
                message = f"no text could tell `{each.text}` from the production `{other.text}`"
                raise each.place.error(message, earlier)
        grammar.productions += own


def _names_a_part(production: Production) -> bool:
    """Whether it only names a sub-grammar of its own sort, as `t ::= v` does."""
    named = production.lone_sort
    return named is not None and production.sort is not None and named.root is production.sort.root


def name_sorts(grammar: Grammar, term: Sort | None, type_: Sort | None) -> None:
    """The sorts of terms and of types get the names by which every question knows them."""
    for sort in grammar.roots:
        stems = " ".join(sort.stems)
        sort.name = {
            Kind.NAMES: f"{forms.NAME} {stems}",
            Kind.INTEGERS: forms.NUMERAL,
            Kind.CONTEXT: forms.ENVIRONMENT,
        }.get(sort.kind, f"sort {sort}")
    if type_ is not None and type_.root.kind is Kind.TREE:
        type_.root.name = forms.TYPE
    if term is not None:
        term.root.name = forms.TERM
        held = [each.lone_sort for each in grammar.of(term.root)]
        names = [sort for sort in held if sort is not None and sort.kind is Kind.NAMES]
        if names:
            bound, listed = bound_by_forms(grammar), bound_sorts(grammar)
            max(names, key=lambda sort: (sort in bound, sort in listed)).name = forms.NAME
    for sort in grammar.sorts:
        sort.name = sort.root.name


def bound_by_forms(grammar: Grammar) -> set[Sort]:
    words = (word for each in grammar.productions for names, _ in each.scopes for word in names)
    metas = (metavariable(word, grammar.stems) for word in words)
    flagged = {sort for sort in grammar.sorts if sort.is_bound}
    return flagged | {grammar.stems[meta.stem] for meta in metas if meta}


def bound_sorts(grammar: Grammar) -> set[Sort]:
    """The sorts of the names that some form or some context binds."""
    bound = bound_by_forms(grammar)
    entries = (each for each in grammar.productions if each.sort and each.sort.kind is Kind.CONTEXT)
    return bound | {s.sort for each in entries for s in each.slots() if s.sort.kind is Kind.NAMES}


def declare(grammar: Grammar, sort: Sort | None, text: str, **stems: Sort) -> Production:
    """Add a production of our own, whose `stems` stand for the user's sorts."""
    production = read_production(sort, text, stems)
    grammar.productions.append(production)
    return production


def give_form(
    production: Production,
    grammar: Grammar,
    sort: str | None = None,
    owner: Production | None = None,
) -> Form:
    """`sort` is for the item of a sequence, and `owner` is the production that it is a part of."""
    owner = owner or production
    sort = sort or (production.sort.name if production.sort else forms.JUDGEMENT)
    held = production.lone_sort
    operands = production.operands
    binds, run = _binders(production, grammar)
    for repeat in operands:
        if isinstance(repeat, Repeat):
            items = sequences.item_sort(repeat.item.text, repeat.item.shape())
            repeat.cons = sequences.cons_of(give_form(repeat.item, grammar, items, owner))
    slots = tuple(each.sort.name if isinstance(each, Slot) else each.cons.sort for each in operands)
    if production.sort and (sort, *slots) == (forms.TERM, forms.NAME) and held:
        production.form = forms.VAR
    elif production.sort and (sort, *slots) == (forms.TERM, forms.NUMERAL) and held:
        production.form = forms.NUMBER
    else:
        if run is not None:  # the run's scope moves to a chain, in one more slot
            binds = tuple(
                (name, (*scope, len(slots))) if set(scope) & set(run[2]) else (name, scope)
                for name, scope in binds
            )
            slots += (sequences.SCOPE,)
        is_variable = bool(production.sort and held and held.kind is Kind.NAMES)
        uses = () if is_variable else _uses(production, owner, binds, grammar)
        notation = notation_of(production, grammar)._replace(bound_run=run, uses=uses)
        if any(slot.sort.kind is Kind.NAMES for slot in production.slots()):
            notation = notation._replace(keywords=_keywords_like_names(grammar))
        if production.mistaken:
            notation = notation._replace(marked=(production.mark, *production.mistaken))
        production.form = form(f"`{production.text}`", sort, slots, binds, is_variable, notation)
    production.build = partial(sequences.packed, production.form) if run else production.form
    return production.form


def _keywords_like_names(grammar: Grammar) -> frozenset[str]:
    """The keywords that a made-up name must avoid, such as `z` where it stands for zero."""
    sorts = grammar.sorts
    stems = {x for sort in sorts if sort.kind is Kind.NAMES for x in sort.stems}
    stems.update(stems_of(forms.NAME))
    productions = (*grammar.productions, *(x for sort in sorts for x in sort.alternatives))
    words = (word for each in productions if each.sort for word in each.literals())
    return frozenset(word for word in words if word.rstrip(digits) in stems)


def _uses(
    production: Production, owner: Production, binds: Binds, grammar: Grammar
) -> tuple[int, ...]:
    """The slots that hold a name of a sort that is bound, and do not bind it.

    A sort may serve for both variables and labels, as in `x, l ∈ names`. A slot then holds a label
    if no `bind` and no production like `t ::= x` has its stem.
    """
    if owner.sort is None or owner.is_operation or owner.sort.kind in (Kind.MAP, Kind.CONTEXT):
        return ()
    bound, binders = bound_by_forms(grammar), {slot for slot, _ in binds}
    words = [word for each in grammar.productions for names, _ in each.scopes for word in names]
    words += [slot.word for each in grammar.productions if each.lone_sort for slot in each.slots()]
    stems = {meta.stem for word in words if (meta := metavariable(word, grammar.stems))}

    def is_use(slot: Slot) -> bool:
        meta = metavariable(slot.word, grammar.stems) if owner.place.source else None
        is_label = meta and meta.stem not in stems and grammar.holder_of(slot.sort)
        return slot.sort in bound and not is_label

    slots = enumerate(production.operands)
    return tuple(i for i, x in slots if isinstance(x, Slot) and i not in binders and is_use(x))


def notation_of(production: Production, grammar: Grammar, places: Sequence[int] = ()) -> Notation:
    """`places` gives the argument that each operand is, if they are not in order."""
    pieces: list[str | int] = []
    operands: list[Operand] = []
    for index, (piece, is_spaced) in enumerate(
        zip(production.pieces, production.spaced, strict=True)
    ):
        pieces += [" "] * is_spaced
        if isinstance(piece, str):
            pieces.append(piece)
            continue
        pieces.append(places[len(operands)] if places else len(operands))
        if isinstance(piece, Slot):
            operands.append(operand_of(piece.sort, operand_level(production, index, grammar)))
        else:
            operands.append(Operand(_item_level(piece, grammar), gap=piece.gap))
    last = production.pieces[-1]
    is_own = production.is_own(0) or production.is_own(-1)
    own_level, associativity = binding_of(production) if is_own else (None, "")
    ends_openly = isinstance(last, Slot) and production.sort in grammar.inside(last.sort)
    is_open = own_level == FAR_RIGHT or (
        ends_openly and not production.is_own(-1) and not production.is_own(0) and len(pieces) > 3
    )
    shown, is_open = printed_level(production), is_open or ends_in_open_sequence(production)
    return Notation(tuple(pieces), GRAMMAR, shown, associativity, tuple(operands), is_open)


def operand_of(sort: Sort, level: int = 0) -> Operand:
    if sort.kind is not Kind.CONTEXT:
        return Operand(level, sort.stems[0])
    starts = (each.text for each in sort.alternatives if not each.operands)
    slots = (slot for each in sort.alternatives for slot in each.slots())
    keys = (slot.sort.stems[0] for slot in slots if slot.sort.kind is Kind.NAMES)
    return Operand(level, sort.stems[0], empty=next(starts, None), key=next(keys, ""))


def _item_level(repeat: Repeat, grammar: Grammar) -> int:
    """The level of an item's last term. It is raised if the separator could continue that term."""
    last = repeat.item.pieces[-1]
    if not isinstance(last, Slot) or last.sort.is_atom:
        return 0
    going_on = {each.pieces[1] for each in grammar.of(last.sort.root) if each.is_own(0)}
    nested = (each.pieces[-1] for each in grammar.of(last.sort.root))
    going_on |= {x.separator[0] for x in nested if isinstance(x, Repeat) and x.separator}
    if not repeat.separator:
        return APPLICATION + 1
    return APPLICATION if repeat.separator[0] in going_on else 0


def _binders(
    production: Production, grammar: Grammar
) -> tuple[Binds, tuple[int, int, tuple[int, ...]] | None]:
    """The production's own binders, and the sequence whose names it binds, if there is one.

    That is the sequence's slot, the name's slot in an item, and the slots of the scope.
    """
    binds, run = [], None

    def find(word: str) -> tuple[int, int | None]:
        """The slot that has the word and, if that is a sequence, the word's slot in an item."""
        operands = list(enumerate(production.operands))
        exact = [(i, None) for i, each in operands if isinstance(each, Slot) and each.word == word]
        meta = metavariable(word, grammar.stems)
        inside = [
            (i, j)
            for i, each in operands
            if isinstance(each, Repeat)
            for j, slot in enumerate(each.item.operands)
            if meta
            and isinstance(slot, Slot)
            and (own := metavariable(slot.word, grammar.stems))
            and own.base == meta.base
        ]
        found: Sequence[tuple[int, int | None]] = exact or inside
        if len(found) != 1:
            how = "stands twice in the form; give each an index" if found else "is not in the form"
            raise production.place.error(f"`bind` names `{word}`, which {how}")
        return found[0]

    for names, scope_words in production.scopes:
        scope = list(dict.fromkeys(map(find, scope_words)))
        for (slot, inner), word in {find(word): word for word in names}.items():
            holder = production.operands[slot]
            name = holder if inner is None else holder.item.operands[inner]  # type: ignore[union-attr]
            if not isinstance(name, Slot) or name.sort.kind is not Kind.NAMES:
                raise production.place.error(f"`{word}` is not a name, so it cannot be bound")
            slots = tuple(dict.fromkeys(each for each, _ in scope))
            if not isinstance(holder, Repeat) or inner is None:
                binds.append((slot, slots))
            elif slots == (slot,):  # each item binds its own name
                own = [holder.item.operands[j].word for _, j in scope if j is not None]  # type: ignore[union-attr]
                holder.item.scopes.append(([name.word], own))
            elif run is None:
                run = slot, inner, slots
            else:
                raise production.place.error("a form can bind the names of only one sequence")
    merged: dict[int, tuple[int, ...]] = {}
    for slot, slots in binds:
        merged[slot] = (*merged.get(slot, ()), *slots)
    return tuple(sorted(merged.items())), run


def placed(node: Term, span: Span) -> Term:
    if type(node) is Node:
        node.span = span
    return node
