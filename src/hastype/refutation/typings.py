"""Whether a closed term has a type, as far as a few steps can tell."""

from functools import cached_property

from hastype.backward.generate import size_of
from hastype.engine.agenda import Args, Procedure, agenda_of, goals_of
from hastype.engine.budget import Budget
from hastype.engine.terms import LogicVar, Node, Term
from hastype.engine.traversal import resolve
from hastype.primitives.schemes import with_unknowns
from hastype.refutation.stores import StoreTyping
from hastype.syntax import forms
from hastype.systems.system import CompiledSystem

STEPS_TO_TYPE = 100
"""For each node of the term, and a few more."""
_SUBTYPE_SIGNS = ("<:", "≤", "⊑", "<=", "≼")

Goals = list[tuple[Procedure, Args]]


class Typings:
    """Each answer is False if there is no typing, and None if that is not known.

    `beside` is the configuration that the term stands in. With `stores`, its store must be well
    typed too, under any one store typing.
    """

    def __init__(
        self, system: CompiledSystem, budget: Budget, stores: StoreTyping | None = None
    ) -> None:
        self.system, self.budget, self.stores = system, budget, stores

    def type_of(self, term: Node, beside: Args = (), effort: int = 1) -> Term:
        """Without what a typing gives after the type. `effort` multiplies the steps."""
        goals = self._goals(term, LogicVar())
        return self._holds(goals, term, beside, goals[0][1][2], effort)

    def has_type(self, term: Node, type_: Term, beside: Args = ()) -> bool | None:
        """Or a subtype, since rules with no subsumption give the least one."""
        exactly = self.has_exactly(term, type_, beside)
        if exactly is not False or self._subtyping is None:
            return exactly
        return self._holds(self._below(term, type_), term, beside)  # type: ignore[no-any-return]

    def has_exactly(self, term: Node, type_: Term, beside: Args = ()) -> bool | None:
        return self._holds(self._goals(term, type_), term, beside)  # type: ignore[no-any-return]

    def _goals(self, term: Node, type_: Term) -> Goals:
        """The first is the typing itself."""
        return list(goals_of(self.system.goal(forms.NO_BINDINGS(), with_unknowns(term), type_)))

    def _below(self, term: Node, type_: Term) -> Goals:
        if self._subtyping is None:
            return self._goals(term, type_)
        goals, (relation, sorts) = self._goals(term, LogicVar()), self._subtyping
        context = (_context(sort, term) for sort in sorts)
        return [*goals, (relation, (*context, goals[0][1][2], type_))]

    def _with_store(self, goals: Goals, configuration: Args) -> Goals:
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
        """`shown` in the first solution."""
        with self.budget.portion(effort * STEPS_TO_TYPE * (size_of(term) + 5)) as budget:
            search = self.system.search(budget)
            state = search.first(search.start(), agenda_of(self._with_store(goals, beside)))
            return False if state is None else shown is True or resolve(shown, state)
        return None

    @cached_property
    def _subtyping(self) -> tuple[Procedure, list[str]] | None:
        """The relation, and the sorts of what stands before its two types."""
        typing = self.system.roles.typing if self.system.grammar else None
        types = typing.slots[2] if typing else forms.TYPE
        for of, relation in self.system.relations.items():
            *context, left, right = ("", "", *of.slots)[-max(2, len(of.slots)) :]
            is_ordering = of.helper is None and any(sign in of.text for sign in _SUBTYPE_SIGNS)
            if is_ordering and left == right == types:
                return relation, context
        return None


def _context(sort: str, term: Node) -> Term:
    """What a program holds of that sort, such as its classes. If it holds none, any will do."""
    if sort == forms.ENVIRONMENT:
        return forms.NO_BINDINGS()
    held = (arg for arg, own in zip(term.args, term.form.slots, strict=False) if own == sort)
    return next(held, LogicVar())
