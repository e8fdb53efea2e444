"""Horn clauses, and their translation to Python functions.

A translated clause does what the goal in `goals.py` does, but takes the known parts of its
arguments apart directly. Whatever is unknown, or has to be compared, goes to kanren's unifier.
The generated text holds only names that are made here, never any text of a rule file.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from hastype.engine.agenda import Agenda, Args, Branch, Procedure, unify
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Meta, Node, Term, fresh_name
from hastype.engine.unification import unify_variable


@dataclass(eq=False)
class Clause:
    """`head` holds if each goal of `body` does. Both are patterns: terms with `Meta` in them.

    `size` is what guessing this clause costs. `may_loop` is set unless the clause is known
    to make progress on a known subject. `prepare` may put others in place of the arguments,
    which must be the same up to the names of binders.
    """

    name: str
    head: Args
    body: tuple[tuple[Procedure, Args], ...]
    size: int = 1
    may_loop: bool = True
    prepare: Callable[[State, Args], tuple[State, Args]] | None = None

    @cached_property
    def run(self) -> Callable[[State, Args, Agenda], Branch | None]:
        """Match the head against the arguments, and put the body in front of the agenda."""
        run, prepare = _Translation(self).function(), self.prepare
        return (
            run if prepare is None else lambda state, args, rest: run(*prepare(state, args), rest)
        )


class _Translation:
    def __init__(self, clause: Clause) -> None:
        self.lines: list[str] = []
        self.registers: dict[Meta, str] = {}
        self.count = 0
        self.namespace: dict[str, Any] = {
            "Node": Node,
            "LogicVar": LogicVar,
            "unify_variable": unify_variable,
            "unify": unify,
            "fresh_name": fresh_name,
        }
        names = [self.register() for _ in clause.head]
        self.emit(f"{_tuple(names)} = args")
        self.emit("table = state.owned or state.table()")
        for name, pattern in zip(names, clause.head, strict=True):
            if type(pattern) is Meta:
                self.walk(name)
            self.match(name, pattern)
        goals = [
            (self.constant(procedure), _tuple([self.build(arg) for arg in args]))
            for procedure, args in clause.body
        ]
        for procedure, args in reversed(goals):
            self.emit(f"rest = ({procedure}, {args}, rest)")
        self.emit("return state, rest")

    def function(self) -> Callable[[State, Args, Agenda], Branch | None]:
        source = "def clause(state, args, rest):\n" + "\n".join(self.lines)
        exec(compile(source, "<clause>", "exec"), self.namespace)
        return self.namespace["clause"]  # type: ignore[no-any-return]

    def emit(self, line: str) -> None:
        self.lines.append(f"    {line}")

    def register(self) -> str:
        self.count += 1
        return f"r{self.count}"

    def constant(self, value: object) -> str:
        name = self.register()
        self.namespace[name] = value
        return name

    def walk(self, name: str) -> None:
        self.emit(f"while type({name}) is LogicVar and {name} in table: {name} = table[{name}]")

    def match(self, register: str, whole: Term) -> None:
        pending = [(register, whole)]
        while pending:
            name, pattern = pending.pop()
            if type(pattern) is Meta and pattern not in self.registers:
                self.registers[pattern] = name
            elif type(pattern) is Node and not self.has_known_binder(pattern):
                pending += self.take_apart(name, pattern)[::-1]
            else:
                self.emit(f"state = unify({name}, {self.build(pattern)}, state)")
                self.emit("if state is False: return None")

    def has_known_binder(self, pattern: Node) -> bool:
        """Such a pattern is unified as a whole, which is up to the names of binders."""
        return any(pattern.args[slot] in self.registers for slot, _ in pattern.form.binds)

    def take_apart(self, name: str, pattern: Node) -> list[tuple[str, Term]]:
        """Load the arguments of a node into registers, making the node if it is unknown."""
        form = self.constant(pattern.form)
        parts = [self.register() for _ in pattern.args]
        binders = {slot for slot, _ in pattern.form.binds}
        self.walk(name)
        self.emit(f"if type({name}) is LogicVar:")
        for slot, (part, arg) in enumerate(zip(parts, pattern.args, strict=True)):
            if type(arg) is Meta and arg in self.registers:
                value = self.registers[arg]
            elif type(arg) is Meta and pattern.args.index(arg) < slot:
                value = parts[pattern.args.index(arg)]
            elif type(arg) is Meta:
                value = "fresh_name()" if slot in binders else "LogicVar()"
            else:
                value = self.constant(arg) if _is_constant(arg) else "LogicVar()"
            self.emit(f"    {part} = {value}")
        node = self.constant(pattern) if pattern.ground else f"Node({form}, {_tuple(parts)})"
        self.emit(f"    state, = unify_variable({name}, {node}, state)")
        self.emit("    if state is False: return None")
        self.emit(f"elif type({name}) is not Node or {name}.form is not {form}: return None")
        if parts:
            self.emit(f"else: {_tuple(parts)} = {name}.args")
        return list(zip(parts, pattern.args, strict=True))

    def build(self, pattern: Term) -> str:
        """Recursion is bounded here, as the reader of rules limits the depth of a pattern."""
        if _is_constant(pattern):
            return self.constant(pattern)
        if type(pattern) is Meta and pattern in self.registers:
            return self.registers[pattern]
        name = self.register()
        if type(pattern) is Meta:
            self.registers[pattern] = name
            self.emit(f"{name} = LogicVar()")
        else:
            args = _tuple([self.build(arg) for arg in pattern.args])
            self.emit(f"{name} = Node({self.constant(pattern.form)}, {args})")
        return name


def _is_constant(pattern: Term) -> bool:
    return type(pattern) is str or (type(pattern) is Node and pattern.ground)


def _tuple(names: list[str]) -> str:
    return f"({''.join(name + ', ' for name in names)})"
