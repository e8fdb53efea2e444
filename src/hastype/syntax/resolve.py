"""From a raw tree to a term: decides what each word, and each row of words, means.

Words such as `fst` and `some` are forms unless a binder hides them, so `λsucc. succ 0`
reads as it should. A form that is short of arguments stands for the function that takes them.
"""

import re
from collections import Counter
from collections.abc import Collection, Sequence

from hastype.engine.binders import free_set
from hastype.engine.terms import Form, Node, Span, Term, fresh_name
from hastype.engine.traversal import Recursion, trampoline
from hastype.syntax import forms, sequences, spelling
from hastype.syntax.actions import raw
from hastype.syntax.elsewhere import try_elsewhere
from hastype.syntax.forms import ATOM_SORTS, COMMAS, NAME, PARENTHESES, ROW, TERM, TYPE, WORD
from hastype.syntax.lexer import Token
from hastype.syntax.source import Misplaced
from hastype.syntax.vocabulary import Vocabulary

_TYPE_VARIABLE = re.compile(r"'.+|[A-Za-zΑ-Ωα-ω][\d₀-₉]*['′″]*")
_TYPE_PARAMETER = re.compile(r"[A-ZΑ-Ωα-ω][\d₀-₉]*'*")
_ANY_SYSTEM = frozenset({forms.HOLE, forms.VAR})


def joined(first: Node, last: Node) -> Span | None:
    return (first.span[0], last.span[1]) if first.span and last.span else None


def is_call(word: Node, following: Node) -> bool:
    """Whether `following` is a list in parentheses that touches `word`."""
    touches = bool(word.span and following.span and word.span[1] == following.span[0])
    return touches and following.form is PARENTHESES


def without_parentheses(tree: Term) -> Term:
    while type(tree) is Node and tree.form is PARENTHESES and len(tree.args) == 1:
        tree = tree.args[0]
    return tree


def count_of(number: int, noun: str) -> str:
    return f"{number or 'no'} {noun}{'' if number == 1 else 's'}"


class Resolver:
    """Reads queries. `assumed` holds the names that the environment defines."""

    def __init__(self, vocabulary: Vocabulary, assumed: Collection[str] = ()) -> None:
        self.vocabulary = vocabulary
        self.bound = Counter(dict.fromkeys(assumed, 1))
        self.has_capital_terms = False

    def resolve(self, tree: Node, sort: str) -> Term:
        return trampoline(self.visit(tree, sort))

    def visit(self, tree: Term, sort: str) -> Recursion[Term]:
        if type(tree) is not Node:
            return tree.text if type(tree) is Token else tree
        if tree.form is PARENTHESES:
            tree = without_parentheses(tree)
        if tree.form is forms.UNKNOWN:
            return tree.args[0](sort)
        tree = self.rewritten(tree, sort)
        if type(tree) is not Node or tree.ground:
            return tree
        form = tree.form
        if form.sort == "raw":
            return (yield self.visit(self.interpreted(tree, sort), sort))
        self.admit(form, sort, tree.span)
        args = []
        for slot, arg in enumerate(tree.args):
            names = [
                _text(tree.args[binder])
                for binder, scope in form.binds
                if slot in scope and form.slots[binder] == NAME
            ]
            for name in names:
                self.bound[name] += 1
            args.append((yield self.visit(arg, form.slots[slot])))
            for name in names:
                self.bound[name] -= 1
        if form is forms.LAM and self.binds_a_type(*args):
            if not self.vocabulary.supports(forms.TYPE_LAM):
                raise self.lacking(forms.TYPE_LAM, f"the type abstraction `λ{args[0]}`", tree.span)
            return forms.TYPE_LAM(args[0], forms.STAR(), args[1], span=tree.span)
        return form(*args, span=tree.span)

    def binds_a_type(self, name: Term, body: Term) -> bool:
        """Whether `λX. e` is `ΛX. e`, as many books write it: `e` uses `X` only as a type.

        An `X` that is not used at all is a type if the system has `Λ` and no term is so named.
        """
        if type(name) is not str or not _TYPE_PARAMETER.fullmatch(name):
            return False
        free = free_set(body)
        if (NAME, name) in free or (forms.TYPE_NAME, name) in free:
            return (NAME, name) not in free
        has_type_abstraction = forms.TYPE_LAM in (self.vocabulary.supported or ())
        return has_type_abstraction and name.isupper() and not self.has_capital_terms

    def rewritten(self, tree: Node, sort: str) -> Term:
        """Replace a tree before it is visited. An atom or a ground node is not visited again."""
        if sort in ATOM_SORTS:
            if tree.form not in (WORD, forms.NUMBER):
                raise Misplaced(f"expected a {sort} here", tree.span)
            return tree.args[0].removeprefix("'") if sort == forms.TYPE_NAME else tree.args[0]
        if tree.form is WORD and sort == TERM and self.word_form(tree.args[0], sort) is None:
            return self.variable(tree)
        return tree

    def admit(self, form: Form, sort: str, span: Span | None) -> None:
        """Refuse a form of the wrong sort, or one for which the system has no rule."""
        if form.sort != sort:
            raise Misplaced(f"expected a {sort} here, not a {form.sort}", span)
        if not (self.vocabulary.supports(form) or form in _ANY_SYSTEM or _is_plain_type(form)):
            what = form.name if "`" in form.name or not form.notation else f"`{form.name}`"
            raise self.lacking(form, what, span)

    def lacking(self, form: Form, what: str, span: Span | None) -> Misplaced:
        message = f"the system {self.vocabulary.system} has no rule for {what}"
        return Misplaced(message + try_elsewhere(form), span)

    def interpreted(self, tree: Node, sort: str) -> Node:
        """One raw node as a node of some form, over raw arguments."""
        if tree.form in (PARENTHESES, COMMAS):
            if sort == TYPE and tree.form is PARENTHESES:
                raise Misplaced("a list of types needs a type's name beside it", tree.span)
            return self.tuple_of(tree.args, sort, tree.span)
        if tree.form not in (WORD, ROW):
            raise Misplaced(f"{tree.form.name} can stand only in a rule", tree.span)
        items = tree.args if tree.form is ROW else (tree,)
        return self.type_row(items) if sort == TYPE else self.term_row(items, sort)

    def tuple_of(self, items: Sequence[Node], sort: str, span: Span | None) -> Node:
        """Pairs that nest to the right."""
        result = items[-1]
        for item in reversed(items[:-1]):
            result = raw(forms.PRODUCT if sort == TYPE else forms.PAIR, None, item, result)
        result.span = span
        return result

    def word_form(self, text: str, sort: str) -> Form | None:
        if sort != TYPE and self.bound[text]:
            return None
        built_in = forms.TYPE_WORDS if sort == TYPE else forms.TERM_WORDS
        return self.vocabulary.words.get((sort == TYPE, text)) or built_in.get(text)

    def form_of(self, item: Node, sort: str) -> Form | None:
        return self.word_form(item.args[0], sort) if item.form is WORD else None

    def variable(self, word: Node) -> Term:
        if word.args[0] == "_" or word.args[0][0] == "'":
            raise Misplaced(f"`{word.args[0]}` is not a term; a hole is written `?`", word.span)
        self.has_capital_terms |= word.args[0].isupper()
        return forms.VAR(word.args[0], span=word.span)

    def term_row(self, items: Sequence[Node], sort: str) -> Node:
        head, *rest = items
        if form := self.form_of(head, sort):
            head, rest = self.applied(form, head, rest)
        elif head.form is WORD and rest and is_call(head, rest[0]):
            head, rest = self.called(head, rest)
        elif head.form is WORD and not rest:
            raise Misplaced(f"`{head.args[0]}` is not a form of {sort}", head.span)
        while rest:
            argument = rest.pop(0) if len(rest) < 2 else self.argument(rest, sort)
            head = raw(forms.APP, joined(head, argument), head, argument)
        return head

    def argument(self, rest: list[Node], sort: str) -> Node:
        """Take the next argument off `rest`. In `f car(x)` it is `car(x)`."""
        item = rest.pop(0)
        form = self.form_of(item, sort)
        if form and form.slots and rest and is_call(item, rest[0]):
            return self.applied(form, item, [rest.pop(0)])[0]
        return item

    def called(self, word: Node, rest: list[Node]) -> tuple[Node, list[Node]]:
        """Read `decide(e, f, g)` as a `case`. Any other call is left as an application."""
        if word.args[0] != "decide" or len(rest[0].args) != 3 or self.bound["decide"]:
            return word, rest
        subject, *functions = rest[0].args
        branches: list[Term] = []
        for function in functions:
            name = fresh_name("x")
            call = raw(forms.APP, function.span, function, forms.VAR(name))
            branches += function.args if function.form is forms.LAM else (name, call)
        return raw(forms.CASE, joined(word, rest[0]), subject, *branches), rest[1:]

    def applied(self, form: Form, word: Node, rest: list[Node]) -> tuple[Node, list[Node]]:
        """A form with its arguments, and what is left of the row."""
        arity = len(form.slots)
        if (item := sequences.listed_sort(form)) and rest:
            listed = rest[0].args if rest[0].form in (PARENTHESES, forms.UNIT) else rest[:1]
            return raw(form, joined(word, rest[0]), self.sequence(listed, item)), rest[1:]
        if rest and rest[0].form is PARENTHESES:
            given = len(rest[0].args)
            if given == arity > 1:
                return raw(form, joined(word, rest[0]), *rest[0].args), rest[1:]
            takes_list = arity > 1 or (form.notation and form.notation.layout == "call")
            if arity and given != arity and takes_list and is_call(word, rest[0]):
                raise self.wrong_arity(word, arity, given, rest[0])
        args: list[Node] = []
        while rest and len(args) < arity:
            args.append(self.argument(rest, form.sort))
        if len(args) < arity:
            return self.unsaturated(form, word, args), []
        return raw(form, joined(word, args[-1] if args else word), *args), rest

    def sequence(self, items: Sequence[Node], sort: str) -> Node:
        """The arguments of a call that takes any number."""
        result = sequences.NIL()
        for item in reversed(items):
            result = raw(sequences.cons_of_sort(sort), None, item, result)
        return result

    def unsaturated(self, form: Form, word: Node, args: list[Node]) -> Node:
        """A form with too few arguments, as a function of the rest: `fst` is `λx. fst x`."""
        if form.sort != TERM or set(form.slots) != {TERM}:
            raise self.wrong_arity(word, len(form.slots), len(args), word)
        span = joined(word, args[-1] if args else word)
        names = [fresh_name("x") for _ in form.slots[len(args) :]]
        body = raw(form, span, *args, *[forms.VAR(name, span=span) for name in names])
        for name in reversed(names):
            body = raw(forms.LAM, span, name, body)
        return body

    def wrong_arity(self, word: Node, arity: int, given: int, last: Node) -> Misplaced:
        message = f"`{word.args[0]}` takes {count_of(arity, 'argument')}, but has {given}"
        return Misplaced(message, joined(word, last))

    def type_row(self, items: Sequence[Node]) -> Node:
        """`list(a)`, `List a`, `a list`, `(a, b) either`, or an operator and its arguments."""
        head, *rest = items
        if self.is_type_constructor(head):
            form = self.form_of(head, TYPE)
            if rest and rest[0].form is PARENTHESES and (form is None or is_call(head, rest[0])):
                head = self.constructed(head, rest[0].args, joined(head, rest.pop(0)))
            else:
                count = len(form.slots) if form else 0
                is_opaque_prefix = form is None and head.args[0][0].isupper()  # as in `Map k v`
                if is_opaque_prefix and all(map(self.is_type_argument, rest)):
                    count = len(rest)
                args, rest = rest[:count], rest[count:]
                head = self.constructed(head, args, joined(head, args[-1] if args else head))
        elif head.form is WORD and not rest:
            return self.type_variable(head)
        for item in rest:
            if self.is_type_argument(item):
                head = self.type_application(head, item)
            else:
                listed = head.args if head.form is PARENTHESES else (head,)
                head = self.constructed(item, listed, joined(head, item))
        return head

    def is_type_constructor(self, item: Node) -> bool:
        if item.form is not WORD or item.args[0] == "_":
            return False
        return bool(self.form_of(item, TYPE)) or not _TYPE_VARIABLE.fullmatch(item.args[0])

    def is_type_argument(self, item: Node) -> bool:
        """Whether `item`, after a type, is an argument and not a postfix constructor."""
        is_t = item.form is WORD and item.args[0] == "t"
        if is_t and not self.vocabulary.supports(forms.OPERATOR):
            return False  # in `int t`, the `t` is a type's name, though it looks like a variable
        if not self.is_type_constructor(item):
            return True
        form = self.form_of(item, TYPE)
        return not form.slots if form else item.args[0][0].isupper()

    def type_application(self, operator: Node, argument: Node) -> Node:
        return raw(forms.OPERATOR_APP, joined(operator, argument), operator, argument)

    def type_variable(self, word: Node) -> Node:
        if word.args[0] == "_":
            return forms.TYPE_HOLE(span=word.span)
        return forms.TYPE_VAR(word.args[0].removeprefix("'"), span=word.span)

    def constructed(self, word: Node, args: Sequence[Node], span: Span | None) -> Node:
        """A type's name with its arguments. A name that nothing declares is an opaque type."""
        form = self.form_of(word, TYPE) or forms.named_type(word.args[0], len(args))
        if not self.vocabulary.ocaml:
            spelling.note(form, word.args[0])
        if item := sequences.listed_sort(form):
            return raw(form, span, self.sequence(args, item))
        missing = [fresh_name() for _ in form.slots[len(args) :]]
        has_operators = forms.OPERATOR in (self.vocabulary.supported or ())
        if len(form.slots) < len(args) or (missing and not has_operators):
            raise self.wrong_arity(word, len(form.slots), len(args), word)
        type_ = raw(form, span, *args, *map(forms.TYPE_VAR, missing))
        for name in reversed(missing):
            type_ = raw(forms.OPERATOR, span, name, forms.STAR(), type_)
        return type_


def _text(name: Term) -> Term:
    return name.args[0] if type(name) is Node else name


def _is_plain_type(form: Form) -> bool:
    """Whether a system can treat types of this form as opaque when it has no rule for them."""
    return form.sort != TERM and not form.binds and form is not forms.OPERATOR_APP
