"""A conversation: lines in, replies out, with definitions that persist."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from hastype.cli import multiline
from hastype.cli.workspace import Workspace
from hastype.engine.budget import OutOfBudget
from hastype.forward.infer import infer
from hastype.forward.machines import read_program
from hastype.replies.derive import derive_reply
from hastype.replies.eval import eval_reply, reply_of
from hastype.replies.infer import infer_reply
from hastype.replies.inhabit import inhabit_reply
from hastype.replies.listing import Listing
from hastype.replies.query import query_reply
from hastype.replies.reply import Reply, replying
from hastype.replies.trace import search_reply, trace_reply
from hastype.replies.view import View
from hastype.syntax.printing import show
from hastype.syntax.rejections import IllTyped
from hastype.syntax.source import InvalidInput, Problem, Rejection, Source, did_you_mean, invalid
from hastype.systems import defaults
from hastype.systems.loader import load
from hastype.systems.setting import Options
from hastype.systems.toplevel import names_of

HELP = {
    ":type": "TERM       its type; a term on its own means the same",
    ":inhabit": "TYPE    the terms of a type",
    ":derive": "TERM     its derivation",
    ":trace": "TERM      Algorithm W on it; `:trace -j TERM`, -wand, -constraints or -search",
    ":eval": "TERM       its value",
    ":system": "NAME     use a shipped system or a file; with no name, show which",
    ":steps": "TERM      its small steps",
    ":reload": "         read the system's file again",
    ":load": "FILE       enter what a file holds; a .rules or .ott file becomes the system",
    ":reset": "          forget the definitions and the cells",
    ":help": "           this list. `let x = …` with no `in` defines x",
    ":quit": "           leave, as the end of input does",
    ":query": "STATEMENT the solutions of any judgement",
}
_DECLARATION = re.compile(r"(?:type|exception|open|val|module|include)\s")
_OPENERS = r"\b(?:struct|sig|begin)\b|{"
_EFFECT = "<effect>"


class Input(NamedTuple):
    """A declaration, or else a `let` with a hole for its body."""

    is_declaration: bool
    source: Source


class Conversation:
    """Each term is read under the definitions so far, so they follow a change of system.

    `entered` has them all, and `active` those that the present system accepts.
    """

    def __init__(self, options: Options, on_term: Callable[[str], None], columns: int) -> None:
        self.chosen, self.on_term, self.columns = options, on_term, columns
        self.entered: list[Input] = []
        self.active: list[Input] = []
        self.system_name: str | None = None
        self.types: dict[str, str] = {}
        self.workspace: Workspace | None = None

    @property
    def _has_grammar(self) -> bool:
        """Under a grammar every input is a term of it, and the built-in definitions are idle."""
        system = self.chosen.chosen_system()
        return system is not None and system.grammar is not None

    @property
    def options(self) -> Options:
        if self._has_grammar:
            return self.chosen
        assumed = [*self.chosen.assumed, *(x.source for x in self.active if x.is_declaration)]
        definitions = tuple(x.source for x in self.active if not x.is_declaration)
        return replace(self.chosen, assumed=assumed, definitions=definitions)

    def _is_declaration(self, text: str) -> bool:
        return not self._has_grammar and _DECLARATION.match(text) is not None

    def is_unfinished(self, text: str) -> bool:
        """Whether more lines could make this a whole input."""
        command, rest = _split(text)
        rest = _algorithm(rest)[1] if command == ":trace" else rest
        takes_a_term = command in (":type", ":derive", ":eval", ":steps", ":trace")
        if not takes_a_term or not rest or text.rstrip().endswith(";;"):
            return False
        if not self._has_grammar and multiline.awaits_cases(rest):
            return True
        if self._is_declaration(rest):
            opened, closed = (len(re.findall(each, rest)) for each in (_OPENERS, r"\bend\b|}"))
            return rest.endswith(("=", "|", " of", ":", "*")) or opened > closed
        try:
            replace(self.options, definitions=()).read_term(Source(rest))
        except InvalidInput as error:
            ends_early = re.search("ends too soon|never closed", str(error)) is not None
            return ends_early and self._as_definition(rest) is None
        except IllTyped:
            return False
        return False

    def reply(self, text: str) -> Reply:
        return replying(lambda: self._reply(*_split(text)))

    def _reply(self, command: str, text: str) -> Reply:
        source, options = Source(text), self.options
        types = {} if self._has_grammar else self.types
        assumed = [*options.assumed, *(Source(f"{x} : {type_}") for x, type_ in types.items())]
        assuming = replace(options, assumed=assumed, definitions=())
        match command:
            case ":type" if self._is_declaration(text):
                return self._enter(Input(True, source))
            case ":type":
                definition = self._as_definition(text)
                return (
                    self._enter(Input(False, definition))
                    if definition
                    else infer_reply(source, options)
                )
            case ":inhabit":
                return inhabit_reply(source, assuming, Listing(on_term=self.on_term))
            case ":derive":
                return derive_reply(source, None, assuming, View(columns=self.columns))
            case ":trace":
                (algorithm, term), view = _algorithm(text), View(columns=self.columns)
                if algorithm == "search" or self._has_grammar:
                    return search_reply(Source(term), None, assuming, view)
                return trace_reply(Source(term), assuming, algorithm, view)
            case ":query":
                return query_reply(source, assuming, Listing(on_term=self.on_term))
            case ":load":
                return self._load(text.strip("\"'"))
            case ":reset":
                self.entered, self.active, self.types, self.workspace = [], [], {}, None
                return Reply("yes", "nothing is defined now")
            case ":eval":
                return self._evaluate(source)
            case ":steps":
                return eval_reply(source, options, steps=True)
            case ":system" | ":reload":
                return self._use(
                    text or self.system_name, reloading=bool(text) or command == ":reload"
                )
            case ":help":
                return Reply("yes", "\n".join(f"{name} {line}" for name, line in HELP.items()))
        raise invalid(
            f"unknown command {command}{did_you_mean(command, list(HELP)) or '; try :help'}"
        )

    def _evaluate(self, source: Source) -> Reply:
        """The cells keep what a well-typed term does to them."""
        options = self.options
        if not options.definitions:
            return eval_reply(source, options)
        if options.system is None and self.workspace and self.workspace.globals:
            options = replace(options, system=defaults.OCAML)  # where the cells are
        _, machine, setting = read_program(source, options)
        if machine is not None:
            return eval_reply(source, options)
        system, workspace = setting.system, self.workspace
        if workspace is None or workspace.setting.system.definition is not system.definition:
            workspace = self.workspace = Workspace(replace(self.chosen, system=system))
        workspace.catch_up(self.active)
        run, setting = workspace.run(source)
        reply = reply_of(run, source, setting)
        if workspace.changes_cells(run):
            # As a definition it settles weak types, and can fill the cells of another system.
            effect = Input(False, Source(f"let _ = ({source.text}\n) in ?", _EFFECT))
            try:
                self._enter(effect, system.name if options.system is None else None)
            except Rejection:
                return replace(reply, remark="this has no type, so the cells are as they were")
            workspace.keep(run)
            workspace.taken = len(self.active)
        return reply

    def _load(self, path: str) -> Reply:
        """It stops at the first input that fails."""
        if not path:
            raise invalid("name the file to load")
        if path.lower().endswith((".rules", ".ott")):
            return self._use(path, reloading=True)
        whole, said = Source.read(path).text, []
        split = multiline.items if path.lower().endswith((".ml", ".mli")) else multiline.grouped
        place = 0
        for text in split(whole.splitlines(keepends=True), self.is_unfinished):
            place = whole.index(text.strip(), place)
            if _split(text)[0] == ":load":
                raise invalid(f"{path} has a `:load` in it, and a file cannot load another")
            reply = self.reply(text)
            said += [reply.text] * bool(reply.text)
            if reply.status != "yes":
                line = whole.count("\n", 0, place) + 1
                note = Problem(f"{path} is loaded up to line {line}")
                return Reply(reply.status, "\n".join(said), errors=reply.errors, notes=(note,))
            place += len(text.strip())
        return Reply("yes", "\n".join(said))

    def _enter(self, entry: Input, system: str | None = None) -> Reply:
        reply = self._activate(entry, system)
        self.entered.append(entry)
        return reply

    def _activate(self, entry: Input, system: str | None = None) -> Reply:
        if entry.is_declaration:
            assumed = [*self.options.assumed, entry.source]
            replace(self.options, assumed=assumed).setting(defaults.OCAML, "ocaml")
        reply = Reply("yes") if entry.is_declaration else self._define(entry.source, system)
        self.active.append(entry)
        return reply

    def _use(self, name: str | None, *, reloading: bool) -> Reply:
        if name is None:
            return Reply("yes", "each question has the default system of its command")
        if not reloading:
            return Reply("yes", f"system {name}")
        system = load(name)
        self.chosen, self.system_name = replace(self.chosen, system=system), name
        self.active, self.types, self.workspace = [], {}, None
        notes = list(system.warnings)
        for entry in () if self._has_grammar else self.entered:
            try:
                self._activate(entry)
            except (Rejection, OutOfBudget):
                start = " ".join(entry.source.text.partition("=")[0].split())
                if entry.source.name != _EFFECT:
                    notes.append(Problem(f"`{start}` is set aside: {system.name} rejects it"))
        return Reply("yes", f"system {name}", notes=tuple(notes))

    def _as_definition(self, text: str) -> Source | None:
        """The text with a hole for a body, if it is a `let` that has none."""
        is_let = re.match(r"let\b", text) and not self._has_grammar
        for ending in ("\nin ?", "\nin ? end") if is_let else ():
            source = Source(text + ending)
            if self._parses(source) and not self._parses(Source(text)):
                return source
        return None

    def _parses(self, source: Source) -> bool:
        try:
            replace(self.options, definitions=()).read_term(source)
        except InvalidInput as error:
            return "syntax error" not in str(error)
        except IllTyped:
            pass
        return True

    def _define(self, source: Source, system: str | None = None) -> Reply:
        definition, setting = self.options.read_term(source, system, bare=True)
        lines, types = [], {}
        for name in names_of(definition) or ["_"]:
            # The body takes the place of the hole, so an error in the definition keeps its place.
            body = name if re.fullmatch(r"[\w']+", name) else f"( {name} )"
            head, _, tail = source.text.rpartition("?")
            question = Source(head + ("()" if name == "_" else body) + tail)
            term, setting = self.options.read_term(question, system)
            type_ = infer(term, question, setting).types[0]
            if name != "_":
                lines.append(f"{body} : {show(type_, setting.notation)}")
                types[body] = show(type_)
        self.types |= types
        return Reply("yes", "\n".join(lines))


def _algorithm(text: str) -> tuple[str, str]:
    """The algorithm that a `:trace` names, and its term."""
    named = re.match(r"--?(w|j|wand|constraints|search)\s+", text)
    return (named[1], text[named.end() :]) if named else ("w", text)


def _split(text: str) -> tuple[str, str]:
    """The command, which may be shortened, and its argument."""
    text = text.strip().removesuffix(";;")
    if not text.startswith(":"):
        return ":type", text
    word, *rest = text.split(None, 1)
    return next((name for name in HELP if name.startswith(word)), word), "".join(rest)
