"""The signature of a file of OCaml definitions, in any system.

Each definition is typed as a `let` whose body is unknown. The environment in which the rules
ask for that body is the one for the next definition.
"""

import re
from collections import ChainMap
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from hastype.engine.agenda import Agenda, Args, Outcome
from hastype.engine.budget import Budget, OutOfBudget
from hastype.engine.relations import Relation
from hastype.engine.search import Search
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Node, Term, several
from hastype.engine.traversal import resolve, variant
from hastype.forward.comparing import are_equal
from hastype.forward.explain import explain
from hastype.forward.holes import Asked, ProbeNotes, knowing_the_probe, with_probes
from hastype.forward.infer import decided
from hastype.ocaml.modules.blame import MAX_ERRORS, Excused, ill_typed_item, refuse_holes
from hastype.ocaml.modules.copying import COPIED
from hastype.ocaml.modules.exports import Exports
from hastype.ocaml.modules.signatures import components, seeing, sig_of
from hastype.ocaml.program import YIELDS, CoreProgram, Program
from hastype.ocaml.signatures import Escape, SignaturePrinter
from hastype.ocaml.syntax import items
from hastype.ocaml.syntax import module_forms as mf
from hastype.ocaml.syntax.module_actions import as_phrase, structure
from hastype.ocaml.variable_names import note_names, written_as
from hastype.primitives.environments import ANONYMOUS, extended
from hastype.primitives.schemes import AXIOM, closed_scheme, with_unknowns
from hastype.syntax import forms
from hastype.syntax.actions import raw
from hastype.syntax.reading import likely_notations, parse_raw
from hastype.syntax.rejections import IllTyped, checked
from hastype.syntax.source import InvalidInput, Problem, Source
from hastype.syntax.vocabulary import PLAIN
from hastype.systems.setting import Setting
from hastype.systems.toplevel import names_of

_REACHED = object()
_HOLE = re.compile(r"\?(?![\w\"'])")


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
            if each is old:
                now, then = _kept(environment, before, typed), _kept(old.after, before, self.state)
                if now is not None and then is not None and are_equal(now, then):
                    break  # the later definitions see the same types as before
        return True


def _kept(environment: Term, before: Term, state: State) -> Term:
    """The types of a definition's names, up to renaming. None if one has a weak variable."""
    types = (type_ for _, type_ in _added(environment, before, state))
    entries = [resolve(each, state) for each in types]
    is_closed = all(getattr(each, "ground", False) for each in entries)
    bodies = (each.args[1] if each.form is forms.SCHEME else each for each in entries)
    return variant(several(*bodies)) if is_closed else None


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
    reader.read()
    return reader.typed(SignaturePrinter())


class FileReader:
    """Reads an `.mli` file as an interface. It goes on from `state`, where earlier files ended."""

    def __init__(self, source: Source, setting: Setting, state: State | None = None) -> None:
        assert isinstance(setting.assumptions, CoreProgram)
        self.source, self.setting, self.program = source, setting, setting.assumptions
        self.state = state or setting.system.equip(_UpToTheBody(setting.budget)).start()
        assert isinstance(self.state.search, _UpToTheBody)
        self.search = self.state.search
        self.is_interface = source.name.lower().endswith(".mli")
        self.notes: list[Problem] = []
        self.exports = Exports()
        self.spans = self.exports.spans
        self.kept: list[Typed] = []
        self.has_holes = bool(_HOLE.search(source.text))
        if self.has_holes:
            self.program.environment = knowing_the_probe(self.program.environment)

    def read(self) -> None:
        parsed: Any = parse_raw(self.source, "ocaml", self.setting.system.vocabulary, "file")
        errors: list[Problem] = []
        is_cut_short = False
        for item in parsed:
            try:
                self.add(item)
            except IllTyped as error:
                errors += error.problems
                if isinstance(error, Excused):
                    self.state, self.program.environment = error.state, error.environment
                can_go_on = isinstance(error, Excused) or isinstance(item, items.Definition)
                if not can_go_on or len(errors) >= MAX_ERRORS:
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

    def add(self, item: items.Item) -> None:
        if isinstance(item, items.Directive):
            note = Problem(f"the directive `{item.name}` is skipped", self.source, item.span)
            self.notes.append(note)
            return
        if self.is_interface or isinstance(item, items.ModuleItem):
            yielded = self.by_module_rules(item)
        elif isinstance(item, items.Definition):
            yielded = self.define(item)
        else:
            with checked(self.source):
                yielded = self.program.declare(item, self.source.text)
        with checked(self.source):
            self.exports.add(yielded, item.span)

    def by_module_rules(self, item: items.Item) -> Node:
        program, found = self.program, LogicVar()
        with checked(self.source):
            if not isinstance(program, Program) or (yields := program.relation(YIELDS)) is None:
                raise program.no_declarations(item)
            tree = as_phrase(item, in_signature=self.is_interface)
            phrase = program.resolve_phrase(tree, self.source.text)
        if self.has_holes:
            refuse_holes(phrase, self.source)
        goal = yields, (program.environment, phrase, found), None
        self.search.caches.pop(COPIED, None)
        with checked(self.source, phrase):
            if (typed := self.search.first(self.state, goal)) is None:
                raise ill_typed_item(self.state, goal, self.search.body, self.source, self.setting)
        self.state = typed
        program.environment = seeing(typed, program.environment, found)
        return resolve(found, typed)  # type: ignore[no-any-return]

    def define(self, item: items.Definition) -> Node:
        program, before = self.program, self.program.environment
        self.search.caches.pop(COPIED, None)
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
        added = _added(typed.walk(typed.get(_REACHED)), before, typed)
        types = {name: resolve(type_, typed) for name, type_ in added}
        if not types.keys() >= set(names):
            message = (
                f"the rules of {self.setting.system.name} give a definition no type of its own"
            )
            raise self.source.error(message, item.span)
        program.environment = extended(before, types.items())
        note_names(let, types, typed)
        if self.has_holes:
            asked = ProbeNotes.asked(probes, typed)
            self.kept.append(Typed(term, before, program.environment, self.state, asked))
        self.state = typed
        return sig_of(mf.VAL(name, types[name]) for name in names)

    @cached_property
    def signature(self) -> Node:
        """That of the whole file, once it has been read."""
        self.search.caches.pop(COPIED, None)
        with checked(self.source):
            return self.exports.signature(self.state)

    def typed(self, printer: SignaturePrinter) -> TypedFile:
        typing = self.setting.system.typing
        return TypedFile(self._lines(printer), self.notes, self.kept, self.state, typing)

    def _lines(self, printer: SignaturePrinter) -> list[str]:
        """Types are printed last, as a later definition can fix a weak variable."""
        printer.state = self.state
        if isinstance(self.program, Program):
            library = self.program.library.stdlib.scope.declared
            names = self.program.declared.variable_names
            taken = {own: names[written] for own, written in written_as(self.state).items()}
            printer.names = ChainMap(taken, names, library.variable_names)
        try:
            return printer.lines(components(self.signature))
        except Escape as escape:
            name, type_ = re.sub(r"(module|type|exception) ", "", escape.key), escape.datatype
            message = (
                f"the type of `{name}` would take the type `{type_.form.name}` out of its scope"
            )
            span = self.spans.get(escape.key) or self.spans.get(escape.key.partition(".")[0])
            raise IllTyped(Problem(message, self.source, span)) from None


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


def as_one_term(source: Source, setting: Setting) -> Node:
    """The items of a file as a local module, `let module _ = struct … end in ()`."""
    parsed: Any = parse_raw(source, "ocaml", setting.system.vocabulary, "file")
    whole = (0, len(source.text))
    with checked(source):
        item = as_phrase(parsed[0]) if len(parsed) == 1 else None
        if item is None or item.form is not mf.MODULE_IS:
            item = raw(mf.MODULE_IS, whole, "_", structure(whole, parsed))
    tree = raw(mf.LET_ITEM, whole, item, forms.UNIT())
    return setting.assumptions.resolve_term(tree, source, "ocaml")  # type: ignore[no-any-return]
