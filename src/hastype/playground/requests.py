"""One entry point from JSON to JSON. It reads no file that a request names, and bounds its work."""

from collections.abc import Callable, Mapping
from typing import Any

from hastype.engine.derivations import Recorder, uses
from hastype.engine.terms import LogicVar, Node
from hastype.engine.traversal import resolve
from hastype.forward.derive import MAX_STEPS
from hastype.primitives.schemes import with_unknowns
from hastype.render.statements import Statements
from hastype.replies.derive import derive_reply
from hastype.replies.eval import eval_reply
from hastype.replies.infer import infer_reply
from hastype.replies.inhabit import inhabit_reply
from hastype.replies.listing import Listing
from hastype.replies.prove import prove_reply
from hastype.replies.refute import refute_reply
from hastype.replies.reply import Reply, replying
from hastype.replies.view import View
from hastype.syntax.source import Source, invalid
from hastype.systems import defaults, loader
from hastype.systems.setting import Options

MAX_TEXT, MAX_RULES = 10_000, 40_000
SECONDS = {"refute": 20.0}
DEFAULT_SECONDS = 5.0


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


def _inhabit(source: Source, options: Options) -> Reply:
    lines: list[str] = []
    reply = inhabit_reply(source, options, Listing(12, on_term=lines.append))
    reply.text = reply.text or "\n".join(lines)
    return reply


def _rules(source: Source, _: Options) -> Reply:
    if source.text not in loader.built_in_names():
        raise invalid("there is no such system")
    return Reply("yes", (loader.RULES / f"{source.text}.rules").read_text(encoding="utf-8"))


_COMMANDS: dict[str, Callable[[Source, Options], Reply]] = {
    "infer": infer_reply,
    "subterms": _subterms,
    "derive": lambda source, options: derive_reply(source, None, options, View("outline")),
    "eval": eval_reply,
    "steps": lambda source, options: eval_reply(source, options, steps=True),
    "inhabit": _inhabit,
    "prove": lambda source, _: prove_reply(source, Options(timeout=DEFAULT_SECONDS)),
    "refute": lambda _, options: refute_reply(options),
    "rules": _rules,
}


def answer(request: object) -> dict[str, Any]:
    """A request has a `command`, a `text`, and perhaps `rules`: the text of a rule file.

    The reply is what `--json` prints, with the plain answer in `text` and `remark`.
    """
    reply = replying(lambda: _reply(request))
    return {"text": reply.text, "remark": reply.remark, **reply.json()}


def _reply(request: object) -> Reply:
    fields = request if isinstance(request, Mapping) else {}
    command, text, rules = (fields.get(key, "") for key in ("command", "text", "rules"))
    if (
        not all(isinstance(each, str) for each in (command, text, rules))
        or command not in _COMMANDS
    ):
        raise invalid(f"a request has a `text`, and a `command` out of {', '.join(_COMMANDS)}")
    if len(text) > MAX_TEXT or len(rules) > MAX_RULES:
        raise invalid(
            f"the limits here are {MAX_TEXT:,} characters of input and {MAX_RULES:,} of rules"
        )
    system = loader.load_text(rules, "rules") if rules.strip() else None
    options = Options(system, timeout=SECONDS.get(command, DEFAULT_SECONDS))
    reply = _COMMANDS[command](Source(text, "input"), options)
    reply.notes += system.warnings if system else ()
    return reply
