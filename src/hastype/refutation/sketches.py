"""Terms with unknown parts for the typing rules to fill in, and untyped changes to known terms.

A term loses its type when it matches the left side of a faulty rule, and gets stuck when it nearly
matches one. So the sketches come from the rules that run terms.
"""

from collections.abc import Iterator
from random import Random

from toolz import groupby, unique, valmap

from hastype.backward.any_value import forms_of_values
from hastype.backward.samples import size_of
from hastype.engine.clauses import Clause
from hastype.engine.terms import Form, LogicVar, Meta, Node, Term, form_of, fresh_name, subterms
from hastype.engine.traversal import rewrite
from hastype.forward.comparing import are_equal
from hastype.forward.editing import replaced
from hastype.refutation.coverage import Coverage
from hastype.refutation.eliminations import Eliminations, blank
from hastype.refutation.trials import Trials
from hastype.syntax import forms, sequences

_CHANCE_OF_A_NEAR_MISS, _CHANCE_OF_A_SURROUNDING, _CHANCE_OF_ANOTHER_TYPE = 0.3, 0.35, 0.4


class Sketches:
    """`redexes` has, by sort, the patterns in the rules that run terms, and their parts.

    `whole_redexes` has the whole patterns that are more than one form over metavariables.
    `own` has the subjects of the typing rules that a system adds to its parent's.
    """

    def __init__(self, trials: Trials, rng: Random) -> None:
        self.rng, system = rng, trials.system
        typed = trials.typed_forms - trials.unrunnable
        running = Coverage(system, trials.roots).unused
        wholes = list(unique((x for rule in running for x in _patterns(rule, typed)), key=_outline))
        self.whole_redexes = [
            x for x in wholes if x.form.sort == forms.TERM and (x.form.binds or _nodes(x)[1:])
        ]
        parts = unique((part for whole in wholes for part in _open_parts(whole)), key=_outline)
        self.redexes: dict[str, list[Node]] = groupby(lambda node: node.form.sort, parts)
        own = (x for x in system.typing.clauses if system.rule_of[x].system == system.name)
        subjects = (x.head[1] for x in own if system.parent and form_of(x.head[1]) in typed)
        self.own = [each for each in subjects if not each.ground and not each.form.occurrence]
        variables = (form for form in forms_of_values(system) if form.occurrence)
        self._variables = groupby(lambda form: form.slots[0], variables)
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
        sketch: Term = instance(next(self._turns[sort]))
        inner = [node for node in _nodes(sketch) if node.form.sort == sort][1:]
        if inner and rng.random() < _CHANCE_OF_A_NEAR_MISS:
            sketch = replaced(sketch, rng.choice(inner), LogicVar())
        around = [form for form in self.surroundings if form.sort == sort]
        if around and rng.random() < _CHANCE_OF_A_SURROUNDING:
            form = rng.choice(around)
            slot = rng.choice([i for i, each in enumerate(form.slots) if each == sort])
            sketch = blank(form, {slot: sketch})
        return sketch

    def _forms_with(self, count: int) -> list[Form]:
        """The forms of terms that have so many terms as parts."""
        own = (form for form in self.surroundings if form.sort == forms.TERM)
        return [form for form in own if len(forms.term_slots(form)) == count]

    def demanding_function(self, eliminations: Eliminations) -> Term:
        """A function that takes its argument apart, perhaps inside another binder.

        If that binds a type, it is the argument's, and any bound that it has fits the use.
        """
        rng, functions = self.rng, [form for form in self._forms_with(1) if form.binds]
        of_terms = [form for form in functions if _bound_sort(form) == forms.NAME]
        if not of_terms or not eliminations.takes_apart:
            return LogicVar()
        place, type_form = rng.choice(list(eliminations.takes_apart.items()))
        name, outer_name, outer = fresh_name(), fresh_name(), rng.choice([None, *functions])
        variables = self._variables.get(_bound_sort(outer), ()) if outer else ()
        types = {form.sort: form(outer_name) for form in variables}
        inner = _function(rng.choice(of_terms), name, place.around(forms.VAR(name)), types)
        bounds = {type_form.sort: blank(type_form, {})} if types and type_form else {}
        return _function(outer, outer_name, inner, bounds) if outer else inner

    def functions_of_two_parts(self) -> Term:
        """A function whose body has two unknown parts, or two unknown functions side by side."""
        functions, joins = [form for form in self._forms_with(1) if form.binds], self._forms_with(2)
        if not functions or not joins:
            return LogicVar()
        function, join = self.rng.choice(functions), self.rng.choice(joins)
        if self.rng.random() < 0.7:
            return blank(function, {forms.term_slots(function)[0]: blank(join, {})})
        return blank(join, {slot: blank(function, {}) for slot in forms.term_slots(join)})

    def motif(self) -> Node | None:
        """A pattern to put in several holes: often the form of a rule that the file itself adds."""
        patterns = self.redexes.get(forms.TERM, [])
        if self.own and self.rng.random() < 0.5:
            patterns = self.own
        return self.rng.choice(patterns) if patterns else None

    def loosened(self, term: Node) -> Term:
        """The term with one or two small parts to be drawn again, most often under a binder.

        A type with no parts may be made unknown too, wherever it stands.
        """
        rng, nodes = self.rng, _nodes(term)
        scopes = (node.args[slot] for node in nodes for _, x in node.form.binds for slot in x)
        inside = (part for scope in scopes for part in _nodes(scope))
        parts = [part for part in (*nodes[1:], *inside) if part.form.sort == forms.TERM]
        weights = [1 / (1 + size_of(part)) ** 2 for part in parts]
        for part in rng.choices(parts, weights, k=rng.randint(1, 2)) if parts else ():
            term = replaced(term, part, LogicVar())
        bases = [node for node in nodes if node.form.sort == forms.TYPE and not node.args]
        if bases and rng.random() < _CHANCE_OF_ANOTHER_TYPE:
            term = replaced(term, rng.choice(bases), LogicVar(), are_equal)
        return term

    def crossed(self, term: Node, other: Node) -> Term:
        """The term with a part of the other in place of one of its own. It may have no type."""
        own, others = ([x for x in _nodes(y) if x.form.sort == forms.TERM] for y in (term, other))
        return replaced(term, self.rng.choice(own), self.rng.choice(others))


def _bound_sort(form: Form) -> str:
    return form.slots[form.binds[0][0]]


def _function(form: Form, name: str, body: Term, others: dict[str, Node]) -> Node:
    """A node that binds the name in the body. `others` has its other parts, by sort."""
    parts = {slot: others[sort] for slot, sort in enumerate(form.slots) if sort in others}
    return blank(form, {**parts, form.binds[0][0]: name, forms.term_slots(form)[0]: body})


def _patterns(clause: Clause, typed: set[Form]) -> Iterator[Node]:
    """The patterns of a rule that can be typed. Premises count too, since `E[t]` becomes one."""
    for arg in (*clause.head, *(arg for _, args in clause.body for arg in args)):
        sort = arg.form.sort if type(arg) is Node and _open_parts(arg) else forms.TYPE
        is_code = sort not in (forms.TYPE, forms.ENVIRONMENT) and not sort.startswith(
            sequences.SEQUENCE
        )
        if is_code and all(node.form in typed for node in _nodes(arg) if node.form.sort == sort):
            yield arg


def _open_parts(pattern: Node) -> list[Node]:
    """A pattern and its parts of the same sort, but for constants and variables."""
    parts = (node for node in _nodes(pattern) if node.form.sort == pattern.form.sort)
    return [node for node in parts if not node.ground and not node.form.occurrence]


def instance(pattern: Node) -> Node:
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
