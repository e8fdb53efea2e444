"""Fills the holes of a file or of a term. Each filling is typed again where it is to stand."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import product

from toolz import take, unique

from hastype.backward.examples import Example
from hastype.engine.agenda import Agenda
from hastype.engine.budget import OutOfBudget
from hastype.engine.terms import LogicVar, Node, Term
from hastype.engine.traversal import resolve, rewrite, substituted
from hastype.forward.holes import ProbeNotes, knowing_the_probe, with_probes
from hastype.forward.infer import decided, ill_typed
from hastype.ocaml.files import TypedFile
from hastype.primitives.schemes import with_unknowns
from hastype.syntax import forms
from hastype.syntax.source import Source, invalid
from hastype.synthesis.holes import Place, library_names, places_in
from hastype.systems.setting import Setting
from hastype.systems.toplevel import around, names_of

_TERMS_FOR_EXAMPLES = 400


def plugged(term: Node, places: Sequence[Place], fillings: Sequence[Node]) -> Node:
    """The term with each filling in the hole of its place."""
    holes = {id(place.asked.probe): LogicVar() for place in places}
    opened = rewrite(term, lambda part: holes.get(id(part), part), into_ground=True)
    return substituted(opened, dict(zip(holes.values(), fillings, strict=True)))  # type: ignore[no-any-return]


def _lists(
    places: Sequence[Place], terms: Callable[[Place], Iterator[Node]], most: int, setting: Setting
) -> Iterator[list[Node]]:
    """For each hole in turn, its best terms. The holes share the time that is left evenly."""
    budget = setting.budget
    for index, place in enumerate(places):
        found: list[Node] = []
        budget.status = f"hole {index + 1} of {len(places)}"
        with budget.for_at_most(0.9 * budget.left / (len(places) - index)):
            found += take(most, unique(terms(place)))
        yield found


def _together(lists: Sequence[list[Node]]) -> Iterator[tuple[Node, ...]]:
    """Every choice of one term from each list, ordered by the rank of the choice's worst term."""
    for worst in range(max(map(len, lists), default=0)):
        ranks = (
            x for x in product(*(range(min(len(each), worst + 1)) for each in lists)) if worst in x
        )
        yield from (tuple(each[rank] for each, rank in zip(lists, x, strict=True)) for x in ranks)


class HolesOfAFile:
    """The holes of a typed file. `owners` maps each to the definition that it is in."""

    def __init__(self, file: TypedFile, setting: Setting, modules: Sequence[str] = ()) -> None:
        self.file, self.setting, self.modules = file, setting, modules
        self.owners = places_in(file)
        self.places = list(self.owners)

    def best(self, most: int, examples: Sequence[Example] = ()) -> Iterator[list[Node]]:
        """A list of terms for each hole.

        With examples, each term is part of a filling that fits.
        """
        setting = self.setting
        known = library_names([each.term for each in self.file.definitions], setting)

        def terms(place: Place) -> Iterator[Node]:
            owner = self.owners[place]
            for each in place.terms(setting, known, self.modules, most):
                with setting.budget.with_grace(0.3):
                    fits = examples or self.file.accepts(
                        owner, plugged(owner.term, [place], [each])
                    )
                yield from [each] * bool(fits)

        if not examples:
            yield from _lists(self.places, terms, most, setting)
            return
        if len(set(map(id, self.owners.values()))) != 1:
            raise invalid(
                "examples are of the definition with the holes, so there must be just one"
            )
        with setting.budget.for_at_most(setting.budget.left / 2):
            lists = list(_lists(self.places, terms, _TERMS_FOR_EXAMPLES, setting))
        fits: list[tuple[Node, ...]] = []
        with suppress(OutOfBudget):
            fits += take(most, (each for each in _together(lists) if self._fits(each, examples)))
        yield from (list(unique(each[i] for each in fits)) for i in range(len(self.places)))

    def _fits(self, fillings: Sequence[Node], examples: Sequence[Example]) -> bool:
        """Whether the filled definition gives the results of the examples, and the file still
        types.
        """
        self.setting.budget.spend(1)
        owner, definitions = self.owners[self.places[0]], self.file.definitions
        filled = plugged(owner.term, self.places, fillings)
        program = around(filled, forms.VAR(next(iter(names_of(filled)), "_")))
        for each in reversed(definitions[: definitions.index(owner)]):
            program = around(each.term, program) if names_of(each.term) else program
        return all(each.holds(program) for each in examples) and self.file.accepts(owner, filled)


def best_fillings(
    term: Node,
    type_: Node | None,
    source: Source,
    setting: Setting,
    modules: Sequence[str],
    examples: Sequence[Example],
    most: int,
) -> Iterator[tuple[Node, Term]]:
    """Copies of the term with likely terms in its holes, each with its type."""
    system, (term, probes) = setting.system, with_probes(term)
    outer = knowing_the_probe(setting.environment)

    def goal(each: Node) -> tuple[Term, Agenda]:
        wanted = LogicVar() if type_ is None else with_unknowns(type_, variables=False)
        return wanted, system.goal(outer, with_unknowns(each), wanted)

    search = system.search(setting.budget, ProbeNotes(system.typing))
    if (state := decided(search.start(), goal(term)[1], source, setting)) is None:
        raise ill_typed(system.search(setting.budget).start(), goal(term)[1], source, setting)
    places = [Place(asked, term, outer, state) for asked in ProbeNotes.asked(probes, state)]
    known, size = library_names([term], setting), _TERMS_FOR_EXAMPLES if examples else 2 * most
    lists: list[list[Node]] = []
    with setting.budget.for_at_most(setting.budget.left * 0.7):
        lists += _lists(places, lambda x: x.terms(setting, known, modules, size), size, setting)
    for fillings in _together(lists) if places else [()]:
        filled, search = plugged(term, places, fillings), system.search(setting.budget)
        wanted, typing = goal(filled)
        if all(each.holds(filled) for each in examples):
            typed = search.first(search.start(), typing)
            yield from [(filled, resolve(wanted, typed))] if typed is not None else ()
    raise OutOfBudget("only the likeliest terms were tried")
