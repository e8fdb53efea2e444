"""A random term, its size, and the forward check that it must pass."""

from collections import Counter
from typing import NamedTuple

from hastype.engine.derivations import Recorder
from hastype.engine.terms import Node, Term, written_size
from hastype.engine.traversal import resolve
from hastype.forward.derive import shown_uses
from hastype.primitives.schemes import with_unknowns
from hastype.syntax import forms
from hastype.systems.setting import Setting

STEPS_A_NODE = 40
_LARGEST_TYPE = 20_000


class Sample(NamedTuple):
    term: Node
    type: Term
    rules: Counter[str]


def size_of(term: Term) -> int:
    """How many nodes of a term are terms, and no variables."""
    size, parts = 0, [term]
    for part in parts:
        if type(part) is Node:
            size += part.form.sort == forms.TERM and part.form is not forms.VAR
            parts += part.args
    return size


def exceeds(type_: Term, nodes: int) -> bool:
    return written_size(type_, nodes + 1) > nodes


def wanted_type(type_: Node | None, setting: Setting) -> Term:
    return setting.system.usable(with_unknowns(type_ or forms.TYPE_HOLE(), variables=False))


def checked(term: Node, type_: Node | None, setting: Setting, effort: int = 10) -> Sample | None:
    """Type the finished term again, forward. The steps that it may take grow with `effort`."""
    wanted = wanted_type(type_, setting)
    with setting.budget.portion(effort * STEPS_A_NODE * (size_of(term) + 15)) as budget:
        search = setting.system.search(budget, Recorder())
        state = search.first(
            search.start(), setting.system.goal(setting.environment, with_unknowns(term), wanted)
        )
        if state is not None and not exceeds(found := resolve(wanted, state), _LARGEST_TYPE):
            return Sample(
                term, found, Counter(use.clause.name for use in shown_uses(state, setting.system))
            )
    return None
