"""The slips that make OCaml read a text otherwise than its author did.

Each function looks at one term, and gives the edits of the text that are worth a trial there.
"""

import re
from collections.abc import Iterator
from itertools import pairwise

from hastype.engine.terms import LogicVar, Node, Span, form_of
from hastype.forward.explain.conflict import Site
from hastype.forward.explain.holes import type_in
from hastype.forward.explain.slips import spine
from hastype.forward.explain.wording import Wording
from hastype.ocaml.repair_text import (
    Change,
    Edit,
    changed,
    inserted,
    is_definition,
    parenthesised,
    with_parentheses,
)
from hastype.ocaml.syntax import forms as ml
from hastype.syntax import forms
from hastype.syntax.names import distinct_nodes
from hastype.syntax.source import shortened

_MATCHES = {ml.MATCH: "match", ml.FUNCTION: "function", ml.TRY: "try"}
_LOOPS = (ml.WHILE, ml.FOR_UP, ml.FOR_DOWN, ml.IF_THEN)
_BRANCHING = (forms.LET, forms.LET_REC, ml.LET_ALL, ml.LET_REC_ALL, forms.IF, ml.MATCH)
_ELEMENTS = ("Array.get", "String.get")
_WIDEST_QUOTE = 60


def edits_at(site: Site, words: Wording) -> Iterator[Edit]:
    for edits in (_assignment, _grouped_argument, _closed_match, _commas):
        yield from edits(site, words)


def _infix(term: Node) -> tuple[Node, Node] | None:
    """The two sides of `a :: b`, or of an operator that is written between them."""
    head, sides = (None, list(term.args)) if term.form is forms.CONS else spine(term)
    if len(sides) != 2 or not all(type(side) is Node and side.span for side in sides):
        return None
    is_between = head is None or (head.span and sides[0].span and head.span > sides[0].span)
    return (sides[0], sides[1]) if is_between else None


def _name(term: Node) -> str | None:
    """The name of the function that `term` calls."""
    head = spine(term)[0]
    return head.args[0] if head.form is forms.VAR else None


def _is_statement(site: Site) -> bool:
    """Whether nothing uses the value of `site`, or it has to be `()`."""
    if form_of(site.use.before.walk(site.use.args[2])) is forms.UNIT_TYPE:
        return True
    for inner, outer in pairwise(site.outward()):
        form, is_first = outer.term.form, inner is outer.children[0]
        if (form is forms.SEQUENCE and is_first) or (form in _LOOPS and not is_first):
            return True
        if is_first or form not in (forms.SEQUENCE, *_BRANCHING):
            break
    return False


def _assignment(site: Site, words: Wording) -> Iterator[Edit]:
    """`:=` or `<-` was meant. Any other comparison with a cell more likely lacks a `!`."""
    operator, sides = _name(site.term), _infix(site.term)
    if operator not in ("=", "==", ":=") or sides is None:
        return
    target, value = sides
    is_update = target.form is forms.VAR and any(
        _name(part) == "!" and _name(part.args[-1]) == target.args[0]
        for part in distinct_nodes(value)
        if part.form is forms.APP and part.args[0].form is forms.VAR
    )
    if (operator == ":=" or is_update or _is_statement(site)) and (at := spine(site.term)[0].span):
        has_parts = target.form is ml.GET or _name(target) in _ELEMENTS
        for other in ("<-", ":=") if has_parts else (":=",):
            if other != operator:
                does = (
                    "assigns only to a `ref`"
                    if operator == ":="
                    else "compares, and does not assign"
                )
                cause = words.problem(f"`{operator}` {does}", at)
                yield Edit(f"write `{other}` in place of `{operator}`", [(at, f" {other} ")], cause)


def _grouped_argument(site: Site, words: Wording) -> Iterator[Edit]:
    """`f h :: t` for `f (h :: t)`, and `f n - 1 a` for `f (n - 1) a`."""
    text, sides = words.source.text, _infix(site.term)
    if sides is None or site.term.span is None or _name(site.term) in (":=", "|>", "@@"):
        return
    call, right = sides
    while inner := _infix(call):
        call = inner[1]
    if call.form not in (forms.APP, ml.CONSTRUCT) or not call.span or not call.args[-1].span:
        return
    if with_parentheses(text, call.span) != call.span:
        return
    # A function of which nothing is known would take any argument.
    if (typed := type_in(site, spine(call)[0])) and type(typed[1].walk(typed[0])) is LogicVar:
        return
    start = with_parentheses(text, call.args[-1].span)[0]
    whole = call.span[0], site.term.span[1]

    def shown(changes: list[Change]) -> str:
        new = changed(text, whole, changes)
        return f"`{shortened(' '.join(new.split()), _WIDEST_QUOTE)}`"

    read = f"{words.quote(whole)} is read as {shown(parenthesised(*call.span))}"
    for end in sorted(set(_ends(right, text))):
        changes = parenthesised(start, end)
        yield Edit(f"write {shown(changes)}", changes, words.problem(read, call.args[-1].span))


def _ends(operand: Node, text: str) -> Iterator[int]:
    """Where an argument may have been meant to end, in the right side of an operator."""
    while operand.span:
        yield (outer := with_parentheses(text, operand.span))[1]
        if outer != operand.span:
            return
        if not (sides := _infix(operand)):
            if head := spine(operand)[0].span:
                yield with_parentheses(text, head)[1]
            return
        operand = sides[1]


def _arms(term: Node) -> list[Span]:
    """The places of the cases of a `match`, a `function` or a `try`."""
    if term.form not in _MATCHES:
        return []
    arms, rest = [], term.args[-1]
    while rest.form is ml.OR:
        arms.append(rest.args[0].span)
        rest = rest.args[1]
    return [span for span in (*arms, rest.span) if span]


def _closed_match(site: Site, words: Wording) -> Iterator[Edit]:
    """A `match` at the end of a case has taken the later cases of the `match` around it."""
    span, arms = site.term.span, _arms(site.term)
    if span is None or not any(
        arm[0] < span[0] and arm[1] == span[1]
        for outer in site.outward()
        for arm in _arms(outer.term)
    ):
        return
    for last, following in reversed(list(pairwise(arms))):
        inner = f"the inner `{_MATCHES[site.term.form]}`"
        advice = f"put {inner} in parentheses, to end it before {words.quote(following)}"
        yield Edit(advice, parenthesised(span[0], last[1]))


def _commas(site: Site, words: Wording) -> Iterator[Edit]:
    """A tuple where statements, the elements of a list or the arguments of a call were meant."""
    text, parts, rest = words.source.text, [], site.term
    while rest.form is ml.PREPEND:
        parts.append(rest.args[0])
        rest = rest.args[1]
    if rest.form is not forms.PAIR or not site.term.span:
        return
    parts += rest.args
    if not all(type(part) is Node and part.span for part in parts):
        return
    offsets = [text.find(",", one.span[1], other.span[0]) for one, other in pairwise(parts)]
    commas = [(offset, offset + 1) for offset in offsets]
    cause = words.problem(f"this `,` makes a tuple of {words.quote(site.term.span)}", commas[0])
    if re.search(r"\[\|?\s*$", text[: site.term.span[0]]) and text[site.term.span[0]] != "(":
        advice = "write `;` between the elements, not `,`"
        yield Edit(advice, [(comma, ";") for comma in commas], cause)
        return
    if with_parentheses(text, parts[0].span) != parts[0].span:
        return
    if parts[0].form is forms.APP and not _infix(parts[0]):
        advice = "write spaces between the arguments, not `,`"
        yield Edit(advice, [(comma, " ") for comma in commas], cause)
    first = type_in(site, parts[0])
    if first and form_of(first[1].walk(first[0])) is forms.UNIT_TYPE:
        yield Edit("write `;` in place of `,`", [(commas[0], ";")], cause)


def ended_definition(phrase: Site, words: Wording) -> Iterator[Edit]:
    """A line that is meant as a new phrase was read as more arguments for the line before."""
    source = words.source
    if not is_definition(phrase) or phrase.term.span is None:
        return
    margin = source.position(phrase.term.span[0])[1]

    def is_at_margin(offset: int) -> bool:
        line, column = source.position(offset)
        return column <= margin and not source.line(line)[:column].strip()

    starts = sorted(
        start
        for node in distinct_nodes(phrase.term)
        if node.form in (forms.APP, ml.CONSTRUCT) and (span := getattr(node.args[-1], "span", None))
        if is_at_margin(start := with_parentheses(source.text, span)[0]) and not _infix(node)
    )
    if not starts:
        return
    # In a body that is not indented, the margin says nothing, and `;` is likelier.
    first_line, line = (source.position(each)[0] for each in (phrase.term.span[0], starts[0]))
    if any(re.match(rf"\s{{0,{margin}}}\w", source.line(n)) for n in range(first_line + 1, line)):
        return
    lines = ", ".join(str(source.position(start)[0]) for start in starts)
    advice = f"put `;;` before line{'s' * (len(starts) > 1)} {lines}"
    span = starts[0], starts[0] + len(source.line(line).strip())
    cause = words.problem("this line is read as more arguments for the line before", span)
    yield Edit(advice, [inserted(start, ";; ") for start in starts], cause)
