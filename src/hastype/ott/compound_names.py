"""Substitution for names that are terms, as `' ident` and `name stamp` are.

No new name of such a sort can be made up, so it gives up where a binder would capture one.
"""

from collections.abc import Hashable, Iterator, Mapping

from hastype.engine.binders import free_set
from hastype.engine.terms import Form, Node, Term
from hastype.engine.traversal import Recursion, trampoline, variant
from hastype.ott.binding import Bindings, Path
from hastype.syntax import sequences


class Captured(Exception):
    """A binder would capture a name in what is substituted."""


def substituted(bindings: Bindings, term: Term, pairs: list[tuple[Term, Term]], of: Form) -> Term:
    """`of` is the form of a variable. Of two pairs for one name, the first counts."""
    values = {variant(name): value for name, value in reversed(pairs)}
    free = {key: _free(bindings, value) for key, value in values.items()}

    def visit(node: Node, new: Mapping[Hashable, Term], bound: set[Hashable]) -> Recursion[Term]:
        if node.form is of and (key := variant(node.args[0])) in new:
            if bound & free[key]:
                raise Captured
            return new[key]
        args = list(node.args)
        for slot, names in enumerate(_bound_in_slots(bindings, node)):
            if type(args[slot]) is Node:
                visible = {key: value for key, value in new.items() if key not in names}
                args[slot] = yield visit(args[slot], visible, bound | names)
        return node.with_args(tuple(args))

    return trampoline(visit(term, values, set())) if type(term) is Node else term


def _free(bindings: Bindings, term: Term) -> set[Hashable]:
    """The free names: the plain ones, and each compound one that stands alone as a variable."""
    found: set[Hashable] = set(free_set(term))
    pending = [(term, set[Hashable]())] if type(term) is Node else []
    exporting = {form for _, form in bindings.exports}
    for node, bound in pending:
        if (
            len(node.args) == 1
            and node.form not in exporting
            and node.form.slots[0] in bindings.compound
        ):
            found |= {variant(node.args[0])} - bound
        inside = zip(node.args, _bound_in_slots(bindings, node), strict=True)
        pending += ((arg, bound | names) for arg, names in inside if type(arg) is Node)
    return found


def _bound_in_slots(bindings: Bindings, node: Node) -> list[set[Hashable]]:
    found = [set[Hashable]() for _ in node.args]
    for slot, scope in node.form.binds:
        for each in scope:
            found[each].add((node.form.slots[slot], node.args[slot]))
    for path, paths in bindings.binders.get(node.form, {}).items():
        for place in paths:
            found[place.operand].update(_names(bindings, node, path))
    return found


def _names(bindings: Bindings, node: Node, path: Path) -> Iterator[Hashable]:
    parts = [node.args[path.operand]]
    if path.inner is not None:
        parts = [item.args[path.inner] for item in sequences.items(parts[0])]
    for part in parts:
        if type(part) is not Node:
            yield path.slot.sort.name, part
        elif path.function is None:
            yield variant(part)
        else:
            for inner in bindings.exports.get((path.function, part.form), ()):
                yield from _names(bindings, part, inner)
