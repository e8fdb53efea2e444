"""Bound names: free occurrences, substitution and renaming, for any form that binds."""

from collections import Counter
from collections.abc import Callable, Mapping
from typing import TypeAlias

from hastype.engine.terms import Node, Term, fresh_name
from hastype.engine.traversal import Recursion, trampoline

Name: TypeAlias = tuple[str, str]
"""The sort of a name's slot, and the name. Names of different sorts never meet."""


def bound_in(node: Node, slot: int) -> list[Name]:
    """The names that `node` binds over one of its arguments."""
    return [
        (node.form.slots[binder], node.args[binder])
        for binder, scope in node.form.binds
        if slot in scope
    ]


def name_of(occurrence: Node) -> Name:
    return occurrence.form.slots[0], occurrence.args[0]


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


def rebind(
    term: Term,
    rename: Callable[[Name, int], str],
    replacements: Mapping[Name, Term] | None = None,
) -> Term:
    """Call each binder `rename(name, depth)`, and put `replacements` for free names.

    `depth` counts the binders around this one. The caller sees to it that nothing is captured.
    """
    scopes: dict[Name, list[str]] = {}
    free = replacements or {}

    def occurrence(node: Node) -> Term:
        name = name_of(node)
        if not (stack := scopes.get(name)):
            return free.get(name, node)
        return node if stack[-1] == name[1] else node.with_args((stack[-1],))

    def visit(node: Node, depth: int) -> Recursion[Term]:
        form, args = node.form, list(node.args)
        for offset, (binder, _) in enumerate(form.binds):
            args[binder] = rename((form.slots[binder], args[binder]), depth + offset)
        for slot, arg in enumerate(node.args):
            if type(arg) is not Node:
                continue
            binders = [binder for binder, scope in form.binds if slot in scope]
            stacks = [scopes.setdefault((form.slots[b], node.args[b]), []) for b in binders]
            for binder, stack in zip(binders, stacks, strict=True):
                stack.append(args[binder])
            if arg.form.occurrence:
                args[slot] = occurrence(arg)
            elif arg.args:
                args[slot] = yield visit(arg, depth + (len(form.binds) if binders else 0))
            for stack in stacks:
                stack.pop()
        unchanged = all(new is old for new, old in zip(args, node.args, strict=True))
        return node if unchanged else node.with_args(tuple(args))

    if type(term) is not Node:
        return term
    return occurrence(term) if term.form.occurrence else trampoline(visit(term, 0))


def substitute(term: Term, replacements: Mapping[Name, Term]) -> Term:
    """Put `replacements` for free names all at once, renaming binders that would capture."""
    exposed = {name for value in replacements.values() for name in free_names(value)}
    return rebind(
        term, lambda name, _: fresh_name(name[1]) if name in exposed else name[1], replacements
    )


def canonical(term: Term) -> Term:
    """A key that is equal for two terms exactly when they differ only in bound names."""
    return rebind(term, lambda _, depth: f"#0{depth}")
