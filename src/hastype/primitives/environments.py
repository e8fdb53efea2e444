"""Environments: chains of bindings, with lookups that do not depend on their length."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from typing import Protocol

from hastype.engine.state import State
from hastype.engine.terms import Form, LogicVar, Node, Term, clock, form
from hastype.engine.traversal import unknowns
from hastype.syntax.forms import BINDING, ENVIRONMENT, KINDED, NO_BINDINGS

LIBRARY = form("a library", ENVIRONMENT, ("library",))
"""The root of an environment that starts from a large table of closed types."""

REFUSED = form("a refusal", "type", ("label",))
"""In place of the type of a name that cannot be supported. It holds the reason."""

ANONYMOUS = ""
"""The name of a binding that no term can use. It keeps its variables from being generalised."""


class Library(Protocol):
    def find_in(self, name: str, environment: Term, state: State) -> Term | None:
        """The type of a name that no binding has. It may be in a module that one binds."""

    def names_in(self, environment: Term, state: State) -> Iterable[str]:
        """Every name that `find_in` finds."""

    def covariance(self, form: Form) -> tuple[bool, ...] | None:
        """For a type that the library or the program declares, which arguments are covariant."""


def library_root(library: Library) -> Node:
    root = Node(LIBRARY, (library,))
    root.ground = True
    return root


def extended(environment: Term, bindings: Iterable[tuple[Term, Term]]) -> Term:
    for name, type_ in bindings:
        environment = BINDING(environment, name, type_)
    return environment


def environment_of(bindings: Iterable[tuple[Term, Term]]) -> Term:
    return extended(NO_BINDINGS(), bindings)


def unchain(environment: Term, state: State) -> tuple[list[tuple[Term, Term]], Term]:
    """The bindings, oldest first, and the root under them."""
    bindings = []
    while True:
        if type(environment) is LogicVar:
            environment = state.walk(environment)
        if type(environment) is not Node or environment.form is not BINDING:
            break
        environment, name, type_ = environment.args
        bindings.append((name if type(name) is str else state.walk(name), type_))
    return bindings[::-1], environment


def is_refused(entry: Term) -> bool:
    return type(entry) is Node and entry.form is REFUSED


def visible(environment: Term, state: State) -> Iterator[tuple[Term, Term]]:
    """The bindings that a term can use, oldest first."""
    return filter(lambda each: is_usable(*each), dict(unchain(environment, state)[0]).items())


def is_usable(name: Term, entry: Term) -> bool:
    is_special = type(entry) is Node and entry.form in (REFUSED, KINDED)
    is_no_value = type(name) is str and " " in name  # as a language's `type t` is
    return name not in (ANONYMOUS, "_") and not is_special and not is_no_value


class Scope:
    """An index of the environment that a search looked at last.

    Typing moves between neighbouring environments, so to update the index costs a constant
    on average. It records only the shape of a chain, which is the same in every state.
    """

    def __init__(self) -> None:
        self.root: Term = None
        self.chain: list[Node] = []
        self.entered: list[int] = []
        self.depth_of: dict[int, int] = {}
        self.by_name: dict[str, list[Term]] = {}

    @staticmethod
    def at(environment: Term, state: State) -> Scope | None:
        """The index, moved to `environment`. None if a link or a name in it is a variable."""
        caches = state.search.caches
        scope: Scope = caches.get(Scope) or caches.setdefault(Scope, Scope())
        chain, depth_of = scope.chain, scope.depth_of
        if chain and chain[-1] is environment:
            return scope
        new = []
        link = state.walk(environment)
        while type(link) is Node and link.form is BINDING and id(link) not in depth_of:
            if type(link.args[1]) is not str:
                return None
            new.append(link)
            link = link.args[0]
        if type(link) is not Node:
            return None
        depth = depth_of.get(id(link), 0)
        if not depth:
            scope.root = link
        while len(chain) > depth:
            old = chain.pop()
            del depth_of[id(old)]
            scope.by_name[old.args[1]].pop()
        del scope.entered[depth:]
        now = clock()
        for link in reversed(new):
            chain.append(link)
            depth_of[id(link)] = len(chain)
            scope.entered.append(now)
            scope.by_name.setdefault(link.args[1], []).append(link.args[2])
        return scope


def types_of(name: str, environment: Term, state: State) -> tuple[list[Term], Term]:
    """What `name` is bound to, the latest last, and the root. The list is only to be read."""
    if scope := Scope.at(environment, state):
        return scope.by_name.get(name, []), scope.root
    bindings, root = unchain(environment, state)
    return [type_ for bound, type_ in bindings if bound == name], root


def library_of(environment: Term, state: State) -> Library | None:
    root = types_of(ANONYMOUS, environment, state)[1]
    if type(root) is LogicVar:
        state.search.leave_out("the declarations in an unknown environment are not searched")
    return root.args[0] if type(root) is Node and root.form is LIBRARY else None


def free_in(environment: Term, variables: list[LogicVar], state: State) -> set[LogicVar]:
    """Those of `variables` that `environment` reaches.

    A binding reaches no variable that is younger than itself, so the older bindings are
    skipped. In the usual case that is all of them.
    """
    scope = Scope.at(environment, state)
    if scope is None:
        return set(variables).intersection(unknowns([environment], state.table()))
    oldest_last = sorted(variables, key=lambda variable: -variable.age)
    reached: set[LogicVar] = set()

    def types() -> Iterator[Term]:
        index = 0
        while oldest_last:
            if oldest_last[-1] in reached:
                oldest_last.pop()
                continue
            index = bisect_left(scope.entered, oldest_last[-1].age, index)
            if index == len(scope.chain):
                return
            yield scope.chain[index].args[2]
            index += 1

    for variable in unknowns(types(), state.table()):
        reached.add(variable)  # `types` looks at it between one binding and the next
    return reached.intersection(variables)
