"""Writes down the steps of a search through the rules."""

from hastype.engine.agenda import UNIT, Agenda, Args, Branch, Procedure
from hastype.engine.clauses import Clause
from hastype.engine.derivations import Recorder, Use
from hastype.engine.relations import Relation
from hastype.engine.state import State
from hastype.engine.terms import LogicVar
from hastype.render.statements import Statements
from hastype.systems.setting import Setting

MOST_STEPS = 400


class Narrator(Recorder):
    """Writes down each rule that fits a goal, and each dead end."""

    def __init__(self, setting: Setting) -> None:
        super().__init__()
        self.system, self.statements = setting.system, Statements(setting, abbreviate=False)
        self.steps: list[tuple[int, str]] = []
        self.bound: float | None = None

    def say(self, use: Use | None, text: str) -> None:
        self.steps.append((sum(1 for _ in use.outward()) if use else 0, text))

    @property
    def is_full(self) -> bool:
        return len(self.steps) >= MOST_STEPS

    def apply(
        self, relation: Relation, clause: Clause, state: State, args: Args, rest: Agenda
    ) -> Branch | None:
        branch = super().apply(relation, clause, state, args, rest)
        search = state.search
        if not self.is_full and search.guessed and search.bound != self.bound:
            self.bound = search.bound
            self.say(None, f"guessing up to {search.bound // UNIT:.0f} nodes")
        is_guess = type(state.walk(args[relation.subject])) is LogicVar
        if not self.is_full and (branch is not None or not is_guess):
            goal = self.statements.statement(self.statements.judgements[relation], args, state)
            self.say(
                self.open_use(state),
                f"{goal}   {'try' if branch else 'does not fit'} {clause.name}",
            )
        return branch

    def failed(self, state: State, procedure: Procedure | None, args: Args) -> None:
        use = self.open_use(state)
        if procedure is not None and not self.is_full and use is not None:
            claims = zip(use.clause.body, self.system.claims_of[use.clause], strict=True)
            premise = next((claim.text for (callee, _), claim in claims if callee is procedure), "")
            cause = (
                "" if isinstance(procedure, Relation) or not premise else f"{premise} fails, so "
            )
            self.say(use, f"{cause}back up")
