"""The proof term of a derivation.

A clause is a function from proofs of its body to a sum of its heads. Inside a derivation, a
variable that holds has a proof, and one that does not has a way from its proof to the result.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import reduce

from hastype.backward.prover.clauses import Clause, Derivation
from hastype.backward.prover.decide import Decision
from hastype.engine.budget import Budget
from hastype.engine.terms import Node
from hastype.syntax import forms
from hastype.syntax.forms import APP, CASE, LAM, LET, VAR

Way = Callable[[Node], Node]
"""Makes a proof of the result from a proof of one variable."""

_STEPS: dict[str, Callable[..., Node]] = {
    "fst": forms.FST,
    "snd": forms.SND,
    "apply": APP,
    "pair": forms.PAIR,
    "inl": forms.INL,
    "inr": forms.INR,
    "unit": forms.UNIT,
    "itself": lambda proof: proof,
    "either": lambda proof: CASE(proof, "y", VAR("y"), "y", VAR("y")),
    "constant": lambda proof: LAM("_", proof),
    "identity": lambda: LAM("y", VAR("y")),
}


def _name(variable: int) -> str:
    """All proofs of one formula get one name. If one hides another, it serves as well."""
    return f"x{variable}"


def proof_of(decision: Decision, budget: Budget) -> Node:
    assert decision.proof is not None
    return _Builder(decision, budget).whole(decision.proof)


class _Builder:
    """Each lemma and each fact is bound by a `let`, once, so that the term stays small."""

    def __init__(self, decision: Decision, budget: Budget) -> None:
        self.solver, self.problem, self.budget = decision.solver, decision.problem, budget
        self.names: dict[Clause, str] = {}
        self.facts: dict[int, Derivation] = {}

    def whole(self, last: Clause) -> Node:
        assert isinstance(last.why, Derivation)
        definitions = []
        for item in self._in_order(last.why, last):
            if isinstance(item, int):
                definitions.append((_name(item), self._derived(self.facts[item], [item])))
            else:
                self.names[item] = f"l{len(self.names)}"
                definitions.append((self.names[item], self._lemma(item)))
        term = self._derived(last.why, [self.problem.goal])
        for name, value in reversed(definitions):
            term = LET(name, value, term)
        return reduce(
            lambda body, each: LAM(_name(each), body), reversed(self.problem.hypotheses), term
        )

    def _in_order(self, root: Derivation, owner: Clause) -> list[int | Clause]:
        """The facts and lemmas that a derivation rests on, each after those that it rests on."""
        ordered: list[int | Clause] = []
        seen: set[int | Clause] = set(self.problem.hypotheses)
        stack: list[tuple[int | Clause, list[int | Clause]]] = [
            (owner, self._uses(root, owner.body))
        ]
        while stack:
            if not stack[-1][1]:
                ordered.append(stack.pop()[0])
            elif (item := stack[-1][1].pop()) not in seen:
                seen.add(item)
                if isinstance(item, int):
                    stack.append((item, self._uses(self._fact(item), ())))
                elif isinstance(item.why, Derivation):
                    stack.append((item, self._uses(item.why, item.body)))
        return ordered[:-1]

    def _fact(self, variable: int) -> Derivation:
        reason = self.solver.reason[variable]
        assert reason is not None
        steps, _ = self.solver.trace(reason, {2 * variable + 1}, len(self.solver.trail))
        self.facts[variable] = Derivation(steps, reason)
        return self.facts[variable]

    def _uses(self, derivation: Derivation, given: Sequence[int]) -> list[int | Clause]:
        self.budget.spend(len(derivation.steps))
        known = {*given, derivation.supposed}
        used: list[int | Clause] = []
        for literal, clause in [*derivation.steps, (-2, derivation.conflict)]:
            own = literal >> 1
            used += [clause, *(each for each in clause.body if each not in known and each != own)]
            if not literal & 1:
                known.add(own)
        return used

    def _lemma(self, clause: Clause) -> Node:
        derivation = clause.why
        assert isinstance(derivation, Derivation)
        if derivation.supposed is None or derivation.goal is None:
            term = self._derived(derivation, clause.heads)
        else:
            term = LAM(_name(derivation.supposed), self._derived(derivation, [derivation.goal]))
        return reduce(lambda body, each: LAM(_name(each), body), reversed(clause.body), term)

    def _derived(self, derivation: Derivation, heads: Sequence[int]) -> Node:
        """A proof of the sum of `heads`, or of falsehood if there is none."""
        self.budget.spend(len(derivation.steps))
        ways = {head: _injection(index, len(heads)) for index, head in enumerate(heads)}
        clauses = [*(clause for _, clause in derivation.steps), derivation.conflict]
        uses = Counter(each for clause in clauses for each in clause.body)
        proofs: dict[int, Node] = {}
        wrappers: list[Way] = []
        for literal, clause in derivation.steps:
            variable, name = literal >> 1, _name(literal >> 1)
            if literal & 1:
                way = LAM(name, self._cases(clause, {**proofs, variable: VAR(name)}, ways))
                wrappers.append(lambda rest, k=f"k{variable}", way=way: LET(k, way, rest))  # type: ignore[misc]
                ways[variable] = lambda proof, k=f"k{variable}": APP(VAR(k), proof)  # type: ignore[misc]
            elif len(clause.heads) == 1 and uses[variable] == 1 and isinstance(clause.why, str):
                proofs[variable] = self._applied(clause, proofs)
            else:
                wrappers.append(
                    self._binding(clause, variable, self._applied(clause, proofs), ways)
                )
        return reduce(
            lambda term, wrap: wrap(term),
            reversed(wrappers),
            self._cases(derivation.conflict, proofs, ways),
        )

    def _binding(self, clause: Clause, variable: int, proof: Node, ways: dict[int, Way]) -> Way:
        if len(clause.heads) == 1:
            return lambda rest: LET(_name(variable), proof, rest)
        known = {head: ways[head] for head in clause.heads if head != variable}
        return lambda rest: _split(proof, clause.heads, {**known, variable: lambda _: rest})

    def _applied(self, clause: Clause, proofs: dict[int, Node]) -> Node:
        args = [proofs.get(each) or VAR(_name(each)) for each in clause.body]
        if not isinstance(clause.why, str):
            return reduce(APP, args, VAR(self.names[clause]))
        return (
            VAR(_name(clause.heads[0])) if clause.why == "hypothesis" else _STEPS[clause.why](*args)
        )

    def _cases(self, clause: Clause, proofs: dict[int, Node], ways: dict[int, Way]) -> Node:
        proof = self._applied(clause, proofs)
        return _split(proof, clause.heads, ways) if clause.heads else forms.ABSURD(proof)


def _injection(index: int, count: int) -> Way:
    """Sums are balanced trees, so that to build one or take it apart stays cheap."""

    def inject(proof: Node, index: int = index, count: int = count) -> Node:
        if count == 1:
            return proof
        half = count // 2
        return (
            forms.INL(inject(proof, index, half))
            if index < half
            else forms.INR(inject(proof, index - half, count - half))
        )

    return inject


def _split(proof: Node, heads: Sequence[int], ways: dict[int, Way]) -> Node:
    if len(heads) == 1:
        return ways[heads[0]](proof)
    branches: list[str | Node] = []
    for side in (heads[: len(heads) // 2], heads[len(heads) // 2 :]):
        name = _name(side[0]) if len(side) == 1 else "s"
        branches += [name, _split(VAR(name), side, ways)]
    return CASE(proof, *branches)
