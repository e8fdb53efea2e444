"""Joins what the items of a structure or a signature yield into one signature."""

from hastype.engine.state import State
from hastype.engine.terms import Node, Span
from hastype.engine.traversal import resolve
from hastype.ocaml.modules.hiding import without
from hastype.ocaml.modules.signatures import components, key_of, sig_of
from hastype.ocaml.syntax import module_forms as mf
from hastype.syntax.rejections import BadDeclaration


class Exports:
    """A value hides an earlier one of its name. Anything else hides only what was included."""

    def __init__(self) -> None:
        self.spans: dict[str, Span] = {}  # of the item that gave each key
        self._found: dict[str, Node] = {}
        self._included: set[str] = set()
        self._hidden: list[Node] = []

    def add(self, yielded: Node, span: Span | None) -> None:
        """`yielded` is what the rules give for the item at `span`."""
        if yielded.form is mf.HIDDEN:
            self._hidden += components(yielded.args[0])
            return
        is_included = yielded.form is mf.INCLUDED
        for each in components(yielded.args[0] if is_included else yielded):
            key = key_of(each)
            if key == "module _" or (key in self._found and each.form is mf.RECENT):
                continue
            if key in self._found:
                if " " in key and key not in self._included:
                    kind, _, name = key.rpartition(" ")
                    raise BadDeclaration(f"the {kind} `{name}` is declared twice", span)
                self._hidden.append(self._found.pop(key))
            self._found[key] = each
            (self._included.add if is_included else self._included.discard)(key)
            if span is not None:
                self.spans[key] = span

    def signature(self, state: State) -> Node:
        whole = resolve(sig_of(self._found.values()), state)
        return without(self._hidden, whole, self.spans, state)
