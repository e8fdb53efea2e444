"""The slips that are made with OCaml's literals, operators and definitions."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, takewhile

from toolz import drop, take

from hastype.engine.terms import Node
from hastype.engine.traversal import Recursion, trampoline
from hastype.forward.explain.conflict import Conflict, Site
from hastype.forward.explain.holes import Holes
from hastype.forward.explain.repairs import Kind, Repair
from hastype.forward.explain.slips import Slips, call, spine
from hastype.forward.explain.wording import Wording
from hastype.ocaml.punctuation_slips import edits_at, ended_definition
from hastype.ocaml.repair_text import Edit, as_repair, whole_phrase
from hastype.ocaml.syntax import forms as ml
from hastype.ocaml.syntax.literals import fits_its_type
from hastype.ocaml.syntax.scoping import bound_by
from hastype.ocaml.type_slips import FORMAT_NOTE, edits_for, is_string_for_format
from hastype.primitives.substitution import unknown_subterms
from hastype.syntax import forms

_ARITHMETIC = ("+", "-", "*", "/", "~-")
_INTEGERS = {"": forms.NUMBER, "L": ml.INT64, "l": ml.INT32, "n": ml.NATIVEINT}
_ONE_CHARACTER = re.compile(r"""["'](\\[ntr\\]|(?!["'\\])[ -~])["']""")
_MOST_EDITS = 12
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
    ("float_of_int", "int_of_float"),
    ("string_of_int", "string_of_float"),
    ("print_int", "print_float"),
    ("print_int", "print_string"),
]
"""Names that do the same work on different types."""


class OCamlSlips(Slips):
    wide_tuple = ml.PREPEND
    definitions = (*Slips.definitions, ml.LET_ALL, ml.LET_REC_ALL)

    def made_recursive(self, inner: Site, name: str) -> Node | None:
        assert inner.parent is not None
        let = inner.parent.term
        if let.form is ml.LET_ALL and inner.term is not let.args[1]:
            return ml.LET_REC_ALL(*let.args) if name in bound_by(let.args[0]) else None
        return super().made_recursive(inner, name)

    def contents(self, cell: Node) -> Node:
        return call(forms.VAR("!"), [cell])

    def literals(self, site: Site) -> Iterator[Repair]:
        term = site.term
        if _is_decimal(term):
            text = f"{term.args[0]}."
            yield Repair(Kind.LITERAL, site, ml.FLOAT(text), f"write the float `{text}`")
        elif term.form is ml.FLOAT and (whole := re.fullmatch(r"(-?\d+)\.0*", term.args[0])):
            yield Repair(
                Kind.LITERAL, site, forms.NUMBER(whole[1]), f"write the integer `{whole[1]}`"
            )

        if term.form in _INTEGERS.values():
            digits = term.args[0].rstrip("lLn")
            for suffix, form in _INTEGERS.items():
                if form is not term.form and fits_its_type(text := digits + suffix):
                    yield Repair(Kind.LITERAL, site, form(text), f"write `{text}`")
        elif term.form in (ml.STRING, ml.CHAR) and _ONE_CHARACTER.fullmatch(term.args[0]):
            form, quote = (ml.CHAR, "'") if term.form is ml.STRING else (ml.STRING, '"')
            text = f"{quote}{term.args[0][1:-1]}{quote}"
            yield Repair(Kind.LITERAL, site, form(text), f"write `{text}`")

    def misreadings(
        self, suspects: Sequence[Site], conflict: Conflict, words: Wording
    ) -> Iterator[Repair]:
        if phrase := whole_phrase(conflict):
            edits = (edit for site in suspects for edit in edits_at(site, words))
            yield from _parsed(chain(ended_definition(phrase, words), edits), conflict, words)

    def conversions(self, site: Site, holes: Holes, words: Wording) -> Iterator[Repair]:
        for types in take(1, holes.types(site)):
            yield from _parsed(edits_for(site, types, words), holes.conflict, words)

    def remarks(self, site: Site, holes: Holes) -> Iterator[str]:
        if any(map(is_string_for_format, holes.types(site))):
            yield FORMAT_NOTE

    def operators(self, site: Site, head: Node, arguments: list[Node]) -> Iterator[Repair]:
        if head.form is not forms.VAR:
            return
        name = head.args[0]
        for other in (pair[pair[0] == name] for pair in _KIN if name in pair):
            advice = f"write `{other.lstrip('~')}` in place of `{name.lstrip('~')}`"
            yield Repair(Kind.OPERATOR, site, call(forms.VAR(other), arguments), advice)
        if name == "!":
            advice = "write `not` in place of `!`"
            yield Repair(Kind.OPERATOR, site, call(forms.VAR("not"), arguments), advice)
        if name == "@" and len(arguments) == 2:
            advice = "write `::` in place of `@`"
            yield Repair(Kind.OPERATOR, site, forms.CONS(*arguments), advice)
        if name == "-" and len(arguments) == 2 and arguments[1].form is forms.NUMBER:
            function, number = arguments
            if head.span and number.span and head.span[1] == number.span[0]:
                negative = forms.NUMBER(f"-{number.args[0]}")
                advice = f"put `-{number.args[0]}` in parentheses"
                yield Repair(Kind.OPERATOR, site, forms.APP(function, negative), advice)

    def around(self, site: Site) -> Iterator[Repair]:
        """The whole of the arithmetic around `site`, with operators and numerals for floats."""
        around = list(takewhile(lambda each: _operator(each.term), drop(1, site.outward())))
        whole = [site, *around][-1]
        if _operator(whole.term) and not unknown_subterms(whole.term):
            advice = "use the operators and numbers for floats throughout, as in `2. *. x`"
            yield Repair(Kind.OPERATOR, whole, trampoline(_on_floats(whole.term)), advice)


def _parsed(edits: Iterable[Edit], conflict: Conflict, words: Wording) -> Iterator[Repair]:
    if words.setting.notation == "ocaml" and (phrase := whole_phrase(conflict)):
        yield from filter(
            None, (as_repair(each, phrase, words) for each in take(_MOST_EDITS, edits))
        )


def _is_decimal(term: Node) -> bool:
    return term.form is forms.NUMBER and term.args[0].lstrip("-").isdigit()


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
