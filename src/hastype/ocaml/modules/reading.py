"""Reads terms that have modules in or around them.

What `M.t` means depends on the signature that the rules find for `M`. So inside a module the names
of types are left as they are, under `unread(…)`, until the rules reach them.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import reduce

from toolz import merge

from hastype.engine.state import State
from hastype.engine.terms import Form, LogicVar, Node, Notation, Span, Term
from hastype.engine.traversal import Recursion
from hastype.ocaml.annotations import ScopedResolver, check_arity, is_wildcard, undefined_type
from hastype.ocaml.datatypes import Datatype
from hastype.ocaml.modules.retyping import retyped
from hastype.ocaml.scope import TypeScope
from hastype.ocaml.syntax import forms as ml
from hastype.ocaml.syntax import items
from hastype.ocaml.syntax import module_forms as mf
from hastype.ocaml.syntax.lexer import unsupported
from hastype.ocaml.syntax.symbols import BUILT_IN_CONSTRUCTORS
from hastype.syntax import forms, sequences
from hastype.syntax.actions import raw
from hastype.syntax.forms import TERM, TYPE
from hastype.syntax.resolve import without_parentheses
from hastype.syntax.vocabulary import Vocabulary
from hastype.systems.toplevel import names_of


@dataclass(frozen=True, eq=False, repr=False)
class _TypeName(Form):
    """One use of a type's name, with no meaning yet. If it `takes_any`, its argument is `_`."""

    span: Span | None
    takes_any: bool


class ModuleResolver(ScopedResolver):
    """`text` is that of the source. `unread` counts the names that have been left so far."""

    text = ""
    is_in_module = False
    unread = 0

    def visit(self, tree: Term, sort: str) -> Recursion[Term]:
        if type(tree := without_parentheses(tree)) is Node:
            if tree.form is mf.LET_ITEM:
                return self.local_item(tree)
            if tree.form is mf.DEFINE:
                return self.definition(tree)
            if tree.form is ml.OPEN and self.is_in_module:
                return self.local_open(tree)
        return super().visit(tree, sort)

    def rewritten(self, tree: Node, sort: str) -> Term:
        if sort != mf.DECLARATION:
            return super().rewritten(tree, sort)
        written = replace(tree.args[0], text=self.text, outer=merge(self.quantified))
        for each in written.item.declarations if isinstance(written.item, items.Types) else ():
            names = (constructor.name for constructor in each.constructors or ())
            self.scope.declared.redefined.update(BUILT_IN_CONSTRUCTORS.intersection(names))
        return mf.holding(mf.DECLARATION, written)

    def phrase(self, tree: Node) -> Node:
        with self._in_module():
            return self.resolve(tree, mf.PHRASE)  # type: ignore[no-any-return]

    @contextmanager
    def _in_module(self) -> Iterator[None]:
        outer = self.is_in_module, self.strict
        self.is_in_module = self.strict = True
        yield
        self.is_in_module, self.strict = outer

    def local_item(self, tree: Node) -> Recursion[Term]:
        self.admit(tree.form, TERM, tree.span)
        with self._in_module():
            item = yield self.visit(tree.args[0], mf.PHRASE)
            return tree.with_args((item, (yield self._in_own_scope(tree.args[1]))))

    def local_open(self, tree: Node) -> Recursion[Term]:
        return tree.with_args((tree.args[0], (yield self._in_own_scope(tree.args[1]))))

    def opened(self, tree: Node, sort: str) -> Recursion[Term]:
        return self._opened_pattern(tree, sort) if self.is_in_module else super().opened(tree, sort)

    def _opened_pattern(self, tree: Node, sort: str) -> Recursion[Term]:
        """The types of `M` are not known yet, and a pattern cannot be left unread."""
        before = self.unread
        pattern = yield self.visit_parts(tree, sort)
        if self.unread > before:
            raise unsupported("annotations in a pattern `M.(…)` inside a module", tree.span)
        return pattern

    def _in_own_scope(self, tree: Node) -> Recursion[Term]:
        """The term, under `unread(…)` if it has the name of a type."""
        before = self.unread
        term = yield self.visit(tree, TERM)
        has_unread, self.unread = self.unread > before, before
        return mf.UNREAD(term) if has_unread else term

    def definition(self, tree: Node) -> Recursion[Term]:
        """Each has its own named type variables, as one at the top level does."""
        outer = self.variables, self.has_wildcard
        self.variables, self.has_wildcard = {}, False
        term = yield self._in_own_scope(tree.args[0])
        let = self.scoped(term.args[0] if term.form is mf.UNREAD else term, is_definition=True)
        self.variables, self.has_wildcard = outer
        names = sequences.listed(sequences.cons_of_sort(forms.NAME), names_of(let))
        let = let.with_args((*let.args[:-1], mf.EXPORTS(names)))
        return tree.with_args((mf.UNREAD(let) if term.form is mf.UNREAD else let,))

    def scoped(self, term: Node, *, is_definition: bool) -> Node:
        """Mark a whole term, or each right side of a `let`, as the scope of its type variables."""
        if not self.variables and not self.has_wildcard:
            return term
        self.scope.declared.variable_names |= {x: n for n, x in (self.variables or {}).items()}
        variables = list[Term]((self.variables or {}).values())
        named: Term = reduce(forms.PRODUCT, variables or [forms.UNIT_TYPE()])
        return _scoped_definitions(term, named) if is_definition else ml.SCOPED(named, term)

    def constructed(self, word: Node, args: Sequence[Node], span: Span | None) -> Node:
        if not self.is_in_module:
            return super().constructed(word, args, span)
        self.unread += 1
        name, slots = word.args[0], (TYPE,) * len(args)
        notation = Notation((name,), "call", 0, "")
        form = _TypeName(name, TYPE, slots, (), False, notation, word.span, is_wildcard(args))
        return raw(form, span, *args)


def _scoped_definitions(let: Node, named: Term) -> Node:
    def scoped(binding: Node) -> Node:
        return binding.with_args((*binding.args[:-1], ml.SCOPED(named, binding.args[-1])))

    if let.form in (forms.LET, forms.LET_REC):
        name, value, body = let.args
        return let.with_args((name, ml.SCOPED(named, value), body))
    bindings = ml.with_and(map(scoped, ml.and_parts(let.args[0])))
    return let.with_args((bindings, let.args[1]))


def read(term: Term, scope: TypeScope, vocabulary: Vocabulary, state: State) -> Term:
    """The term, with the meaning in `scope` of each name that was left unread."""

    def meaning(form: Form) -> Datatype | None:
        if not isinstance(form, _TypeName):
            return None
        found = scope.find(form.name)
        if found is None and (own := vocabulary.words.get((True, form.name))):
            declaration = items.TypeDeclaration(form.name, (), (0, 0))
            found = Datatype(own, tuple(LogicVar() for _ in own.slots), declaration)
        if found is None:
            raise undefined_type(form.name, scope, form.span)
        if not (form.takes_any and found.parameters):
            check_arity(form.name, found.form, len(form.slots), form.span)
        return found

    return retyped(term, meaning, state)
