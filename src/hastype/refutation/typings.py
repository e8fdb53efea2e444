"""Whether a closed term has a type, as far as a few steps can tell."""

from functools import cached_property

from hastype.backward.samples import size_of
from hastype.engine.agenda import Args, Procedure, agenda_of, goals_of
from hastype.engine.budget import Budget
from hastype.engine.terms import LogicVar, Node, Term
from hastype.engine.traversal import resolve
from hastype.primitives.schemes import with_unknowns
from hastype.refutation.stores import StoreTyping
from hastype.syntax import forms
from hastype.systems.system import CompiledSystem

STEPS_TO_TYPE = 100
"""The steps that a typing may take for each node of its term."""

_SUBTYPE_SIGNS = ("<:", "≤", "⊑", "<=", "≼")

Goals = list[tuple[Procedure, Args]]


class Typings:
    """Types closed terms. An answer is False if there is no typing, and None if steps ran out.

    `beside` is the configuration that the term stands in. With `stores`, its store must be well
    typed too, under any one store typing.
    """

    def __init__(
        self, system: CompiledSystem, budget: Budget, stores: StoreTyping | None = None
    ) -> None:
        self.system, self.budget, self.stores = system, budget, stores

    def type_of(self, term: Node, beside: Args = (), effort: int = 1) -> Term:
        """The type, without any outputs after it such as an effect.

        `effort` multiplies the steps.
        """
        goals = self._goals(term, LogicVar())
        return self._holds(goals, term, beside, goals[0][1][2], effort)

    def has_type(self, term: Node, type_: Term, beside: Args = ()) -> bool | None:
        """Whether the term has the type or a subtype, since some rules give only the least type."""
        exactly = self.has_exactly(term, type_, beside)
        if exactly is not False or self._subtyping is None:
            return exactly
        return self._holds(self._below(term, type_), term, beside)  # type: ignore[no-any-return]

    def has_exactly(self, term: Node, type_: Term, beside: Args = ()) -> bool | None:
        return self._holds(self._goals(term, type_), term, beside)  # type: ignore[no-any-return]

    def _goals(self, term: Node, type_: Term) -> Goals:
        """The goals of a typing. The first is the typing judgement itself."""
        return list(goals_of(self.system.goal(forms.NO_BINDINGS(), with_unknowns(term), type_)))

    def _below(self, term: Node, type_: Term) -> Goals:
        """The goals by which the term has some subtype of `type_`."""
        if self._subtyping is None:
            return self._goals(term, type_)
        goals, (relation, sorts) = self._goals(term, LogicVar()), self._subtyping
        context = (_context(sort, term) for sort in sorts)
        return [*goals, (relation, (*context, goals[0][1][2], type_))]

    def _with_store(self, goals: Goals, configuration: Args) -> Goals:
        """The goals under one store typing, after goals that type each cell of the store."""
        if self.stores is None or not configuration:
            return goals
        slot, (typing, cells) = self.stores.typing, self.stores.opened(configuration)
        return [
            goal
            for (relation, args), *rest in (*(self._below(*cell) for cell in cells), goals)
            for goal in ((relation, (*args[:slot], typing, *args[slot + 1 :])), *rest)
        ]

    def _holds(
        self, goals: Goals, term: Node, beside: Args, shown: Term = True, effort: int = 1
    ) -> Term:
        """The value of `shown` in the first solution; False if there is none, None if undecided."""
        with self.budget.portion(effort * STEPS_TO_TYPE * (size_of(term) + 5)) as budget:
            search = self.system.search(budget)
            state = search.first(search.start(), agenda_of(self._with_store(goals, beside)))
            return False if state is None else shown is True or resolve(shown, state)
        return None

    @cached_property
    def _subtyping(self) -> tuple[Procedure, list[str]] | None:
        """The system's subtyping relation, if it has one, and the sorts of its context."""
        typing = self.system.roles.typing if self.system.grammar else None
        types = typing.slots[2] if typing else forms.TYPE
        for of, relation in self.system.relations.items():
            *context, left, right = ("", "", *of.slots)[-max(2, len(of.slots)) :]
            is_ordering = of.helper is None and any(sign in of.text for sign in _SUBTYPE_SIGNS)
            if is_ordering and left == right == types:
                return relation, context
        return None


def _context(sort: str, term: Node) -> Term:
    """The program's own part of this sort, such as its classes; or an unknown if it has none."""
    if sort == forms.ENVIRONMENT:
        return forms.NO_BINDINGS()
    held = (arg for arg, own in zip(term.args, term.form.slots, strict=False) if own == sort)
    return next(held, LogicVar())
