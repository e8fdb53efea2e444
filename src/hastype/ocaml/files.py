"""The signature of a file of OCaml definitions, in any system.

Each definition is typed as a `let` whose body is unknown. The environment in which the rules
ask for that body is the one for the next definition.
"""

import re
from dataclasses import dataclass, replace
from typing import Any

from hastype.engine.agenda import Agenda, Args, Outcome
from hastype.engine.budget import Budget, OutOfBudget
from hastype.engine.relations import Relation
from hastype.engine.search import Search
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Node, Term, several
from hastype.engine.traversal import resolve, variant
from hastype.forward.explain import explain
from hastype.forward.holes import Asked, ProbeNotes, knowing_the_probe, with_probes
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
_HOLE = re.compile(r"\?(?![\w\"'])")
_LAYOUT = re.compile(r"\[@@?\s*(ocaml\.)?(unboxed|untagged|noalloc|immediate)\s*\]")


@dataclass(eq=False)
class Typed:
    """A definition as a `let`, with the environments around it and the state before it."""

    term: Node
    before: Term
    after: Term
    state: State
    holes: list[Asked]


@dataclass
class TypedFile:
    """`lines` are those of its signature. Its `definitions` are kept only if it has a hole."""

    lines: list[str]
    notes: list[Problem]
    definitions: list[Typed]
    state: State
    typing: Relation

    def accepts(self, old: Typed, term: Node) -> bool:
        """Whether the file has a type with `term` in place of one definition."""
        environment, state, previous = old.before, old.state, old.before
        for each in self.definitions[self.definitions.index(old) :]:
            before = extended(environment, _added(each.before, previous, state))
            goal = self.typing, (before, term if each is old else each.term, LogicVar()), None
            if (typed := state.search.first(state, goal)) is None:
                return False
            environment, state, previous = typed.walk(typed.get(_REACHED)), typed, each.after
            if each is old and _kept(environment, before, typed) == _kept(
                old.after, before, self.state
            ):
                break
        return True


def _kept(environment: Term, before: Term, state: State) -> Term:
    """The types of a definition's names, up to the names of their variables."""
    types = (type_ for _, type_ in _added(environment, before, state))
    entries = [resolve(each, state) for each in types]
    is_closed = all(getattr(each, "ground", False) for each in entries)
    bodies = (each.args[1] if each.form is forms.SCHEME else each for each in entries)
    return variant(several(*bodies)) if is_closed else object()


class _UpToTheBody(Search):
    def __init__(self, budget: Budget) -> None:
        super().__init__(budget)
        self.body = LogicVar()

    def guess(self, relation: Relation, state: State, args: Args, rest: Agenda) -> Outcome:
        if args[relation.subject] is self.body:
            return state.set(_REACHED, args[0]), rest
        return super().guess(relation, state, args, rest)


def typed_file(source: Source, setting: Setting) -> TypedFile:
    """Raises `IllTyped` with the errors of every definition that has one."""
    reader = FileReader(source, setting)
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
    return TypedFile(reader.lines(), reader.notes, reader.kept, reader.state, setting.system.typing)


class FileReader:
    def __init__(self, source: Source, setting: Setting) -> None:
        assert isinstance(setting.assumptions, CoreProgram)
        self.source, self.setting, self.program = source, setting, setting.assumptions
        self.search = _UpToTheBody(setting.budget)
        self.state = setting.system.equip(self.search).start()
        self.notes: list[Problem] = []
        self.entries: dict[object, Any] = {}
        self.kept: list[Typed] = []
        self.has_holes = bool(_HOLE.search(source.text))
        if self.has_holes:
            self.program.environment = knowing_the_probe(self.program.environment)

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
        term, probes = with_probes(term) if self.has_holes else (term, [])
        self.search.recorder = ProbeNotes(self.setting.system.typing) if probes else None
        goal = (self.setting.system.typing, (before, term, LogicVar()), None)
        program.define(names)
        with checked(self.source, let):
            typed = decided(self.state, goal, self.source, self.setting)
        self.search.recorder = None
        if typed is None:
            anything = AXIOM(closed_scheme(LogicVar()))
            with checked(self.source, let):
                problems = explain(self.state, goal, self.source, self.setting)
            program.environment = extended(before, [(name, anything) for name in names])
            raise IllTyped(*problems)
        program.environment = typed.walk(typed.get(_REACHED))
        if self.has_holes:
            asked = ProbeNotes.asked(probes, typed)
            self.kept.append(Typed(term, before, program.environment, self.state, asked))
        self.state = typed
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
