"""The grammar of a system in the built-in notation, which no file spells out."""

from collections.abc import Iterator

from toolz import unique

from hastype.engine.terms import Form, Node, Term
from hastype.rulefiles.definitions import Definition
from hastype.syntax import forms
from hastype.syntax.names import distinct_nodes
from hastype.syntax.printing import show

_ROW = 72


def built_in_grammar(definition: Definition) -> list[str]:
    """The terms and types that the rules mention, as one paragraph; none under a `grammar`."""
    if definition.grammar is not None:
        return []
    hidden = {*definition.language_forms, forms.STAR}
    used = dict.fromkeys(
        node.form
        for rule in definition.rules.values()
        for claim in (rule.conclusion, *rule.premises)
        for arg in claim.args
        if type(arg) is Node
        for node in distinct_nodes(arg)
        if node.form not in definition.functions and node.form not in hidden
    )
    lines = []
    for letter, sort, variable in (("e", forms.TERM, "x"), ("τ", forms.TYPE, "α")):
        samples = (text for form in used if form.sort == sort for text in _sample(form))
        lines.append(f"{letter} ::= {variable}")
        for text in (*unique(samples), *["…"] * bool(definition.language)):
            if text in (variable, "_"):
                continue
            if len(lines[-1] + text) > _ROW:
                lines.append(" ")
            lines[-1] += f" | {text}"
    return ["\n".join([*lines, "Γ ::= ∅ | Γ, x : τ"])]


def _sample(form: Form) -> Iterator[str]:
    """The form with a metavariable in each slot, unless a slot is of a sort that has none."""
    fillers: dict[str, Term] = {
        forms.TERM: forms.VAR("e"),
        forms.TYPE: forms.TYPE_VAR("τ"),
        forms.NAME: "x",
        forms.TYPE_NAME: "α",
    }
    if form is forms.NUMBER:
        yield "n"
    elif all(slot in fillers for slot in form.slots):
        yield show(form(*(fillers[slot] for slot in form.slots)), "lambda").replace("::τ", "")
