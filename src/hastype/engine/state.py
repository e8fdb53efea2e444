"""A persistent substitution."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from hastype.engine.terms import LogicVar, Node, Term

if TYPE_CHECKING:
    from hastype.engine.search import Search

_ABSENT = object()
_new = object.__new__


class State(Mapping[Any, Any]):
    """The bindings of one branch of a search, and any notes that goals keep beside them.

    Every version stays valid for ever. They share one dict (Baker's rerooting): the version
    in use owns it, and each other version holds one change that leads toward the owner.
    So `set` and lookups take constant time, and backtracking costs what it undoes.
    The versions of one state must stay in one thread.
    """

    __slots__ = ("_change", "owned", "search")
    _change: tuple[object, object, State] | None

    def __init__(self, search: Search, owned: dict[Any, Any]) -> None:
        self.search = search
        self.owned: dict[Any, Any] | None = owned

    def table(self) -> dict[Any, Any]:
        """This version as a dict, to read until another version is made or used."""
        if self.owned is not None:
            return self.owned
        path = []
        owner = self
        while owner.owned is None:
            assert owner._change is not None
            path.append((owner, owner._change))
            owner = owner._change[2]
        table = owner.owned
        owner.owned = None
        for version, (key, value, newer) in reversed(path):
            newer._change = (key, table.get(key, _ABSENT), version)
            if value is _ABSENT:
                del table[key]
            else:
                table[key] = value
        self._change = None
        self.owned = table
        return table

    def set(self, key: object, value: object) -> State:
        """A version with one more entry. Variables are bound through kanren's `assoc`."""
        table = self.owned or self.table()
        newer = _new(State)  # twice as fast as a call of the class
        newer.search, newer.owned = self.search, table
        self._change = (key, table.get(key, _ABSENT), newer)
        self.owned = None
        table[key] = value
        return newer

    def walk(self, term: Term) -> Term:
        """`term`, or what it is bound to."""
        if type(term) is LogicVar:
            table = self.owned or self.table()
            while type(term) is LogicVar and term in table:
                term = table[term]
        return term

    def bound_since(self, earlier: State) -> list[LogicVar]:
        """The variables that were bound on the way from `earlier` to this version."""
        self.table()
        variables: list[Any] = []
        while earlier is not self:
            assert earlier._change is not None
            key, _, earlier = earlier._change
            if type(key) is LogicVar:
                variables.append(key)
        return variables

    def get(self, key: object, default: Any = None) -> Any:
        return (self.owned or self.table()).get(key, default)

    def __getitem__(self, key: object) -> Any:
        return (self.owned or self.table())[key]

    def __contains__(self, key: object) -> bool:
        return type(key) is not Node and key in (self.owned or self.table())

    def __iter__(self) -> Iterator[Any]:
        return iter(list(self.table()))

    def __bool__(self) -> bool:
        return True

    def __len__(self) -> int:
        return len(self.table())
