"""The two readings of OCaml's notation: as the core forms, and as OCaml itself reads it."""

from collections.abc import Sequence

from hastype.engine.terms import Form, Node, Span, Term
from hastype.ocaml.syntax import forms as ml
from hastype.ocaml.syntax.literals import in_decimal
from hastype.ocaml.syntax.symbols import is_constructor
from hastype.syntax import forms
from hastype.syntax.actions import raw
from hastype.syntax.forms import TERM, TYPE, WORD
from hastype.syntax.resolve import Resolver, joined
from hastype.syntax.source import Misplaced

_OPERATORS = {"+": forms.PLUS, ":=": forms.ASSIGN}


def is_piped(argument: Term, function: Term) -> bool:
    """Whether `argument |> function` is read as an application, for these resolved terms.

    OCaml types the function first. That shows only where its type decides what the argument is.
    """
    chosen = (ml.STRING, ml.CONSTANT, ml.CONSTRUCT, ml.RECORD)
    inferred = (forms.VAR, forms.APP, forms.ANNOTATED, ml.GET)
    return getattr(argument, "form", None) in chosen and getattr(function, "form", None) in inferred


def _as_call(tree: Node) -> Node:
    """`a + b` as `( + ) a b`. The half-made call was never written, so it has no place."""
    operator, left, right = tree.args
    return raw(forms.APP, tree.span, raw(forms.APP, None, operator, left), right)


class CoreResolver(Resolver):
    """For systems without OCaml's patterns and library: `a + b` and `Left e` are core forms."""

    def word_form(self, text: str, sort: str) -> Form | None:
        if text == "!" and not self.bound[text]:
            return forms.DEREF
        return super().word_form(text, sort)

    def variable(self, word: Node) -> Term:
        name = word.args[0]
        is_plain = name[0].isalpha() or name[0] == "_"
        if not self.bound[name] and (is_constructor(name) or "." in name or not is_plain):
            raise self.needs_ocaml(f"`{name}`", word.span)
        return super().variable(word)

    def rewritten(self, tree: Node, sort: str) -> Term:
        if tree.form is forms.BINARY:
            symbol = tree.args[0].args[0]
            if symbol in _OPERATORS and not self.bound[symbol]:
                return raw(_OPERATORS[symbol], tree.span, *tree.args[1:])
            return _as_call(tree)
        if tree.form is ml.LET_OPERATOR:
            return tree.args[0]
        if tree.form is forms.NUMBER:
            return raw(forms.NUMBER, tree.span, in_decimal(tree.args[0]))
        if tree.form is ml.MATCH and (branches := _branches(tree.args[1])):
            return raw(forms.CASE, tree.span, tree.args[0], *branches)
        if tree.form is ml.FUNCTION and (arm := tree.args[0]).args[0].form is forms.UNIT:
            return raw(forms.LAM_TYPED, tree.span, "_", forms.UNIT_TYPE(), arm.args[1])
        if tree.form in ml.FEATURES and tree.form not in self.vocabulary.declared:
            raise self.needs_ocaml(ml.FEATURES[tree.form], tree.span)
        return super().rewritten(tree, sort)

    def needs_ocaml(self, what: str, span: Span | None) -> Misplaced:
        system = f"the system {self.vocabulary.system}" if self.vocabulary.system else "the core"
        return Misplaced(f"{system} has no rule for {what}; try the system ocaml", span)


def _branches(cases: Node) -> tuple[Node, ...] | None:
    """The names and bodies of `Left x -> a | Right y -> b`, in either order."""
    sides = {}
    for arm in cases.args if cases.form is ml.OR else ():
        pattern = arm.args[0]
        if arm.form is ml.ARM and pattern.form is forms.ROW:
            side, name = pattern.args
            if name.form is forms.PARENTHESES and len(name.args) == 1:
                name = name.args[0]
            if name.form is WORD and not is_constructor(name.args[0]):
                sides[side.args[0]] = (name, arm.args[1])
    return (*sides["Left"], *sides["Right"]) if set(sides) == {"Left", "Right"} else None


class OCamlResolver(Resolver):
    """For the system `ocaml`: words are values or constructors, and tuples have any width."""

    def word_form(self, text: str, sort: str) -> Form | None:
        if sort == TYPE:
            return super().word_form(text, sort)
        return None if self.bound[text] else self.vocabulary.words.get((False, text))

    def variable(self, word: Node) -> Term:
        name = word.args[0]
        if name == "_":
            return ml.WILDCARD(span=word.span)
        return (ml.CONSTANT if is_constructor(name) else forms.VAR)(name, span=word.span)

    def rewritten(self, tree: Node, sort: str) -> Term:
        if tree.form is ml.LET_OPERATOR and not self.vocabulary.supports(tree.form):
            return tree.args[0]  # a system with no rule for `let*` types it as a plain call
        return _as_call(tree) if tree.form is forms.BINARY else super().rewritten(tree, sort)

    def term_row(self, items: Sequence[Node], sort: str) -> Node:
        head, *rest = items
        named = head.form is WORD and not self.form_of(head, TERM)
        if named and rest and is_constructor(head.args[0]):
            built = raw(ml.CONSTRUCT, joined(head, rest[0]), head.args[0], rest[0])
            return super().term_row([built, *rest[1:]], sort)
        return super().term_row(items, sort)

    def called(self, word: Node, rest: list[Node]) -> tuple[Node, list[Node]]:
        return word, rest

    def tuple_of(self, items: Sequence[Node], sort: str, span: Span | None) -> Node:
        result = super().tuple_of(items[-2:], sort, None)
        for item in reversed(items[:-2]):
            result = raw(ml.PREPEND_TYPE if sort == TYPE else ml.PREPEND, None, item, result)
        result.span = span
        return result
