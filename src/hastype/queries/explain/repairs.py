"""Small edits that make the program type. Each is checked by the rules before it is offered."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from enum import Enum
from functools import reduce
from itertools import combinations, islice, takewhile
from typing import NamedTuple

from hastype.engine.terms import LogicVar, Node, Term, form_of
from hastype.engine.traversal import Recursion, trampoline
from hastype.queries.explain.conflict import Conflict, Site
from hastype.queries.explain.holes import solution
from hastype.queries.explain.wording import Wording
from hastype.syntax import forms
from hastype.syntax.names import distinct_nodes
from hastype.syntax.ocaml import forms as ml
from hastype.syntax.ocaml.scoping import bound_by
from hastype.systems.environments import extended
from hastype.systems.primitives import has_unknown_subterm
from hastype.systems.schemes import AXIOM, closed_scheme

_GAP = "?"
"""The name that stands for an argument which is left to the programmer."""

_MOST_ARGUMENTS = 6

_ARITHMETIC = ("+", "-", "*", "/", "~-")
_KIN = [
    ("+", "+."),
    ("-", "-."),
    ("*", "*."),
    ("/", "/."),
    ("~-", "~-."),
    ("+", "^"),
    ("+", "@"),
    ("@", "^"),
    ("abs", "abs_float"),
    ("fst", "snd"),
    ("!", "not"),
    ("float_of_int", "int_of_float"),
    ("string_of_int", "string_of_float"),
    ("print_int", "print_float"),
    ("print_int", "print_string"),
]
"""Names that do the same work on different types."""


class Kind(Enum):
    RECURSION, NAME, OPERATOR, LITERAL, GROUPING, SIDES, SWAP, MISSING, EXTRA, WRAP = range(10)


class Repair(NamedTuple):
    """`term` goes in place of `site`."""

    kind: Kind
    site: Site
    term: Node
    advice: str

    @property
    def note(self) -> str:
        return f"it types if you {self.advice}"


def spine(term: Node) -> tuple[Node, list[Node]]:
    """The function of a call, and its arguments."""
    arguments = []
    while term.form is forms.APP and type(term.args[0]) is Node:
        arguments.append(term.args[1])
        term = term.args[0]
    return term, arguments[::-1]


def _is_word(head: Node) -> bool:
    return head.form is not forms.VAR or head.args[0][0].isalpha() or head.args[0][0] == "_"


def _is_decimal(term: Node) -> bool:
    return term.form is forms.NUMBER and term.args[0].lstrip("-").isdigit()


def _call(head: Node, arguments: Sequence[Node]) -> Node:
    return reduce(forms.APP, arguments, head)


def recursions(site: Site, name: str | None = None) -> Iterator[Repair]:
    """`rec` on each definition of `name` around `site`. By default, `site` uses the name."""
    if name is None:
        head = spine(site.term)[0]
        name = head.args[0] if head.form is forms.VAR else None
    for inner in site.outward():
        outer = inner.parent
        if outer is None:
            return
        term = outer.term
        if term.form is forms.LET and inner is outer.children[0]:
            names, recursive = [term.args[0]], forms.LET_REC
        elif term.form is ml.LET_ALL and inner.term is not term.args[1]:
            names, recursive = bound_by(term.args[0]), ml.LET_REC_ALL
        else:
            continue
        if name in names:
            advice = f"write `let rec` to define `{name}`"
            yield Repair(Kind.RECURSION, outer, recursive(*term.args), advice)


def edits(site: Site, words: Wording, *, arguments_too: bool = True) -> Iterator[Repair]:
    """The edits to try at one written term."""
    term = site.term
    if has_unknown_subterm(term):
        return
    if _is_decimal(term):
        text = f"{term.args[0]}."
        yield Repair(Kind.LITERAL, site, ml.FLOAT(text), f"write the float `{text}`")
    elif term.form is ml.FLOAT and (whole := re.fullmatch(r"(-?\d+)\.0*", term.args[0])):
        yield Repair(Kind.LITERAL, site, forms.NUMBER(whole[1]), f"write the integer `{whole[1]}`")
    elif term.form is forms.CONS and term.args[1].form is forms.NIL and not term.args[1].span:
        yield Repair(Kind.LITERAL, site, term.args[0], "remove the brackets")
        if term.args[0].form in (forms.PAIR, ml.PREPEND):
            elements = _components(term.args[0])[::-1]
            listed = reduce(lambda rest, first: forms.CONS(first, rest), elements, forms.NIL())
            yield Repair(Kind.GROUPING, site, listed, "write `;` between the elements, not `,`")
    elif term.form is forms.CONS and term.args[1].span:
        joined = _call(forms.VAR("@"), term.args)
        yield Repair(Kind.OPERATOR, site, joined, "write `@` in place of `::`")
        advice = "swap the two sides of `::`"
        yield Repair(Kind.SIDES, site, forms.CONS(*term.args[::-1]), advice)
    elif term.form in (forms.APP, forms.VAR) and not site.is_applied:
        head, arguments = spine(term)
        if not arguments and term.span:
            read = (
                _call(forms.VAR("!"), [term])
                if words.setting.system.vocabulary.ocaml
                else forms.DEREF(term)
            )
            yield Repair(Kind.WRAP, site, read, f"read the cell, with `!{term.args[0]}`")
        if len(arguments) <= _MOST_ARGUMENTS:
            yield from _operators(site, head, arguments)
            if arguments_too and _is_word(head) and head.span:
                yield from _arguments(site, head, arguments, words)
    if form_of(site.use.before.walk(site.use.args[2])) is forms.LIST:
        advice = f"put {words.quote(term.span)} in a list"
        yield Repair(Kind.WRAP, site, forms.CONS(term, forms.NIL()), advice)


def _operators(site: Site, head: Node, arguments: list[Node]) -> Iterator[Repair]:
    if head.form is not forms.VAR:
        return
    name = head.args[0]
    for other in (pair[pair[0] == name] for pair in _KIN if name in pair):
        advice = f"write `{other.lstrip('~')}` in place of `{name.lstrip('~')}`"
        yield Repair(Kind.OPERATOR, site, _call(forms.VAR(other), arguments), advice)
    if name == "@" and len(arguments) == 2:
        advice = "write `::` in place of `@`"
        yield Repair(Kind.OPERATOR, site, forms.CONS(*arguments), advice)
    if name == "-" and len(arguments) == 2 and arguments[1].form is forms.NUMBER:
        function, number = arguments
        if head.span and number.span and head.span[1] == number.span[0]:
            negative = forms.NUMBER(f"-{number.args[0]}")
            advice = f"put `-{number.args[0]}` in parentheses"
            yield Repair(Kind.OPERATOR, site, forms.APP(function, negative), advice)


def on_floats(site: Site) -> Iterator[Repair]:
    """The whole of the arithmetic around `site`, with operators and numerals for floats."""
    around = list(takewhile(lambda each: _operator(each.term), islice(site.outward(), 1, None)))
    whole = [site, *around][-1]
    if _operator(whole.term) and not has_unknown_subterm(whole.term):
        advice = "use the operators and numbers for floats throughout, as in `2. *. x`"
        yield Repair(Kind.OPERATOR, whole, trampoline(_on_floats(whole.term)), advice)


def _operator(term: Node) -> str | None:
    """The operator for integers that is like the one which `term` calls, if it calls one."""
    head = spine(term)[0]
    name = head.args[0].removesuffix(".") if head.form is forms.VAR else None
    return name if name in _ARITHMETIC else None


def _on_floats(term: Node) -> Recursion[Node]:
    if _is_decimal(term):
        return ml.FLOAT(f"{term.args[0]}.")
    if (name := _operator(term)) is None:
        return term
    result = forms.VAR(f"{name}.")
    for argument in spine(term)[1]:
        result = forms.APP(result, (yield _on_floats(argument)))
    return result


def _arguments(site: Site, head: Node, given: list[Node], words: Wording) -> Iterator[Repair]:
    name = words.quote(head.span)

    def edit(kind: Kind, arguments: Sequence[Node], advice: str) -> Repair:
        return Repair(kind, site, _call(head, arguments), advice)

    def quoted(index: int) -> str:
        return words.quote(given[index].span)

    spare = _spare_parameters(site, head, len(given))
    if len(given) == 1 and given[0].form in (forms.PAIR, ml.PREPEND):
        advice = f"give {name} its arguments one after another, not as a tuple"
        yield edit(Kind.GROUPING, _components(given[0]), advice)
    if len(given) > 1 and spare < 0:
        pair = forms.PAIR(*given[-2:])
        whole = reduce(lambda rest, first: ml.PREPEND(first, rest), given[-3::-1], pair)
        yield edit(Kind.GROUPING, [whole], f"give {name} its arguments as one tuple")
        advice = f"put parentheses around the argument of {name}"
        yield edit(Kind.GROUPING, [_call(given[0], given[1:])], advice)
    for one, other in combinations(range(len(given)), 2):
        swapped = list(given)
        swapped[one], swapped[other] = given[other], given[one]
        yield edit(Kind.SWAP, swapped, f"swap the arguments {quoted(one)} and {quoted(other)}")
    for index in reversed(range(len(given) + 1)) if spare > 0 else ():
        where = f" before {quoted(index)}" if index < len(given) else ""
        longer = [*given[:index], forms.VAR(_GAP), *given[index:]]
        yield edit(Kind.MISSING, longer, f"give {name} one more argument{where}")
    if 0 < (last := len(given) + spare) < len(given) - 1:
        both = forms.SEQUENCE(_call(head, given[:last]), _call(given[last], given[last + 1 :]))
        yield Repair(Kind.GROUPING, site, both, f"put `;` before {quoted(last)}")
    for index in reversed(range(len(given))) if spare < 0 else ():
        shorter = [*given[:index], *given[index + 1 :]]
        yield edit(Kind.EXTRA, shorter, f"remove the argument {quoted(index)}")


def _spare_parameters(site: Site, head: Node, given: int) -> int:
    """How many more parameters the function is known to have than the call has arguments.

    A name on its own is no call, unless something other than a function is needed there.
    """
    environment, _, wanted = site.use.args
    type_ = LogicVar()
    state = solution(site.use.before, (site.use.relation, (environment, head, type_), None))
    if state is None:
        return 0
    if not given and getattr(state.walk(wanted), "form", forms.ARROW) is forms.ARROW:
        return 0
    count, part = 0, state.walk(type_)
    while type(part) is Node and part.form is forms.ARROW and count <= _MOST_ARGUMENTS:
        count, part = count + 1, state.walk(part.args[1])
    return max(count - given, 0) if type(part) is LogicVar else count - given


def _components(term: Node) -> list[Node]:
    parts = []
    while term.form is ml.PREPEND:
        parts.append(term.args[0])
        term = term.args[1]
    return [*parts, *term.args]


def checked(repair: Repair, conflict: Conflict, words: Wording) -> Repair | None:
    """The repair with its final advice, if the whole program types with it.

    Going on from the site rules out most edits cheaply. But later premises there still hold
    the old term, so an edit that passes is checked again from the start.
    """
    use, gap = repair.site.use, LogicVar()
    environment = extended(use.before.walk(use.args[0]), [(_GAP, gap)])
    state = solution(use.before, (use.relation, (environment, repair.term, use.args[2]), use.rest))
    if state is None or not types_with(repair, conflict):
        return None
    if type(state.walk(gap)) is Node:
        return repair._replace(advice=f"{repair.advice}, of type {words.types(state, gap)[0]}")
    return repair


def types_with(repair: Repair, conflict: Conflict) -> bool:
    assert conflict.goal is not None
    typing, (environment, program, type_), rest = conflict.goal
    program = _replaced(program, repair.site.term, repair.term)
    environment = extended(environment, [(_GAP, AXIOM(closed_scheme(LogicVar())))])
    return solution(conflict.start, (typing, (environment, program, type_), rest)) is not None


def _replaced(whole: Term, old: Node, new: Node) -> Term:
    """`whole` with `new` in place of the very node `old`."""
    parents: dict[int, Node] = {}
    for part in distinct_nodes(whole):
        if part is old:
            break
        parents.update((id(arg), part) for arg in part.args)
    else:
        return whole
    while old is not whole:
        parent = parents[id(old)]
        old, new = parent, parent.with_args(tuple(new if a is old else a for a in parent.args))
    return new
