"""A term or a type that a program hands over already parsed, in the place of a text."""

from typing import Any

from unification import isvar

from hastype.engine.budget import check_size
from hastype.engine.parallel import packed, unpacked
from hastype.engine.terms import LogicVar, Node, Span, Term, fresh_name
from hastype.engine.traversal import Recursion, trampoline
from hastype.syntax import forms
from hastype.syntax.printing import show
from hastype.syntax.source import Source, shortened


class Parsed(Source):
    """A source with no text. A span here is a range of node numbers, and is quoted by printing.

    An unknown subterm becomes a hole. An unknown type stays unknown inside a term, and is a
    rigid variable in a type that stands alone.
    """

    has_lines = False

    def __init__(self, value: Term, sort: str) -> None:
        super().__init__("")
        if type(value) is not Node and not isvar(value):
            raise TypeError(f"expected text or a parsed {sort}, not {type(value).__name__}")
        self._sort = sort
        self._nodes: list[Term] = []
        self._unknowns: dict[Any, Term] = {}
        self.tree = trampoline(self._placed(value, sort))

    def _placed(self, part: Term, sort: str) -> Recursion[Term]:
        if type(part) is not Node and sort == forms.TERM:
            part = forms.HOLE()
        if type(part) is not Node:
            return self._unknown(part, sort) if isvar(part) else part
        if part.form is forms.SCHEME:
            return part
        start = len(self._nodes)
        check_size(start)
        self._nodes.append(part)
        args = []
        for arg, slot in zip(part.args, part.form.slots, strict=True):
            args.append((yield self._placed(arg, slot)))
        return part.form(*args, span=(start, len(self._nodes)))

    def _unknown(self, variable: Any, sort: str) -> Term:
        if sort == forms.NUMERAL:
            return "0"
        is_rigid = self._sort == sort == forms.TYPE
        new = forms.TYPE_VAR(fresh_name()) if is_rigid else LogicVar()
        return self._unknowns.setdefault(variable, new)

    def may_have_holes(self) -> bool:
        return any(node.form is forms.HOLE for node in self._nodes)

    def excerpt(self, span: Span, width: int = 60) -> str:
        return shortened(show(self._nodes[span[0]]), width)

    def __reduce__(self) -> tuple[Any, ...]:
        return _received, (packed(self.tree), self._sort)


def _received(parts: Any, sort: str) -> Parsed:
    return Parsed(unpacked(parts), sort)
