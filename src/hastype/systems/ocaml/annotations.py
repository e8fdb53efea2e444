"""Reads terms and types in the scope of OCaml's type declarations."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING

from hastype.engine.terms import Form, LogicVar, Node, Span, Term
from hastype.engine.traversal import Recursion, unknowns
from hastype.syntax import forms
from hastype.syntax.actions import raw
from hastype.syntax.forms import PARENTHESES, TYPE, WORD
from hastype.syntax.ocaml import forms as ml
from hastype.syntax.ocaml.resolve import OCamlResolver
from hastype.syntax.resolve import count_of, joined
from hastype.syntax.source import Misplaced
from hastype.syntax.vocabulary import Vocabulary
from hastype.systems.ocaml.datatypes import Datatype
from hastype.systems.rejections import BadDeclaration
from hastype.systems.schemes import scheme_of

if TYPE_CHECKING:
    from hastype.systems.ocaml.scope import TypeScope


class ScopedResolver(OCamlResolver):
    """`variables` holds the type variables met so far; if it is `closed`, no more may appear.

    With `variables` None they are rigid. Unless it is `strict`, the resolver also takes the
    spellings of the other notations, such as `a`, `Int` and `list(a)`.
    """

    def __init__(
        self,
        scope: TypeScope,
        vocabulary: Vocabulary,
        variables: dict[str, LogicVar] | None,
        *,
        strict: bool,
        closed: bool = False,
        assumed: Collection[str] = (),
    ) -> None:
        super().__init__(vocabulary, assumed)
        self.scope, self.variables = scope, variables
        self.strict, self.closed = strict, closed
        self.opaque = False  # whether a name that nothing declares is a type of its own
        self.quantified: list[dict[str, LogicVar]] = []
        self.datatypes: dict[object, Datatype] = {}

    def visit(self, tree: Term, sort: str) -> Recursion[Term]:
        if type(tree) is Node:
            if tree.form is forms.FORALL:
                return self.polymorphic(tree)
            if tree.form is ml.OPEN:
                return self.opened(tree, sort)
            if tree.form in self.datatypes:
                return self.declared(tree)
        return super().visit(tree, sort)

    def polymorphic(self, tree: Node) -> Recursion[Term]:
        own = {}
        while tree.form is forms.FORALL:
            own[tree.args[0].args[0].removeprefix("'")] = LogicVar()
            tree = tree.args[2]
        self.quantified.append(own)
        body = yield self.visit(tree, TYPE)
        self.quantified.pop()
        used = [variable for variable in unknowns([body], {}) if variable in own.values()]
        return scheme_of(used, body, closed=False) if used else body

    def opened(self, tree: Node, sort: str) -> Recursion[Term]:
        outer = self.scope
        self.scope = outer.opened(tree.args[0], tree.span)
        result = yield super().visit(tree, sort)
        self.scope = outer
        return result

    def declared(self, tree: Node) -> Recursion[Term]:
        args = []
        for arg in tree.args:
            args.append((yield self.visit(arg, TYPE)))  # noqa: PERF401
        return self.datatypes[tree.form].applied(args)

    def admit(self, form: Form, sort: str, span: Span | None) -> None:
        if self.strict and form in (forms.SUM, forms.INTERSECTION):
            raise Misplaced(f"syntax error: OCaml has no type operator {form.name}", span)
        if form is forms.HOLE and self.strict and span is not None:
            raise Misplaced("syntax error at `?`", span)
        super().admit(form, sort, span)

    def type_row(self, items: Sequence[Node]) -> Term:
        if not self.strict:
            return super().type_row(items)
        head, *names = items
        if head.form is WORD and (head.args[0][0] == "'" or head.args[0] == "_"):
            if not names:
                return self.type_variable(head)
        elif head.form is WORD:
            head = self.constructed(head, (), head.span)
        for name in names:
            if name.form is not WORD or name.args[0][0] == "'":
                raise Misplaced("syntax error: a type's name follows its arguments", name.span)
            listed = head.args if head.form is PARENTHESES else (head,)
            head = self.constructed(name, listed, joined(head, name))
        return head

    def word_form(self, text: str, sort: str) -> Form | None:
        if sort == TYPE and (datatype := self.scope.find(text)):
            return datatype.form
        if sort == TYPE and self.strict:
            return self.vocabulary.words.get((True, text))
        return super().word_form(text, sort)

    def constructed(self, word: Node, args: Sequence[Node], span: Span | None) -> Node:
        name = word.args[0]
        form = self.word_form(name, TYPE)
        if form is None:
            if self.variables is None or self.opaque:
                return super().constructed(word, args, span)
            self.scope.check_module(name, word.span)
            raise BadDeclaration(f"the type `{name}` is not defined", word.span)
        if len(args) == 1 < len(form.slots) and args[0].form is WORD and args[0].args[0] == "_":
            args = [args[0]] * len(form.slots)
        if len(form.slots) != len(args):
            wanted = count_of(len(form.slots), "argument")
            raise BadDeclaration(f"the type `{name}` takes {wanted}, but has {len(args)}", span)
        if datatype := self.scope.find(name):
            self.datatypes[form] = datatype
        return raw(form, span, *args)

    def type_variable(self, word: Node) -> Term:
        name = word.args[0].removeprefix("'")
        for own in reversed(self.quantified):
            if name in own:
                return own[name]
        if self.variables is None:
            return super().type_variable(word)
        if self.closed and (name == "_" or name not in self.variables):
            message = f"the type variable {word.args[0]} is not a parameter of this declaration"
            raise BadDeclaration(message, word.span)
        return LogicVar() if name == "_" else self.variables.setdefault(name, LogicVar())

    def variable(self, word: Node) -> Term:
        self.scope.check_module(word.args[0], word.span)
        return super().variable(word)
