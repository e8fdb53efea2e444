"""Finds which types can be reached at which cost, and by which templates. It builds no term.

Templates with one signature share a *shape*. A shape is unified with a goal, and then each of its
holes with an answer. Every such step is made once and remembered, for all scopes and costs.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from hastype.engine.agenda import unify
from hastype.engine.budget import OutOfBudget
from hastype.engine.terms import Form, LogicVar, Node, Term, form_of, written_size
from hastype.engine.traversal import renewed, resolve, unknowns, variant
from hastype.forward.comparing import are_equal
from hastype.syntax import forms
from hastype.synthesis.sketches import Kind
from hastype.synthesis.templates import Template, parameters_of
from hastype.systems.setting import Setting

_MOST_KEPT = 450_000
_FREE_TO_BUILD = {forms.ARROW, forms.PRODUCT, forms.TYPE_VAR}


@dataclass(eq=False)
class Goal:
    """A type, shared by all types that differ from it only in their unknowns.

    It `is_known` if it has no unknown. `starts` remembers the result of unifying it with each
    shape.
    """

    type: Term
    is_known: bool
    starts: dict[Shape, Partial | None] = field(default_factory=dict)


@dataclass(eq=False)
class Shape:
    """What the search needs to know of the templates that have one signature.

    `binders` counts the names that are bound in each hole. `needs` has the type forms of its
    arguments that cost something to build: with no cost to spare, variables must supply them.
    """

    signature: Node
    kind: Kind
    cost: int
    binders: tuple[int, ...]
    needs: frozenset[Form]


@dataclass(eq=False)
class Partial:
    """A shape whose holes are being decided. `left` has the open ones, and `hole` is the next.

    `goal` is the type of that hole, or of the whole once no hole is left. `after` remembers what
    follows from each answer for the hole.
    """

    signature: Node
    left: tuple[int, ...]
    hole: int
    goal: Goal
    after: dict[Goal, Partial | None] = field(default_factory=dict)


class Scope:
    """The templates that can be used at a place. An inner scope has one more variable, `name`."""

    def __init__(self, outer: Scope | None = None, name: str = "", type_: Term = None) -> None:
        self.outer, self.name, self.type = outer, name, type_
        self.depth: int = outer.depth + 1 if outer else 0
        self.templates: dict[Shape, list[Template]] = dict(outer.templates) if outer else {}
        self.inner: dict[Goal, Scope] = {}
        self.free_forms: set[Form | None] = set(outer.free_forms) if outer else set()
        self.indexed: dict[tuple[Form | None, bool], list[Shape]] = {}

    def variables(self) -> list[Scope]:
        """The scopes from the outermost to this one that each add a variable."""
        return [*self.outer.variables(), self] if self.outer else []


class Part(NamedTuple):
    """The filling of one hole: any term of `cell` that has the type `answer`."""

    hole: int
    cell: Cell
    answer: Goal


class Way(NamedTuple):
    """A shape with a part for each hole.

    With no shape it is a `fun`, whose body is the one part.
    """

    shape: Shape | None
    parts: tuple[Part, ...]


@dataclass(eq=False)
class Cell:
    """For one goal, scope and cost: each type that a term can have, with the ways to build one."""

    scope: Scope
    cost: int
    ways: dict[Goal, list[Way]] = field(default_factory=dict)


class Reach:
    """Makes and remembers cells.

    `variables` gives the templates that use a new variable. A type of over `largest` nodes is
    skipped.
    """

    def __init__(
        self, setting: Setting, variables: Callable[[str, Node], Iterable[Template]], largest: int
    ) -> None:
        self.budget, self.variables, self.largest = setting.budget, variables, largest
        self.search = setting.system.search(setting.budget)
        self.kept = 0
        self.goals: dict[Term, Goal] = {}
        self.shapes: dict[object, Shape] = {}
        self.cells: dict[tuple[Scope, Goal, int, bool], Cell] = {}

    def goal(self, type_: Term) -> Goal:
        """The one `Goal` of this type."""
        is_known = type(type_) is Node and type_.ground
        key = type_ if is_known else variant(type_)
        if (goal := self.goals.get(key)) is None:
            is_known = is_known or next(unknowns([type_], {}), None) is None
            goal = self.goals[key] = Goal(type_, is_known)
        return goal

    def add(self, scope: Scope, templates: Iterable[Template]) -> None:
        """Make templates usable in a scope. Call it before the scope is searched."""
        for each in templates:
            binders = tuple(map(len, each.sketch.binds))
            key = variant(each.signature), each.kind, each.cost, binders
            if (shape := self.shapes.get(key)) is None:
                data = (hole.form for hole in each.signature.args[1:] if getattr(hole, "args", ()))
                needs = frozenset(data if each.kind is not Kind.BUILDER else ()) - _FREE_TO_BUILD
                shape = self.shapes[key] = Shape(
                    each.signature, each.kind, each.cost, binders, needs
                )
            scope.templates[shape] = [*scope.templates.get(shape, ()), each]
            if each.kind is Kind.VARIABLE:
                scope.free_forms.add(form_of(each.signature.args[0]))

    def inside(self, scope: Scope, type_: Node) -> Scope:
        """The scope that adds a variable of this type to `scope`."""
        if (inner := scope.inner.get(goal := self.goal(type_))) is None:
            inner = scope.inner[goal] = Scope(scope, f"v#{scope.depth}", type_)
            self.add(inner, self.variables(inner.name, type_))
        return inner

    def cell(self, scope: Scope, goal: Goal, cost: int, *, may_branch: bool = False) -> Cell:
        """The cell of a goal.

        This recurses as deep as the cost and the type, which are both small.
        """
        if (cell := self.cells.get(key := (scope, goal, cost, may_branch))) is not None:
            return cell
        self.budget.spend(1)
        cell, form = Cell(scope, cost), form_of(goal.type)
        if form is forms.ARROW and (parameter := self.goal(goal.type.args[0])).is_known:
            inner = self.inside(scope, parameter.type)
            body = self.cell(inner, self.goal(goal.type.args[1]), cost, may_branch=may_branch)
            for answer in body.ways:
                whole = self.goal(forms.ARROW(parameter.type, answer.type))
                cell.ways[whole] = [Way(None, (Part(0, body, answer),))]
        for shape in self._shapes(scope, form, has_room=cost > 0):
            is_last = shape.cost == cost and None not in scope.free_forms
            if shape.cost > cost or (is_last and not shape.needs <= scope.free_forms):
                continue
            is_whole = shape.kind in (Kind.BRANCH, Kind.CONSTANT)
            if (is_whole and not goal.is_known) or (shape.kind is Kind.BRANCH and not may_branch):
                continue
            if shape not in goal.starts:
                holes = tuple(range(len(shape.binders)))
                goal.starts[shape] = self._unified(shape, shape.signature, 0, goal, holes)
            if (start := goal.starts[shape]) is not None:
                for answer, parts in self._filled(scope, shape, start, cost - shape.cost):
                    cell.ways.setdefault(answer, []).append(Way(shape, parts))
                    self._keep(1)
        self.cells[key] = cell
        return cell

    def _keep(self, room: int) -> None:
        """Count what is about to be kept, so that a long search cannot fill the memory."""
        self.budget.spend(1)
        self.kept += room
        if self.kept > _MOST_KEPT:
            raise OutOfBudget("the search grew past its limit on memory")

    def _shapes(self, scope: Scope, form: Form | None, *, has_room: bool) -> list[Shape]:
        """The shapes whose result may have this form.

        If any type would do, no data is constructed.
        """
        if (form, has_room) not in scope.indexed:
            scope.indexed[form, has_room] = [
                shape
                for shape in scope.templates
                if has_room or not shape.cost
                if form_of(shape.signature.args[0]) in (form, None)
                or (form is None and shape.kind in (Kind.VARIABLE, Kind.CALL, Kind.PROJECTION))
                if not (form is forms.ARROW and shape.kind is Kind.BRANCH)
            ]
        return scope.indexed[form, has_room]

    def _filled(
        self, scope: Scope, shape: Shape, partial: Partial, room: int
    ) -> Iterator[tuple[Goal, tuple[Part, ...]]]:
        """Each way to fill the open holes at a cost of exactly `room`, with the type
        that results.
        """
        if not partial.left:
            yield from [(partial.goal, ())] * (not room and partial.goal.is_known)
            return
        hole, place, goal = partial.hole, scope, partial.goal
        is_arm = shape.kind is Kind.BRANCH and hole > 0
        for _ in range(shape.binders[hole]):
            if not self.goal(goal.type.args[0]).is_known:
                return
            place, goal = self.inside(place, goal.type.args[0]), self.goal(goal.type.args[1])
        most = min(room, 1) if shape.kind is Kind.BRANCH and not is_arm else room
        for cost in range(most + 1) if len(partial.left) > 1 else [room]:
            cell = self.cell(place, goal, cost, may_branch=is_arm)
            for answer in cell.ways:
                if (after := self._after(shape, partial, answer)) is not None:
                    part = Part(hole, cell, answer)
                    for result, others in self._filled(scope, shape, after, room - cost):
                        yield result, (part, *others)

    def _after(self, shape: Shape, partial: Partial, answer: Goal) -> Partial | None:
        """The partial shape once its next hole has the type `answer`."""
        if answer not in partial.after:
            left = tuple(each for each in partial.left if each != partial.hole)
            partial.after[answer] = (
                self._partial(shape, partial.signature, left)
                if partial.goal.is_known
                else self._unified(shape, partial.signature, partial.hole + 1, answer, left)
            )
        return partial.after[answer]

    def _unified(
        self, shape: Shape, signature: Node, slot: int, goal: Goal, left: tuple[int, ...]
    ) -> Partial | None:
        """Unify one type of a signature with a goal. `left` has the holes that then stay open."""
        if signature.ground and goal.is_known:  # nothing is bound, so no new signature is kept
            fits = are_equal(signature.args[slot], goal.type)
            return self._partial(shape, signature, left) if fits else None
        self._keep(5)
        other = goal.type if goal.is_known else renewed(goal.type)
        state = unify(signature.args[slot], other, self.search.start())
        return None if state is False else self._partial(shape, resolve(signature, state), left)

    def _partial(self, shape: Shape, signature: Node, left: tuple[int, ...]) -> Partial | None:
        """Choose the hole to fill next. None if its type is too large.

        Data comes first, since it tells most about the other types. Then come functions whose
        parameters are known, holes of any type, and last the other functions.
        """

        def lateness(hole: int) -> int:
            type_ = signature.args[hole + 1]
            if form_of(type_) is not forms.ARROW:
                return 2 * (type(type_) is LogicVar)
            return 3 if any(unknowns(parameters_of(type_)[0], {})) else 1

        hole = (
            left[0]
            if len(left) == 1 or (left and shape.kind is Kind.BRANCH)
            else min(left, key=lateness, default=-1)
        )
        type_ = signature.args[hole + 1]
        parts = (
            [type_]
            if form_of(type_) is not forms.ARROW
            else [*parameters_of(type_)[0], parameters_of(type_)[1]]
        )
        if any(written_size(each, self.largest + 1) > self.largest for each in parts):
            return None
        return Partial(signature, left, hole, self.goal(type_))
