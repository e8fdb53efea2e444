"""`query`: the distinct solutions of a statement."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple

from hastype.backward.normal_forms import readably_named
from hastype.engine.binders import canonical
from hastype.engine.budget import OutOfBudget
from hastype.engine.state import State
from hastype.engine.terms import Term, several
from hastype.engine.traversal import resolve, variant, with_names
from hastype.forward.conditions import conditions_as_text, conditions_on
from hastype.forward.statements import Statement
from hastype.relations.example_names import ExampleNames
from hastype.relations.openness import may_hold_schemes, with_example_environments
from hastype.relations.solutions import solutions
from hastype.render.statements import Statements
from hastype.syntax import forms
from hastype.syntax.rejections import checked
from hastype.syntax.source import Source
from hastype.systems.setting import Setting

_STEPS_TO_SEE_THE_END = 5_000


class Solution(NamedTuple):
    """The value of each named unknown, and the state that has the conditions on them.

    `names` tells what the values call the made-up names of the state.
    """

    statement: Statement
    values: dict[str, Term]
    state: State
    names: Mapping[str, str]

    def as_text(self, setting: Setting) -> tuple[dict[str, str], list[str]]:
        """The values and the conditions, in the notation of `setting`."""
        statements = Statements(setting, abbreviate=False, names_unknowns=True)
        unknowns = self.statement.unknowns
        statements.unknowns.update(
            {variable: f"?{name}" for name, (variable, _) in unknowns.items()}
        )
        statements.own.names.update(self.names)
        statements.reserve((*self.statement.args, *self.values.values()), self.state)
        sorted_values = [(self.values[name], sort) for name, (_, sort) in unknowns.items()]
        contexts = self.statement.contexts
        texts = [
            statements.own.show(statements.own.as_context(value, contexts[name]), sort)
            if name in contexts and sort == forms.ENVIRONMENT
            else statements.value(value, sort, self.state)
            for name, (value, sort) in zip(unknowns, sorted_values, strict=True)
        ]
        conditions = conditions_as_text(sorted_values, self.state, statements)
        return dict(zip(unknowns, texts, strict=True)), conditions


class Solutions(Iterator[Solution]):
    """Iterates over the solutions of a statement, each once up to renaming."""

    def __init__(self, statement: Statement, source: Source, setting: Setting) -> None:
        self.setting = setting
        self._is_complete = False
        self._solutions = self._search(statement, source)

    def __next__(self) -> Solution:
        return next(self._solutions)

    def _search(self, statement: Statement, source: Source) -> Iterator[Solution]:
        variables = several(*(variable for variable, _ in statement.unknowns.values()))
        seen, shows_all = set(), True
        with checked(source):
            for found in solutions(statement.goals(self.setting), self.setting):
                names = self._example_names(variables, statement, found)
                state = with_example_environments(found, names.new if names else None)
                if state is None:
                    continue
                shows_all = shows_all and not (variables.args and may_hold_schemes(found))
                values = resolve(variables, state)
                goals = conditions_on(values.args, state)
                whole = resolve(several(values, *(several(*goal.args) for goal in goals)), state)
                if (key := (variant(canonical(whole)), *(g.procedure for g in goals))) in seen:
                    continue
                seen.add(key)
                self.setting.budget.status = f"{len(seen):,} found"
                free = names.for_free_names(values.args) if names else {}
                named = (readably_named(x, state) for x in with_names(values, free).args)
                shown = dict(zip(statement.unknowns, named, strict=True))
                yield Solution(statement, shown, state, free)
                if not variables.args:
                    break
        self._is_complete = shows_all

    def _example_names(
        self, variables: Term, statement: Statement, state: State
    ) -> ExampleNames | None:
        system = self.setting.system
        if system.grammar is None or not statement.unknowns:
            return None
        values, written = resolve(variables, state), several(*statement.args)
        return ExampleNames(values, written, system.definition.roots)

    def is_complete(self) -> bool:
        """Whether the solutions that were given are certainly all.

        This may consume the next one.
        """
        budget = self.setting.budget
        budget.steps = 2 * budget.spent + _STEPS_TO_SEE_THE_END
        with suppress(OutOfBudget):
            return next(self, None) is None and self._is_complete
        return False
