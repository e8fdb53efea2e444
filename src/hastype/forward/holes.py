"""Types a term whose holes may have any type, and notes what the rules ask of each."""

from typing import NamedTuple

from hastype.engine.agenda import Agenda, Args, Branch, Procedure
from hastype.engine.clauses import Clause
from hastype.engine.derivations import Recorder
from hastype.engine.relations import Relation
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Node, Span, Term
from hastype.engine.traversal import rewrite
from hastype.primitives.environments import extended
from hastype.primitives.schemes import AXIOM, closed_scheme
from hastype.syntax import forms

PROBE = "?"
"""The name of a variable that has every type, and stands in each hole."""


class Asked(NamedTuple):
    """The probe in one hole, and the environment and the type of its typing."""

    probe: Node
    environment: Term
    type: Term

    @property
    def span(self) -> Span | None:
        return self.probe.span


def with_probes(term: Node) -> tuple[Node, list[Node]]:
    """The term with a probe in each written hole, and the list of the probes from left to right."""
    probes = []

    def probed(part: Term) -> Term:
        if type(part) is not Node or part.form is not forms.HOLE or part.span is None:
            return part
        probes.append(forms.VAR(PROBE, span=part.span))
        return probes[-1]

    return rewrite(term, probed, into_ground=True), sorted(probes, key=lambda x: x.span or (0, 0))


def knowing_the_probe(environment: Term) -> Term:
    """The environment in which the probe has every type."""
    return extended(environment, [(PROBE, AXIOM(closed_scheme(LogicVar())))])


class ProbeNotes(Recorder):
    """Notes in the state the arguments of each typing of a probe."""

    def __init__(self, typing: Relation) -> None:
        super().__init__()
        self.typing = typing

    def apply(
        self, relation: Relation, clause: Clause, state: State, args: Args, rest: Agenda
    ) -> Branch | None:
        if relation is self.typing and (term := state.walk(args[1])) == forms.VAR(PROBE):
            state = state.set((PROBE, term.span), args)
        return clause.run(state, args, rest)

    def failed(self, state: State, procedure: Procedure | None, args: Args) -> None:
        """Ignore failures, since an error is explained by a search of its own."""

    @staticmethod
    def asked(probes: list[Node], state: State) -> list[Asked]:
        goals = ((probe, state.get((PROBE, probe.span))) for probe in probes)
        return [Asked(probe, goal[0], goal[2]) for probe, goal in goals if goal is not None]
