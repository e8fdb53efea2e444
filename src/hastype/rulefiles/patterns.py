"""Reads the terms and types of a rule, in which words are forms or metavariables."""

from collections.abc import Collection, Iterable, Mapping, Sequence

from hastype.engine.terms import Form, Meta, Node, Span, Term, form, fresh_name
from hastype.grammars.words import metavariable
from hastype.primitives.conjunctions import USES
from hastype.rulefiles.judgements import SUBSTITUTIONS
from hastype.syntax import forms, sequences
from hastype.syntax.actions import raw
from hastype.syntax.forms import ATOM_SORTS, ENVIRONMENT, TERM, TYPE, WORD
from hastype.syntax.productions import sort_of, stem_of
from hastype.syntax.resolve import Resolver, is_call
from hastype.syntax.source import Misplaced, did_you_mean
from hastype.syntax.vocabulary import Vocabulary

CARRIERS = {
    (forms.NAME, TERM): forms.VAR,
    (forms.NUMERAL, TERM): forms.NUMBER,
    (forms.TYPE_NAME, TYPE): forms.TYPE_VAR,
}
"""Where a term or a type is needed, a name or a numeral stands for the node that holds it."""

RUN = "a run of items"
"""The name of each form that holds `a, ..., b` as it was read: `a`, `b` and what follows."""


def _a(sort: str) -> str:
    return f"an {sort}" if sort[0] in "aeiou" else f"a {sort}"


def fits(own: str, needed: str) -> bool:
    """Whether a metavariable of the sort `own` may stand where another sort is needed."""
    return own == needed or {own, needed} == {forms.NAME, forms.LABEL} or (own, needed) in CARRIERS


class WrongSort(Misplaced):
    def __init__(self, word: Node, own: str, needed: str) -> None:
        text = word.args[0]
        super().__init__(
            f"`{text}` stands for {_a(own)}, but {_a(needed)} is needed here", word.span
        )
        self.stem, self.own = stem_of(text), own


class PatternResolver(Resolver):
    def __init__(
        self, vocabulary: Vocabulary, roots: Mapping[str, str], functions: Iterable[Form]
    ) -> None:
        super().__init__(vocabulary)
        self.roots = roots
        self.functions = {(f.sort, f.name): f for f in (*functions, USES) if f.notation}
        self.mentions: list[tuple[Meta, Span | None]] = []
        self.dots: Collection[Span] = ()  # the places of the words that stand for `...`
        self.has_indices = False  # whether `ei` and `en` are metavariables, as `e1` is

    def sort_of(self, word: str) -> str | None:
        indexed = metavariable(word, self.roots) if self.has_indices else None
        return self.roots[indexed.stem] if indexed else sort_of(word, self.roots)

    def sequence(self, items: Sequence[Node], sort: str) -> Node:
        cons, result, rest = sequences.cons_of_sort(sort), sequences.NIL(), list(items)
        while rest:
            if len(rest) > 2 and rest[-2].span in self.dots:
                run = form(RUN, cons.sort, (sort, *cons.slots))
                result, rest = raw(run, None, rest[-3], rest[-1], result), rest[:-3]
            else:
                result = raw(cons, None, rest.pop(), result)
        return result

    def word_form(self, text: str, sort: str) -> Form | None:
        declared = self.vocabulary.words.get((sort == TYPE, text))
        return declared or self.functions.get((sort, text)) or super().word_form(text, sort)

    def rewritten(self, tree: Node, sort: str) -> Term:
        if tree.form is forms.SUBSTITUTION:
            name_sort = self.substituted_sort(tree.args[0], sort)
            if (name_sort, sort) not in SUBSTITUTIONS:
                raise Misplaced("only a variable can be substituted for", tree.args[0].span)
            return raw(SUBSTITUTIONS[name_sort, sort], tree.span, *tree.args)
        if tree.form is forms.HOLE:
            raise Misplaced("a rule cannot hold a hole; `_` stands for anything", tree.span)
        if tree.form is not WORD:
            return super().rewritten(tree, sort)
        text = tree.args[0]
        if sort == ENVIRONMENT and text == "empty":
            return forms.NO_BINDINGS()
        if sort not in ATOM_SORTS and self.word_form(text, sort):
            return tree
        return self.metavariable(tree, sort)

    def substituted_sort(self, name: Node, sort: str) -> str:
        """The sort of the name in a substitution that gives a `sort`."""
        return sort_of(name.args[0], self.roots) or forms.NAME

    def metavariable(self, word: Node, sort: str) -> Term:
        text = word.args[0]
        if word.span in self.dots:
            message = "dots stand only among the arguments of a form such as `tuple(e1, ..., en)`"
            raise Misplaced(message, word.span)
        if text == "_":
            return Meta(fresh_name("_"), sort)
        own = self.sort_of(text.removeprefix("'"))
        if own is None:
            raise self.unknown(word, sort)
        meta = Meta(text, own)
        self.mentions.append((meta, word.span))
        if not fits(own, sort):
            raise WrongSort(word, own, sort)
        return raw(CARRIERS[own, sort], word.span, meta) if (own, sort) in CARRIERS else meta

    def unknown(self, word: Node, sort: str) -> Misplaced:
        text = word.args[0]
        stems = ", ".join(stem for stem, own in self.roots.items() if own == sort)
        known = [name for in_type, name in self.vocabulary.words if in_type == (sort == TYPE)]
        known += [*(forms.TYPE_WORDS if sort == TYPE else forms.TERM_WORDS), "gen", "inst"]
        hint = did_you_mean(text, known)
        hint = hint or f"; declare it in a `syntax` block, or use a metavariable ({stems})"
        return Misplaced(f"unknown {sort} form `{text}`{hint}", word.span)

    def called(self, word: Node, rest: list[Node]) -> tuple[Node, list[Node]]:
        return word, rest

    def unsaturated(self, form: Form, word: Node, args: list[Node]) -> Node:
        raise self.wrong_arity(word, len(form.slots), len(args), word)

    def applied(self, form: Form, word: Node, rest: list[Node]) -> tuple[Node, list[Node]]:
        if not form.slots and rest and is_call(word, rest[0]):
            raise self.wrong_arity(word, 0, len(rest[0].args), rest[0])
        return super().applied(form, word, rest)

    def is_type_constructor(self, item: Node) -> bool:
        if item.form is not WORD or item.args[0] == "_":
            return False
        text = item.args[0]
        return bool(self.form_of(item, TYPE)) or not self.sort_of(text.removeprefix("'"))

    def is_type_argument(self, item: Node) -> bool:
        form = self.form_of(item, TYPE)
        return not form.slots if form else not self.is_type_constructor(item)

    def constructed(self, word: Node, args: Sequence[Node], span: Span | None) -> Node:
        if self.form_of(word, TYPE) is None:
            raise self.unknown(word, TYPE)
        return super().constructed(word, args, span)
