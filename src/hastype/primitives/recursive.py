"""Recursive types. In a search they are graphs with cycles; written and printed, they have `μ`."""

from hastype.engine.binders import name_of
from hastype.engine.budget import check_size
from hastype.engine.state import State
from hastype.engine.terms import Node, Term, fresh_name
from hastype.engine.traversal import Recursion, trampoline
from hastype.syntax import forms
from hastype.syntax.names import distinct_nodes


def unfolded(term: Term) -> Term:
    """`term` with a cycle in place of each `μ`."""
    if not any(node.form is forms.MU for node in distinct_nodes(term)):
        return term
    return trampoline(_unfold(term, {}))


def _unfold(term: Term, bound: dict[object, Node]) -> Recursion[Term]:
    names: list[object] = []
    while type(term) is Node and term.form is forms.MU:
        names.append((forms.TYPE_NAME, term.args[0]))
        term = term.args[2]
    if type(term) is not Node:
        return term
    if term.form is forms.TYPE_VAR:
        # μa. a says nothing of its shape, so it equals only itself.
        return forms.TYPE_VAR("μ") if name_of(term) in names else bound.get(name_of(term), term)
    node = Node(term.form, ())
    node.span = term.span
    if names:
        node._hash = hash(term.form)  # kanren hashes what it unifies, and a cycle has no bottom
    inner = {**bound, **dict.fromkeys(names, node)} if names else bound
    args = []
    for arg in term.args:
        args.append((yield _unfold(arg, inner)))  # noqa: PERF401
    node.args = tuple(args)
    return node


def folded(term: Term, state: State) -> Term:
    """`term` resolved, in its smallest form: parts that unfold alike are one part."""
    parts: dict[int, Node] = {}
    children: dict[int, list[Term]] = {}
    pending = [term := state.walk(term)]
    while pending:
        node = pending.pop()
        if type(node) is Node and id(node) not in parts and not node.ground:
            parts[id(node)] = node
            children[id(node)] = [state.walk(arg) for arg in node.args]
            pending += children[id(node)]
    finite = _finite_parts(parts, children)
    classes = _classes(
        {key: node for key, node in parts.items() if key not in finite}, children, finite, state
    )
    path: dict[int, list[str]] = {}
    size = 0

    def write(part: Term) -> Recursion[Term]:
        nonlocal size
        if id(part) not in classes:
            return finite.get(id(part), part)
        if (names := path.get(classes[id(part)])) is not None:
            names[:] = names or [fresh_name()]
            return forms.TYPE_VAR(names[0])
        check_size(size := size + 1)
        names = path[classes[id(part)]] = []
        args = []
        for child in children[id(part)]:
            args.append((yield write(child)))  # noqa: PERF401
        del path[classes[id(part)]]
        written = part.with_args(tuple(args))
        return forms.MU(names[0], forms.STAR(), written) if names else written

    return trampoline(write(term))


def _finite_parts(parts: dict[int, Node], children: dict[int, list[Term]]) -> dict[int, Node]:
    """The parts that reach no cycle, resolved."""
    waiting = {key: {id(child) for child in children[key] if id(child) in parts} for key in parts}
    parents: dict[int, list[int]] = {key: [] for key in parts}
    for key, needed in waiting.items():
        for child in needed:
            parents[child].append(key)
    finite: dict[int, Node] = {}
    ready = [key for key, needed in waiting.items() if not needed]
    while ready:
        key = ready.pop()
        finite[key] = parts[key].with_args(tuple(finite.get(id(c), c) for c in children[key]))
        for parent in parents[key]:
            waiting[parent].remove(key)
            ready += [parent] * (not waiting[parent])
    return finite


def _classes(
    infinite: dict[int, Node],
    children: dict[int, list[Term]],
    finite: dict[int, Node],
    state: State,
) -> dict[int, int]:
    """Split the parts into classes until no two of a class differ."""
    classes = dict.fromkeys(infinite, 0)
    count = 0
    while True:
        state.search.budget.spend(0)
        numbers: dict[object, int] = {}
        classes = {
            key: numbers.setdefault(
                (node.form, *(classes.get(id(c), finite.get(id(c), c)) for c in children[key])),
                len(numbers),
            )
            for key, node in infinite.items()
        }
        if len(numbers) == count:
            return classes
        count = len(numbers)
