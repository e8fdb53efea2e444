"""Terms with unknown parts for the typing rules to fill in, and untyped changes to known terms.

A term loses its type when it matches the left side of a faulty rule, and gets stuck when it nearly
matches one. So the sketches come from the rules that run terms.
"""

from collections.abc import Iterator
from random import Random

from toolz import groupby, unique, valmap

from hastype.engine.clauses import Clause
from hastype.engine.terms import Form, LogicVar, Meta, Node, Term, form_of, fresh_name, subterms
from hastype.engine.traversal import rewrite, substituted
from hastype.forward.editing import replaced
from hastype.refutation.coverage import Coverage
from hastype.refutation.trials import Trials
from hastype.syntax import forms, sequences

_CHANCE_OF_A_NEAR_MISS, _CHANCE_OF_A_SURROUNDING = 0.3, 0.35


class Sketches:
    """`redexes` has, by sort, the patterns in the rules that run terms."""

    def __init__(self, trials: Trials, rng: Random) -> None:
        self.rng, system = rng, trials.system
        running, typed = (
            Coverage(system, trials.roots).unused,
            trials.typed_forms - trials.unrunnable,
        )
        patterns = (_instance(each) for clause in running for each in _patterns(clause, typed))
        self.redexes: dict[str, list[Node]] = groupby(
            lambda node: node.form.sort, unique(patterns, key=_outline)
        )
        self._turns = valmap(self._in_turn, self.redexes)
        self.surroundings = sorted(
            (form for form in typed if form.sort in self.redexes and form.sort in form.slots),
            key=lambda form: (form.name, form.slots),
        )

    def _in_turn(self, redexes: list[Node]) -> Iterator[Node]:
        """The redexes without end, shuffled anew each round, so that none waits long."""
        while True:
            yield from self.rng.sample(redexes, len(redexes))

    def drawn(self, sort: str) -> Term:
        """A redex, perhaps with one part made unknown, and perhaps inside another form."""
        rng = self.rng
        if sort not in self.redexes:
            return LogicVar()
        sketch: Term = _instance(next(self._turns[sort]))
        inner = [node for node in _nodes(sketch) if node.form.sort == sort][1:]
        if inner and rng.random() < _CHANCE_OF_A_NEAR_MISS:
            sketch = replaced(sketch, rng.choice(inner), LogicVar())
        around = [form for form in self.surroundings if form.sort == sort]
        if around and rng.random() < _CHANCE_OF_A_SURROUNDING:
            form = rng.choice(around)
            outer = _instance(form(*(LogicVar() for _ in form.slots)))
            slot = rng.choice([i for i, each in enumerate(form.slots) if each == sort])
            sketch = substituted(outer, {outer.args[slot]: sketch})
        return sketch

    def reopened(self, term: Node) -> Term:
        """The term with one part, of any sort, to be drawn again."""
        old = self._part_of(term)
        is_blank = self.rng.random() < 0.5
        return replaced(term, old, LogicVar() if is_blank else self.drawn(old.form.sort))

    def crossed(self, term: Node, other: Node) -> Term:
        """The term with a part of the other in place of one of its own. It may have no type."""
        old = self._part_of(term)
        new = [node for node in _nodes(other) if node.form.sort == old.form.sort]
        return replaced(term, old, self.rng.choice(new or [old]))

    def _part_of(self, term: Node) -> Node:
        """A random part: most often a term, and otherwise a type, a declaration or a sequence."""
        parts = [node for node in _nodes(term) if node.form.sort != sequences.SCOPE]
        running = [node for node in parts if node.form.sort in (forms.TERM, *self.redexes)]
        return self.rng.choice(running if self.rng.random() < 0.6 else parts)


def _patterns(clause: Clause, typed: set[Form]) -> Iterator[Node]:
    """The patterns of a rule that can be typed. Premises count too, since `E[t]` becomes one."""
    for arg in (*clause.head, *(arg for _, args in clause.body for arg in args)):
        if type(arg) is Node and not arg.ground and not arg.form.occurrence:
            nodes = (part for part in subterms(arg) if type(part) is Node)
            is_typed = all(node.form in typed for node in nodes if node.form.sort == arg.form.sort)
            if is_typed and arg.form.sort not in (forms.TYPE, forms.ENVIRONMENT):
                yield from [arg] * (not arg.form.sort.startswith(sequences.SEQUENCE))


def _instance(pattern: Node) -> Node:
    """A copy with a new name for each binder, and new unknowns for all else."""
    parts = list(subterms(pattern))
    new: dict[Term, Term] = {x: LogicVar() for x in parts if type(x) in (Meta, LogicVar)}
    for node in (part for part in parts if type(part) is Node):
        bound = (node.args[slot] for slot, _ in node.form.binds)
        new |= {name: fresh_name() for name in bound if name in new}
    return rewrite(pattern, lambda x: x if type(x) is Node else new.get(x, x))  # type: ignore[no-any-return]


def _outline(pattern: Node) -> tuple[Form | None, ...]:
    return tuple(form_of(part) for part in subterms(pattern))


def _nodes(term: Term) -> list[Node]:
    return [part for part in subterms(term) if type(part) is Node]
