"""Knows the usual productions marked `M` or `S` by their shape."""

from collections.abc import Callable, Mapping
from functools import partial

from hastype.engine.agenda import Agenda, Args, Outcome, Primitive
from hastype.engine.binders import Name
from hastype.engine.state import State
from hastype.engine.terms import Form, Meta, Node, Term, form, subterms
from hastype.engine.traversal import resolve
from hastype.grammars.building import give_form
from hastype.grammars.lexer import Mode
from hastype.grammars.model import Kind, Piece, Production, Repeat, Slot, Sort
from hastype.grammars.parser import GrammarParser
from hastype.ott.chains import Chain
from hastype.ott.document import Written
from hastype.ott.formulas import Formulas, skeleton
from hastype.ott.lists import is_list_notation
from hastype.ott.productions import production_of, written_word
from hastype.ott.relations import entries, undecided
from hastype.primitives.labelling import wait_for
from hastype.primitives.substitution import simultaneous
from hastype.rulefiles.judgements import Function
from hastype.rulefiles.operations import Holders
from hastype.syntax import sequences
from hastype.syntax.source import Misplaced

_SIGNS = {"/", "|->", ":=", "~>", "<-", "->", "=>", "\\", "↦", "←", "=", "|=>", "//", "-->"}
_OPENING, _CLOSING = ("[", "{", "<", "[[", "{{"), ("]", "}", ">", "]]", "}}")
_PAIR = form("a name and its value", f"{sequences.SEQUENCE} item", ("", ""))
_PAIRS = sequences.cons_of(_PAIR)


def _filled(template: Term, words: list[str], *operands: Term) -> Term:
    if type(template) is Node:
        return template.with_args(tuple(_filled(x, words, *operands) for x in template.args))
    return operands[words.index(template.name)] if type(template) is Meta else template


class Notation:
    def __init__(self, formulas: Formulas, plugs: Mapping[Sort, Function]) -> None:
        self.formulas, self.plugs = formulas, plugs
        self.language, self.relations = formulas.language, formulas.relations
        self.grammar, self.functions = self.language.grammar, self.relations.helpers.functions
        self.sugar: dict[Production, str] = {}

    def add(self, production: Production) -> bool:
        """Adds it to the grammar, and tells whether its meaning is known."""
        give_form(production, self.grammar)
        self.grammar.productions.append(production)
        sort = production.sort
        assert sort is not None
        if sort in self.language.chains and self._joins(production, self.language.chains[sort]):
            return True
        if production not in self.language.functions and is_list_notation(
            production, self.relations
        ):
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
        if is_plain and production.shape()[1:2] == ("(",) and skeleton(production) == "_ _":
            found = self.formulas.found(production, [1, 2, 0])
            meaning = Function(found.of, order=(1, 2, 0)) if found else meaning
        reason = undecided(f"`{production.text}` has no meaning", production.place)
        self.functions[production.form] = meaning or Function(reason, is_pattern=True)
        if is_plain and not meaning and (text := self.language.expansion(production)):
            self.sugar[production], production.is_operation = text, False
            production.is_shorthand = True
        return meaning is not None

    def add_lost_marks(self) -> None:
        """Parentheses and runs of entries are built in, but their marks may still be written."""
        for each, written in self.language.written.items():
            if (sort := each.sort) is None or sort.parent or each in self.grammar.productions:
                continue
            chain, whole = self.language.chains.get(sort), Slot(sort, "")
            if each.shape() == ("(", sort, ")"):
                self._shorthand(sort, [each.mark, *each.pieces], written, lambda term: term)
            elif chain and chain.is_run_of_entries(each):
                self._shorthand(sort, [each.mark, whole], written, lambda term: term)
                self._shorthand(sort, [each.mark], written, chain.empty.build)

    def _shorthand(
        self, sort: Sort, pieces: list[Piece], written: Written, build: Callable[..., Term]
    ) -> None:
        production = production_of(sort, pieces, written)
        give_form(production, self.grammar)
        production.build, production.is_shorthand = build, True
        self.grammar.productions.append(production)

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

    def _joins(self, production: Production, chain: Chain) -> bool:
        if chain.is_run_of_chains(production):
            return self._joins_many(production, chain)
        segments = chain.segments(production)
        if segments is None:
            return False
        join = self.relations.joined(chain)
        kinds = {each.written: each for each in entries(chain, nested=False)}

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
        flat = self.relations.flattened(chain, repeat)
        repeat.is_spread = True
        production.build = lambda run: flat(
            sequences.SPREAD(repeat.cons(run[0], sequences.NIL()), run[1])
        )
        pieces: list[Piece] = [own, *repeat.separator, own]
        infix = production_of(chain.sort, pieces, self.language.written[production])
        self.grammar.productions.append(infix)
        infix.is_operation, infix.cost, infix.build = True, 1, self.relations.joined(chain)
        return True

    def _is_pair(self, name: Slot, value: Slot) -> bool:
        holds = any(each.lone_sort is name.sort for each in self.grammar.of(value.sort.root))
        return name.sort.kind is Kind.NAMES and (holds or value.sort is name.sort)

    def _pair_in(self, production: Production) -> tuple[int, int] | None:
        """Which operands are a name and its value, if they stand around a sign such as `/`."""
        pieces = production.pieces
        for at, (left, sign, right) in enumerate(zip(pieces, pieces[1:], pieces[2:], strict=False)):
            if isinstance(left, Slot) and sign in _SIGNS and isinstance(right, Slot):
                first = sum(not isinstance(each, str) for each in pieces[:at])
                if self._is_pair(right, left) and sign in ("/", "//"):
                    return first + 1, first
                if self._is_pair(left, right):
                    return first, first + 1
        return None

    def _substitution(self, production: Production) -> Function | None:
        """One pair or a list of them in brackets beside a term, or what the homs call one."""
        operands, words = production.operands, skeleton(production).split()
        body = 0 if production.is_own(0) else len(operands) - 1
        inside = words[1:] if production.is_own(0) else words[:-1]
        is_open = production.is_own(0) or production.is_own(-1)
        is_bracketed = is_open and inside and inside[0] in _OPENING and inside[-1] in _CLOSING
        pair, other = self._pair_in(production), operands[body - 1] if operands else None
        if is_bracketed and len(inside) == 5 and pair and body not in pair:
            return self._of_pairs(production, body, [production], pair)
        if is_bracketed and inside[1:-1] == ["*"] and isinstance(other, Repeat):
            is_short = len(other.item.pieces) == 3
            return self._of_pairs(production, body, [other.item]) if is_short else None
        names = [line[3] for line, _ in self.language.document.lists["substitutions"]]
        slots = list(production.slots())
        for _, (head, *args) in (x for x in self.language.hom_words(production) if x[1]):
            is_named = any(f"{head}_".startswith(f"{name}_") for name in names)
            is_call = is_named and len(slots) == len(operands)
            if not is_call or sorted(args) != [f"#{i}" for i in range(len(slots))] or len(args) < 2:
                continue
            *given, body = (int(arg[1:]) for arg in args)
            if len(given) == 2 and self._is_pair(slots[given[1]], slots[given[0]]):
                return self._of_pairs(production, body, [production], (given[1], given[0]))
            if len(given) == 1 and (holders := self._pairs_of(slots[given[0]].sort.root)):
                return self._of_pairs(production, body, holders)
        if is_open and len(slots) == len(operands) == 2 and self._is_unexplained(production):
            holders = self._pairs_of(slots[1 - body].sort.root)
            is_arrow = all({"|->", "/", "↦", ":="} & {*each.literals()} for each in holders)
            is_applied = set(words) <= {"_", *_OPENING, *_CLOSING}
            if holders and is_arrow and is_applied:
                return self._of_pairs(production, body, holders)
        return None

    def _is_unexplained(self, production: Production) -> bool:
        return all(words in ([], ["TODO"]) for _, words in self.language.hom_words(production))

    def _pairs_of(self, sort: Sort) -> list[Production]:
        """If the sort is nothing but pairs and lists of them, the productions that are pairs."""
        found = list(sort.alternatives)
        found += [x.item for each in found for x in each.operands if isinstance(x, Repeat)]
        flat = [
            x for x in found if any(isinstance(y, Slot) and y.sort is not sort for y in x.pieces)
        ]
        is_pairs = all(len(x.operands) == 2 and self._pair_in(x) for x in flat)
        return flat if is_pairs and sort.kind is Kind.TREE else []

    def _of_pairs(
        self,
        production: Production,
        body: int,
        holders: list[Production],
        pair: tuple[int, int] | None = None,
    ) -> Function | None:
        """`pair` places the name and the value in the production. Else `holders` have them."""
        found = {each.form: pair or self._pair_in(each) for each in holders}
        places = {of: each for of, each in found.items() if each}
        if len(places) < len(found) or production.sort is None:
            return None
        names, values = (list(holders[0].slots())[i].sort.root for i in places[holders[0].form])
        around = (x.name for x in self.grammar.roots if values in self.grammar.inside(x))
        apply = self._applier(names, values, production)
        sort, slots = production.sort.name, production.form.slots
        inner = simultaneous(names.name, sort, Holders({names.name, *around}), 0, apply)
        of_pair = form(_PAIR.name, _PAIR.sort, (names.name, values.name))

        def run(state: State, args: Args, rest: Agenda) -> Outcome:
            pairs = [(args[pair[0]], args[pair[1]])] if pair else []
            pending = [] if pair else [(resolve(args[1 - body], state), slots[1 - body])]
            for part, own in pending:
                if type(part) is not Node:
                    return wait_for(state, primitive, args, {part: own}, rest)
                if part.form in places:
                    pairs.append((part.args[places[part.form][0]], part.args[places[part.form][1]]))
                else:
                    pending += zip(part.args, part.form.slots, strict=True)
            listed = sequences.listed(_PAIRS, [of_pair(*each) for each in reversed(pairs)])
            return inner.step(state, (listed, args[body], args[-1]), rest)

        primitive = Primitive(inner.name, run, pure=True)
        return Function(primitive)

    def _applier(
        self, names: Sort, values: Sort, production: Production
    ) -> Callable[[Term, Mapping[Name, Term], State], Term | None]:
        """It gives up at what may be a binder with no `bind`, and at another sort's variable."""
        doubtful: set[Form] = set()
        for each in (own for sort in self.grammar.roots for own in self.grammar.of(sort)):
            parts = [each, *(x.item for x in each.operands if isinstance(x, Repeat))]
            is_other = each.lone_sort is names and each.sort is not values and values is not names
            if is_other or (not names.is_bound and each.lone_sort is not names):
                doubtful.update(part.form for part in parts if names.name in part.form.slots)
        reason = f"`{production.text}` meets a name that no binding specification explains"

        def apply(term: Term, new: Mapping[Name, Term], state: State) -> Term | None:
            result = self.language.bindings.substituted(term, new, doubtful)
            if result is None:
                undecided(reason, production.place).step(state, (), None)
            return result

        return apply
