"""Quotes terms and prints types for messages, each at a size that can be read."""

from collections import deque
from dataclasses import dataclass
from pathlib import Path

from hastype.engine.derivations import Failure, Use, premises_after
from hastype.engine.state import State
from hastype.engine.terms import Node, Span, Term
from hastype.forward.explain.conflict import failed_claims
from hastype.render.statements import Statements
from hastype.syntax import forms
from hastype.syntax.source import Problem, Source
from hastype.systems.loader import RULES
from hastype.systems.setting import Setting

_MOST_NODES = 40
_WIDEST_PREMISE = 100
_ELIDED = forms.named_type("…", 0)()


def abridged(type_: Term, state: State) -> Term:
    """The top levels of a type, with `…` for the rest. It is finite even for a cyclic type."""
    if state.search.fold is not None:
        type_ = state.search.fold(type_, state)
    parts: list[tuple[Term, list[int]]] = [(state.walk(type_), [])]
    waiting = deque([0])
    while waiting:
        index = waiting.popleft()
        part, children = parts[index]
        if type(part) is not Node or not part.args:
            continue
        if len(parts) >= _MOST_NODES and part.form.sort == forms.TYPE and not part.form.occurrence:
            parts[index] = _ELIDED, children
            continue
        part = part.alias or part
        parts[index] = part, children
        children += range(len(parts), len(parts) + len(part.args))
        parts += [(state.walk(arg), []) for arg in part.args]
        waiting += children
    built: dict[int, Term] = {}
    for index, (part, children) in reversed(list(enumerate(parts))):
        built[index] = part.form(*(built[child] for child in children)) if children else part
    return built[0]


@dataclass(frozen=True)
class Wording:
    source: Source
    setting: Setting

    def quote(self, span: Span | None) -> str:
        if span is None:
            return "this term"
        return f"`{self.source.excerpt(span)}`"

    def types(self, state: State, *types: Term) -> list[str]:
        """The types as text. A variable has the same name in all of them."""
        printer = Statements(self.setting).printer
        return [printer.show(abridged(each, state)) for each in types]

    def premises(self, use: Use) -> list[str]:
        """The premise that `use` is for, as its rule writes it. Empty for the query itself."""
        if use.parent is None:
            return []
        claims = self.setting.system.claims_of.get(use.parent.clause, ())
        index = len(claims) - 1 - premises_after(use)
        return [claims[index].text] if 0 <= index < len(claims) else []

    def failed_premises(self, use: Use, failure: Failure, inner: Use | None) -> list[str]:
        """The premise of `use` that failed, itself or somewhere inside `inner`, with its values."""
        statements = Statements(self.setting, abbreviate=False)
        quoted = []
        for claim, args, state in failed_claims(self.setting.system, use, failure, inner):
            values = args and statements.premise(claim, args, state)
            is_helpful = values and values != claim.text and len(values) <= _WIDEST_PREMISE
            quoted.append(f"`{claim.text}`" + f", here `{values}`," * bool(is_helpful))
        return quoted

    def premise_note(self, use: Use) -> list[str]:
        """A note that quotes the failed premise, unless its rule is a shipped one."""
        rule = self.setting.system.rule_of.get(use.parent.clause) if use.parent else None
        if rule is None or use.parent is None or Path(rule.source.name).parent == RULES:
            return []
        name = use.parent.clause.name
        return [f"in rule {name}, the premise `{text}` fails" for text in self.premises(use)]

    def problem(self, message: str, span: Span | None, *notes: str) -> Problem:
        return Problem(message, self.source, span or (0, len(self.source.text)), notes)
