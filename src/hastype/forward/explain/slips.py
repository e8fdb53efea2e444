"""The small edits to try at a place that is blamed, in any system."""

from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from itertools import combinations

from hastype.engine.terms import Form, LogicVar, Node, form_of
from hastype.forward.explain.conflict import Conflict, Site
from hastype.forward.explain.holes import Holes, type_in
from hastype.forward.explain.repairs import GAP, Kind, Repair
from hastype.forward.explain.wording import Wording
from hastype.primitives.substitution import unknown_subterms
from hastype.syntax import forms
from hastype.syntax.language import LANGUAGES

_MOST_ARGUMENTS = 6


def spine(term: Node) -> tuple[Node, list[Node]]:
    """The function of a call, and its arguments."""
    arguments = []
    while term.form is forms.APP and type(term.args[0]) is Node:
        arguments.append(term.args[1])
        term = term.args[0]
    return term, arguments[::-1]


def call(head: Node, arguments: Sequence[Node]) -> Node:
    return reduce(forms.APP, arguments, head)


class Slips:
    """The edits for the built-in forms. A language's subclass adds those for its own."""

    wide_tuple: Form = forms.PAIR
    """The form that puts one more component in front of a tuple."""

    definitions: tuple[Form, ...] = (forms.LET, forms.LET_REC)
    """The forms of `let`. The last argument of each is its body."""

    def recursions(self, site: Site, name: str | None = None) -> Iterator[Repair]:
        """Edits that add `rec` to a definition of `name` around `site`.

        By default the name is the one that `site` is, or calls.
        """
        if name is None:
            head = spine(site.term)[0]
            name = head.args[0] if head.form is forms.VAR else None
        for inner in site.outward():
            if inner.parent and name and (recursive := self.made_recursive(inner, name)):
                advice = f"write `let rec` to define `{name}`"
                yield Repair(Kind.RECURSION, inner.parent, recursive, advice)

    def made_recursive(self, inner: Site, name: str) -> Node | None:
        """The parent of `inner` with `rec`, if it defines `name` as `inner`."""
        assert inner.parent is not None
        let = inner.parent.term
        defines = let.form is forms.LET and inner is inner.parent.children[0]
        return forms.LET_REC(*let.args) if defines and let.args[0] == name else None

    def edits(self, site: Site, words: Wording, *, arguments_too: bool = True) -> Iterator[Repair]:
        """The edits to try at one written term."""
        term = site.term
        if unknown_subterms(term):
            return
        yield from self.literals(site)
        if term.form is forms.CONS:
            yield from self._lists(site)
        elif term.form in (forms.APP, forms.VAR) and not site.is_applied:
            head, arguments = spine(term)
            if not arguments and term.span:
                advice = f"read the cell, with `!{term.args[0]}`"
                yield Repair(Kind.WRAP, site, self.contents(term), advice)
            if len(arguments) <= _MOST_ARGUMENTS:
                yield from self.operators(site, head, arguments)
                if arguments_too and _is_word(head) and head.span:
                    yield from self._arguments(site, head, arguments, words)
        if form_of(site.use.before.walk(site.use.args[2])) is forms.LIST and _is_joined(site):
            advice = f"put {words.quote(term.span)} in a list"
            yield Repair(Kind.WRAP, site, forms.CONS(term, forms.NIL()), advice)

    def literals(self, site: Site) -> Iterable[Repair]:
        return ()

    def operators(self, site: Site, head: Node, arguments: list[Node]) -> Iterable[Repair]:
        return ()

    def around(self, site: Site) -> Iterable[Repair]:
        """Edits of a larger phrase that `site` is in."""
        return ()

    def misreadings(
        self, suspects: Sequence[Site], conflict: Conflict, words: Wording
    ) -> Iterable[Repair]:
        """Edits of the text at the `suspects`, for a program that was not read as it was meant."""
        return ()

    def conversions(self, site: Site, holes: Holes, words: Wording) -> Iterable[Repair]:
        """Edits that lead from the type of `site` to the one that is needed there."""
        return ()

    def remarks(self, site: Site, holes: Holes) -> Iterable[str]:
        """What a beginner may not know about the two types of `site`."""
        return ()

    def contents(self, cell: Node) -> Node:
        """The term that reads a cell."""
        return forms.DEREF(cell)

    def _lists(self, site: Site) -> Iterator[Repair]:
        first, rest = site.term.args
        if rest.form is forms.NIL and not rest.span:
            # Around a function's result, removing brackets finds the place but is seldom the fix.
            is_meant = site.is_argument or is_operand(site)
            yield Repair(Kind.LITERAL, site, first, "remove the brackets", is_offered=is_meant)
        elif rest.span:
            joined = call(forms.VAR("@"), [first, rest])
            yield Repair(Kind.OPERATOR, site, joined, "write `@` in place of `::`")
            yield Repair(Kind.SIDES, site, forms.CONS(rest, first), "swap the element and the list")

    def _components(self, term: Node) -> list[Node]:
        """The parts of a tuple. Any other term has none."""
        parts = []
        while term.form is self.wide_tuple and term.form is not forms.PAIR:
            parts.append(term.args[0])
            term = term.args[1]
        return [*parts, *term.args] if term.form is forms.PAIR else []

    def _arguments(
        self, site: Site, head: Node, given: list[Node], words: Wording
    ) -> Iterator[Repair]:
        """Edits that regroup, swap or add the arguments of a call."""
        name = words.quote(head.span)

        def edit(kind: Kind, arguments: Sequence[Node], advice: str) -> Repair:
            return Repair(kind, site, call(head, arguments), advice)

        def quoted(index: int) -> str:
            return words.quote(given[index].span)

        spare = _spare_parameters(site, head, len(given))
        if len(given) == 1 and (components := self._components(given[0])):
            advice = f"give {name} its arguments one after another, not as a tuple"
            yield edit(Kind.GROUPING, components, advice)
        if len(given) > 1 and spare < 0:
            pair = forms.PAIR(*given[-2:])
            whole = reduce(lambda rest, first: self.wide_tuple(first, rest), given[-3::-1], pair)
            yield edit(Kind.GROUPING, [whole], f"give {name} its arguments as one tuple")
            advice = f"put parentheses around the argument of {name}"
            yield edit(Kind.GROUPING, [call(given[0], given[1:])], advice)
        for one, other in combinations(range(len(given)), 2):
            swapped = list(given)
            swapped[one], swapped[other] = given[other], given[one]
            yield edit(Kind.SWAP, swapped, f"swap the arguments {quoted(one)} and {quoted(other)}")
        inner, more = spine(given[-1]) if given and spare > 0 else (head, [])
        if more and _is_word(inner) and inner.span:
            advice = f"remove the parentheses around {quoted(-1)}"
            yield edit(Kind.GROUPING, [*given[:-1], inner, *more], advice)
        for index in reversed(range(len(given) + 1)) if spare > 0 else ():
            where = f" before {quoted(index)}" if index < len(given) else ""
            longer = [*given[:index], forms.VAR(GAP), *given[index:]]
            yield edit(Kind.MISSING, longer, f"give {name} one more argument{where}")
        if 0 < (last := len(given) + spare) < len(given) - 1:
            both = forms.SEQUENCE(call(head, given[:last]), call(given[last], given[last + 1 :]))
            yield Repair(Kind.GROUPING, site, both, f"put `;` before {quoted(last)}")


def slips_of(words: Wording) -> Slips:
    language = words.setting.system.definition.language
    return LANGUAGES[language].slips() if language else Slips()


def is_operand(site: Site) -> bool:
    """Whether `site` is one side of an operator, such as `+` or `::`."""
    if (outer := site.parent) is None:
        return False
    if outer.term.form is forms.CONS:
        return outer.term.args[1].span is not None
    return site.is_argument and not _is_word(spine(outer.term)[0])


def _is_joined(site: Site) -> bool:
    """Whether `site` is one side of `@` or `::`."""
    if site.parent is None or not is_operand(site):
        return False
    return site.parent.term.form is forms.CONS or spine(site.parent.term)[0].args[0] == "@"


def _is_word(head: Node) -> bool:
    """Whether the function of a call is anything but an operator."""
    return head.form is not forms.VAR or head.args[0][0].isalpha() or head.args[0][0] == "_"


def _spare_parameters(site: Site, head: Node, given: int) -> int:
    """How many more parameters the function is known to have than the call has arguments.

    A name on its own is no call, unless something other than a function is needed there.
    """
    if (typed := type_in(site, head)) is None:
        return 0
    (type_, state), wanted = typed, site.use.args[2]
    if not given and getattr(state.walk(wanted), "form", forms.ARROW) is forms.ARROW:
        return 0
    count, part = 0, state.walk(type_)
    while type(part) is Node and part.form is forms.ARROW and count <= _MOST_ARGUMENTS:
        count, part = count + 1, state.walk(part.args[1])
    return max(count - given, 0) if type(part) is LogicVar else count - given
