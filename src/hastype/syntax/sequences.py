"""Sequences inside terms, and forms that bind their names.

A sequence is a list of `cons` nodes. A form that binds the names in a sequence keeps them in
one more argument: a chain of binders, each of one name, around the slots of the scope. So
substitution and renaming need to know nothing of sequences.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from zlib import crc32

from hastype.engine.terms import Form, Node, Term, form, form_of
from hastype.syntax.forms import NAME
from hastype.syntax.names import distinct_nodes

SEQUENCE = "sequence"
"""How the sorts of sequences, of their items and of chains of binders all begin."""

_PLAIN = f"{SEQUENCE} of each "

SCOPE = f"{SEQUENCE} of binders"
NIL = form("an empty sequence", SEQUENCE)

SPREAD = form("a sequence with dots", "raw")
"""In a rule: a `cons` whose item stands for a run of them, and the range of their indices."""

SPREAD_CONTEXT = form("entries with dots", "raw")
"""In a rule: a context, a binding that stands for a run of them, and the range."""

ABSENT = ""
"""Fills the slots of a form's bound names and their scope, whose values are in its chain."""


def item_sort(text: str, shape: object) -> str:
    return f"{SEQUENCE} item {crc32(f'{text} {shape}'.encode(errors='replace'))}"


def cons_of(item: Form) -> Form:
    sort = f"{item.sort}s"
    return form("a sequence", sort, (item.sort, sort))


def sort_of_sequence(item: str) -> str:
    """In the built-in notation, the sort of the arguments of a call such as `f(e1, ..., en)`."""
    return f"{_PLAIN}{item}"


def listed_sort(of: Form) -> str | None:
    """The sort of each argument, if the form is a call that takes any number of them."""
    is_listed = len(of.slots) == 1 and of.slots[0].startswith(_PLAIN)
    return of.slots[0].removeprefix(_PLAIN) if is_listed else None


def cons_of_sort(item: str) -> Form:
    sort = sort_of_sequence(item)
    return form("a sequence", sort, (item, sort))


def binder_of(name_sort: str) -> Form:
    return form("a bound name", SCOPE, (name_sort, SCOPE), ((0, (1,)),))


def body_of(of: Form) -> Form:
    """What ends the chain of binders of such a form: a node with the slots of the scope."""
    assert of.notation is not None and of.notation.bound_run is not None
    return form("a scope", SCOPE, tuple(of.slots[slot] for slot in of.notation.bound_run[2]))


def links(sequence: Term) -> tuple[list[Node], Term]:
    """The `cons` nodes of a resolved sequence, and what ends it: `NIL`, unless that is unknown."""
    found = []
    while type(sequence) is Node and len(sequence.args) == 2 and sequence.form is not SPREAD:
        found.append(sequence)
        sequence = sequence.args[1]
    return found, sequence


def items(sequence: Term) -> list[Term]:
    return [link.args[0] for link in links(sequence)[0]]


def listed(cons: Form, elements: Sequence[Term], end: Term = None) -> Term:
    end = end or NIL()
    for element in reversed(elements):
        end = cons(element, end)
    return end


def _with_names(sequence: Term, slot: int, names: Iterable[Term]) -> Term:
    found, end = links(sequence)
    renamed = [
        item.with_args((*item.args[:slot], name, *item.args[slot + 1 :]))
        for item, name in zip(items(sequence), names, strict=False)
    ]
    return listed(found[0].form, renamed, end) if found else end


def packed(of: Form, *operands: Term) -> Node:
    """The node for operands as they are written, with bound names and scope moved into a chain.

    In a rule the sequence may have dots. Its names are then not known, and the node has no chain.
    """
    run = of.notation and of.notation.bound_run
    if not run or form_of(links(operands[run[0]])[1]) is not NIL:
        return of(*operands)
    sequence, slot, scope = run
    bound = items(operands[sequence])
    args = list(operands)
    args[sequence] = _with_names(args[sequence], slot, [ABSENT] * len(bound))
    chain = body_of(of)(*(args[each] for each in scope))
    for item in reversed(bound):
        chain = binder_of(item.form.slots[slot])(item.args[slot], chain)
    return of(*(ABSENT if index in scope else arg for index, arg in enumerate(args)), chain)


def unpacked(node: Node) -> Sequence[Term]:
    """The operands of a node as they are written."""
    run = node.form.notation and node.form.notation.bound_run
    if not run or len(node.args) < len(node.form.slots):
        return node.args
    sequence, slot, scope = run
    *args, chain = node.args
    names = []
    while type(chain) is Node and chain.form.binds:
        name, chain = chain.args
        names.append(name)
    for place, index in enumerate(scope):
        args[index] = chain.args[place] if type(chain) is Node else chain
    args[sequence] = _with_names(args[sequence], slot, names + [chain] * len(items(args[sequence])))
    return args


def label_lists(term: Term) -> Iterator[list[Term]]:
    """The labels of each sequence in the term."""
    for node in distinct_nodes(term) if type(term) is Node else ():
        for sort, arg in zip(node.form.slots, node.args, strict=False):
            if sort.startswith(SEQUENCE) and node.form.sort != sort:
                found = (label_of(link, lambda part: part) for link in links(arg)[0])
                yield [label for label in found if label is not None]


def has_repeated_labels(term: Term) -> bool:
    """Whether a sequence repeats a label, as in `{a = 1, a = 2}`. Textbooks assume none does."""
    return any(len(set(labels)) < len(labels) for labels in label_lists(term))


def label_of(link: Node, walk: Callable[[Term], Term]) -> Term:
    """The label of a sequence's first item, as `l` is of `l = t`. None if it has none."""
    is_link = link.form.sort.startswith(SEQUENCE) and link.form.slots[1:] == (link.form.sort,)
    item: Term = walk(link.args[0]) if is_link else ""
    is_labelled = type(item) is Node and len(item.args) > 1 and item.form.slots[0].startswith(NAME)
    return (walk(item.args[0]) or None) if is_labelled else None
