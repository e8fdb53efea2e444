"""Horn clauses, and their translation to Python functions.

A translated clause does what the goal in `goals.py` does, but takes the known parts of its
arguments apart directly. Whatever is unknown, or has to be compared, goes to kanren's unifier.
The generated text holds only names that are made here, never any text of a rule file.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from hastype.engine import unification  # noqa: F401 - it tells kanren of our terms
from hastype.engine.agenda import Agenda, Args, Branch, Procedure, equate, unify_variable
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Meta, Node, Term, fresh_name, subterms

Run = Callable[[State, Args, Agenda], Branch | None]


@dataclass(eq=False)
class Clause:
    """`head` holds if each goal of `body` does. Both are patterns: terms with `Meta` in them.

    `size` is what guessing this clause costs. `may_loop` is set unless the clause is known
    to make progress on a known subject. `prepare` may put others in place of the arguments,
    which must be the same up to the names of binders. `results` are the slots of the head
    that follow the subject, as the type does in a typing judgement.
    """

    name: str
    head: Args
    body: tuple[tuple[Procedure, Args], ...]
    size: int = 1
    may_loop: bool = True
    prepare: Callable[[State, Args], tuple[State, Args]] | None = None
    results: tuple[int, ...] = ()

    @cached_property
    def run(self) -> Run:
        """Match the head against the arguments, and put the body in front of the agenda."""
        return self._prepared(_Translation(self, ahead=False).function())

    @cached_property
    def run_ahead(self) -> Run:
        """The same, for the only clause that fits a known subject.

        kanren unifies its results, and the first goals of its body are solved at once while
        each has a short cut.
        """
        return self._prepared(_Translation(self, ahead=True).function())

    def _prepared(self, run: Run) -> Run:
        if (prepare := self.prepare) is None:
            return run
        return lambda state, args, rest: run(*prepare(state, args), rest)


class _Translation:
    def __init__(self, clause: Clause, *, ahead: bool) -> None:
        self.lines: list[str] = []
        self.indent = "    "
        self.registers: dict[Meta, str] = {}
        self.count = 0
        self.namespace: dict[str, Any] = {
            "Node": Node,
            "LogicVar": LogicVar,
            "unify_variable": unify_variable,
            "equate": equate,
            "fresh_name": fresh_name,
        }
        names = [self.register() for _ in clause.head]
        self.emit(f"{_tuple(names)} = args")
        self.emit("table = state.owned or state.table()")
        for slot, (name, pattern) in enumerate(zip(names, clause.head, strict=True)):
            if type(pattern) is Meta:
                self.walk(name)
            if ahead and slot in clause.results and _is_node_without_binders(pattern):
                self.unify_result(name, pattern)
            else:
                self.match(name, pattern)
        body = list(clause.body)
        while ahead and body and getattr(body[0][0], "value", None):
            self.short_cut(body)
            del body[0]
        self.finish(body)

    def short_cut(self, body: list[tuple[Procedure, Args]]) -> None:
        """Solve the first goal by its `value`, or else leave the whole body to the search."""
        primitive: Any = body[0][0]
        inputs = list(body[0][1])
        output, found = inputs.pop(primitive.output), self.register()
        given = ", ".join(self.build(each) for each in inputs)
        self.emit(f"{found} = {self.constant(primitive.value)}(state, {given})")
        self.emit(f"if {found} is None:")
        registers, self.indent = dict(self.registers), self.indent * 2
        self.finish(body)
        self.registers, self.indent = registers, self.indent[:4]
        if type(output) is Meta and output not in self.registers:
            self.registers[output] = found
        else:
            self.unify(self.build(output), found)

    def unify(self, left: str, right: str, new: Sequence[str] = ()) -> None:
        """The variables `new` of `right` need no occurs check if `left` is a node."""
        if new:
            self.walk(left)
            self.emit(f"if type({left}) is Node: state.search.unreachable = {_tuple(new)}")
        self.emit(f"branch = equate({left}, {right}, state, None)")
        if new:
            self.emit("state.search.unreachable = ()")
        self.emit("if branch is None: return None")
        self.emit("state = branch[0]")

    def unify_result(self, name: str, pattern: Node) -> None:
        """Unify the argument with the whole pattern.

        Against a node, a new variable that the pattern has once, as a direct part, cannot occur
        in its value. To check that all the same would be quadratic on a deep type.
        """
        uses = Counter(part for part in subterms(pattern) if type(part) is Meta)
        new = [arg for arg in pattern.args if uses[arg] == 1 and arg not in self.registers]
        whole = self.build(pattern)
        self.unify(name, whole, [self.registers[each] for each in new])

    def finish(self, body: list[tuple[Procedure, Args]]) -> None:
        goals = [
            (self.constant(procedure), _tuple([self.build(arg) for arg in args]))
            for procedure, args in body
        ]
        for procedure, args in reversed(goals):
            self.emit(f"rest = ({procedure}, {args}, rest)")
        self.emit("return state, rest")

    def function(self) -> Run:
        source = "def clause(state, args, rest):\n" + "\n".join(self.lines)
        exec(compile(source, "<clause>", "exec"), self.namespace)
        return self.namespace["clause"]  # type: ignore[no-any-return]

    def emit(self, line: str) -> None:
        self.lines.append(self.indent + line)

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
                self.unify(name, self.build(pattern))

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


def _is_node_without_binders(pattern: Term) -> bool:
    if type(pattern) is not Node or pattern.form.binds:
        return False
    return all(type(arg) is not Node or _is_node_without_binders(arg) for arg in pattern.args)


def _tuple(names: Sequence[str]) -> str:
    return f"({''.join(name + ', ' for name in names)})"
