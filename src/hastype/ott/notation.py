"""Knows the usual productions marked `M` or `S` by their shape."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from functools import partial

from hastype.engine.terms import Meta, Node, Term, subterms
from hastype.grammars.building import give_form
from hastype.grammars.lexer import Mode
from hastype.grammars.model import Kind, Piece, Production, Repeat, Slot, Sort
from hastype.grammars.parser import GrammarParser
from hastype.ott.chains import Chain
from hastype.ott.contexts import ContextRules
from hastype.ott.declarations import Written
from hastype.ott.entries import links
from hastype.ott.formulas import Formulas
from hastype.ott.iterated import is_iterated, is_with_empty_list, is_with_empty_rest
from hastype.ott.lists import is_list_notation
from hastype.ott.maps import Update, is_table_notation, optional_lookup, replacement, updated_link
from hastype.ott.productions import production_of, written_word
from hastype.ott.relations import no_meaning, undecided
from hastype.ott.shapes import DOMAIN, REMOVAL, skeleton
from hastype.ott.substitutions import Substitutions
from hastype.ott.typeset import as_typeset
from hastype.rulefiles.judgements import Function
from hastype.syntax import sequences
from hastype.syntax.source import Misplaced

_LAST_CHOICE = 1 / 8
"""The cost of a production with no meaning. It gives way to any other that fits the same text."""


def _filled(template: Term, words: list[str], *operands: Term) -> Term:
    if type(template) is Node:
        return template.with_args(tuple(_filled(x, words, *operands) for x in template.args))
    return operands[words.index(template.name)] if type(template) is Meta else template


class Notation:
    """The productions that are `defined` get their meaning from equations, whatever their shape."""

    def __init__(
        self, formulas: Formulas, plugs: Mapping[Sort, Function], defined: Collection[Production]
    ) -> None:
        self.formulas, self.plugs, self.defined = formulas, plugs, defined
        self.language, self.relations = formulas.language, formulas.relations
        self.grammar, self.functions = self.language.grammar, self.relations.helpers.functions
        self.sugar: dict[Production, str] = {}
        self.undecided: dict[Production, Function] = {}  # what each is until it has a meaning
        self.updates = {x: Update(chain, self.relations) for x, chain in self.language.maps()}

    def add(self, production: Production) -> bool:
        """Adds it to the grammar, and tells whether its meaning is known."""
        self.grammar.productions.append(production)
        sort = production.sort
        assert sort is not None
        if production not in self.defined and self._by_its_shape(production, sort):
            return True
        sorts = [slot.sort.root for slot in production.slots()]
        is_plain = all(isinstance(each, Slot) for each in production.operands)
        meaning = self._substitution(production)
        if (
            is_plain
            and len(sorts) == 2
            and sorts[0] in self.plugs
            and sorts[0].of == (sort, sorts[1])
        ):
            meaning = self.plugs[sorts[0]]
        if is_plain and skeleton(production) in ("_ _", "_ [ _ ]") and not meaning:
            found = self.formulas.found(production, [1, 2, 0])
            meaning = Function(found.of, order=(1, 2, 0)) if found else meaning
            if not found and (chain := self.language.chains.get(sorts[0])):
                meaning = optional_lookup(production, chain, self.relations) or meaning
        match production.pieces:
            case [Slot(), Repeat() as run] if production.is_own(0) and not meaning:
                # As in `T T1 .. Tn`. It must not take the text of a lone term or an application.
                run.may_be_empty, production.cost = False, production.cost + 2
        production.cost += 0 if meaning else _LAST_CHOICE
        self.undecided[production] = Function(undecided(no_meaning(production)), is_pattern=True)
        self.functions[production.form] = meaning or self.undecided[production]
        is_open = is_plain and not meaning and production not in self.defined
        if is_open and (text := self.language.expansion(production)):
            self.sugar[production], production.is_operation = text, False
            production.is_shorthand = True
        return meaning is not None

    def _by_its_shape(self, production: Production, sort: Sort) -> bool:
        """Gives it its meaning, if it is a usual one for a set, a context, a list or a term."""
        language, chain = self.language, self.language.chains.get(sort)
        if sort in self.formulas.sets:
            return self._on_sets(production, sort)
        if chain:
            return (
                self._joins(production, chain)
                or self._updates(production, sort)
                or self._on_maps(production, sort)
            )
        return (
            is_list_notation(production, self.relations, language.hom_words(production))
            or is_iterated(production, language, self.relations)
            or is_with_empty_list(production, language)
            or is_with_empty_rest(production, language)
        )

    def _substitution(self, production: Production) -> Function | None:
        """Its meaning, if it is written as a substitution, or else typeset as one."""
        substitutions = Substitutions(self.language)
        if found := substitutions.meaning(production):
            return found
        typeset = as_typeset(production, self.language)
        if typeset and (found := substitutions.meaning(typeset[0])):
            return replace(found, order=(*typeset[1], len(typeset[1])))
        return None

    def lacks_a_meaning(self, production: Production) -> bool:
        is_undecided = self.functions[production.form] is self.undecided[production]
        is_explained = production in self.sugar or production in self.defined
        return is_undecided and production.build is production.form and not is_explained

    def add_lost_marks(self) -> None:
        """Parentheses and runs of entries are built in, but their marks may still be written."""
        for each, written in self.language.written.items():
            if (sort := each.sort) is None or sort.parent:
                continue
            if each in self.grammar.productions:
                self._add_empty_list(each, sort, written)
                continue
            chain, whole = self.language.chains.get(sort), Slot(sort, "")
            if each.shape() == ("(", sort, ")"):
                self._shorthand(sort, [each.mark, *each.pieces], written, lambda term: term)
            elif chain and chain.is_run_of_entries(each):
                self._shorthand(sort, [each.mark, whole], written, lambda term: term)
                self._shorthand(sort, [each.mark], written, chain.empty.build)

    def _add_empty_list(self, whole: Production, sort: Sort, written: Written) -> None:
        """Rules may make `T1 ... Tn` empty, though no text is. It is printed and read as `()`."""
        match whole.pieces:
            case [Repeat(may_be_empty=False)] if whole in sort.alternatives:
                self._shorthand(sort, ["(", ")"], written, lambda: whole.build(sequences.NIL()))
                self.grammar.productions[-1].cost = whole.cost + 2

    def _shorthand(
        self, sort: Sort, pieces: list[Piece], written: Written, build: Callable[..., Term]
    ) -> None:
        production = production_of(sort, pieces, written)
        give_form(production, self.grammar)
        production.build, production.is_shorthand = build, True
        self.grammar.productions.append(production)

    def compute_updates(self) -> None:
        """From now on an update is a function. The helper rules needed it as a plain link."""
        for sort, update in self.updates.items():
            self.language.chains[sort].links[0].build = update.build

    def expand_sugar(self, parser: GrammarParser) -> None:
        """From now on, a production that is short for a term is read as that term."""
        for production, text in self.sugar.items():
            words = [written_word(slot) for slot in production.slots()]
            try:
                template = parser.parse(
                    text, (0, len(text)), production.sort, Mode.RULE, lambda x, _: Meta(x.text, "")
                )
            except Misplaced:
                continue
            if {part.name for part in subterms(template) if type(part) is Meta} <= set(words):
                production.build = partial(_filled, template, words)

    def _on_sets(self, production: Production, sort: Sort) -> bool:
        """Gives it its meaning, if it is a usual way to make a set."""
        sets, operands = self.formulas.sets[sort], production.operands
        word = re.fullmatch(r"(\w+) _", skeleton(production))
        if word and isinstance(operands[0], Slot) and sets.element.is_atom:
            chain = self.language.chains.get(operands[0].sort.root)
            if chain and re.fullmatch(DOMAIN, word[1]):
                of = ContextRules(chain, self.relations).domain(
                    sets.element, sets.of([]), sets.added
                )
                self.functions[production.form] = Function(of, order=(1, 0))
                return True
            if self.formulas.freshness.counts_free(word[1], sets.element):
                self.functions[production.form] = sets.free_names(operands[0].sort, self.grammar)
                return True
        return sets.define(production)

    def _updates(self, production: Production, sort: Sort) -> bool:
        """Gives `S [ x |-> v ]` its meaning. Where only lookups can tell, it just adds an entry."""
        chain = self.language.chains[sort]
        link, homs = updated_link(production, chain), self.language.written[production].prover_homs
        if link is None or any("subst" in each for each in homs):
            return False
        is_first = production.is_own(0)
        if self.language.is_only_assumed(sort) or re.search(r"::|\+\+|\bcons\b", " ".join(homs)):
            production.build = link.add if is_first else lambda x, v, rest: link.add(rest, x, v)
            production.is_operation, production.is_shorthand = False, True
        else:
            order = (1, 2, 3, 0) if is_first else (0, 1, 3, 2)
            of = replacement(link, chain, self.relations)
            self.functions[production.form] = Function(of, order=order)
        return True

    def _on_maps(self, production: Production, sort: Sort) -> bool:
        """Gives a table of entries its meaning, or a removal such as `G - x`."""
        chain, slots = self.language.chains[sort], list(production.slots())
        is_removal = production.is_own(0) and re.fullmatch(REMOVAL, skeleton(production))
        if is_removal and slots[1].sort.kind is Kind.NAMES:
            of = ContextRules(chain, self.relations).without(slots[1].sort)
            self.functions[production.form] = Function(of, order=(1, 2, 0))
            return True
        return is_table_notation(production, chain, self.relations, self.updates.get(sort))

    def _joins(self, production: Production, chain: Chain) -> bool:
        if chain.is_run_of_chains(production):
            return self._joins_many(production, chain)
        segments = chain.segments(production)
        if segments is None:
            return False
        join = ContextRules(chain, self.relations).joined()
        kinds = {each.written: each for each in links(chain)}

        def build(*operands: Term) -> Term:
            whole, rest = None, list(operands)
            step = 1 if chain.grows_right else -1
            for link in segments[::step]:
                count = len(kinds[link].slots) if link else 1
                own = [rest.pop(0 if step > 0 else -1) for _ in range(count)][::step]
                if link:
                    whole = kinds[link].add(whole or chain.empty.build(), *own)
                else:
                    whole = join(*(whole, own[0])[::step]) if whole else own[0]
            return whole or chain.empty.build()

        production.build = build
        production.cost += 1
        if None not in segments:
            production.is_operation, production.is_shorthand = False, True
        return True

    def _joins_many(self, production: Production, chain: Chain) -> bool:
        """`G1 , .. , Gn` is read as an infix form, and as a list only where it has dots."""
        repeat, own = production.pieces[0], Slot(chain.sort, "")
        assert isinstance(repeat, Repeat)
        join = ContextRules(chain, self.relations).joined()
        flat = self.relations.folded(repeat, chain.empty.build(), join)
        repeat.is_spread = True
        production.build = lambda run: flat(
            sequences.SPREAD(repeat.cons(run[0], sequences.NIL()), run[1])
        )
        if repeat.may_be_empty and chain.empty.text:  # then no text at all is a chain too
            self._shorthand(chain.sort, [""], self.language.written[production], chain.empty.build)
            self.grammar.productions[-1].cost = 4
        pieces: list[Piece] = [own, *repeat.separator, own]
        infix = production_of(chain.sort, pieces, self.language.written[production])
        self.grammar.productions.append(infix)
        infix.is_operation, infix.cost, infix.build = True, 1, join
        return True
