"""Forms that bind the names in a pattern, as `let (x, y) = e in e'` does.

To the rest of the engine, a name in a pattern is just a use of that name. So whatever must tell
it from a free name first gives it another name, with the functions here.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple

from hastype.engine.binders import Name, free_set, substitute
from hastype.engine.terms import Form, Node, Term, fresh_name
from hastype.engine.traversal import Recursion, trampoline

Rename = Callable[[Name, Node], str]


class Pattern(NamedTuple):
    """The names in one `slot` of a form, which are bound in the slots of the `scope`.

    `with_names` gives the node with each of those names changed in the pattern alone. One that
    `is_exported` also hands its names to a form around it, as a recursive definition does.
    `term_sorts` are the sorts whose terms it binds as if they were names. They cannot be renamed.
    """

    slot: int
    scope: tuple[int, ...]
    with_names: Callable[[Node, Callable[[Name], Term]], Node]
    is_exported: bool = False
    term_sorts: Collection[str] = ()

    def names(self, node: Node) -> list[Name]:
        """Those that are known, in order and each once."""
        found: dict[Name, Term] = {}
        self.with_names(node, lambda name: found.setdefault(name, name[1]))
        return list(found)

    def with_uses(self, node: Node, new: Mapping[Name, Term]) -> Node:
        """The node with the names changed in the scope alone."""
        args = (substitute(x, new) if i in self.scope else x for i, x in enumerate(node.args))
        return node.with_args(tuple(args))


PATTERNS: dict[Form, Sequence[Pattern]] = {}


def with_own_names(node: Node, rename: Rename, settled: set[Name]) -> Node:
    """Call each name that this node's patterns bind `rename(name, node)`, which must be unused.

    The new names are added to `settled`. A pattern that exports one of those keeps it.
    """
    for pattern in PATTERNS.get(node.form, ()):
        new = {
            name: name[1] if pattern.is_exported and name in settled else rename(name, node)
            for name in pattern.names(node)
        }
        settled.update((sort, text) for (sort, _), text in new.items())
        node = pattern.with_uses(pattern.with_names(node, new.__getitem__), new)
    return node


def with_pattern_names(term: Term, rename: Rename) -> Term:
    """`with_own_names`, for every node of a resolved term."""
    settled: set[Name] = set()

    def visit(node: Node) -> Recursion[Term]:
        node, args = with_own_names(node, rename, settled), []
        for arg in node.args:
            args.append((yield visit(arg)) if type(arg) is Node else arg)  # noqa: PERF401
        return node.with_args(tuple(args))

    return trampoline(visit(term)) if PATTERNS and type(term) is Node else term


def hidden(term: Term) -> Term:
    """The term with a made-up name for each that a pattern binds. Its free names are then right."""
    return with_pattern_names(term, lambda name, _: fresh_name(name[1]))


def unused(name: Name, term: Term, taken: Collection[Name] = ()) -> str:
    """A readable name like this one, which is neither `taken` nor in the term."""
    sort, text = name
    while (sort, text := f"{text}_") in free_set(term) or (sort, text) in taken:
        pass
    return text
