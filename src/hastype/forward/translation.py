"""Translates the rules of a deterministic judgement into Python functions that compute its results.

The engine solves a goal in any direction. A program only runs forward, so here each argument is
either given or computed, and no logic variable is made. The rules for one form become one function.
It tries them in order, and rules that begin with the same lines share those lines, so a premise is
never evaluated twice. Known terms are taken apart directly, and every comparison of terms goes to
kanren's unifier. The generated code holds only generated names, and no text of a rule file.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from enum import Enum
from itertools import takewhile
from operator import eq
from types import GeneratorType
from typing import Any

from hastype.engine.agenda import Args, Procedure
from hastype.engine.clauses import Clause
from hastype.engine.equality import DIFFER, EQUAL
from hastype.engine.negation import Negation
from hastype.engine.relations import Relation
from hastype.engine.terms import Form, Meta, Node, Term
from hastype.primitives import evaluation
from hastype.primitives.evaluation import Computed, Evaluation, Thrown
from hastype.primitives.substitution import SUBSTITUTE_TERM
from hastype.systems.compiler import metas

Mode = tuple[bool, ...]
"""For each argument of a judgement, whether it is given."""

EVALUATING: Mode = (True, False)

MAX_NESTING = 150
"""How deep the functions call each other before they go on as generators."""

METHODS: dict[Procedure, Computed] = {
    evaluation.NEW: Computed("new", 1),
    evaluation.READ: Computed("read", 1),
    evaluation.WRITE: Computed("write", 2),
    SUBSTITUTE_TERM: Computed("substitute", 3),
}


class Style(Enum):
    """Plain calls are fastest. Generators go to any depth, and can record a derivation too."""

    CALLS, GENERATORS, RECORDING = range(3)


class Tables:
    """The functions of one system, each made when it is first needed.

    One takes the runner, the depth, the environment and the given arguments. It returns None
    if no rule holds, and otherwise True, the one result, or a tuple of the results.
    """

    def __init__(self, evaluating: Relation) -> None:
        self.evaluating = evaluating
        self._tables: dict[tuple[Relation, Mode, Style], Table] = {}

    def of(self, relation: Relation, mode: Mode, style: Style) -> Table:
        return self._tables.setdefault((relation, mode, style), Table(self, relation, mode, style))


class Table(dict[Form | None, Callable[..., Any]]):
    """The functions of one judgement in one mode, by the form of the subject."""

    def __init__(self, tables: Tables, relation: Relation, mode: Mode, style: Style) -> None:
        self.tables, self.relation, self.mode, self.style = tables, relation, mode, style

    def __missing__(self, form: Form | None) -> Callable[..., Any]:
        self[form] = function = _Function(self, form).compiled()
        return function


class _Function:
    """Writes and compiles the function for one form of subject."""

    def __init__(self, table: Table, form: Form | None) -> None:
        self.table, self.form, self.style = table, form, table.style
        self.evaluates = table.relation is table.tables.evaluating
        self.given = [f"a{slot}" for slot, is_given in enumerate(table.mode) if is_given]
        self.has_calls = False
        self.namespace: dict[str, Any] = {"Node": Node, "Thrown": Thrown, "Call": GeneratorType}

    def constant(self, value: object) -> str:
        """The name by which the generated code refers to a Python object."""
        name = f"c{id(value)}"
        self.namespace[name] = value
        return name

    def compiled(self) -> Callable[..., Any]:
        relation, body = self.table.relation, list[str]()
        clauses = relation.clauses
        if self.form is not None:
            clauses = relation.by_form.get(self.form, relation.for_any_form)
        before: list[str] = []
        for clause in clauses:
            lines = _Rule(self, clause).translated(before)
            shared, depth = sum(takewhile(bool, map(eq, before, lines[:-1]))), 0
            for index, line in enumerate(lines):
                if index >= shared:
                    body += ["    " * depth + part for part in line.split("\n")]
                depth += line.endswith(":")
            before = lines
        parameters = ", ".join(["run", "depth", "here", *self.given])
        lines = [f"def rules({parameters}):", *self.start(parameters), *body, *self.end()]
        exec(compile("\n    ".join(lines), "<rules>", "exec"), self.namespace)
        return self.namespace["rules"]  # type: ignore[no-any-return]

    def start(self, parameters: str) -> list[str]:
        """The lines before the rules, which charge fuel and turn to generators when the stack is
        deep.
        """
        lines = ["if a0.is_value: return a0"] if self.evaluates else []
        if self.style is Style.RECORDING:
            lines.append("mark = len(run.proofs)")
        if self.has_calls and self.style is Style.CALLS:
            deep = self.table.tables.of(self.table.relation, self.table.mode, Style.GENERATORS)
            call = f"{self.constant(deep)}[{self.constant(self.form)}]({parameters})"
            lines += [f"if depth > {MAX_NESTING}: return run.finish({call})", "depth += 1"]
        if self.has_calls and (self.evaluates or self.style is not Style.CALLS):
            lines += [f"run.fuel -= {1 if self.evaluates else 1 / 16}"]
            lines += ["if run.fuel < 0: run.refuel()"]
        return lines

    def end(self) -> list[str]:
        """The lines that run if no rule holds."""
        lines = ["del run.proofs[mark:]"] if self.style is Style.RECORDING else []
        lines.append("run.stuck(a0)" if self.evaluates else "return None")
        return [*lines, "yield"] if self.has_calls and self.style is not Style.CALLS else lines


class _Rule:
    """Writes the lines for one clause. A line that ends in a colon is a test around all later ones.

    `known` has the Python name that holds each metavariable or pattern so far.
    """

    def __init__(self, function: _Function, clause: Clause) -> None:
        self.function, self.clause, self.constant = function, clause, function.constant
        self.lines: list[str] = []
        self.known: dict[Term, str] = {}
        self.count = 0
        self.tail: tuple[int, str, str] | None = None  # of the last `⇓`: line, result and call

    def translated(self, before: list[str]) -> list[str]:
        """The lines of this rule. `before` has those of the rule that is tried before it."""
        function, table, head = self.function, self.function.table, self.clause.head
        for slot, pattern in enumerate(head):
            if table.mode[slot]:
                is_indexed = function.form is not None and slot == table.relation.subject
                self.match(f"a{slot}", pattern, has_form=is_indexed)
        for procedure, args in self.clause.body:
            self.premise(procedure, args)
        values = [
            f"a{slot}" if table.mode[slot] else self.build(pattern, is_value=function.evaluates)
            for slot, pattern in enumerate(head)
        ]
        results = [value for value, given in zip(values, table.mode, strict=True) if not given]
        if function.style is Style.RECORDING:
            used = f"{self.constant(table.relation)}, {self.constant(self.clause)}"
            self.lines.append(f"run.conclude(mark, {used}, {_tuple(values)})")
        elif self.tail and self.lines != before[: len(self.lines)]:
            line, result, call = self.tail
            if line == len(self.lines) - 1 and results == [result]:
                return [*self.lines[:-1], f"return {call}"]  # a tail call
        return [*self.lines, f"return {', '.join(results) or True}"]

    def register(self) -> str:
        """A new local variable."""
        self.count += 1
        return f"r{self.count}"

    def assign(self, expression: str) -> str:
        name = self.register()
        self.lines.append(f"{name} = {expression}")
        return name

    def is_known(self, pattern: Term) -> bool:
        return metas([pattern]) <= self.known.keys()

    def match(self, name: str, pattern: Term, *, has_form: bool = False) -> None:
        """Write the tests that the variable `name` matches a pattern, and name the
        pattern's parts.
        """
        if type(pattern) is Meta and pattern not in self.known:
            self.known[pattern] = name
        elif type(pattern) is not Node:
            other = self.build(pattern)
            self.lines.append(f"if {name} is {other} or run.unifies({name}, {other}):")
        else:
            if not has_form:
                self.lines.append(f"if {name}.form is {self.constant(pattern.form)}:")
            if parts := [self.register() for _ in pattern.args]:
                self.lines.append(f"{_tuple(parts)} = {name}.args")
            for part, arg in zip(parts, pattern.args, strict=True):
                self.match(part, arg)
            self.known.setdefault(pattern, name)

    def build(self, pattern: Term, *, is_value: bool = False) -> str:
        """Write the lines that build a pattern's term, and give the name that holds it."""
        if pattern in self.known:
            return self.known[pattern]
        if type(pattern) is Meta:
            return self.assign(f"run.undetermined({self.constant(self.clause)})")
        if type(pattern) is not Node or pattern.ground:
            return self.constant(pattern)
        args = _tuple([self.build(arg) for arg in pattern.args])
        name = self.assign(f"Node({self.constant(pattern.form)}, {args})")
        self.lines.append(f"{name}.ground = {f'{name}.is_value = ' * is_value}True")
        return name

    def premise(self, procedure: Procedure, args: Args) -> None:
        if procedure is evaluation.HERE:
            self.match("here", args[0])
        elif procedure is evaluation.ERROR:
            self.match(self.assign(f"run.error({self.function.given[0]})"), args[0])
        elif isinstance(procedure, Evaluation):
            self.evaluate("here", *args)
        elif procedure in (evaluation.WITHIN, evaluation.ENDS_IN):
            self.evaluate(self.build(args[0]), *args[1:], catches=procedure is evaluation.ENDS_IN)
        elif procedure is EQUAL and any(map(self.is_known, args)):
            pattern, value = sorted(args, key=self.is_known)
            self.match(self.build(value), pattern)
        elif procedure is DIFFER and all(map(self.is_known, args)):
            self.lines.append(f"if not run.unifies({self.build(args[0])}, {self.build(args[1])}):")
        elif isinstance(procedure, Negation) and self.is_plain(procedure, args):
            result, _ = self.call(procedure.procedure, args[: len(args) - procedure.own])
            self.lines.append(f"if {result} is None:")
        else:
            result, wanted = self.call(procedure, args)
            self.lines.append(f"if {result} is not None:")
            names = [self.register() for _ in wanted] if len(wanted) > 1 else [result]
            if len(wanted) > 1:
                self.lines.append(f"{_tuple(names)} = {result}")
            for name, pattern in zip(names, wanted, strict=False):
                self.match(name, pattern)

    def is_plain(self, negation: Negation, args: Args) -> bool:
        """Whether a `not` holds exactly when its call returns None, so that no result needs
        matching.
        """
        inner, args = negation.procedure, args[: len(args) - negation.own]
        if isinstance(inner, Computed):
            return len(args) == inner.inputs
        is_bare = all(type(arg) is Meta or self.is_known(arg) for arg in args)
        return is_bare and isinstance(inner, Relation) and not isinstance(inner, Evaluation)

    def call(self, procedure: Procedure, args: Args) -> tuple[str, Sequence[Term]]:
        """Write a premise's call.

        Gives the variable of its result, and the patterns to match it with.
        """
        procedure = METHODS.get(procedure, procedure)
        if isinstance(procedure, Computed):
            given = ", ".join(self.build(arg) for arg in args[: procedure.inputs])
            if not procedure.name.isidentifier():  # no other text may become code
                raise ValueError(procedure.name)
            return self.assign(f"run.{procedure.name}({given})"), args[procedure.inputs :]
        mode = tuple(map(self.is_known, args))
        values = {slot: self.build(arg) for slot, arg in enumerate(args) if mode[slot]}
        wanted = [arg for slot, arg in enumerate(args) if not mode[slot]]
        if not isinstance(procedure, Relation):
            known = _tuple([values.get(slot, "None") for slot in range(len(args))])
            return self.assign(f"run.solve({self.constant(procedure)}, {known})"), wanted
        is_indexed = procedure.by_form and procedure.subject in values
        key = f"{values[procedure.subject]}.form" if is_indexed else "None"
        result, call = self.register(), self.calling(procedure, mode, key, "here", values.values())
        self.lines.append(self.awaited(result, call))
        return result, wanted

    def evaluate(self, environment: str, term: Term, value: Term, *, catches: bool = False) -> None:
        subject, evaluating = self.build(term), self.function.table.tables.evaluating
        call = self.calling(evaluating, EVALUATING, f"{subject}.form", environment, [subject])
        line = self.awaited(result := self.register(), call)
        if catches:
            is_recording = self.function.style is Style.RECORDING
            mark = self.assign("len(run.proofs)") if is_recording else "0"
            line = "\n    ".join(["try:", *line.split("\n")])
            line += f"\nexcept Thrown as thrown: {result} = run.caught(thrown, {mark})"
        self.tail = None if catches else (len(self.lines), result, call)
        self.lines.append(line)
        self.match(result, value)

    def calling(self, relation: Relation, mode: Mode, key: str, here: str, given: Any) -> str:
        function = self.function
        function.has_calls = True
        table = self.constant(function.table.tables.of(relation, mode, function.style))
        return f"{table}[{key}]({', '.join(['run', 'depth', here, *given])})"

    def awaited(self, result: str, call: str) -> str:
        """The line that assigns a call's result. A generator yields the call to `Runner.finish`."""
        if self.function.style is Style.CALLS:
            return f"{result} = {call}"
        return f"{result} = {call}\nif type({result}) is Call: {result} = yield {result}"


def _tuple(names: Sequence[str]) -> str:
    return f"({''.join(name + ', ' for name in names)})"
