"""The terms that `refute` tries. No system and no rule is known by name."""

from collections.abc import Iterator, Sequence
from random import Random

from hastype.backward.generate import completed, draw
from hastype.backward.sampling import Sampler
from hastype.backward.styles import Style, usual_style
from hastype.engine.binders import free_set, substitute
from hastype.engine.budget import Budget
from hastype.engine.clauses import Clause
from hastype.engine.terms import Form, LogicVar, Node, Term, form_of, fresh_name
from hastype.engine.traversal import resolve, rewrite
from hastype.forward.evaluate import runnable_forms
from hastype.primitives.environments import environment_of
from hastype.primitives.schemes import AXIOM, closed_scheme
from hastype.refutation.stock import Stock
from hastype.syntax import forms
from hastype.syntax.names import forms_in
from hastype.systems.roles import roles_of
from hastype.systems.system import CompiledSystem

_BATCH = 25
_CONTEXTS = 60


class Proposals:
    """`own` holds the rules that the system does not inherit. The caller fills `stock`."""

    def __init__(self, system: CompiledSystem, budget: Budget, rng: Random) -> None:
        self.system, self.budget, self.rng, self.stock = system, budget, rng, Stock(rng)
        runnable, usual = {None, *runnable_forms(system)}, usual_style(system).weights
        self.weights = {rule: usual[rule] for rule in usual if _subject(rule) in runnable}
        self.left_out = [rule.name for rule in usual if rule not in self.weights]
        self.own = {rule for rule, text in system.rule_of.items() if text.system == system.name}
        self.types = {rule: _types_in(rule, system) for rule in self.weights}
        self.forms = {rule: form for rule in self.weights if (form := _subject(rule))}
        self.builders = [rule for rule, form in self.forms.items() if forms.TERM in form.slots]
        mentioned = forms_in(part for rule in self.own for part in rule.head)
        self.own_builders = [rule for rule in self.builders if self.forms[rule] in mentioned]
        self.binders = [
            rule
            for rule, form in self.forms.items()
            if form.binds and form.slots.count(forms.TERM) > 1
        ]

    def batch(self) -> Iterator[tuple[Node, Term]]:
        """Terms that are drawn in one style, each with its type, or None if it may have none."""
        shares = self.stock.kinds and self.binders and self.rng.random() < 0.6
        return self._sharing() if shares else self._assorted()

    def in_contexts(self, term: Node, type_: Term) -> Iterator[Node]:
        """Terms that use `term`, and mostly take it apart."""
        name = fresh_name()
        environment = environment_of([(name, AXIOM(closed_scheme(type_)))])
        sampler = self._sampler(Style(self.weights, 1, 0.1))
        for _ in range(_CONTEXTS):
            for context, _ in self._draw(sampler, self.rng.randint(1, 6), None, environment):
                if free_set(context):
                    yield substitute(context, {(forms.NAME, name): term}, _copy)

    def named(self, term: Node) -> Node:
        """`term` as the definition of a name, if the system has a form for that."""
        if not self.binders:
            return term
        form = self.forms[max(self.binders, key=self.weights.__getitem__)]
        return _bound(form, "x", term, forms.VAR("x"))

    def leaves(self) -> list[Node]:
        """The smallest closed terms."""
        constants = [
            form(*["0"] * len(form.slots))
            for rule, form in self.forms.items()
            if not rule.body and set(form.slots) <= {forms.NUMERAL}
        ]
        return [*constants, forms.LAM("x", forms.VAR("x"))]

    def _sharing(self) -> Iterator[tuple[Node, Term]]:
        """A name is bound to one kept term, and used by the rules for its type."""
        kept, type_ = self.stock.appealing()
        sampler = self._sampler(self._favouring(self._about(forms_in([type_])), (0, 0, 0.2)))
        for _ in range(_BATCH):
            name = fresh_name()
            body: Term = LogicVar()
            if self.rng.random() < 0.5:  # does the name still have its type after some use?
                body = _bound(
                    self._form(self.binders, sampler), fresh_name(), body, forms.VAR(name)
                )
            sketch = _bound(self._form(self.binders, sampler), name, kept, body)
            yield from self._draw(sampler, self.rng.randint(2, 6), sketch)

    def _assorted(self) -> Iterator[tuple[Node, Term]]:
        rng, sampler = self.rng, self._sampler(self._style())
        for _ in range(_BATCH):
            mode = rng.random() if self.stock.kinds else 0.5
            if mode > 0.85:
                yield self._blind(2), None
            elif mode < 0.3 and self.builders:
                form = self._form((mode < 0.15 and self.own_builders) or self.builders, sampler)
                yield from self._draw(sampler, rng.randint(0, 2), self._around(form))
            else:
                size = rng.randint(1, 5) if mode < 0.65 else rng.randint(6, 14)
                yield from self._draw(sampler, size)

    def _sampler(self, style: Style) -> Sampler:
        return Sampler(self.system, self.budget, self.rng, style)

    def _style(self) -> Style:
        """It leans to the forms of the system's own rules, and to those of one ancestor."""
        definition = self.system.definition
        own, inherited = (
            forms_in(
                part
                for rule in definition.rules.values()
                if rule.system == name
                for part in rule.conclusion.args
            )
            for name in (definition.name, self.rng.choice(definition.lineage()).name)
        )
        if self.rng.random() < 0.3:
            return self._favouring(own | inherited)
        changed = own.union(*(self.types[rule] for rule, form in self.forms.items() if form in own))
        return self._favouring(own | self._about(changed))

    def _about(self, types: set[Form]) -> set[Form]:
        """What builds one of these types, and what takes it apart."""
        return {form for rule, form in self.forms.items() if self.types[rule] & types}

    def _favouring(self, near: set[Form], shares: Sequence[float] = (0.2, 0.35, 1)) -> Style:
        """Of the other rules it keeps the commonest, and one of `shares` of the rest."""
        rng, weights = self.rng, {}
        share = rng.choice(shares)
        for rule, weight in self.weights.items():
            if _subject(rule) in near:
                weights[rule] = 2 * max(weight, 1)
            elif weight > 1 or rng.random() < share:
                weights[rule] = weight
            elif rule in roles_of(self.system).introductions:
                weights[rule] = weight / 20  # every type must keep a way to be built
        return Style(weights, spines=rng.choice((0.3, 0.5)), stopping=0.3)

    def _draw(
        self, sampler: Sampler, size: int, sketch: Term = None, environment: Term = None
    ) -> Iterator[tuple[Node, Term]]:
        """One term and its type, or nothing."""
        term, type_ = sketch or LogicVar(), LogicVar()
        goal = environment or forms.NO_BINDINGS(), term, type_
        if (state := draw(sampler, sampler.start(), goal, size)) is not None:
            yield completed(term, state, self.rng), resolve(type_, state)

    def _form(self, rules: list[Clause], sampler: Sampler) -> Form:
        weights = [sampler.style.weights.get(rule, 0.05) for rule in rules]
        return self.forms[self.rng.choices(rules, weights)[0]]

    def _around(self, form: Form) -> Node:
        """A form with a kept term for one subterm, and the rest unknown."""
        args: list[Term] = [
            fresh_name() if slot in dict(form.binds) else LogicVar()
            for slot in range(len(form.slots))
        ]
        args[self.rng.choice(forms.term_slots(form))] = self.stock.appealing()[0]
        return form(*args)

    def _blind(self, depth: int) -> Node:
        """A term that is made without the rules, for those that cannot run backward."""
        rng = self.rng
        form = _subject(rng.choices(list(self.weights), list(self.weights.values()))[0])
        if not depth or form is None or rng.random() < 0.25:
            return forms.VAR("x") if rng.random() < 0.4 else self.stock.any()
        fillers = {forms.TYPE: forms.INT(), forms.NUMERAL: "0"}
        return form(
            *(
                self._blind(depth - 1) if sort == forms.TERM else fillers.get(sort, "x")
                for sort in form.slots
            )
        )


def _bound(form: Form, name: str, definition: Term, body: Term) -> Node:
    """A form that binds a name, with `definition` for its first subterm and `body` for its last."""
    args: list[Term] = [name if sort == forms.NAME else LogicVar() for sort in form.slots]
    first, *_, last = forms.term_slots(form)
    args[first], args[last] = definition, body
    return form(*args)


def _copy(term: Node) -> Term:
    """One that shares no node with the original, so that each can be shrunk on its own."""
    return rewrite(term, lambda part: Node(part.form, part.args), into_ground=True)


def _types_in(rule: Clause, system: CompiledSystem) -> set[Form]:
    """The type forms with arguments that a typing rule mentions."""
    types = [rule.head[2], *(args[2] for callee, args in rule.body if callee is system.typing)]
    return {form for form in forms_in(types) if form.slots}


def _subject(rule: Clause) -> Form | None:
    return form_of(rule.head[1])
