"""Bound names: free occurrences, substitution and renaming, for any form that binds."""

from collections import Counter
from collections.abc import Callable, Mapping
from operator import is_
from typing import TypeAlias

from toolz import dissoc

from hastype.engine.terms import Form, Node, Term, fresh_name
from hastype.engine.traversal import Recursion, trampoline, variant

Name: TypeAlias = tuple[str, str]
"""The sort of a name's slot, and the name. Names of different sorts never meet."""


_NONE: frozenset[Name] = frozenset()

REORDER: dict[Form, Callable[[Node], Node]] = {}
"""For the form of a set, what puts its elements back in order once their names have changed."""


def bound_in(node: Node, slot: int) -> list[Name]:
    """The names that `node` binds over one of its arguments."""
    return [
        (node.form.slots[binder], node.args[binder])
        for binder, scope in node.form.binds
        if slot in scope
    ]


def name_of(occurrence: Node) -> Name:
    return occurrence.form.slots[0], occurrence.args[0]


def used_names(node: Node) -> dict[int, Name]:
    """By slot, the names that a node refers to itself, and not through a variable."""
    form = node.form
    slots = form.notation.uses if form.notation else ()
    return {slot: (form.slots[slot], node.args[slot]) for slot in slots if node.args[slot]}


def free_names(term: Term) -> dict[Name, Node]:
    """Each name that is free in `term`, with its first occurrence."""
    free: dict[Name, Node] = {}
    bound: Counter[Name] = Counter()
    pending: list[Term] = [term]
    while pending:
        part = pending.pop()
        if type(part) is tuple:
            bound[part[0]] += part[1]
        elif type(part) is not Node:
            continue
        elif part.form.occurrence:
            if not bound[name_of(part)]:
                free.setdefault(name_of(part), part)
        elif not part.form.binds:
            pending += part.args[::-1]
        else:
            for slot in reversed(range(len(part.args))):
                names = bound_in(part, slot)
                pending += [(name, -1) for name in names]
                pending.append(part.args[slot])
                pending += [(name, 1) for name in names]
    return free


def free_set(term: Term) -> frozenset[Name]:
    """The free names alone. Each node remembers its own, so asking again costs nothing."""
    if type(term) is not Node:
        return _NONE
    pending = [term]
    while term.free is None:
        node = pending[-1]
        if waiting := [arg for arg in node.args if type(arg) is Node and arg.free is None]:
            pending += waiting
            continue
        pending.pop()
        names = frozenset([name_of(node)]) if node.form.occurrence else _NONE
        if node.form.notation and node.form.notation.uses:
            used = used_names(node).items()
            names = frozenset(name for slot, name in used if name not in bound_in(node, slot))
        for slot, arg in enumerate(node.args):
            if type(arg) is Node and (inner := arg.free):
                inner = inner.difference(bound_in(node, slot)) if node.form.binds else inner
                names = names | inner if names else inner
        node.free = names
    return term.free


def rebind(term: Term, rename: Callable[[Name, int], str]) -> Term:
    """Call each binder `rename(name, depth)`, where `depth` counts the binders around it.

    The caller sees to it that nothing is captured.
    """
    scopes: dict[Name, list[str]] = {}

    def occurrence(node: Node) -> Term:
        stack = scopes.get(name_of(node))
        return node.with_args((stack[-1],)) if stack and stack[-1] != node.args[0] else node

    def visit(node: Node, depth: int) -> Recursion[Term]:
        form, args = node.form, list(node.args)
        for offset, (binder, _) in enumerate(form.binds):
            args[binder] = rename((form.slots[binder], args[binder]), depth + offset)
        for slot, name in used_names(node).items() if form.notation and form.notation.uses else ():
            own = [args[b] for b, scope in form.binds if slot in scope and node.args[b] == name[1]]
            args[slot] = (own or scopes.get(name) or [name[1]])[-1]
        for slot, arg in enumerate(node.args):
            if type(arg) is not Node or not arg.args:
                continue
            stacks = []
            for binder, scope in form.binds:
                if slot in scope:
                    stacks.append(scopes.setdefault((form.slots[binder], node.args[binder]), []))
                    stacks[-1].append(args[binder])
            if arg.form.occurrence:
                args[slot] = occurrence(arg)
            else:
                args[slot] = yield visit(arg, depth + (len(form.binds) if stacks else 0))
            for stack in stacks:
                stack.pop()
        return node if all(map(is_, args, node.args)) else _rebuilt(node, args)

    return trampoline(visit(term, 0)) if type(term) is Node else term


def substitute(
    term: Term,
    replacements: Mapping[Name, Term],
    each: Callable[[Term], Term] = lambda value: value,
) -> Term:
    """Put `replacements` for free names all at once, renaming binders that would capture.

    An occurrence becomes `each(replacement)`. A replacement that is a string renames it.
    """
    exposed = _NONE.union(
        *(
            {(name[0], new)} if type(new) is str else free_set(new)
            for name, new in replacements.items()
        )
    )

    def visit(node: Node, active: Mapping[Name, Term]) -> Recursion[Term]:
        form, args = node.form, list(node.args)
        if form.occurrence:
            new = active[name_of(node)]
            return node.with_args((new,)) if type(new) is str else each(new)
        for binder, _ in form.binds:
            if (form.slots[binder], args[binder]) in exposed:
                args[binder] = fresh_name(args[binder])
        used = used_names(node)
        for slot, arg in enumerate(node.args):
            inner = active
            for binder, scope in form.binds:
                old, name = node.args[binder], (form.slots[binder], node.args[binder])
                if slot in scope and args[binder] is not old:
                    inner = {**inner, name: args[binder]}
                elif slot in scope and name in inner:
                    inner = dissoc(inner, name)
            if slot in used and used[slot] in inner:
                args[slot] = _as_name(inner[used[slot]]) or arg
            elif not inner.keys().isdisjoint(free_set(arg)):
                args[slot] = yield visit(arg, inner)
        return _rebuilt(node, args)

    return (
        term
        if replacements.keys().isdisjoint(free_set(term))
        else trampoline(visit(term, replacements))
    )


def _as_name(term: Term) -> Term | None:
    """Only a name, or a variable, can be put where the grammar has a name."""
    if type(term) is Node:
        return term.args[0] if term.form.occurrence else None
    return term


def _rebuilt(node: Node, args: list[Term]) -> Term:
    new = node.with_args(tuple(args))
    return REORDER[node.form](new) if node.form in REORDER else new


def canonical(term: Term) -> Term:
    """A key that is equal for two terms exactly when they differ only in bound names."""
    return rebind(term, lambda _, depth: f"#0{depth}")


def digest(term: Term) -> int:
    """A hash that is equal for two resolved terms which differ only in names and variables."""
    return hash(variant(canonical(term)))
