"""Runs candidates on test inputs, and makes up inputs that tell candidates apart."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import count, islice
from operator import is_
from random import Random

from toolz import concat, unique

from hastype.engine.agenda import unify
from hastype.engine.terms import LogicVar, Node, Term, form, form_of, subterms
from hastype.engine.traversal import Recursion, resolve, rewrite, trampoline
from hastype.forward.comparing import are_equal, unifier
from hastype.forward.evaluate import evaluate
from hastype.ocaml.program import Program
from hastype.syntax import forms
from hastype.syntax.source import InvalidInput
from hastype.synthesis.candidates import Candidate
from hastype.synthesis.reach import Cell, Goal, Scope
from hastype.synthesis.sketches import Kind, applied
from hastype.synthesis.space import Space
from hastype.synthesis.templates import Template, parameters_of
from hastype.systems.setting import Setting

RAISES = form("an exception", "raw")()
"""The result of a run that raises an exception, whichever it is."""

UNKNOWN = forms.HOLE()
"""The value of what cannot be run, or takes too long. It may be a part of a value too."""

_STEPS, _TERMS_FOR_SAMPLES, _ROWS_FOR_SAMPLES = 4_000, 20, 4
_LENGTHS = (3, 2, 0, 3, 1)
"""The size of the lists and trees in each of the five tests."""


@dataclass(eq=False)
class Row:
    """One test: a value for each variable. `results` remembers what each candidate gave."""

    values: Mapping[str, Node]
    results: dict[Candidate, Node] = field(default_factory=dict)


class Runner:
    """Runs terms and remembers their values.

    While a recursive function is being built, `recursive` is its name. It cannot be run yet, so a
    call of it is looked up in `table`, which has the results that the examples give.
    """

    def __init__(self, setting: Setting) -> None:
        self.setting = setting
        self.known: dict[Node, Node] = {}
        self.recursive = ""
        self.table: dict[tuple[Node, ...], Node] = {}
        self._compared: dict[tuple[Node, Node], bool] = {}

    def may_equal(self, value: Node, expected: Node) -> bool:
        """Whether a value equals the expected one, if its `UNKNOWN` parts may be anything."""
        if (fits := self._compared.get((value, expected))) is None:
            fits = unifier(trampoline(_opened(value)), expected) is not None
            self._compared[value, expected] = fits
        return fits

    def run(self, term: Node, steps: int = _STEPS) -> Node:
        """The value of a closed term, or `RAISES`, or `UNKNOWN` if it has none within `steps`."""
        if (value := self.known.get(term)) is None:
            value, setting = UNKNOWN, self.setting
            with setting.budget.portion(steps) as budget:
                try:
                    run = evaluate(
                        term, setting.system, budget, definitions=setting.assumptions.definitions
                    )
                    value = {"value": run.term, "error": RAISES}.get(run.outcome, UNKNOWN)
                except InvalidInput:
                    pass
            self.known[term] = value
        return value

    def value(self, candidate: Candidate, row: Row) -> Node:
        """The result of a candidate in one test."""
        if (value := row.results.get(candidate)) is None:
            value = row.results[candidate] = self._value(candidate, row)
        return value

    def drop_repeats(self, space: Space, rows: Sequence[Row]) -> None:
        """Make `space` skip each subterm that always raises, or gives an earlier one's results."""
        first: dict[object, Candidate] = {}

        @cache
        def rows_in(scope: Scope) -> Sequence[Row]:
            """The tests, extended with sample values for the variables that `scope` adds.

            There are none if a variable has too few samples to tell terms apart.
            """
            if scope.outer is None or scope.name in rows[0].values:
                return rows
            cells = [space.reach.cell(scope.outer, space.reach.goal(scope.type), x) for x in (0, 1)]
            small = list(
                islice(concat(map(space.candidates.first_order, cells)), _TERMS_FOR_SAMPLES)
            )
            found, is_varied = [], False
            for row in rows_in(scope.outer)[:_ROWS_FOR_SAMPLES]:
                values = unique(self.value(each, row) for each in small)
                samples = [each for each in values if each not in (RAISES, UNKNOWN)][:3]
                found += [Row({**row.values, scope.name: each}) for each in samples]
                is_varied = is_varied or len(samples) == 3
            return found if is_varied else ()

        def is_new(each: Candidate, cell: Cell, answer: Goal) -> bool:
            if each.kind is Kind.FUNCTION or self.recursive in each.uses or not rows_in(cell.scope):
                return True
            results = tuple(self.value(each, row) for row in rows_in(cell.scope))
            if any(result is UNKNOWN for result in results):
                return True
            earliest = first.setdefault((cell.scope, answer, results), each)
            is_first = are_equal(earliest.term, each.term)
            return not cell.cost or (is_first and any(x is not RAISES for x in results))

        if rows:
            space.candidates.is_new = is_new

    def _value(self, candidate: Candidate, row: Row) -> Node:
        """Where it can, this combines the remembered values of the parts, to run only one step."""
        template, kind = candidate.template, candidate.kind
        if template is None or kind is Kind.BRANCH or not candidate.parts:
            if self.recursive in candidate.uses:
                return UNKNOWN
            closed = _closed(candidate.term, row)
            return (
                closed
                if template is None or (candidate.term.form is forms.VAR and template.uses)
                else self.run(closed)
            )
        parts = tuple(self.value(part, row) for part in candidate.parts)
        if any(part is RAISES for part in parts):
            return RAISES
        is_partial = self.recursive in candidate.uses and any(UNKNOWN in subterms(x) for x in parts)
        if is_partial or any(part is UNKNOWN for part in parts):
            return template.sketch.filled(parts) if kind is Kind.BUILDER and is_partial else UNKNOWN
        if self.recursive in template.uses:
            return self.table.get(parts, UNKNOWN)
        sketch = template.sketch
        if template.uses:  # the function is a variable
            return self.run(applied(_closed(_head(sketch.term, len(parts)), row), parts))
        return self.run(sketch.filled(parts))


def _head(call: Node, arguments: int) -> Node:
    """The function of a call that has this many arguments."""
    for _ in range(arguments):
        call = call.args[0]
    return call


def _closed(term: Node, row: Row) -> Node:
    """The term with the test's values for its variables. It recurses, as candidates are small."""
    if term.form is forms.VAR:
        return row.values.get(term.args[0], term)
    return term.form(*(_closed(arg, row) if type(arg) is Node else arg for arg in term.args))


def _opened(value: Node) -> Recursion[Term]:
    """The value with a logic variable of its own in each place that is `UNKNOWN`."""
    if value is UNKNOWN:
        return LogicVar()
    args = []
    for arg in value.args:
        args.append((yield _opened(arg)) if type(arg) is Node else arg)  # noqa: PERF401
    return value if all(map(is_, args, value.args)) else value.with_args(tuple(args))


class _NoValue(Exception):
    """No test input of some type can be made."""


def tokens_in(value: Term) -> Counter[Node]:
    """Count the tokens in a value (see `Inputs`), but not those that a test function made."""
    pairs = (part.args for part in subterms(value) if form_of(part) is forms.PAIR)
    numbers = (x for x, y in pairs if form_of(x) is forms.NUMBER and form_of(y) is forms.UNIT)
    return Counter(each for each in numbers if len(each.args[0]) > 2)


class Inputs:
    """Makes up test inputs, the same on every run.

    A value of a type variable is a *token*: a pair of a number from 100 up and its source. The
    source is `()`, or the arguments of the test function that returned the token. So a result shows
    which of the inputs it holds.
    """

    def __init__(self, space: Space) -> None:
        self.space, self.rng = space, Random(0)
        self.makers = [each for each in space.forms if each.kind in (Kind.BUILDER, Kind.CONSTANT)]
        self.numbers: dict[Term, Iterator[int]] = {}
        self.is_crowded = False

    def rows(self, variables: Mapping[str, Node]) -> list[Row]:
        """The tests for variables of these types; none if some type has no value to give."""
        if not isinstance(self.space.setting.assumptions, Program):
            return []
        rows = []
        try:
            for index, length in enumerate(_LENGTHS):
                self.numbers, self.is_crowded = {}, index >= 3
                rows.append(
                    Row({name: self._of(x, length, forms.UNIT()) for name, x in variables.items()})
                )
        except _NoValue:
            return []
        return rows

    def _token(self, type_: Node, source: Node) -> Node:
        """A new token. A crowded test has only two for each type, so that some are equal."""
        supply = self.numbers.setdefault(type_, count(100 * (1 + len(self.numbers))))
        number = next(supply)
        number = (
            number - number % 100 + (self.rng.randrange(2) if self.is_crowded else number * 7 % 10)
        )
        return forms.PAIR(forms.NUMBER(str(number)), source)

    def _of(self, type_: Node, length: int, source: Node, depth: int = 0) -> Node:
        """A value of the type, of about this length."""
        if type(type_) is not Node or depth > 12:
            raise _NoValue
        if type_.form is forms.TYPE_VAR:
            return self._token(type_, source)
        if type_.form is forms.INT:
            return forms.NUMBER(str(self.rng.randrange(1, 4) if length else 0))
        if type_.form is forms.ARROW:
            return self._function(type_, length, depth)
        options = list(self._options(type_))
        if not options:
            raise _NoValue
        growing = [each for each in options if type_ in each[1]]
        closing = [each for each in options if each not in growing] or options
        template, holes = self.rng.choice(growing if growing and length > 0 else closing)
        if not growing and length and not holes and self.rng.random() < 0.5:
            template, holes = self.rng.choice(options)
        inner = (length - holes.count(type_) if hole == type_ else min(length, 2) for hole in holes)
        parts = [self._of(x, size, source, depth + 1) for x, size in zip(holes, inner, strict=True)]
        return template.sketch.filled(parts)

    def _options(self, type_: Node) -> Iterator[tuple[Template, Sequence[Node]]]:
        """Each constructor or constant of the type, with the types of its arguments."""
        for each in self.makers:
            state = unify(each.signature.args[0], type_, self.space.reach.search.start())
            if state is not False:
                yield each, resolve(each.signature, state).args[1:]

    def _function(self, type_: Node, length: int, depth: int) -> Node:
        """A test function whose result depends on its arguments.

        If it returns a token, the token holds the arguments. Otherwise it picks one of two results,
        by comparing its last argument with a pivot.
        """
        parameters, result = parameters_of(type_)
        if any(form_of(each) is forms.ARROW for each in parameters):
            raise _NoValue
        names = [f"a{depth}_{index}" for index in range(len(parameters))]
        source: Node = forms.VAR(names[0])
        for name in names[1:]:
            source = forms.PAIR(source, forms.VAR(name))
        body = self._of(result, max(length, 1), source, depth + 1)
        if result.form is not forms.TYPE_VAR:
            others = (self._of(result, size, source, depth + 1) for size in (0, 1, 2, 1, 0, 1))
            other = next((each for each in others if _outline(each) != _outline(body)), body)
            pivot = self._pivot(parameters[-1])
            body = forms.IF(applied(forms.VAR("<"), [forms.VAR(names[-1]), pivot]), body, other)
            if parameters[-1] == result and result.form is forms.LIST:
                body = applied(forms.VAR("List.rev"), [forms.VAR(names[-1])])
        for name in reversed(names):
            body = forms.LAM(name, body)
        return body

    def _pivot(self, type_: Node) -> Node:
        """A value near the middle of those that the tests give this type."""
        if type_.form is not forms.TYPE_VAR:
            return self._of(type_, 2, forms.UNIT())
        base = int(self._token(type_, forms.UNIT()).args[0].args[0]) // 100 * 100
        return forms.PAIR(forms.NUMBER(str(base + (1 if self.is_crowded else 5))), forms.UNIT())


def _outline(value: Node) -> Term:
    """The value with `()` for each pair, so that values which differ only in tokens agree."""
    return rewrite(
        value, lambda x: forms.UNIT() if form_of(x) is forms.PAIR else x, into_ground=True
    )
