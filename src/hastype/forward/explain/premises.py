"""Says where typing fails in a system with its own grammar, in the words of its rules."""

from collections.abc import Sequence

from toolz import take

from hastype.engine.agenda import Args
from hastype.engine.relations import Relation
from hastype.engine.terms import Meta, Node, Span, form_of
from hastype.forward.explain.causes import similar
from hastype.forward.explain.descent import (
    DeadEnd,
    Goal,
    Level,
    is_typing,
    missing_name,
    rules_for,
)
from hastype.forward.explain.holes import Types
from hastype.forward.explain.mismatches import clash
from hastype.forward.explain.wording import Wording
from hastype.primitives import environments
from hastype.render.statements import Statements
from hastype.syntax.source import Problem, shortened

_WIDEST = 120


def problem_of(end: DeadEnd, words: Wording) -> Problem:
    return _Report(end, words).problem()


class _Report:
    """Words a dead end. `args` are those of the innermost typing on the way down to it.

    `outer` has the levels from the query to that typing, and `inner` those from it to the dead end.
    """

    def __init__(self, end: DeadEnd, words: Wording) -> None:
        self.end, self.words, self.state = end, words, end.state
        self.system = system = words.setting.system
        self.statements = Statements(words.setting, abbreviate=False)
        goals: list[Goal] = [*((each.relation, each.args) for each in end.levels), end.goal]
        typings = [i for i, (each, _) in enumerate(goals) if is_typing(each, system)]
        last = max(typings, default=0)
        self.goal, self.args = goals[last], goals[last][1]
        self.outer, self.inner = end.levels[:last], end.levels[last:]
        terms = (self.state.walk(goals[i][1][1]) for i in reversed(typings))
        self.span: Span | None = next((x.span for x in terms if type(x) is Node and x.span), None)
        self.quoted = words.quote(self.span)

    def problem(self) -> Problem:
        if self.end.instead is not None:
            return self._mismatch(self.end.instead)
        if is_typing(self.goal[0], self.system) and (name := missing_name(self.args, self.state)):
            return self._missing(name)
        return self._failed_premise() if self.inner else self._no_rule()

    def _say(self, message: str, *notes: str) -> Problem:
        return self.words.problem(message, self.span, *notes)

    def _written(self, levels: Sequence[Level]) -> list[Level]:
        return [level for level in levels if level.clause not in self.system.hidden]

    def _statement(self, goal: Goal) -> str | None:
        """A goal in backquotes, or None for a helper goal, which the user did not write."""
        judgement = self.statements.judgements.get(goal[0])  # type: ignore[call-overload]
        if judgement is None or judgement.helper is not None:
            return None
        return f"`{shortened(self.statements.statement(judgement, goal[1], self.state), _WIDEST)}`"

    def _mismatch(self, instead: Args) -> Problem:
        found, wanted, outputs = instead[2], self.args[2], self.system.roles.outputs
        asker = next(reversed(self._written(self.outer)), None)
        if types := clash(Types(found, wanted, self.state), self.words):
            needs = f"rule {asker.clause.name} needs" if asker else "it should have type"
            message = f"{self.quoted} has type {types.found}, but {needs} {types.wanted}"
            return self._say(message + types.cycle, *self._asked_by())
        whole = outputs(*instead[2 : 2 + len(outputs.slots)]) if outputs else found
        message = f"{self.quoted} has type {self.words.types(self.state, whole)[0]}"
        if asker is None:
            return self._say(f"{message}, and {self._statement(self.goal)} does not hold")
        premise = f"the premise `{self.outer[-1].claim.text}` of rule {asker.clause.name}"
        return self._say(f"{message}, which does not fit {premise}{self._names(asker)}")

    def _names(self, level: Level) -> str:
        """The end of a sentence that gives the rule's names, as in ", where `l` is `size`"."""
        slot = level.relation.subject
        pattern, term = level.clause.head[slot], self.state.walk(level.args[slot])
        if type(pattern) is not Node or form_of(term) is not pattern.form or pattern.form.binds:
            return ""
        pairs = zip(pattern.args, map(self.state.walk, term.args), strict=True)
        known = [f"`{x.name}` is `{y}`" for x, y in pairs if type(x) is Meta and type(y) is str]
        return f", where {' and '.join(known)}" if known else ""

    def _asked_by(self) -> list[str]:
        """Notes on the rule whose premise asked for the typing that fails."""
        if not (written := self._written(self.outer)):
            return []
        note = f"in rule {written[-1].clause.name}, the premise `{self.outer[-1].claim.text}` fails"
        return [note, *self._rivals(written[-1])]

    def _rivals(self, level: Level) -> list[str]:
        """A note that names the other rules for the same form, if there are any."""
        rules = rules_for(level.relation, level.args, self.state)
        names = [each.name for each in rules if each is not level.clause]
        return [f"no other rule applies either: {', '.join(names)}"] * bool(names)

    def _missing(self, name: str) -> Problem:
        """Report an unbound name. If an outer context has it, say which rule did not pass it on."""
        for level in reversed(self._written(self.outer)):
            is_typed = is_typing(level.relation, self.system)
            if is_typed and environments.types_of(name, level.args[0], self.state)[0]:
                held = [text for text in map(self._statement, level.held) if text]
                return self._say(
                    f"{self.quoted} is not available here: rule {level.clause.name} does not "
                    f"leave it for the premise `{level.claim.text}`",
                    *[f"the premises before it are {' and '.join(held)}"] * bool(held),
                )
        known = (x for x, _ in environments.visible(self.args[0], self.state) if type(x) is str)
        notes = (f"a similar name is `{other}`" for other in take(1, similar(name, known)))
        return self._say(f"{self.quoted} is not defined", *notes)

    def _failed_premise(self) -> Problem:
        level = self.inner[0]
        start = f"rule {level.clause.name} does not apply to {self.quoted}"
        rule = self.system.rule_of[level.clause]
        # For a `for each`, report the one of its premises that fails.
        inside = (each for each in self.inner[1:] if each.clause not in self.system.hidden)
        below = next(inside, None)
        failed = self.inner[self.inner.index(below) - 1] if below else self.inner[-1]
        if level.claim is rule.conclusion:
            return self._say(f"{start}: its conclusion `{level.claim.text}` does not fit")
        claim, (procedure, args) = failed.claim, failed.failed
        called = getattr(procedure, "procedure", procedure)
        here = ""
        if called is self.system.procedure(claim.judgement) and (
            claim.judgement.helper is None or claim.judgement.is_property
        ):
            values = self.statements.premise(claim, args, self.state)
            here = f", here `{shortened(values, _WIDEST)}`," * (values != claim.text)
        kind = "condition" if level.claim in rule.implied else "premise"
        names = "" if here else self._names(level)
        deepest = self._statement(self.end.goal) if below else None
        return self._say(
            f"{start}: its {kind} `{claim.text}`{here} does not hold{names}",
            *[f"no rule gives {deepest}"] * bool(deepest),
            *self._rivals(level),
        )

    def _no_rule(self) -> Problem:
        relation, system = self.goal[0], self.system
        if not isinstance(relation, Relation):
            return self._say(f"the rules of {system.name} give this no type")
        if rules := rules_for(relation, self.args, self.state):
            conclusions = (
                f"rule {each.name} concludes `{system.rule_of[each].conclusion.text}`"
                for each in rules
            )
            wanted = self.state.walk(self.args[2])
            what = self._statement(self.goal)
            if relation is not system.start:
                what = f"{self.quoted} the type {self.words.types(self.state, wanted)[0]}"
            return self._say(f"no rule gives {what}", *conclusions, *self._asked_by())
        if relation is not system.checking and rules_for(system.checking, self.args, self.state):
            message = f"no rule infers a type for {self.quoted}; it can only be checked against one"
            return self._say(message, *self._asked_by())
        return self._say(f"no rule of {system.name} types {self.quoted}")
