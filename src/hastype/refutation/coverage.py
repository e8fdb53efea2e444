"""Notes which rules a search has used, and steers it toward those that it has seldom combined."""

from collections import Counter
from collections.abc import Collection, Iterable

from hastype.backward.random_rules import RandomRules
from hastype.backward.rule_menus import favourites
from hastype.backward.rule_uses import Premise, Use, rules_used, with_use
from hastype.engine.agenda import Agenda, Args, Branch, Procedure
from hastype.engine.clauses import Clause
from hastype.engine.derivations import Recorder
from hastype.engine.negation import Negation
from hastype.engine.relations import Relation
from hastype.engine.state import State
from hastype.engine.terms import Form, form_of
from hastype.systems.system import CompiledSystem

_WASTE_OF_A_LOOP = 40


class Coverage(Recorder):
    """`unused` has the written rules that the `roots` can reach, and that no case has used yet.

    `draws` counts how often each rule was drawn, and `kept` how often it was in a finished term.
    """

    needs_every_step = False

    def __init__(self, system: CompiledSystem, roots: Iterable[Procedure]) -> None:
        super().__init__()
        reached = list(dict.fromkeys(roots))
        for each in reached:
            callees = [each.procedure] if isinstance(each, Negation) else []
            callees += (x for clause in getattr(each, "clauses", ()) for x, _ in clause.body)
            reached += [callee for callee in dict.fromkeys(callees) if callee not in reached]
        clauses = (clause for each in reached for clause in getattr(each, "clauses", ()))
        self.system = system
        self.unused = dict.fromkeys(each for each in clauses if each not in system.hidden)
        self.pairs: Counter[tuple[Clause, Premise]] = Counter()
        self.draws: Counter[Clause] = Counter()
        self.kept: Counter[Clause] = Counter()
        self.endless: Counter[Form | None] = Counter()  # the forms in terms that ran too long

    @property
    def while_needed(self) -> "Coverage | None":
        """This recorder, or None once every rule was used, since a search is faster with none."""
        return self if self.unused else None

    def apply(
        self, relation: Relation, clause: Clause, state: State, args: Args, rest: Agenda
    ) -> Branch | None:
        if clause in self.unused:
            state = with_use(state, Use(clause))
        return clause.run(state, args, rest)

    def failed(self, state: State, procedure: Procedure | None, args: Args) -> None:
        """A failure tells nothing of coverage."""

    def note(self, solution: State) -> None:
        """Count the rules that a solution used."""
        for clause, is_drawn, under in rules_used(solution):
            self.unused.pop(clause, None)
            if is_drawn:
                self.pairs[clause, under] += 1
                self.kept[clause] += 1

    def steer(self, search: RandomRules, left_out: Collection[Form] = ()) -> None:
        """Give a search new random weights for its rules. It never draws a form that is `left_out`.

        The weights favour the system's own rules over inherited ones, and rare pairs of rules.
        A rule that is often drawn in vain, or that leads to loops, gets less.
        """
        liked, system, rng = favourites(search.rng), self.system, search.rng
        boost = rng.choice((1, 6)) if system.parent else 1

        def weigh(clause: Clause) -> float:
            if any(form_of(arg) in left_out for arg in clause.head):
                return 0
            is_own = getattr(system.rule_of.get(clause), "system", None) == system.name
            endless = max(self.endless[form_of(arg)] for arg in clause.head[:2])
            success = (self.kept[clause] + 10) / (
                self.draws[clause] + 10 + _WASTE_OF_A_LOOP * endless
            )
            return liked(clause) * (boost if is_own else 1) * min(1, 3 * success)

        search.restyle(weigh)
        search.rarity = lambda clause, premise: 1 + 4 / (1 + self.pairs[clause, premise])
        search.recorder, search.draws, search.notes_uses = self.while_needed, self.draws, True

    def names_of_unused(self) -> list[str]:
        return [clause.name for clause in self.unused]
