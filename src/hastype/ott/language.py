"""The productions of an Ott document, and the kind of sort that they make."""

import re
from collections.abc import Iterator
from dataclasses import replace

from hastype.grammars.kinds import hole_in
from hastype.grammars.model import Kind, Production, Repeat, Sort
from hastype.ott.binding import Bindings
from hastype.ott.chains import (
    APPENDS,
    Chain,
    chain_of,
    has_joined_entries,
    is_update,
    with_operations_marked,
)
from hastype.ott.declarations import Defined, Document, Written
from hastype.ott.decorations import only_decorates
from hastype.ott.inclusions import with_implied_subrules
from hastype.ott.map_shapes import map_productions
from hastype.ott.priorities import set_priorities
from hastype.ott.productions import production_of, written_word
from hastype.ott.set_shapes import as_a_set, operation_of
from hastype.ott.shapes import IN, skeleton
from hastype.ott.sorts import Sorts
from hastype.ott.ties import settle_ties
from hastype.ott.wrappers import unwrapped

_UNWRAPPED = re.compile(r"case\s+(#\d+)\s+of \w+ (\w+) => \2\b")
"""In a hom, `case [[s]] of C l => l` only takes the list out of a term."""

_DATA = re.compile(r"(?:\[\[(?:(?!\]\]).)*+\]\](?!\s*\[\[)|[\s,;()\[\]]|Some|SOME|Just|in[lr])*+")
"""A hom that only puts its operands in a list, a tuple or an option."""


class Language(Sorts):
    """Tells the productions that make terms from the `notation`, which needs a meaning.

    `written` has the text of each production. `chains` are the sorts that are lists of entries, as
    contexts are. `funs` blocks define the `functions`, and the `predicates`, which give formulas.
    """

    def __init__(self, document: Document, *, guesses: bool = True) -> None:
        """If it `guesses`, it finds the subrules, the maps and the holes that are not declared."""
        document = unwrapped(document)
        super().__init__(with_implied_subrules(document) if guesses else document)
        document = self.document
        self.bindings = Bindings(self.reader.words, document)
        self.written: dict[Production, Written] = {}
        self.respelt: dict[Production, Written] = {}  # the same productions in other words
        self.notation: list[Production] = []
        self.chains: dict[Sort, Chain] = {}
        self.sets: dict[Sort, Production | None] = {}  # each with how the empty one is written
        self.judgements = {self._read(x.heading, None): x for x in document.judgements.values()}
        own = {
            sort: [self._read(x, None if sort is self.formula else sort) for x in each.productions]
            for sort, each in self.declared.items()
        }
        taken = {(self.formula,), *map(Production.shape, self.judgements)}
        self.formulas = [x for x in own.pop(self.formula, []) if x.shape() not in taken]
        for sort, productions in sorted(own.items(), key=lambda pair: pair[0].parent is not None):
            productions += self._as_a_map(sort, productions) if guesses else []
            self._add(sort, [each for each in productions if not self._only_groups(each)])
        stated = [each for each in document.functions if each.heading.flags == ["formula"]]
        self.predicates = {self._read(each.heading, None): each for each in stated}
        self.formulas += self.predicates
        self.functions = {self._function(x): x for x in document.functions if x not in stated}
        if guesses:
            self._find_holes()
        settle_ties(self.grammar, self.written)
        named = {written.name: each for each, written in self.written.items()}
        set_priorities([line for line, _ in document.lists["parsing"]], named)

    def _read(self, written: Written, sort: Sort | None) -> Production:
        production = self.reader.read(written, sort)
        self.written[production] = written
        return production

    def _as_a_map(self, sort: Sort, productions: list[Production]) -> list[Production]:
        if sort.kind is not Kind.TREE or sort.parent:
            return []
        own, like = {x: self.written[x] for x in productions}, Written([], ["M"], "", sort.place)
        self.written |= (added := map_productions(sort, own, self.formulas, like))
        return list(added)

    def _only_groups(self, production: Production) -> bool:
        """Parentheses make a term only if they have no mark and some rule is about them."""
        sort = production.sort
        if sort is None or production.shape() != ("(", sort.root, ")"):
            return False
        stems = "|".join(map(re.escape, sort.stems))
        alone = re.compile(rf"(?:^|[^\w\s)']\s*)\(\s*(?:{stems})[\d']*\s*\)")
        rules = (rule for each in self.judgements.values() for _, rule in each.rules)
        is_used = (alone.search(rule.conclusion.text) for rule in rules)
        return self.written[production].is_meta or not any(is_used)

    def _add(self, sort: Sort, productions: list[Production]) -> None:
        """Gives the sort its `real` productions, those that make terms. The rest is notation."""
        real = [x for x in productions if not self.written[x].is_meta or self._is_own_term(x)]
        real = [x for x in real if not self._is_arithmetic(x) and not self._grouped(x)]
        if not real and sort.parent is None:  # all are marked, as for a type of the prover's own
            real = [
                each
                for each in productions
                if all(x.sort is not sort for x in each.slots())
                if not each.operands or len(each.pieces) == 1 or self._is_data(each)
            ]
            real = self._string(sort, productions) or real
        chain = None
        if listing := self._set(sort, productions):
            real = [listing]
            self.sets[sort] = next((x for x in productions if operation_of(x) == "empty"), None)
        elif chain := self._chain(sort, productions):
            real, self.chains[sort] = [chain.empty, *chain.links], chain
        elif sort.parent in self.chains:
            part = chain_of(sort, {x: self.written[x] for x in productions}, is_judged=True)
            real, productions = ([part.empty, *part.links], []) if part else (real, productions)
        sort.alternatives = real
        for each in productions:
            if each in real and sort.parent is None:
                self.bindings.read(each, self.written[each])
            elif each not in real and not (
                sort.kind is Kind.CONTEXT and chain and chain.is_run_of_entries(each)
            ):
                each.sort, each.is_operation = sort.root, True
                self.notation.append(each)
        if sort.parent is None:
            sort.alternatives = [x for x in real if not x.lone_sort or x.lone_sort.root is not sort]
            self.grammar.productions += sort.alternatives

    def _string(self, sort: Sort, productions: list[Production]) -> list[Production]:
        """If a prover takes `s s'` for appending, the sort is a list. Gives that production."""
        items = [x for x in productions if x.lone_sort and x.lone_sort is not sort]
        homs = (
            x for each in productions if each.shape() == (sort, sort) for x in self.hom_words(each)
        )
        if len(items) != 1 or not any(x in APPENDS for x in homs):
            return []
        written = replace(
            self.written[items[0]], name=f"{sort}_string", words=[f"{items[0].text} .."]
        )
        item = production_of(None, items[0].pieces, written)
        whole = production_of(sort, [Repeat(item, (), " ")], written)
        self.written[whole] = written
        return [whole]

    def _is_data(self, production: Production) -> bool:
        homs = self.written[production].prover_homs
        is_plain = set(production.literals()) <= {*"([{,;}])"}
        return is_plain and any(_DATA.fullmatch(each) for each in homs)

    def _is_arithmetic(self, production: Production) -> bool:
        """Whether a prover computes it as a sum or the like. Then it is no term, even unmarked."""
        homs = (" ".join(words) for words in self.hom_words(production))
        is_number = production.sort in self.integers | self.naturals
        return is_number and any(re.fullmatch(r"#\d [-+*] #\d", text) for text in homs)

    def _is_own_term(self, production: Production) -> bool:
        """An `S` production such as `t ; t'` is a term, if no hom says what it is short for."""
        written = self.written[production]
        is_explained = bool(written.prover_homs)
        has_brackets = any(sign in word for word in production.literals() for sign in "([{</")
        is_tree = any(slot.sort is production.sort for slot in production.slots())
        is_context = any(production.sort in _assumed(each) for each in self.judgements)
        is_plain = is_tree and len(production.operands) > 1 and len(production.pieces) > 2
        return (
            "S" in written.flags and is_plain and not (is_explained or has_brackets or is_context)
        )

    def _set(self, sort: Sort, productions: list[Production]) -> Production | None:
        is_list = any(x in APPENDS for each in productions for x in self.hom_words(each))
        if is_list or sort.parent or any(each.parent is sort for each in self.grammar.sorts):
            return None
        return as_a_set(sort, {x: self.written[x] for x in productions}, self.formulas)

    def _chain(self, sort: Sort, productions: list[Production]) -> Chain | None:
        """If the sort is a chain that judgements take, it also gets the kind of a context."""
        if sort.kind is not Kind.TREE or sort.parent:
            return None
        is_judged = any(sort in _assumed(each) for each in self.judgements)
        is_operand = any(x.sort is sort for each in self.judgements for x in each.slots())
        is_judged |= is_operand and has_joined_entries(productions)
        own = {x: self.written[x] for x in productions}
        chain = chain_of(sort, own, is_judged=is_judged)
        if chain is None and is_judged and any(_looks_into(x, sort) for x in self.formulas):
            chain = chain_of(sort, with_operations_marked(own), is_judged=True)
        if chain is None or any(each.parent is sort for each in self.grammar.sorts):
            return chain
        has_names = any(x.sort.kind is Kind.NAMES for link in chain.links for x in link.slots())
        binds = any(self.written[x].bindspecs for x in chain.links if x in self.written)
        if is_judged or (has_names and is_operand and not binds):
            sort.kind = Kind.CONTEXT
        return chain

    def _function(self, defined: Defined) -> Production:
        heading = defined.heading
        result = self.words.metavariable("".join(heading.flags))
        if result is None:
            raise heading.place.error("the result of a function must be of a sort of the grammar")
        production = self._read(heading, self.grammar.stems[result.stem].root)
        production.is_operation = True
        self.notation.append(production)
        return production

    def _find_holes(self) -> None:
        """With no `contextrules`, a sort has a hole if `E [ t ]`, `E . t` or the like plugs it."""
        for each in self.notation:
            match [piece for piece in each.shape() if not isinstance(piece, str)]:
                case [Sort(kind=Kind.TREE) as context, filler] if filler is each.sort:
                    holes = [
                        sum(x.sort is context for x in own.slots()) or bool(hole_in(own.pieces))
                        for own in context.alternatives
                    ]
                    has_hole = any(hole_in(own.pieces) for own in context.alternatives)
                    if context is not filler and set(holes) == {1} and has_hole and each.sort:
                        context.kind, context.of = Kind.WITH_HOLE, (each.sort, each.sort)

    def maps(self) -> Iterator[tuple[Sort, Chain]]:
        """The chains that only a marked update builds, unless they only stand before turnstiles."""
        for sort, chain in self.chains.items():
            link, *others = chain.links
            is_marked = link in self.written and self.written[link].is_meta
            is_map = is_marked and is_update(link) and len(link.operands) == 3 and not others
            if is_map and not self.is_only_assumed(sort):
                yield sort, chain

    def is_only_assumed(self, sort: Sort) -> bool:
        """Whether judgements take it only before their turnstiles."""
        used = sum(x.sort is sort for each in self.judgements for x in each.slots())
        return used == sum(_assumed(each).count(sort) for each in self.judgements)

    def expansion(self, production: Production) -> str | None:
        """What it is short for, if a hom for a prover is one whole term of the grammar."""
        texts = self.written[production].prover_homs
        whole = (re.fullmatch(r"\(?\s*\[\[((?:(?!\[\[).)*)\]\]\s*\)?", x, re.S) for x in texts)
        found = next((match[1] for match in whole if match), None)
        return found or self._grouped(production)

    def _grouped(self, production: Production) -> str | None:
        """The operand, if the rest only groups it or changes its look, as in `?( t )?`."""
        words = [written_word(x) for x in production.slots() if x.sort.root is production.sort]
        is_alone = len(words) == len(production.operands) == 1 < len(production.pieces)
        return words[0] if is_alone and only_decorates(self.written[production], words[0]) else None

    def hom_words(self, production: Production) -> list[list[str]]:
        """The words of each hom for a prover, less parentheses. The operands are `#0`, `#1`, …"""
        places = {written_word(x): i for i, x in enumerate(production.slots())}
        found = []
        for hom in (self.written.get(production) or self.respelt[production]).prover_homs:
            text = re.sub(r"\[\[\s*(.*?)\s*\]\]", lambda x: f" #{places.get(x[1], '?')} ", hom)
            found.append(_UNWRAPPED.sub(r"\1", text).replace("(", " ").replace(")", " ").split())
        return found


def _assumed(judgement: Production) -> list[Sort]:
    """The sorts that stand before its turnstile."""
    signs = (i for i, x in enumerate(judgement.pieces) if isinstance(x, str) and is_turnstile(x))
    return [x.sort for x in replace(judgement, pieces=judgement.pieces[: next(signs, 0)]).slots()]


def _looks_into(formula: Production, sort: Sort) -> bool:
    """As `x : T in G` and `G ( x ) = T` do."""
    is_lookup = re.fullmatch(rf"_ .+ {IN} _|_ _ = _", skeleton(formula))
    return bool(is_lookup) and any(slot.sort is sort for slot in formula.slots())


def is_turnstile(word: str) -> bool:
    """As `|-` and `|-c` are. `|->` and `|-->` are arrows."""
    return word.startswith(("|-", "||-", "|=", "⊢", "⊨", "⊩")) and not re.match(r"\|-+>", word)
