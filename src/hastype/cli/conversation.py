"""A conversation: lines in, replies out, with definitions that persist."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from hastype.forward.infer import infer
from hastype.replies.derive import derive_reply
from hastype.replies.eval import eval_reply
from hastype.replies.infer import infer_reply
from hastype.replies.inhabit import inhabit_reply
from hastype.replies.listing import Listing
from hastype.replies.reply import Reply, replying
from hastype.replies.view import View
from hastype.syntax import forms
from hastype.syntax.names import forms_in
from hastype.syntax.printing import show
from hastype.syntax.rejections import IllTyped
from hastype.syntax.source import InvalidInput, Rejection, Source, did_you_mean, invalid
from hastype.systems import defaults
from hastype.systems.loader import load
from hastype.systems.setting import Options
from hastype.systems.toplevel import names_of

HELP = {
    ":type": "TERM      its type; a term on its own means the same",
    ":inhabit": "TYPE   the terms of a type",
    ":derive": "TERM    its derivation",
    ":eval": "TERM      its value",
    ":system": "NAME    use a shipped system or a file; with no name, show which",
    ":steps": "TERM     its small steps",
    ":reload": "        read the system's file again",
    ":help": "          this list. `let x = …` with no `in` defines x",
    ":quit": "          leave, as the end of input does",
}
_DECLARATION = re.compile(r"(?:type|exception|open|val)\s")


class Conversation:
    """Each term is read under the definitions so far, so they follow a change of system."""

    def __init__(self, options: Options, on_term: Callable[[str], None], columns: int) -> None:
        self.chosen, self.on_term, self.columns = options, on_term, columns
        self.declarations: list[Source] = []
        self.definitions: list[Source] = []
        self.system_name: str | None = None
        self.types: dict[str, str] = {}

    @property
    def _has_grammar(self) -> bool:
        """Under a grammar every input is a term of it, and the built-in definitions are idle."""
        system = self.chosen.chosen_system()
        return system is not None and system.grammar is not None

    @property
    def options(self) -> Options:
        if self._has_grammar:
            return self.chosen
        assumed = [*self.chosen.assumed, *self.declarations]
        return replace(self.chosen, assumed=assumed, definitions=tuple(self.definitions))

    def _is_declaration(self, text: str) -> bool:
        return not self._has_grammar and _DECLARATION.match(text) is not None

    def is_unfinished(self, text: str) -> bool:
        """Whether more lines could make this a whole input."""
        command, rest = _split(text)
        if (
            command not in (":type", ":derive", ":eval", ":steps")
            or not rest
            or self._is_declaration(rest)
        ):
            return False
        try:
            self.options.read_term(Source(rest))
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
                replace(options, assumed=[*options.assumed, source]).setting(
                    defaults.OCAML, "ocaml"
                )
                self.declarations.append(source)
                return Reply("yes")
            case ":type":
                definition = self._as_definition(text)
                return self._define(definition) if definition else infer_reply(source, options)
            case ":inhabit":
                return inhabit_reply(source, assuming, Listing(on_term=self.on_term))
            case ":derive":
                return derive_reply(source, None, assuming, View(columns=self.columns))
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
        """Each run starts afresh, so a term that may have changed a cell joins the definitions."""
        reply = eval_reply(source, self.options)
        if reply.fields["outcome"] == "value" and self.options.definitions:
            with suppress(Rejection):
                whole, _ = self.options.read_term(source, defaults.EVALUATE)
                if forms.ASSIGN in forms_in([whole]):
                    self._define(Source(f"let _ = ({source.text}\n) in ?"), defaults.EVALUATE)
        return reply

    def _use(self, name: str | None, *, reloading: bool) -> Reply:
        if name is None:
            return Reply("yes", "each question has the default system of its command")
        if not reloading:
            return Reply("yes", f"system {name}")
        system = load(name)
        self.chosen, self.system_name = replace(self.chosen, system=system), name
        return Reply("yes", f"system {name}", notes=system.warnings)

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
        self.definitions.append(source)
        return Reply("yes", "\n".join(lines))


def _split(text: str) -> tuple[str, str]:
    """The command, which may be shortened, and its argument."""
    text = text.strip().removesuffix(";;")
    if not text.startswith(":"):
        return ":type", text
    word, *rest = text.split(None, 1)
    return next((name for name in HELP if name.startswith(word)), word), "".join(rest)
