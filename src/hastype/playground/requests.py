"""One entry point from JSON to JSON. It reads no file that a request names, and bounds its work."""

import json
import re
import sys
from collections.abc import Callable, Mapping
from functools import partial
from importlib import import_module
from typing import Any, NamedTuple

from hastype.engine.derivations import Recorder, uses
from hastype.engine.terms import LogicVar, Node
from hastype.engine.traversal import resolve
from hastype.forward.derive import MAX_STEPS
from hastype.playground import gallery
from hastype.playground.pane import Pane, pane_for
from hastype.primitives.schemes import with_unknowns
from hastype.render.statements import Statements
from hastype.replies.listing import Listing
from hastype.replies.reply import Reply, replying
from hastype.syntax.source import Problem, Source, invalid
from hastype.systems import defaults, loader
from hastype.systems.setting import Options

MAX_TEXT, MAX_RULES = 10_000, 40_000
MAX_MOVES = 500
_SLOWNESS = 3 if sys.platform == "emscripten" else 1  # of Pyodide, against CPython
SECONDS = {"refute": 20.0 * _SLOWNESS, "best": 10.0 * _SLOWNESS}
DEFAULT_SECONDS = 5.0 * _SLOWNESS
_LISTED = 12


class Request(NamedTuple):
    """`option` is the second field of a question, such as a type or the name of an algorithm."""

    source: Source
    options: Options
    option: str
    moves: list[tuple[str, str]]
    pane: Pane

    @property
    def type(self) -> Source | None:
        return _optional(self.option, "type")


Command = Callable[[Request], Reply]


def _subterms(source: Source, options: Options) -> Reply:
    """The type of each subterm that was written, for a term that has a type."""
    term, setting = options.read_term(source, defaults.TEXTBOOK)
    if setting.system.grammar:  # with its tables, a search that fails ends sooner
        plain = setting.system.search(setting.budget)
        goal = setting.system.goal(setting.environment, with_unknowns(term), LogicVar())
        if plain.first(plain.start(), goal) is None:
            return Reply("no", fields={"subterms": []})
    search = setting.system.search(setting.budget, Recorder())
    state = search.first(
        search.start(), setting.system.goal(setting.environment, with_unknowns(term), LogicVar())
    )
    printer, found = Statements(setting).printer, []
    for use in uses(state)[:MAX_STEPS] if state is not None else ():
        is_typing = use.relation in (
            setting.system.typing,
            setting.system.start,
            setting.system.checking,
        )
        if (
            state is not None
            and is_typing
            and type(subject := state.walk(use.args[1])) is Node
            and subject.span
        ):
            setting.budget.spend(1)
            found.append(
                {
                    "from": subject.span[0],
                    "to": subject.span[1],
                    "type": printer.show(resolve(use.args[2], state)),
                }
            )
    return Reply("no" if state is None else "yes", fields={"subterms": found})


def _listed(ask: Callable[[Listing], Reply]) -> Reply:
    lines: list[str] = []
    reply = ask(Listing(_LISTED, on_term=lines.append))
    reply.text = reply.text or "\n".join(lines)
    return reply


def _optional(text: str, name: str) -> Source | None:
    return Source(text, name) if text.strip() else None


def _rules(request: Request) -> Reply:
    if request.source.text not in loader.built_in_names():
        raise invalid("there is no such system")
    return Reply("yes", gallery.rule_files()[request.source.text])


def _inherited(request: Request) -> Reply:
    """The rules that are in force and not in the editor, and the names of the conjectures."""
    definition = request.options.setting(defaults.TEXTBOOK, "lambda").system.definition
    rules = [
        {
            "name": rule.name,
            "system": rule.system,
            "premises": [each.text for each in rule.premises],
            "conclusion": rule.conclusion.text,
        }
        for rule in definition.rules.values()
        if request.options.system is None or rule.source is not definition.source
    ]
    return Reply("yes", fields={"inherited": rules, "conjectures": list(definition.conjectures)})


def _inhabit(request: Request, *, best: bool = False) -> Reply:
    from hastype.replies.inhabit import inhabit_reply

    examples = [Source(x, "example") for x in request.option.split(";;") if best and x.strip()]
    ask = partial(inhabit_reply, request.source, request.options, examples=examples, best=best)
    return _listed(ask)


def _fill(request: Request) -> Reply:
    from hastype.replies.fill import fill_reply

    return _listed(partial(fill_reply, request.source, request.type, request.options))


def _query(request: Request) -> Reply:
    from hastype.replies.query import query_reply

    return _listed(partial(query_reply, request.source, request.options))


def _generate(request: Request) -> Reply:
    from hastype.replies.generate import generate_reply

    type_ = _optional(request.source.text, "input")
    return _listed(lambda listing: generate_reply(type_, request.options, listing, 12, None))


def _count(request: Request) -> Reply:
    from hastype.replies.count import count_reply

    if not re.fullmatch("[0-9]{1,3}", size := request.source.text.strip()):
        raise invalid("give a size, such as 4")
    return count_reply(int(size), request.options, normal=False, executor=None)


def _check(request: Request) -> Reply:
    from hastype.replies.check import check_reply

    if request.type is None:
        raise invalid("give the type that the term should have")
    return check_reply(request.source, request.type, request.options)


def _trace(request: Request) -> Reply:
    from hastype.replies.trace import search_reply, trace_reply

    if request.option == "search":
        return search_reply(request.source, None, request.options)
    if request.option not in ("", "w", "j", "wand", "constraints"):
        raise invalid("the algorithms are w, j, wand, constraints and search")
    return trace_reply(request.source, request.options, request.option or "w")


def _refute(request: Request) -> Reply:
    from hastype.replies.refute import conjecture_reply, refute_reply

    if request.option:
        return conjecture_reply(request.option, request.options)
    return refute_reply(request.options)


def _hand(request: Request) -> Reply:
    from hastype.playground.building import hand_reply

    return hand_reply(request.source, request.options, request.moves, request.option, request.pane)


def _plain(module: str, function: str, **keywords: object) -> Command:
    """A reply that takes the text and the options. Its module is imported when it is needed."""

    def command(request: Request) -> Reply:
        ask: Callable[..., Reply] = getattr(import_module(f"hastype.replies.{module}"), function)
        return ask(request.source, request.options, **keywords)

    return command


def _derive(request: Request) -> Reply:
    from hastype.replies.derive import derive_reply

    return derive_reply(request.source, None, request.options, request.pane)


def _statement(request: Request) -> Reply:
    from hastype.replies.derive import statement_reply

    return statement_reply(request.source, request.options, request.pane)


def _evaluation(request: Request) -> Reply:
    from hastype.replies.derive import evaluation_reply

    return evaluation_reply(request.source, request.options, request.pane)


def _prove(request: Request) -> Reply:
    from hastype.replies.prove import prove_reply

    return prove_reply(request.source, Options(timeout=DEFAULT_SECONDS))


_COMMANDS: dict[str, Command] = {
    "infer": _plain("infer", "infer_reply"),
    "check": _check,
    "subterms": lambda request: _subterms(request.source, request.options),
    "derive": _derive,
    "statement": _statement,
    "evaluation": _evaluation,
    "homework": _plain("derive", "homework_reply"),
    "hand": _hand,
    "eval": _plain("eval", "eval_reply"),
    "steps": _plain("eval", "eval_reply", steps=True),
    "inhabit": _inhabit,
    "best": partial(_inhabit, best=True),
    "fill": _fill,
    "generate": _generate,
    "count": _count,
    "query": _query,
    "trace": _trace,
    "unify": _plain("unify", "unify_reply"),
    "elaborate": _plain("elaborate", "elaborate_reply"),
    "erase": _plain("erase", "erase_reply"),
    "rank": _plain("rank", "rank_reply"),
    "prove": _prove,
    "refute": _refute,
    "rules": _rules,
    "inherited": _inherited,
}


def answer(request: object) -> dict[str, Any]:
    """A request has a `command`, a `text`, and perhaps `rules`: the text of a rule file.

    The reply is what `--json` prints, with the plain answer in `text` and `remark`.
    """
    try:
        reply = replying(lambda: _reply(request), 2 * max(SECONDS.values()))
    except RecursionError:
        reply = Reply("unknown", errors=(Problem("no answer: this is nested too deeply"),))
    return {"text": reply.text, "remark": reply.remark, **reply.json()}


def answer_text(request: str) -> str:
    """The same from JSON text to JSON text, for the worker of the static site."""
    return json.dumps(answer(json.loads(request)))


def _moves(given: object) -> list[tuple[str, str]]:
    def is_move(move: object) -> bool:
        return isinstance(move, list | tuple) and [type(each) for each in move] == [str, str]

    if isinstance(given, list) and len(given) <= MAX_MOVES and all(map(is_move, given)):
        return [(place, rule) for place, rule in given]
    raise invalid(f"`moves` is a list of at most {MAX_MOVES} pairs of a place and a rule")


def _reply(request: object) -> Reply:
    fields = request if isinstance(request, Mapping) else {}
    texts = [fields.get(key, "") for key in ("command", "text", "rules", "option")]
    command, text, rules, option = texts
    if not all(isinstance(each, str) for each in texts) or command not in _COMMANDS:
        raise invalid(f"a request has a `text`, and a `command` out of {', '.join(_COMMANDS)}")
    if len(text) + len(option) > MAX_TEXT or len(rules) > MAX_RULES:
        raise invalid(
            f"the limits here are {MAX_TEXT:,} characters of input and {MAX_RULES:,} of rules"
        )
    system = gallery.system_of(rules) if rules.strip() else None
    options = Options(system, timeout=SECONDS.get(command, DEFAULT_SECONDS))
    moves, pane = _moves(fields.get("moves", [])), pane_for(fields.get("width"))
    reply = _COMMANDS[command](Request(Source(text, "input"), options, option, moves, pane))
    reply.notes += system.warnings if system else ()
    return reply
