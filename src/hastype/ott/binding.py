"""Reads binding specifications: which names a production binds, and where."""

import re
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property, partial
from typing import NamedTuple

from hastype.engine.binders import Name, free_set, substitute
from hastype.engine.patterns import PATTERNS, Pattern, hidden, unused, with_pattern_names
from hastype.engine.terms import Form, Node, Term, fresh_name
from hastype.grammars.model import Kind, Production, Repeat, Slot
from hastype.ott.declarations import Document, Written
from hastype.ott.productions import written_word
from hastype.ott.words import Words
from hastype.syntax import sequences
from hastype.syntax.names import distinct_nodes

_BIND = re.compile(r"bind\s+(.*?)\s+in\s+(.*)", re.S)
_DEFINE = re.compile(r"(\w+)\s*=(.*)", re.S)
_MENTION = re.compile(r"//.*?/>|(\w+)\s*\(|(\))|([^\s.,(){}</]+)")


class Path(NamedTuple):
    """A word of a binding specification: an `operand`, or the `inner` one of each item in a list.

    With a `function`, as in `binders(p)`, it stands for the names which that gives.
    """

    operand: int
    inner: int | None
    slot: Slot
    function: str | None


_EXPORTS: dict[tuple[str, Form], list[Path]] = {}
"""Where the names are that a function such as `binders` gives for a form, in any file."""


class Bindings:
    """A plain binder goes in the production's own `scopes`. Any other is kept here."""

    def __init__(self, words: Words, document: Document) -> None:
        self.words = words
        self.has_patterns = any(_BIND.fullmatch(x) and "(" in x for x in document.bindspecs)
        self.scopes: dict[Production, dict[Path, list[Path]]] = {}  # of the names in patterns
        self.functions: dict[tuple[str, Production], list[Path]] = {}

    def read(self, production: Production, written: Written) -> None:
        scopes: dict[Path, list[Path]] = {}
        for text in written.bindspecs:
            if match := _BIND.fullmatch(text):
                for name in self._paths(match[1], production):
                    scopes.setdefault(name, []).extend(self._paths(match[2], production))
            elif self.has_patterns and (match := _DEFINE.fullmatch(text)):
                self.functions[match[1], production] = list(self._paths(match[2], production))
        own = (paths for (_, owner), paths in self.functions.items() if owner is production)
        for path in [*scopes, *(path for paths in own for path in paths)]:
            path.slot.sort.is_bound |= path.slot.sort.kind is Kind.NAMES
        runs = [name for name in scopes if name.inner is not None]
        is_exported = any(owner is production for _, owner in self.functions)
        is_plain = all(x.function is None and x.slot.sort.kind is Kind.NAMES for x in scopes)
        if is_plain and len(runs) < 2 and not is_exported:
            production.scopes = [
                ([name.slot.word], [each.slot.word for each in scope])
                for name, scope in scopes.items()
            ]
        elif scopes:
            self.scopes[production] = scopes
        if production.operands and (is_exported or production in self.scopes):
            # Files share a form if its text is the same, so the text must tell how it binds.
            production.text += "".join(f" (+ {each} +)" for each in written.bindspecs)

    def _paths(self, text: str, production: Production) -> Iterator[Path]:
        function, seen = None, set()
        for call, closing, word in _MENTION.findall(text):
            function = call or (None if closing else function)
            if (
                word
                and word != "union"
                and (path := self._find(word, production, function)) not in seen
            ):
                seen.add(path)
                yield path

    def _find(self, word: str, production: Production, function: str | None) -> Path:
        bases = self.words.bases(word)
        for place, operand in enumerate(production.operands):
            if isinstance(operand, Slot) and written_word(operand) == word:
                return Path(place, None, operand, function)
        for place, operand in enumerate(production.operands):
            for inner, slot in enumerate(
                operand.item.slots() if isinstance(operand, Repeat) else ()
            ):
                if written_word(slot) in (word, *bases):
                    return Path(place, inner, slot, function)
        raise production.place.error(f"a binding specification names `{word}`, which is not here")

    @cached_property
    def binders(self) -> dict[Form, dict[Path, list[Path]]]:
        return {each.form: scopes for each, scopes in self.scopes.items() if hasattr(each, "form")}

    @cached_property
    def exports(self) -> dict[tuple[str, Form], list[Path]]:
        known = self.functions.items()
        return {(name, each.form): paths for (name, each), paths in known if hasattr(each, "form")}

    @cached_property
    def compound(self) -> set[str]:
        """The sorts whose terms are bound as if they were names."""
        paths = (x for each in (*self.scopes.values(), *self.functions.values()) for x in each)
        return {x.slot.sort.name for x in paths if not x.function and not x.slot.sort.is_atom}

    def register_patterns(self) -> None:
        """Tell the engine of them, once the productions have their forms."""
        _EXPORTS.update(self.exports)
        for each, scopes in self.scopes.items():
            if hasattr(each, "form"):
                PATTERNS[each.form] = [self._pattern(each, path) for path in scopes]

    def _pattern(self, production: Production, path: Path) -> Pattern:
        scope = tuple({each.operand for each in self.scopes[production][path]})
        exported = (paths for (_, owner), paths in self.functions.items() if owner is production)
        is_exported = any(path in paths for paths in exported)
        binds_terms = path.function or path.slot.sort.name in self.compound
        term_sorts = self.compound if binds_terms else ()
        return Pattern(path.operand, scope, partial(_renamed, path), is_exported, term_sorts)


def _renamed(path: Path, node: Node, rename: Callable[[Name], Term]) -> Node:
    """The node with each name changed that the path leads to."""

    def change(part: Term) -> Term:
        if type(part) is str and path.slot.sort.kind is Kind.NAMES:
            return rename((path.slot.sort.name, part))
        if type(part) is Node and path.function:
            own = [(x, x.names(part)) for x in PATTERNS.get(part.form, ()) if x.is_exported]
            for inner in _EXPORTS.get((path.function, part.form), ()):
                part = _renamed(inner, part, rename)
            for pattern, names in own:
                part = pattern.with_uses(part, {name: rename(name) for name in names})
        return part

    return _changed(node, path, change)


def substituted(term: Term, new: Mapping[Name, Term], doubtful: set[Form]) -> Term | None:
    """Substitution under patterns. None if one of the `doubtful` forms has a name that matters."""
    exposed = set[Name]().union(*(free_set(hidden(each)) for each in new.values()))
    back: dict[Name, Term] = {}

    def rename(name: Name, node: Node) -> str:
        """A name that would capture gets a new one. One that is replaced is hidden meanwhile."""
        if name in exposed and not free_set(hidden(node)).isdisjoint(new):
            return unused(name, term, {*exposed, *new})
        if name not in new:
            return name[1]
        back[name[0], (other := fresh_name(name[1]))] = name[1]
        return other

    body = with_pattern_names(term, rename)
    is_renaming = any(type(each) is str for each in new.values())  # then any slot may be a use
    for node in distinct_nodes(body) if doubtful and type(body) is Node else ():
        if node.form in doubtful:
            own = {x for x in zip(node.form.slots, node.args, strict=False) if type(x[1]) is str}
            is_met = not free_set(node).isdisjoint(new) or (is_renaming and own & new.keys())
            if is_met and not own.isdisjoint({*new, *exposed}):
                return None
    return substitute(substitute(body, new), back)


def _changed(node: Node, path: Path, change: Callable[[Term], Term]) -> Node:
    def at(whole: Node, slot: int, how: Callable[[Term], Term]) -> Node:
        return whole.with_args((*whole.args[:slot], how(whole.args[slot]), *whole.args[slot + 1 :]))

    def each_item(sequence: Term) -> Term:
        links, end = sequences.links(sequence)
        items = [link.args[0] for link in links]
        items = [at(x, path.inner or 0, change) if type(x) is Node else x for x in items]
        return sequences.listed(links[0].form, items, end) if links else end

    return at(node, path.operand, change if path.inner is None else each_item)
