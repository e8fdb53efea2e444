"""Relations on lists, with short cuts that keep many lookups in one long list linear.

A list is a chain of nodes that each have an item and a tail, and it ends in a node with no parts.
A short cut only takes a known list apart, once for each branch, and kanren unifies what it finds.
On any other list, and wherever a derivation is recorded, the rules run as they are.
"""

from toolz import groupby

from hastype.engine.agenda import Agenda, Args, Outcome, equate
from hastype.engine.relations import Relation
from hastype.engine.state import State
from hastype.engine.terms import Node, Term, form_of, several
from hastype.engine.traversal import resolve

_LONG = 12


def _items(chain: Term, state: State) -> list[Term] | None:
    """The items of a long list whose end is known."""
    items = []
    while type(chain := state.walk(chain)) is Node and chain.args:
        items.append(state.walk(chain.args[0]))
        chain = chain.args[1]
    return items if type(chain) is Node and len(items) >= _LONG else None


class Elements(Relation):
    """Its arguments are some lists, and then the items at one place in each.

    Where the first of those items is a known name, an index gives the places that have it.
    """

    def step(self, state: State, args: Args, rest: Agenda, /) -> Outcome:
        count = len(args) // 2
        wanted = args[count:]
        known = (slot for slot, each in enumerate(wanted) if type(state.walk(each)) is str)
        slot = next(known, None)
        if slot is None or not state.search.allows_short_cuts:
            return super().step(state, args, rest)
        lists = [state.walk(each) for each in args[:count]]
        key = Elements, slot, *map(id, lists)
        if key not in state:
            columns = [items for each in lists if (items := _items(each, state))]
            if len(columns) < count or len(set(map(len, columns))) > 1:
                return super().step(state, args, rest)
            if any(type(label) is not str for label in columns[slot]):
                return super().step(state, args, rest)
            # The lists are kept, since an id is only unique while its object lives.
            state = state.set(key, (groupby(slot, zip(*columns, strict=True)), lists))
        rows = state.search.in_order([*state[key][0].get(state.walk(wanted[slot]), ())])
        outcomes = (equate(several(*wanted), several(*row), state, rest) for row in rows)
        return outcomes if len(rows) > 1 else next(outcomes, None)


class Unzipping(Relation):
    """Relates a list of nodes, its last argument, to one list for each of their parts.

    Those lists come first. After them stand a list with one blank for each node, and the empty
    list. Its first rule is for that empty list, and its second for a longer one.
    """

    def step(self, state: State, args: Args, rest: Agenda, /) -> Outcome:
        whole = state.walk(args[-1])
        pattern = self.clauses[1].head[-1]
        if form_of(whole) is not pattern.form or not state.search.allows_short_cuts:
            return super().step(state, args, rest)
        key = Unzipping, pattern.args[0].form, id(whole)
        if key not in state:
            items = _items(whole, state)
            if items is None or any(form_of(item) is not pattern.args[0].form for item in items):
                return super().step(state, args, rest)
            state = state.set(key, (self._columns(resolve(several(*items), state).args), whole))
        return equate(several(*args[:-1]), state[key][0], state, rest)

    def _columns(self, items: Args) -> Node:
        end, link = (clause.head[0] for clause in self.clauses)
        columns = [end] * (len(items[0].args) + 1)
        for item in reversed(items):
            columns = list(map(link.form, (*item.args, ""), columns))
        return several(*columns, end)
