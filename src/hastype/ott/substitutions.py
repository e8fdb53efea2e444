"""Knows a substitution by its shape, or by the function that its homs call."""

from collections.abc import Callable, Mapping, Sequence

from hastype.engine.agenda import Agenda, Args, Outcome, Primitive, equate
from hastype.engine.binders import Name, free_set
from hastype.engine.state import State
from hastype.engine.terms import Form, Node, Term, form
from hastype.engine.traversal import resolve
from hastype.grammars.model import Kind, Production, Repeat, Slot, Sort
from hastype.ott import binding, compound_names
from hastype.ott.language import Language
from hastype.ott.relations import undecided
from hastype.ott.shapes import operands_before, skeleton
from hastype.primitives.labelling import unknown_parts, wait_for
from hastype.primitives.substitution import simultaneous
from hastype.rulefiles.judgements import Function
from hastype.rulefiles.operations import Holders
from hastype.syntax import sequences
from hastype.syntax.names import distinct_nodes

_SIGNS = {"/", "|->", ":=", "~>", "<-", "->", "=>", "\\", "↦", "←", "=", "|=>", "//", "-->"}
_SURE_SIGNS = ("/", "|->", "↦", ":=")  # those that make a substitution even between two terms
_OPENING, _CLOSING = ("[", "{", "<", "[[", "{{", "<<"), ("]", "}", ">", "]]", "}}", ">>")
_PAIR = form("a name and its value", f"{sequences.SEQUENCE} item", ("", ""))
_PAIRS = sequences.cons_of(_PAIR)


class Substitutions:
    def __init__(self, language: Language) -> None:
        self.language, self.grammar = language, language.grammar

    def _is_pair(self, name: Slot, value: Slot) -> bool:
        holds = any(each.lone_sort is name.sort for each in self.grammar.of(value.sort.root))
        is_compound = holds and name.sort.name in self.language.bindings.compound
        is_name = name.sort.kind is Kind.NAMES and name.sort in self.grammar.held_by(value.sort)
        return is_compound or is_name

    def _pairs_in(self, production: Production) -> list[tuple[int, int]]:
        """Which operands are a name and its value, if they stand around a sign such as `/`."""
        pieces, found = production.pieces, []
        for at, (left, sign, right) in enumerate(zip(pieces, pieces[1:], pieces[2:], strict=False)):
            if isinstance(left, Slot) and sign in _SIGNS and isinstance(right, Slot):
                first = operands_before(production, at)
                if self._is_pair(right, left) and sign in ("/", "//"):
                    found.append((first + 1, first))
                elif self._is_pair(left, right):
                    found.append((first, first + 1))
        return found

    def meaning(self, production: Production) -> Function | None:
        """None unless it is a substitution: pairs as in `[ x |-> t ] t'`, a list of them, a term
        with a sort that holds only pairs, or a call in a hom of a declared substitution.
        """
        operands, words = production.operands, skeleton(production).split()
        body = 0 if production.is_own(0) else len(operands) - 1
        inside = words[1:] if production.is_own(0) else words[:-1]
        is_open = production.is_own(0) or production.is_own(-1)
        is_bracketed = is_open and inside and inside[0] in _OPENING and inside[-1] in _CLOSING
        pairs, other = self._pairs_in(production), operands[body - 1] if operands else None
        is_pairs = len(inside) == 4 * len(pairs) + 1 and self._are_alike(production, pairs)
        if is_bracketed and is_pairs:
            return self._of_pairs(production, body, [production], pairs)
        is_one_pair = is_bracketed and inside[1:-1] in (["_", x, "_"] for x in _SURE_SIGNS)
        if is_one_pair and (found := self._for_a_variable(production, body, inside[2])):
            return found
        if is_bracketed and inside[1:-1] == ["*"] and isinstance(other, Repeat):
            is_short = len(other.item.pieces) == 3
            return self._of_pairs(production, body, [other.item]) if is_short else None
        names = [line[3] for line, _ in self.language.document.lists["substitutions"]]
        slots = list(production.slots())
        for head, *args in filter(None, self.language.hom_words(production)):
            is_named = any(f"{head}_".startswith(f"{name}_") for name in names)
            is_call = is_named and len(slots) == len(operands)
            if not is_call or sorted(args) != [f"#{i}" for i in range(len(slots))] or len(args) < 2:
                continue
            *given, body = (int(arg[1:]) for arg in args)
            if len(given) == 2 and self._is_pair(slots[given[1]], slots[given[0]]):
                return self._of_pairs(production, body, [production], [(given[1], given[0])])
            if len(given) == 1 and (holders := self._pairs_of(slots[given[0]].sort.root)):
                return self._of_pairs(production, body, holders)
        if is_open and len(slots) == len(operands) == 2 and self._is_unexplained(production):
            holders = self._pairs_of(slots[1 - body].sort.root)
            is_arrow = all({"|->", "/", "↦", ":="} & {*each.literals()} for each in holders)
            is_applied = set(words) <= {"_", *_OPENING, *_CLOSING}
            if holders and is_arrow and is_applied:
                return self._of_pairs(production, body, holders)
        return None

    def _for_a_variable(self, production: Production, body: int, sign: str) -> Function | None:
        """In `[ t1 / t2 ] t3` a term stands for the name, and must be a variable."""
        slots = [each.sort.root for each in production.slots()]
        name, value = [at for at in range(3) if at != body][:: -1 if sign == "/" else 1]
        lone = (x for x in self.grammar.of(slots[name]) if x.lone_sort)
        match [x for x in lone if x.lone_sort and x.lone_sort.kind is Kind.NAMES]:
            case [variable] if slots[name] is slots[value] and variable.lone_sort:
                inner = self._at_once(variable.lone_sort, slots[value], production)
            case _:
                return None
        reason = undecided(
            f"`{production.text}` has a meaning only for a variable", production.place
        )
        of_pair = form(_PAIR.name, _PAIR.sort, (variable.lone_sort.name, slots[value].name))

        def run(state: State, args: Args, rest: Agenda) -> Outcome:
            if type(term := state.walk(args[name])) is not Node:
                return wait_for(state, primitive, args, {term: slots[name].name}, rest)
            if term.form is not variable.form:
                return reason.step(state, (), None)
            pairs = sequences.listed(_PAIRS, [of_pair(term.args[0], args[value])])
            return inner.step(state, (pairs, args[body], args[-1]), rest)

        primitive = Primitive(inner.name, run, pure=True)
        return Function(primitive)

    def _at_once(self, names: Sort, values: Sort, production: Production) -> Primitive:
        """Its arguments are a list of pairs, a term and the result."""
        if not names.is_atom:
            return self._for_compound_names(names, values, production)
        around = (x.name for x in self.grammar.roots if values in self.grammar.inside(x))
        apply = self._applier(names, values, production)
        return simultaneous(
            names.name, production.form.sort, Holders({names.name, *around}), 0, apply
        )

    def _are_alike(self, production: Production, pairs: list[tuple[int, int]]) -> bool:
        """Whether there are some pairs, and they have the same sorts."""
        slots = production.form.slots
        return len({(slots[name], slots[value]) for name, value in pairs}) == 1

    def _is_unexplained(self, production: Production) -> bool:
        return all(words in ([], ["TODO"]) for words in self.language.hom_words(production))

    def _pairs_of(self, sort: Sort) -> list[Production]:
        """If the sort is nothing but pairs and lists of them, the productions that are pairs."""
        found = list(sort.alternatives)
        found += [x.item for each in found for x in each.operands if isinstance(x, Repeat)]
        flat = [
            x for x in found if any(isinstance(y, Slot) and y.sort is not sort for y in x.pieces)
        ]
        is_pairs = all(
            len(x.operands) - x.is_own(0) - x.is_own(-1) == 2 and self._pairs_in(x) for x in flat
        )
        return flat if is_pairs and sort.kind is Kind.TREE else []

    def _of_pairs(
        self,
        production: Production,
        body: int,
        holders: list[Production],
        own: Sequence[tuple[int, int]] = (),
    ) -> Function | None:
        """Substitution in the operand `body`. `holders` are the productions that hold one pair.

        If the production is its own holder, `own` has the places of each name and its value.
        """
        found = {each.form: own or self._pairs_in(each) for each in holders}
        places = {of: each[0] for of, each in found.items() if each}
        if len(places) < len(found) or production.sort is None:
            return None
        names, values = (list(holders[0].slots())[i].sort.root for i in places[holders[0].form])
        inner, slots = self._at_once(names, values, production), production.form.slots
        of_pair = form(_PAIR.name, _PAIR.sort, (names.name, values.name))

        def run(state: State, args: Args, rest: Agenda) -> Outcome:
            pairs = [(args[name], args[value]) for name, value in own]
            pending = [] if own else [(resolve(args[1 - body], state), slots[1 - body])]
            for part, of in pending:
                if type(part) is not Node:
                    return wait_for(state, primitive, args, {part: of}, rest)
                pair = places.get(part.form, ())
                pairs += [(part.args[pair[0]], part.args[pair[1]])] if pair else []
                parts = enumerate(zip(part.args, part.form.slots, strict=True))
                pending += (each for at, each in parts if at not in pair)
            listed = sequences.listed(_PAIRS, [of_pair(*each) for each in reversed(pairs)])
            return inner.step(state, (listed, args[body], args[-1]), rest)

        primitive = Primitive(inner.name, run, pure=True)
        return Function(primitive)

    def _for_compound_names(self, names: Sort, values: Sort, production: Production) -> Primitive:
        """It waits until the pairs and the term are known."""
        variable = next(x.form for x in self.grammar.of(values) if x.lone_sort is names)
        reason = undecided(f"`{production.text}` would have to rename a binder", production.place)

        def run(state: State, args: Args, rest: Agenda) -> Outcome:
            listed, body = resolve(args[0], state), resolve(args[1], state)
            if missing := unknown_parts(listed, "") | unknown_parts(body, production.form.sort):
                return wait_for(state, primitive, args, missing, rest)
            if state.search.doubts([body], state):
                return None
            pairs = [each.args for each in reversed(sequences.items(listed))]
            try:
                result = compound_names.substituted(self.language.bindings, body, pairs, variable)
            except compound_names.Captured:
                return reason.step(state, (), None)
            return equate(args[2], result, state, rest)

        primitive = Primitive("substitution", run, pure=True)
        return primitive

    def _applier(
        self, names: Sort, values: Sort, production: Production
    ) -> Callable[[Term, Mapping[Name, Term], State], Term | None]:
        """Substitution on known terms. It gives up where the file does not say what a name is.

        That is in any form with such a name if the file never binds one, and in a variable of a
        sort other than that of the values.
        """
        doubtful: set[Form] = set()
        for each in (own for sort in self.grammar.roots for own in self.grammar.of(sort)):
            parts = [each, *(x.item for x in each.operands if isinstance(x, Repeat))]
            is_other = each.lone_sort is names and each.sort is not values and values is not names
            if is_other or (not names.is_bound and each.lone_sort is not names):
                doubtful.update(part.form for part in parts if names.name in part.form.slots)
        reason = f"`{production.text}` meets a name that no binding specification explains"

        def apply(term: Term, new: Mapping[Name, Term], state: State) -> Term | None:
            nodes = distinct_nodes(term) if state.search.opaque else ()
            held = (x for x in nodes if x.form in state.search.opaque)
            if state.search.doubts((x for x in held if not free_set(x).isdisjoint(new)), state):
                return None
            result = binding.substituted(term, new, doubtful)
            if result is None:
                undecided(reason, production.place).step(state, (), None)
            return result

        return apply
