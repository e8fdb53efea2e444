"""Reads terms and types in the scope of OCaml's type declarations."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from hastype.engine.terms import Form, LogicVar, Node, Span, Term
from hastype.engine.traversal import Recursion, unknowns
from hastype.ocaml.datatypes import Datatype
from hastype.ocaml.scope import TypeScope, split_key
from hastype.ocaml.syntax import forms as ml
from hastype.ocaml.syntax.lexer import unsupported
from hastype.ocaml.syntax.resolve import OCamlResolver, is_piped
from hastype.ocaml.syntax.scoping import alternatives
from hastype.primitives.schemes import scheme_of
from hastype.syntax import forms
from hastype.syntax.actions import raw
from hastype.syntax.forms import PARENTHESES, TYPE, WORD
from hastype.syntax.rejections import BadDeclaration
from hastype.syntax.resolve import count_of, joined, without_parentheses
from hastype.syntax.source import Misplaced
from hastype.syntax.vocabulary import Vocabulary

_CONSTRUCTORS = {
    forms.NIL: "[]",
    forms.CONS: "(::)",
    forms.UNIT: "()",
    forms.TRUE: "true",
    forms.FALSE: "false",
}


def is_wildcard(args: Sequence[Node]) -> bool:
    """Whether the arguments of a type are one `_`, which stands for any number of them."""
    return len(args) == 1 and args[0].form is WORD and args[0].args[0] == "_"


def check_arity(name: str, form: Form, given: int, span: Span | None) -> None:
    if len(form.slots) != given:
        wanted = count_of(len(form.slots), "argument")
        raise BadDeclaration(f"the type `{name}` takes {wanted}, but has {given}", span)


def undefined_type(name: str, scope: TypeScope, span: Span | None) -> BadDeclaration:
    if path := split_key(name)[1]:
        scope.required_module(path, span)
    return BadDeclaration(f"the type `{name}` is not defined", span)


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
        self.has_wildcard = False  # whether a type has had a `_`
        self.in_place: dict[int, Node] = {}  # by id, the trees whose parent has vouched for them

    def visit(self, tree: Term, sort: str) -> Recursion[Term]:
        if type(tree := without_parentheses(tree)) is Node:
            if tree.form is forms.FORALL:
                return self.polymorphic(tree)
            if tree.form in (ml.OPEN, ml.OPEN_PATTERN):
                return self.opened(tree, sort)
            if tree.form is ml.NEWTYPE:
                return self.abstracted(tree)
            if tree.form is forms.BINARY and tree.args[0].args[0] == "|>" and not self.bound["|>"]:
                return self.piped(tree)
            if tree.form in self.datatypes:
                return self.declared(tree)
        return super().visit(tree, sort)

    def rewritten(self, tree: Node, sort: str) -> Term:
        self.vouch_for_parts(tree)
        if id(tree) not in self.in_place:
            if tree.form is ml.RAISED:
                raise BadDeclaration("only a case of a `match` can catch an exception", tree.span)
            if tree.form is WORD and self.scope.library.takes_options(tree.args[0]):
                raise unsupported(
                    f"optional arguments, which `{tree.args[0]}` has until it is applied,",
                    tree.span,
                )
            if (name := _CONSTRUCTORS.get(tree.form)) in self.scope.declared.redefined:
                if tree.args:
                    return raw(ml.CONSTRUCT, tree.span, name, raw(forms.PAIR, None, *tree.args))
                return raw(ml.CONSTANT, tree.span, name)
        if tree.form is WORD and tree.args[0] == "|>" and id(tree) not in self.in_place:
            self.bound["|>"] += 1  # a pattern may be binding it
        return super().rewritten(tree, sort)

    def vouch_for_parts(self, tree: Node) -> None:
        """Note the parts of `tree` that are allowed, or keep their built-in sense, only here."""
        parts = []
        if tree.form in (forms.APP, forms.BINARY, ml.ASSERT):
            parts = [tree.args[0]]
        elif tree.form is ml.ARRAY:
            parts = [tree.args[0]]
            while parts[-1].form is forms.CONS:
                parts.append(parts[-1].args[1])
        elif tree.form is ml.MATCH:
            arms = alternatives(tree.args[1])
            parts = [pattern for arm in arms for pattern in alternatives(arm.args[0])]
            if all(pattern.form is ml.RAISED for pattern in parts):
                raise BadDeclaration("a `match` needs a case for a value", tree.span)
        if tree.form is forms.BINARY and tree.args[0].args[0] in ("@@", "|>"):
            parts.append(tree.args[1 if tree.args[0].args[0] == "@@" else 2])
        self.in_place.update((id(part), part) for part in parts)

    def piped(self, tree: Node) -> Recursion[Term]:
        call = yield super().visit(tree, forms.TERM)
        argument, function = call.args[0].args[1], call.args[1]
        if is_piped(argument, function):
            return forms.APP(function, argument, span=tree.span)
        return call

    def abstracted(self, tree: Node) -> Recursion[Term]:
        """A locally abstract type is a variable, which a rule checks that nothing has fixed."""
        variable = LogicVar()
        self.quantified.append({tree.args[0].args[0]: variable})
        body = yield self.visit(tree.args[1], forms.TERM)
        self.quantified.pop()
        return ml.NEWTYPE(variable, body, span=tree.span)

    def local_type(self, name: str) -> LogicVar | None:
        """What a quantifier around here binds: `'a`, or a locally abstract `a`."""
        return next((own[name] for own in reversed(self.quantified) if name in own), None)

    def polymorphic(self, tree: Node) -> Recursion[Term]:
        own = {}
        while tree.form is forms.FORALL:
            own[tree.args[0].args[0]] = LogicVar()
            tree = tree.args[2]
        self.quantified.append(own)
        body = yield self.visit(tree, TYPE)
        self.quantified.pop()
        used = [variable for variable in unknowns([body], {}) if variable in own.values()]
        return scheme_of(used, body, closed=False) if used else body

    def opened(self, tree: Node, sort: str) -> Recursion[Term]:
        outer = self.scope
        self.scope = outer.inner(outer.required_module(tree.args[0], tree.span).find)
        result = yield self.visit_parts(tree, sort)
        self.scope = outer
        return result

    def visit_parts(self, tree: Node, sort: str) -> Recursion[Term]:
        return super().visit(tree, sort)

    def declared(self, tree: Node) -> Recursion[Term]:
        args = []
        for arg in tree.args:
            args.append((yield self.visit(arg, TYPE)))  # noqa: PERF401
        return self.datatypes[tree.form].applied(args)

    def admit(self, form: Form, sort: str, span: Span | None) -> None:
        if self.strict and form in (forms.SUM, forms.INTERSECTION):
            raise Misplaced(f"syntax error: OCaml has no type operator {form.name}", span)
        super().admit(form, sort, span)

    def type_row(self, items: Sequence[Node]) -> Term:
        head, *names = items
        is_local = head.form is WORD and self.local_type(head.args[0]) is not None
        if not self.strict and not is_local:
            return super().type_row(items)
        if is_local or (head.form is WORD and (head.args[0][0] == "'" or head.args[0] == "_")):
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
            form = self.vocabulary.words.get((True, text))
            return None if form in ml.FEATURES else form
        return super().word_form(text, sort)

    def constructed(self, word: Node, args: Sequence[Node], span: Span | None) -> Node:
        name = word.args[0]
        form = self.word_form(name, TYPE)
        if form is None:
            if self.variables is None or self.opaque:
                return super().constructed(word, args, span)
            raise undefined_type(name, self.scope, word.span)
        if is_wildcard(args) and form.slots:
            args = [args[0]] * len(form.slots)
        check_arity(name, form, len(args), span)
        if datatype := self.scope.find(name):
            self.datatypes[form] = datatype
        return raw(form, span, *args)

    def type_variable(self, word: Node) -> Term:
        name = word.args[0].removeprefix("'")
        if self.strict and word.args[0].startswith("'_"):
            message = f"{word.args[0]} is how a weak variable prints; a program cannot write it"
            raise BadDeclaration(message, word.span)
        if (local := self.local_type(word.args[0])) is not None:
            return local
        if self.variables is None:
            return super().type_variable(word)
        if self.closed and (name == "_" or name not in self.variables):
            message = f"the type variable {word.args[0]} is not a parameter of this declaration"
            raise BadDeclaration(message, word.span)
        self.has_wildcard |= name == "_"
        return LogicVar() if name == "_" else self.variables.setdefault(name, LogicVar())
