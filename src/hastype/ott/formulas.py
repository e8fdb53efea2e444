"""Knows the usual `formula` productions by their shape."""

import re
from collections.abc import Sequence

from hastype.engine.agenda import Primitive, Procedure
from hastype.engine.equality import DIFFER, EQUAL
from hastype.engine.relations import Patience
from hastype.engine.terms import Meta
from hastype.grammars.contexts import Entry as ContextEntry
from hastype.grammars.model import Kind, Production, Repeat, Slot, Sort
from hastype.ott.chains import Chain
from hastype.ott.contexts import ContextRules
from hastype.ott.entries import Entry, entries, links, regroupings
from hastype.ott.freshness import Freshness
from hastype.ott.language import Language
from hastype.ott.membership import Membership
from hastype.ott.relations import Meaning, Relations, list_in
from hastype.ott.sets import Sets
from hastype.ott.shapes import APPLIED, IN, IS_VALUE, MEMBER, NOT_IN, VALUES, signs_in, skeleton
from hastype.primitives import lookup
from hastype.rulefiles.judgements import Helper, Judgement
from hastype.rulefiles.operations import finder

_DISTINCT = r"(?i:distinct|no_?dup\w*|unique) {0}|{0} (?:are )?(?:pairwise )?(?i:distinct|unique)"
_PERMUTES = r"{0} (?i:permutes|(?:is )?(?:a )?permutation of) {0}"
_DISJOINT = r"_ (?:bot|disjoint|#) _|disjoint _ (?:, )?_"
_SUBSET = r"_ (?:⊆|\\?subset(?:eq)?|SUBSET|subset of) _"
_REFLEXIVE = (
    r"={1,3}(?:_?(?:[abαβ]|alpha|beta|eta))?|[≡≈≃≅≤≥⊆⊑]|[<>(\[]=|<:|-+>\*"
    r"|\\?(?:subset(?:eq)?|equiv|leq?|geq?)"
)
_SPACING = r"(?:\\{2,}|\\q?quad|&|\\ottlinebreakhack)"
_CONNECTIVES = {
    "group": r"_",
    "layout": rf"{_SPACING} _|_ {_SPACING}|[|<{{\[]+ _ [|>}}\]]+",
    "not": r"(?:not|NOT|~|¬|!|neg|\\neg) _",
    "and": r"_ (?:(?:/\\|∧|&&?|and|AND|,|;|\\{2,}|\\?q?quad) )?_",
    "or": r"_ (?:\\/|∨|\|\||or|OR) _",
    "implies": r"_ (?:==?>|--?>|⇒|⟹|→|implies) _",
    "each": rf"(?:forall|∀|for all|ALL|\\forall) _ (?:{IN} (?:[01] (?:--|\.\.\.?) )?_ )?[.,] _",
    "some": rf"(?:exists|∃|EX|\\exists) _ {IN} (?:[01] (?:--|\.\.\.?) )?_ [.,] _",
    "exists": r"(?:exists|∃|EX|\\exists) _ (?:(?:, )?_ )*[.,] _",
}

_LEVELS = {"implies": 1, "or": 2, "and": 3, "not": 4}

_TRUE = Primitive("true", lambda state, _, rest: (state, rest), pure=True)
_FALSE = Primitive("false", lambda *_: None, pure=True)


def connective(production: Production) -> str | None:
    """The key in `_CONNECTIVES` that it has, or `all` for a list of formulas. None for an atom."""
    text, kinds = skeleton(production), [slot.sort.kind for slot in production.slots()]
    only = production.pieces[0]
    if isinstance(only, Repeat) and text == "*" and kinds == [Kind.FORMULA]:
        is_all = re.fullmatch(_CONNECTIVES["and"], f"_ {only.gap.strip() or ','} _")
        return "all" if is_all and only.item.lone_sort else None
    name = next((x for x, shape in _CONNECTIVES.items() if re.fullmatch(shape, text)), None)
    if name in ("each", "some"):
        return name if {*kinds[:-1]} == {Kind.INTEGERS} and kinds[-1] is Kind.FORMULA else None
    if name == "exists":
        return name if kinds[-1] is Kind.FORMULA and kinds.count(Kind.FORMULA) == 1 else None
    return name if set(kinds) == {Kind.FORMULA} else None


def level_of(production: Production) -> int | None:
    """How tightly a formula binds. A `parsing` block can only make `not` reach further."""
    kind = connective(production)
    is_loosened = kind == "not" and production.level is not None
    return _LEVELS[kind] if kind in _LEVELS and not is_loosened else production.level


def is_reflexive(production: Production) -> bool:
    sorts = [slot.sort.root for slot in production.slots()]
    is_binary = re.fullmatch(f"_ (?:{_REFLEXIVE}) _", skeleton(production))
    return bool(is_binary) and sorts[0] is sorts[1] and sorts[0].kind is not Kind.FORMULA


def is_range(production: Production) -> bool:
    """As `i in 1 .. n` and `1 <= i <= n` are."""
    return bool(re.fullmatch(rf"_ {IN} .*\d.*|\d (?:<=?|≤) _ (?:<=?|≤) _", skeleton(production)))


class Formulas:
    def __init__(
        self, language: Language, relations: Relations, contexts: dict[Sort, list[ContextEntry]]
    ) -> None:
        self.language, self.relations, self.contexts = language, relations, contexts
        self.freshness = Freshness(language, relations, contexts)
        self.sets = {x: Sets(x, empty, relations) for x, empty in language.sets.items()}

    def meaning(self, production: Production) -> Meaning | None:
        if any(isinstance(each, Repeat) for each in production.operands):
            return self._of_a_list(production) or self.freshness.meaning(production)
        text, sorts = skeleton(production), [slot.sort.root for slot in production.slots()]
        if len(sorts) == 2 and sorts[0] is sorts[1] and sorts[0].kind is not Kind.FORMULA:
            homs = self.language.hom_words(production)
            is_equality = not homs or any("=" in word for hom in homs for word in hom)
            is_same = re.fullmatch(r"_ (?:={1,3}|≡) _" if sorts[0].is_atom else "_ = _", text)
            if (is_same and is_equality) or ["#0", "=", "#1"] in homs:
                return Meaning(EQUAL, (0, 1))
            is_unequal = re.fullmatch(r"_ (?:<>|!=|/=|≠|=/=|~=|neq|noteq|\\neq) _", text)
            if is_unequal or ["#0", "<>", "#1"] in homs:
                return Meaning(DIFFER, (0, 1))
        if len(sorts) == 1 and re.fullmatch(r"(?:no)?lc(?:_\w+)? _", text):
            return Meaning(_TRUE, (0,))  # every term is locally closed, as its binders have names
        if re.fullmatch(IS_VALUE, text) and (values := self._values(sorts[0])):
            return Meaning(values, (0,))
        if text == "_ = _" and (same := self._same_when_held(*sorts)):
            return Meaning(same, (0, 1))
        if re.fullmatch(_SUBSET, text) and sorts[0] is sorts[1] in self.language.chains:
            rules = ContextRules(self.language.chains[sorts[0]], self.relations)
            return Meaning(rules.includes(), (1, 0))
        if text.lower() in ("true", "false"):
            return Meaning(_TRUE if text.lower() == "true" else _FALSE, ())
        if len(sorts) == 1 and re.fullmatch(r"(?:uniq|unique|(?i:distinct) dom) _", text):
            chain = self.language.chains.get(sorts[0])
            return Meaning(ContextRules(chain, self.relations).unique(), (0,)) if chain else None
        if sorts and sorts[-1] in self.sets and (of_sets := self._of_sets(text, sorts)):
            return of_sets
        if of_lists := self._of_list_sorts(text, sorts):
            return Meaning(of_lists, range(len(sorts)))
        member = re.fullmatch(rf"_ {MEMBER} (?:(?P<of>{self.freshness.word}) )?_", text)
        if member and not member["of"] and (among := self._among(*sorts)):
            return Meaning(among, (0, 1), bool(member["out"]))
        if member and (found := self.freshness.absence(production, sorts, member["of"])):
            is_plain = member["of"] or member["out"]  # `x in G` is a lookup
            return (
                Meaning(found, (0, 1), not member["out"])
                if is_plain
                else self._lookup(production) or Meaning(found, (0, 1), True)
            )
        return self._lookup(production) or self.freshness.meaning(production)

    def _values(self, sort: Sort) -> Judgement | None:
        """The test for the sub-grammar of values."""
        cases = self.relations.helpers.cases.items()
        return next((of for x, of in cases if x.root is sort and VALUES & {*x.stems}), None)

    def _same_when_held(self, one: Sort, other: Sort) -> Judgement | None:
        """Equality, where a term of one sort can stand alone as a term of the other."""
        for step in (1, -1):
            outer, inner = (one, other)[::step]
            for holder in (x for x in outer.alternatives if x.lone_sort is inner):
                term, helper = Meta("term", inner.name), Helper((0, 1), Patience.NONE)
                of = self.relations.helpers.judgement("=", (one.name, other.name), helper)
                self.relations.add(of, [holder.build(term), term][::step])
                return of
        return None

    def _of_sets(self, text: str, sorts: Sequence[Sort]) -> Meaning | None:
        sets = self.sets[sorts[-1]]
        if (member := re.fullmatch(rf"_ {MEMBER} _", text)) and sorts[0] is sets.element:
            return Meaning(sets.member, (1, 0), bool(member["out"]))
        if sorts[0] is sorts[-1] and re.fullmatch(_SUBSET, text):
            return Meaning(sets.subset, (0, 1))
        if sorts[0] is sorts[-1] and re.fullmatch(_DISJOINT, text):
            return Meaning(sets.disjoint(), (0, 1))
        return None

    def _among(self, item: Sort, where: Sort) -> Judgement | None:
        """Membership, if `where` is nothing but a list of such items."""
        listed = list_in(where)
        if listed is None or (own := listed.repeat.item.lone_sort) is None or own.root is not item:
            return None
        return self.relations.of_lists(self.relations.member(listed.repeat), None, listed)

    def _of_list_sorts(self, text: str, sorts: Sequence[Sort]) -> Judgement | None:
        if len({*sorts}) == 1 and re.fullmatch(_PERMUTES.format("_"), text):
            return self.relations.reordered(sorts[0])
        listed = list_in(sorts[0]) if len({*sorts}) == 1 else None
        if listed and re.fullmatch(_DISTINCT.format("_"), text):
            return self.relations.of_lists(self.relations.distinct(listed.repeat), listed)
        if listed and re.fullmatch(_DISJOINT, text):
            return self.relations.of_lists(self.relations.disjoint(listed.repeat), listed, listed)
        return None

    def _of_a_list(self, production: Production) -> Meaning | None:
        text, (*before, repeat) = skeleton(production), production.operands
        if not isinstance(repeat, Repeat):
            return None
        sorts = [each.sort.root for each in before if isinstance(each, Slot)]
        if re.fullmatch(_DISTINCT.format(r"\*"), text):
            return Meaning(self.relations.distinct(repeat), (0,))
        is_alike = [x.cons for x in before if isinstance(x, Repeat)] == [repeat.cons]
        if is_alike and re.fullmatch(_PERMUTES.format(r"\*"), text):
            return Meaning(self.relations.permutation(repeat), (0, 1))
        if text == "_ INDEXES *" and sorts[0].kind is Kind.INTEGERS:
            return Meaning(self.relations.indexes(repeat), (0, 1))
        member = re.fullmatch(rf"_ (?:\S _ )*{MEMBER} (?:\*|\{{ \* \}}|\[ \* \])", text)
        is_item = member and text.startswith(f"{skeleton(repeat.item)} ")
        if member and is_item and [x.sort.root for x in repeat.item.slots()] == sorts:
            of = self.relations.member(repeat)
            return Meaning(of, range(len(sorts) + 1), bool(member["out"]))
        return None

    def _lookup(self, production: Production) -> Meaning | None:
        text, count = skeleton(production), len(production.operands)
        slots = list(range(count))
        if member := re.fullmatch(rf"(?P<entry>.*) {NOT_IN} _", text):
            found = self.found(production, slots, signs_in(member["entry"]))
            return found and found._replace(is_denied=True)
        if member := re.fullmatch(rf"(?P<entry>.*) {IN} _", text):
            return self.found(production, slots, signs_in(member["entry"]))
        if member := re.fullmatch(r"_ (?:∋|\\?ni|contains) (?P<entry>.*)", text):
            return self.found(production, [*slots[1:], 0], signs_in(member["entry"]))
        if text == "_ _" and production.pieces[1] == "(":  # `G ( x )` says that it has an entry
            sorts = [slot.sort.root for slot in production.slots()]
            absent = self.freshness.absence(production, sorts[::-1], "dom")
            return Meaning(absent, (1, 0), True) if absent else None
        if text == "binds _ _ _":
            return self.found(production, slots)
        if re.fullmatch(APPLIED, text):
            return self.found(production, [1, 2, 0])
        if constant := re.fullmatch(r"_ _ ==? ([^\W_]\w*)", text):  # as in `G ( x ) = label`
            return self.found(production, [1, 0], [constant[1]])
        return self.found(production, [2, 0, 1]) if text == "_ = _ _" else None

    def found(
        self, production: Production, order: Sequence[int], signs: Sequence[str] = ()
    ) -> Meaning | None:
        """A lookup, if the operands in that `order` are those of an entry and then its chain.

        For a function such as `G ( x )`, the result counts as one more operand. `signs` are the
        words around the entry, which decide between two kinds with the same sorts.
        """
        written = [slot.sort.root for slot in production.slots()]
        written += [production.sort] if production.sort else []
        *sorts, where = (written[place] for place in order)
        chain = self.language.chains.get(where)
        places = [order.index(i) for i in range(len(order))]
        if chain is None:
            among = Membership(production, sorts, signs, self.relations).within(where)
            return Meaning(among, places) if among else None
        fitting: list[Entry] = []
        for kinds in (links(chain), entries(chain)):
            fitting = fitting or [x for x in kinds if [s.sort.root for s in x.slots] == sorts]
        if len(fitting) > 1 or set(signs) - {":", "~", "=", "|->", "->", ","}:
            fitting = [x for x in fitting if set(signs) <= set(x.written.literals())]
        if len(fitting) == 1:
            return Meaning(self._finder(chain, fitting[0]), places)
        cases = [
            (link, case)
            for link in links(chain)
            if len(link.slots) == 2 and link.name == 0
            for case in link.slots[1].sort.alternatives
            if [x.sort.root for x in (link.slots[0], *case.slots())] == sorts
            if set(signs) <= {*link.written.literals(), *case.literals()}
        ]
        if fitting or len(cases) != 1:
            return None
        return Meaning(ContextRules(chain, self.relations).lookup_case(*cases[0]), places)

    def _finder(self, chain: Chain, entry: Entry) -> Procedure | Judgement:
        """The built-in lookup if it fits, or else helper rules.

        It lets any later entry for a name hide an earlier one, so the name must have only one kind.
        """
        own = dict(zip(chain.links, self.contexts.get(chain.sort, ()), strict=False))
        named = [x.slots[x.name].sort for x in entries(chain) if x.name is not None]
        found = own.get(entry.written)
        if found and found.name is not None and named.count(entry.slots[found.name].sort) == 1:
            return lookup.LOOKUP if found.wrapper is None else finder(found)
        rules = ContextRules(chain, self.relations)
        is_group = all(entry.written is not each.written for each in entries(chain))
        is_list = is_group and regroupings(chain)
        return rules.has_all(entry) if is_list else rules.lookup(entry)
