"""What any rule may write beside its grammar's own forms: equality, lookups, sets, substitution."""

from collections.abc import Callable
from dataclasses import replace

from hastype.engine.agenda import Agenda, Args, Outcome, Primitive, Procedure
from hastype.engine.equality import DIFFER, EQUAL
from hastype.engine.negation import Negation
from hastype.engine.state import State
from hastype.engine.terms import Form, LogicVar, Term, form
from hastype.grammars.building import bound_by_forms, declare, give_form
from hastype.grammars.contexts import Entry, entries_of
from hastype.grammars.model import Grammar, Kind, Place, Production, Repeat, Slot, Sort
from hastype.primitives import arithmetic, lookup, stores
from hastype.primitives.collections import Collection
from hastype.primitives.quantifiers import NEW_NAME
from hastype.primitives.substitution import absence, simultaneous
from hastype.rulefiles.judgements import APPEND, Function, Judgement
from hastype.syntax import forms, sequences
from hastype.syntax.grammar_printing import SETS
from hastype.syntax.names import forms_in
from hastype.syntax.operators import APPLICATION

_SUBSTITUTIONS = [
    *(f"[x1 {sign} e1, ..., xn {sign} en]" for sign in ("↦", ":=")),
    "[e1/x1, ..., en/xn]",
    "{e1/x1, ..., en/xn}",
]
_ARITHMETIC = {"sum": "+", "difference": "-", "product": "*×"}
_LATE = 4
"""The cost of a built-in judgement, so that a user's own comes first."""


class Operations:
    """Adds their productions to a grammar, and holds what each form means.

    Without `are_wanted`, contexts get their meaning and nothing is added that only rules use.
    """

    def __init__(self, grammar: Grammar, are_wanted: bool = True) -> None:
        self.grammar = grammar
        self.functions: dict[Form, Function] = {}
        self.judgements: dict[Form, Judgement] = {}
        self.entries: dict[Sort, list[Entry]] = {}
        self.empty: dict[str, Term] = {forms.ENVIRONMENT: forms.NO_BINDINGS()}  # by sort
        roots = sorted(grammar.roots, key=lambda sort: not sort.is_atom)
        if not are_wanted:
            self.entries = {x: entries_of(x, grammar) for x in roots if x.kind is Kind.CONTEXT}
            self.functions[APPEND] = Function(lookup.APPEND, is_pattern=True)
            return
        adding: dict[Kind, Callable[[Sort], None]] = {
            Kind.INTEGERS: self._integers,
            Kind.SET: self._sets,
            Kind.MAP: self._maps,
            Kind.CONTEXT: self._contexts,
        }
        for index, sort in enumerate(roots):
            adding.get(sort.kind, lambda _: None)(sort)
            # The first sort that fits is meant, whatever the parentheses around its atoms cost.
            self.condition("a = b", EQUAL, cost=3 * index, a=sort, b=sort)
            self.condition("a ≠ b", DIFFER, cost=3 * index, a=sort, b=sort)
        for sort in (each for each in roots if each.kind is Kind.NAMES):
            self._names(sort)

    def condition(
        self,
        text: str,
        procedure: Procedure,
        order: tuple[int, ...] | None = None,
        cost: int = 0,
        **stems: Sort,
    ) -> None:
        self._condition(declare(self.grammar, None, text, **stems), procedure, order, cost)

    def _condition(
        self,
        production: Production,
        procedure: Procedure,
        order: tuple[int, ...] | None = None,
        cost: int = 0,
    ) -> None:
        production.is_operation, production.cost = True, _LATE + cost
        of = give_form(production, self.grammar)
        self.judgements[of] = Judgement(
            (of.name, *of.slots),
            of.slots,
            production.text,
            procedure,
            order,
            form=of,
            places=tuple(range(len(of.slots))),
        )

    def function(self, sort: Sort, text: str, meaning: Function, **stems: Sort) -> Production:
        production = declare(self.grammar, sort, text, **stems)
        production.is_operation = True
        self.functions[give_form(production, self.grammar)] = meaning
        return production

    def applied(self, sort: Sort, text: str, meaning: Function, **stems: Sort) -> Production:
        """A function that is written as a metavariable with brackets after it."""
        production = self.function(sort, text, meaning, **stems)
        production.is_applied, production.cost = True, 2
        return production

    def _integers(self, sort: Sort) -> None:
        for each in arithmetic.OPERATIONS:
            self.function(sort, f"{each.name}(m, n)", Function(each), m=sort, n=sort)
            for sign in _ARITHMETIC.get(each.name, ""):
                # This is arithmetic even if terms have the sign: a number is never such a term.
                production = declare(self.grammar, None, f"k = m {sign} n", k=sort, m=sort, n=sort)
                production.is_applied = True
                self._condition(production, each, (1, 2, 0))
        for each in arithmetic.COMPARISONS:
            self.condition(f"m {each.name} n", each, m=sort, n=sort)

    def _collection(self, sort: Sort, text: str, **stems: Sort) -> Collection:
        """With known keys, what is written is a value at once. Otherwise it is a function."""
        production = declare(self.grammar, sort, text, **stems)
        production.text = SETS if sort.kind is Kind.SET else production.text
        of, repeat = give_form(production, self.grammar), production.operands[0]
        assert isinstance(repeat, Repeat)
        collection = Collection(of, repeat.item.form)
        written = form(f"{of.name} as written", of.sort, of.slots, notation=of.notation)
        self.functions[written] = Function(collection.written, is_pattern=True)

        def build(sequence: Term) -> Term:
            links, end = sequences.links(sequence)
            keys = (link.args[0].args[0] for link in links)
            is_known = end.form is sequences.NIL and all(self._is_value(key) for key in keys)
            return collection.of(sequences.items(sequence)) if is_known else written(sequence)

        production.build, self.empty[sort.name] = build, collection.of([])
        empty = declare(self.grammar, sort, "∅")
        empty.build, empty.is_shorthand = lambda: collection.of([]), True
        return collection

    def _is_value(self, term: Term) -> bool:
        is_plain = getattr(term, "ground", False) and forms_in([term]).isdisjoint(self.functions)
        return type(term) is str or is_plain

    def _sets(self, sort: Sort) -> None:
        element = sort.of[0]
        sets = self._collection(sort, "{e1, ..., en}", e=element)
        for sign, each in (("∪", sets.union), ("∖", sets.difference), ("∩", sets.intersection)):
            self.function(sort, f"a {sign} b", Function(each), a=sort, b=sort)
        self.condition("e ∈ s", sets.member, (1, 0), e=element, s=sort)
        self.condition("e ∉ s", Negation(sets.member), (1, 0), e=element, s=sort)
        self.condition("a ⊆ b", sets.subset, a=sort, b=sort)

    def _maps(self, sort: Sort) -> None:
        key, value = sort.of
        maps = self._collection(sort, "{k1 ↦ v1, ..., kn ↦ vn}", k=key, v=value)
        self.applied(value.root, "m(k)", Function(maps.member), m=sort, k=key)
        self._updates(sort, key, value, maps.update)
        for sign in ("↦", "=", ":"):
            text = f"m, k {sign} v"
            self.function(sort, text, Function(maps.update), m=sort, k=key, v=value).cost = 1
        for sign in ("↦", ":"):
            self.condition(f"k {sign} v ∈ m", maps.member, (2, 0, 1), k=key, v=value, m=sort)
        has = _with_any_last(maps.member)
        self.condition("k ∈ dom(m)", has, (1, 0), k=key, m=sort)
        self.condition("k ∉ dom(m)", Negation(has), (1, 0), k=key, m=sort)

    def _updates(self, sort: Sort, key: Sort, value: Sort, update: Primitive) -> None:
        for sign in ("↦", ":="):
            self.function(sort, f"m[k {sign} v]", Function(update), m=sort, k=key, v=value)
        before = Function(update, order=(2, 0, 1, 3))
        self.function(sort, "[k ↦ v] m", before, m=sort, k=key, v=value)

    def _contexts(self, sort: Sort) -> None:
        entries = self.entries[sort] = entries_of(sort, self.grammar)
        for entry in entries:
            self._lookups(entry)
        joined = declare(
            self.grammar,
            sort,
            f'a "{entries[0].separator.replace("[", ",")}" b (left 1)',
            a=sort,
            b=sort,
        )
        joined.is_operation = True
        joined.build = APPEND if entries[0].is_last else lambda a, b: APPEND(b, a)
        self.functions[APPEND] = Function(lookup.APPEND, is_pattern=True)
        names = (entry.bare.operands[entry.name] for entry in entries if entry.name is not None)
        for name in {each.sort for each in names if isinstance(each, Slot)}:
            is_store = all(entry.is_store for entry in entries)
            absent = stores.unallocated(name.name) if is_store else lookup.UNBOUND
            for text in ("dom(G)", "G"):
                self.condition(f"x ∉ {text}", absent, x=name, G=sort)
            self.condition("x ∈ dom(G)", Negation(lookup.UNBOUND), x=name, G=sort)

    def _lookups(self, entry: Entry) -> None:
        bare, sort = entry.bare, entry.sort
        find = lookup.LOOKUP if entry.wrapper is None else finder(entry)
        for left, right in (([], []), (["("], [")"]))[: len(bare.pieces)]:
            pieces = [*left, *bare.pieces, *right, "∈", Slot(sort, "")]
            spaced = [False] * len(left) + bare.spaced + [False] * len(right) + [True, True]
            production = replace(
                bare, pieces=pieces, spaced=spaced, text=f"{bare.text} ∈ {sort}", place=Place()
            )
            self.grammar.productions.append(production)
            self._condition(production, find)
        match bare.operands:
            case [Slot() as name, Slot() as value] if entry.name == 0:
                # Of several kinds of entry with such a name and value, the first is meant.
                meaning = Function(find, order=(1, 2, 0))
                if not any(
                    each.is_applied
                    and each.sort is value.sort.root
                    and each.shape() == (sort, "(", name.sort, ")")
                    for each in self.grammar.productions
                ):
                    self.applied(value.sort.root, "G(x)", meaning, G=sort, x=name.sort)
                # Where the name could stand for such a value, `Γ[x ↦ e]` is a substitution.
                is_update = (
                    entry.is_store or self.grammar.holder_of(name.sort) is not value.sort.root
                )
                if is_update and len(self.entries[sort]) == 1 and entry.separator != "[":
                    self._updates(sort, name.sort, value.sort, _updater(entry, name.sort))

    def _names(self, names: Sort) -> None:
        for text in ("x fresh", "x is fresh", "x is new"):
            self.condition(text, NEW_NAME, x=names)
        holder = self.grammar.holder_of(names) or names  # if no term is such a name, it is renamed
        if holder is names and names not in bound_by_forms(self.grammar):
            return
        around = [sort for sort in self.grammar.roots if holder in self.grammar.inside(sort)]
        holders = Holders({names.name, *(sort.name for sort in around)})
        absent = absence(names.name)
        for sort in (each for each in around if each.kind in (Kind.TREE, Kind.CONTEXT, Kind.SET)):
            for word in ("fv", "FV", "ftv", "FTV"):
                self.condition(f"x ∉ {word}(t)", absent, x=names, t=sort)
                self.condition(f"x ∈ {word}(t)", Negation(absent), x=names, t=sort)
            for text in _SUBSTITUTIONS:
                meaning = Function(simultaneous(names.name, sort.name, holders, "/" in text))
                for whole, order in ((f"{text} t", (0, 1, 2)), (f"t{text}", (1, 0, 2))):
                    production = self.function(
                        sort, whole, replace(meaning, order=order), x=names, e=holder, t=sort
                    )
                    production.cost, production.level, production.associativity = 1, None, ""
                    if whole.endswith("t"):
                        production.level, production.associativity = APPLICATION, "left"
                    for repeat in production.operands:
                        if isinstance(repeat, Repeat):
                            repeat.may_be_empty = False


class Holders(set[str]):
    """The sorts in which a name may stand. Any sequence may be one."""

    def __contains__(self, sort: object) -> bool:
        return super().__contains__(sort) or str(sort).startswith(sequences.SEQUENCE)


def _with_any_last(primitive: Primitive) -> Primitive:
    return Primitive(
        primitive.name,
        lambda state, args, rest: primitive.step(state, (*args, LogicVar()), rest),
        pure=True,
    )


def finder(entry: Entry) -> Primitive:
    """Its arguments are the operands of an entry, and then the context."""

    def run(state: State, args: Args, rest: Agenda) -> Outcome:
        find = stores.ANYWHERE if entry.name is None else lookup.LOOKUP
        return find.step(state, (*entry.split(args[:-1]), args[-1]), rest)

    return Primitive("lookup", run, pure=True)


def _updater(entry: Entry, names: Sort) -> Primitive:
    """Its arguments are the context, the two operands of an entry, and the result."""
    update = stores.updating(names.name)

    def run(state: State, args: Args, rest: Agenda) -> Outcome:
        return update.step(state, (args[0], *entry.split(args[1:3]), args[3]), rest)

    return Primitive(update.name, run, pure=True)
