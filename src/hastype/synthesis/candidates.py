"""Builds the terms of a cell (see `reach.py`), and gives each a penalty for what is odd in it.

Terms that no one would write, such as `x + 0`, are left out.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count, islice, product
from operator import attrgetter

from toolz import concat

from hastype.engine.budget import Budget, OutOfBudget
from hastype.engine.terms import LogicVar, Node, form_of
from hastype.forward.comparing import are_equal
from hastype.syntax import forms
from hastype.syntax.names import forms_in
from hastype.synthesis.reach import Cell, Goal, Scope, Way
from hastype.synthesis.sketches import Kind
from hastype.synthesis.templates import Template

_MOST_MADE = 200_000
_MOST_IN_A_PART, _MOST_OF_A_WAY, _WORTH_OF_A_VARIABLE = 150, 3_000, 0.3

IGNORED_PARAMETER, IGNORED_PART, REPEATED_VARIABLE = 0.8, 0.3, 0.15
SAME_ARGUMENTS, IDENTITY, CONSTANT_IN_A_TUPLE, ORDER_AS_A_NUMBER = 0.7, 0.2, 0.6, 1.5
CONSTANT, CONSTANT_CALL, BUILT_AND_TAKEN_APART = 0.3, 1.5, 0.8
"""These and the constants above are penalties. One call or constructor costs 1."""

_IDLE_OPERANDS = {
    **dict.fromkeys(("+", "-"), ("0", "0.")),
    **dict.fromkeys(("*", "/", "mod"), ("0", "0.", "1", "1.")),
    "^": ('""',),
}
"""For each operator, the literals with which a call equals a smaller term or must raise."""


@dataclass(eq=False)
class Candidate:
    """A template with a candidate in each hole. With no template, it is `fun x -> part`.

    `scopes` has the scope of each part, and `uses` the free variables of the whole.
    """

    template: Template | None
    parts: tuple[Candidate, ...]
    scopes: tuple[Scope, ...]
    uses: frozenset[str]
    penalty: float

    @property
    def kind(self) -> Kind:
        return self.template.kind if self.template else Kind.FUNCTION

    @cached_property
    def names(self) -> list[list[str]]:
        """For each part, the names that are bound in it."""
        counts = [len(each) for each in self.template.sketch.binds] if self.template else [1]
        pairs = zip(self.scopes, counts, strict=True)
        return [
            [x.name for x in scope.variables()[-count:]] if count else [] for scope, count in pairs
        ]

    @cached_property
    def term(self) -> Node:
        if self.template is None:
            return forms.LAM(self.scopes[0].name, self.parts[0].term)
        return self.template.sketch.filled([part.term for part in self.parts], self.names)

    def within(self) -> Iterator[Candidate]:
        """This candidate and all of its parts, at any depth."""
        yield self
        for part in self.parts:
            yield from part.within()


def built(
    template: Template | None, parts: Sequence[Candidate], scopes: Sequence[Scope]
) -> Candidate:
    """A candidate with its parts' penalties, and more for repeated and unused variables."""
    uses = template.uses if template else frozenset()
    penalty = template.penalty if template else 0
    is_branch = template is not None and template.kind is Kind.BRANCH
    for part in parts:
        penalty += part.penalty + REPEATED_VARIABLE * (
            not is_branch and not uses.isdisjoint(part.uses)
        )
        uses |= part.uses
    new = Candidate(template, tuple(parts), tuple(scopes), uses, penalty)
    if template is None or is_branch:
        for part, names in zip(parts, new.names, strict=True):
            unused = sum(name not in part.uses for name in names)
            new.penalty += unused * (IGNORED_PART if is_branch else IGNORED_PARAMETER)
            new.uses = frozenset(x for x in new.uses if x.partition(".")[0] not in names)
    return new


def _oddity(template: Template, parts: Sequence[Candidate]) -> float | None:
    """The penalty for filling a template with these parts.

    None means that the term is to be left out: it must raise, or it equals a smaller one.
    """
    if template.kind is Kind.CONSTANT:
        return CONSTANT
    if template.kind in (Kind.BRANCH, Kind.PROJECTION):
        is_redex = parts[0].kind in (Kind.CONSTANT, Kind.BUILDER)
        is_idle = len(parts) > 2 and all(are_equal(x.term, parts[1].term) for x in parts[2:])
        is_free = template.kind is Kind.PROJECTION and parts[0].kind is Kind.VARIABLE
        return None if is_redex or is_idle or is_free else 0
    if template.kind is not Kind.CALL:
        is_tuple = template.kind is Kind.BUILDER and not template.cost
        return CONSTANT_IN_A_TUPLE * is_tuple * sum(part.kind is Kind.CONSTANT for part in parts)
    literals = [
        part.term.args[0] for part in parts if part.kind is Kind.CONSTANT and part.term.args
    ]
    if any(each in _IDLE_OPERANDS.get(template.name.rstrip("."), ()) for each in literals):
        return None
    penalty = CONSTANT_CALL * (not template.uses and not any(part.uses for part in parts))
    result, *holes = template.signature.args
    is_comparison = form_of(result) is forms.INT and all(type(x) is LogicVar for x in holes)
    penalty += ORDER_AS_A_NUMBER * is_comparison
    penalty += SAME_ARGUMENTS * (len(parts) > 1 and parts[-1] is parts[-2])
    for part, declared in zip(parts, holes, strict=True):
        is_identity = (
            part.kind is Kind.FUNCTION and part.parts[0].kind is Kind.VARIABLE and not part.uses
        )
        penalty += IDENTITY * is_identity
        is_data = form_of(declared) not in (None, forms.ARROW, forms.PRODUCT, forms.TYPE_VAR)
        if is_data and not declared.ground:  # a library's function is there to take it apart
            if part.kind is Kind.CONSTANT:
                return None
            penalty += BUILT_AND_TAKEN_APART * (part.kind is Kind.BUILDER)
    return penalty


class Candidates:
    """Lists the terms of cells.

    `is_new` is asked of each subterm, and may drop one that behaves as an earlier one does.
    """

    def __init__(self, budget: Budget) -> None:
        self.budget, self.made = budget, count(1)
        self.is_new: Callable[[Candidate, Cell, Goal], bool] = lambda *_: True
        self.known: dict[tuple[Cell, Goal], list[Candidate]] = {}

    def of(self, cell: Cell, kinds: Collection[Kind] = tuple(Kind)) -> Iterator[Candidate]:
        """The terms of a cell whose outermost template is of one of the `kinds`."""
        for way in concat(cell.ways.values()):
            if (way.shape.kind if way.shape else Kind.FUNCTION) in kinds:
                yield from self._by(way, cell)

    def first_order(self, cell: Cell) -> Iterator[Candidate]:
        """The terms of a cell whose parts cost nothing, and in whose types there is no function."""
        for way in concat(cell.ways.values()):
            is_flat = not any(part.cell.cost for part in way.parts)
            if is_flat and not any(
                map(_has_a_function, [*cell.ways, *(x.answer for x in way.parts)])
            ):
                yield from self._by(way, cell)

    def best(self, cell: Cell, answer: Goal) -> list[Candidate]:
        """The likeliest terms of a cell that have the type `answer`, for use as subterms."""
        if (cell, answer) not in self.known:
            found = [
                each for way in cell.ways[answer] for each in self._by(way, cell, _MOST_IN_A_PART)
            ]
            found.sort(key=lambda each: each.penalty - _WORTH_OF_A_VARIABLE * len(each.uses))
            useful = (each for each in found if self.is_new(each, cell, answer))
            self.known[cell, answer] = list(islice(useful, _MOST_IN_A_PART))
        return self.known[cell, answer]

    def _by(self, way: Way, cell: Cell, most: int = _MOST_OF_A_WAY) -> Iterator[Candidate]:
        """The terms that one way builds, from up to `most` combinations of parts."""
        parts = sorted(way.parts, key=attrgetter("hole"))
        scopes = [part.cell.scope for part in parts]
        choices = []
        for part in parts:
            choices.append(self.best(part.cell, part.answer))
            if not choices[-1]:
                return
        for chosen in islice(product(*choices), most):
            self.budget.spend(1)
            if (made := next(self.made)) > _MOST_MADE:
                raise OutOfBudget(f"the limit of {made - 1:,} candidates was reached")
            if way.shape is None:
                if not _only_passes_on(chosen[0], scopes[0].name):
                    yield built(None, chosen, scopes)
                continue
            for template in cell.scope.templates[way.shape]:
                if (oddity := _oddity(template, chosen)) is not None:
                    new = built(template, chosen, scopes)
                    new.penalty += oddity
                    yield new


def _has_a_function(goal: Goal) -> bool:
    return forms.ARROW in forms_in([goal.type])


def _only_passes_on(body: Candidate, name: str) -> bool:
    """Whether `fun name -> body` is just a variable that is in scope, written at length."""
    if body.template is None or body.kind is not Kind.CALL or not body.template.uses:
        return False
    is_passed = [part.term for part in body.parts] == [forms.VAR(name)]
    return is_passed and name not in body.template.uses
