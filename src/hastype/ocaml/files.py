"""The signature of a file of OCaml definitions, in any system.

Each definition is typed as a `let` whose body is unknown. The environment in which the rules
ask for that body is the one for the next definition.
"""

import re
from dataclasses import dataclass, field, replace
from typing import Any

from hastype.engine.agenda import Agenda, Args, Outcome
from hastype.engine.budget import Budget, OutOfBudget
from hastype.engine.relations import Relation
from hastype.engine.search import Search
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Node, Term
from hastype.engine.traversal import resolve
from hastype.forward.explain import explain
from hastype.forward.infer import decided
from hastype.ocaml.program import CoreProgram
from hastype.ocaml.syntax import items
from hastype.ocaml.syntax.lexer import attributes_after
from hastype.primitives.environments import ANONYMOUS, extended
from hastype.primitives.schemes import AXIOM, closed_scheme, with_unknowns
from hastype.syntax import forms
from hastype.syntax.reading import likely_notations, parse_raw
from hastype.syntax.rejections import BadDeclaration, IllTyped, checked
from hastype.syntax.source import InvalidInput, Problem, Source
from hastype.syntax.vocabulary import PLAIN
from hastype.systems.setting import Setting
from hastype.systems.toplevel import names_of

MAX_ERRORS = 20
_REACHED = object()
_LAYOUT = re.compile(r"\[@@?\s*(ocaml\.)?(unboxed|untagged|noalloc|immediate)\s*\]")


@dataclass
class Signature:
    lines: list[str] = field(default_factory=list)
    notes: list[Problem] = field(default_factory=list)


class _UpToTheBody(Search):
    def __init__(self, budget: Budget) -> None:
        super().__init__(budget)
        self.body = LogicVar()

    def guess(self, relation: Relation, state: State, args: Args, rest: Agenda) -> Outcome:
        if args[relation.subject] is self.body:
            return state.set(_REACHED, args[0]), rest
        return super().guess(relation, state, args, rest)


def signature(source: Source, setting: Setting) -> Signature:
    """Raises `IllTyped` with the errors of every definition that has one."""
    reader = _FileReader(source, setting)
    parsed: Any = parse_raw(source, "ocaml", setting.system.vocabulary, "file")
    errors: list[Problem] = []
    is_cut_short = False
    for item in parsed:
        try:
            reader.add(item)
        except IllTyped as error:
            errors += error.problems
            if not isinstance(item, items.Definition) or len(errors) >= MAX_ERRORS:
                is_cut_short = item is not parsed[-1]
                break
        except OutOfBudget:
            if not errors:
                raise
            is_cut_short = True
            break
    if is_cut_short:
        errors[-1] = replace(errors[-1], notes=(*errors[-1].notes, "the rest was not checked"))
    if errors:
        raise IllTyped(*errors)
    return Signature(reader.lines(), reader.notes)


class _FileReader:
    def __init__(self, source: Source, setting: Setting) -> None:
        assert isinstance(setting.assumptions, CoreProgram)
        self.source, self.setting, self.program = source, setting, setting.assumptions
        self.search = _UpToTheBody(setting.budget)
        self.state = setting.system.equip(self.search).start()
        self.notes: list[Problem] = []
        self.entries: dict[object, Any] = {}

    def add(self, item: items.Item) -> None:
        if isinstance(item, items.Definition):
            self.define(item)
        elif isinstance(item, items.Directive):
            self.notes.append(
                Problem(f"the directive `{item.name}` is skipped", self.source, item.span)
            )
        else:
            with checked(self.source):
                lines = self.program.declare(item)
            key = item.name if isinstance(item, items.Value) else item
            self.enter(key, self.with_attributes(item, lines))

    def with_attributes(self, item: items.Item, lines: list[str]) -> list[str]:
        """An interface must repeat the attributes that say how values are laid out and passed."""
        if not isinstance(item, items.Value | items.Types) or not lines:
            return lines
        text = self.source.text
        written = text[item.span[0] : item.span[1]]
        if isinstance(item, items.Value) and _LAYOUT.search(written):
            lines = [written]
        kept = filter(_LAYOUT.fullmatch, attributes_after(text, item.span[1]))
        return [*lines[:-1], " ".join([lines[-1], *kept])]

    def enter(self, key: object, entry: object) -> None:
        """A name that is defined again stands in the signature once, in its later place."""
        key = key if isinstance(key, str) else id(key)
        self.entries.pop(key, None)
        self.entries[key] = entry

    def define(self, item: items.Definition) -> None:
        program, before = self.program, self.program.environment
        let = program.resolve_term(item.term, self.source, "ocaml")
        names = names_of(let)
        term = let.with_args((*let.args[:-1], self.search.body))
        if not self.setting.system.vocabulary.ocaml:
            term = with_unknowns(term)
        goal = (self.setting.system.typing, (before, term, LogicVar()), None)
        program.define(names)
        with checked(self.source, let):
            typed = decided(self.state, goal, self.source, self.setting)
        if typed is None:
            anything = AXIOM(closed_scheme(LogicVar()))
            with checked(self.source, let):
                problems = explain(self.state, goal, self.source, self.setting)
            program.environment = extended(before, [(name, anything) for name in names])
            raise IllTyped(*problems)
        self.state, program.environment = typed, typed.walk(typed.get(_REACHED))
        types = dict(_added(program.environment, before, typed))
        for name in names:
            if name not in types:
                message = (
                    f"the rules of {self.setting.system.name} give a definition no type of its own"
                )
                raise self.source.error(message, item.span)
            self.enter(name, (name, types[name], program.value_printer(), item.span))

    def lines(self) -> list[str]:
        """Types are printed last, as a later definition can fix a weak variable."""
        weak: dict[LogicVar, str] = {}
        lines = []
        for entry in self.entries.values():
            if isinstance(entry, list):
                lines += entry
            else:
                name, type_, show, span = entry
                try:
                    lines.append(show(name, resolve(type_, self.state), weak))
                except BadDeclaration as escape:
                    raise IllTyped(Problem(escape.message, self.source, span)) from None
        return lines


def _added(environment: Term, before: Term, state: State) -> list[tuple[str, Term]]:
    bindings = []
    while (
        environment is not before
        and type(environment) is Node
        and environment.form is forms.BINDING
    ):
        outer, name, type_ = environment.args
        bindings.append((state.walk(name), type_))
        environment = state.walk(outer)
    return [binding for binding in reversed(bindings) if binding[0] != ANONYMOUS]


def reads_as_definitions(source: Source) -> bool:
    """Whether a text is better read as the items of a file than as a term."""
    if likely_notations(source.text)[0] != "ocaml":
        return False
    reached = {}
    for start in ("term", "file"):
        try:
            parse_raw(source, "ocaml", PLAIN, start)
            reached[start] = len(source.text) + 1
        except InvalidInput as error:
            reached[start] = (error.problems[0].span or (0, 0))[0]
    return bool(source.text.strip()) and reached["file"] > reached["term"]
