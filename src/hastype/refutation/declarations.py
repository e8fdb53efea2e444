"""Adds random declarations to a program, such as classes, their fields and their methods.

A declaration gets a new name, and refers only to names that are already declared or that the
rules mention. So no name is declared twice and no class is its own ancestor, which the books take
for granted.
"""

from collections.abc import Iterator
from random import Random

from toolz import groupby, unique

from hastype.backward.any_value import forms_of_values
from hastype.engine.binders import Name
from hastype.engine.terms import Form, LogicVar, Node, Term, subterms
from hastype.engine.traversal import rewrite
from hastype.forward.editing import replaced
from hastype.syntax import forms, sequences
from hastype.syntax.grammar_printing import stems_of
from hastype.syntax.names import distinct_nodes, numbered
from hastype.systems.system import CompiledSystem

_LENGTHS = (0, 0, 0, 1, 1, 2)
_DEEPEST = 6
_CHANCE_OF_AN_OVERRIDE = 0.7


class Declarations:
    """`code` is the sort of the terms in a program, and `types` the sort of their types."""

    def __init__(self, system: CompiledSystem, code: str, types: str, rng: Random) -> None:
        self.code, self.types, self.rng = code, types, rng
        values = forms_of_values(system)
        self.forms: dict[str, list[Form]] = groupby(lambda form: form.sort, values)
        self.links = {
            x.sort: x for x in values if x.slots[1:] == (x.sort,) and _is_sequence(x.sort)
        }
        self.keywords = {word for x in values if x.notation for word in x.notation.keywords}
        self.literals = [
            (sort, arg)
            for rule in system.rule_of.values()
            for claim in rule.claims
            for sort, arg in zip(claim.judgement.slots, claim.args, strict=False)
            if type(arg) is str and sort.startswith(forms.NAME)
        ]

    def empty(self) -> Term:
        """A program that declares nothing. Its code is unknown."""
        return self._made(forms.TERM, [], is_empty=True)

    def can_grow(self) -> bool:
        """Whether a program has a sequence of declarations, and then code."""
        program = self.empty()
        has_code = type(program) is Node and program.form.slots[-1:] == (self.code,)
        return has_code and len(self.forms[forms.TERM]) == 1 and any(self._sequences(program))

    def names(self, program: Term) -> list[Name]:
        """The names that a program or the rules have, each with its sort."""
        nodes = (part for part in subterms(program) if type(part) is Node)
        slots = (pair for node in nodes for pair in zip(node.form.slots, node.args, strict=False))
        own = (x for x in slots if x[0].startswith(forms.NAME) and type(x[1]) is str and x[1])
        return list(unique([*self.literals, *own]))

    def extended(self, program: Node) -> Term:
        """The program with one more item in one of its sequences. New code in it is unknown."""
        rng, names = self.rng, self.names(program)
        places = list(self._sequences(program))
        # The outermost sequence, of classes for one, grows first. Then mostly those inside it do.
        sorts = list(unique(node.form.slots[slot] for node, slot in places))
        sort = sorts[0] if rng.random() < 2 / len(places) else rng.choice(sorts[1:] or sorts)
        node, slot = rng.choice([x for x in places if x[0].form.slots[x[1]] == sort])
        link, old = self.links[sort], sequences.items(node.args[slot])
        item = self._override(program, node, slot, names) or self._made(link.slots[0], names)
        longer = sequences.listed(link, [*old, item])
        return replaced(
            program, node, node.with_args((*node.args[:slot], longer, *node.args[slot + 1 :]))
        )

    def _sequences(self, program: Node) -> Iterator[tuple[Node, int]]:
        """The sequences to which an item can be added while all typed code stays so.

        Those are the program's own, and those of code, as a class's methods are and its fields not.
        """
        pending = [program]
        for node in pending:
            for slot, (sort, arg) in enumerate(zip(node.form.slots, node.args, strict=False)):
                if sort in self.links and sort != node.form.sort:
                    is_own = node is program or any(node is x for x in program.args)
                    if is_own or self._holds_code(self.links[sort].slots[0]):
                        yield node, slot
                pending += [arg] * (type(arg) is Node and sort != self.code)

    def _holds_code(self, item: str) -> bool:
        """Whether an item of this sort, or the one thing that it wraps, has code as a part."""
        own = self.forms.get(item, [])
        wrapped = (
            x for form in own if len(form.slots) == 1 for x in self.forms.get(form.slots[0], ())
        )
        return any(self.code in form.slots for form in (*own, *wrapped))

    def _override(self, program: Node, holder: Node, slot: int, names: list[Name]) -> Term:
        """Perhaps a copy of an item of a declaration that `holder` names, as it does its parent.

        The copy has new code, and may have one type changed.
        """
        rng, taken = self.rng, {self._label(x) for x in sequences.items(holder.args[slot])}
        named = {arg for arg in holder.args if type(arg) is str}
        alike = (node for node in distinct_nodes(program) if node.form is holder.form)
        items = (
            x
            for node in alike
            if self._label(node) in named
            for x in sequences.items(node.args[slot])
        )
        others = [
            x for x in items if self.code in _content(x).form.slots and self._label(x) not in taken
        ]
        if not others or rng.random() > _CHANCE_OF_AN_OVERRIDE:
            return None
        item = rng.choice(others)
        copy = rewrite(
            item, lambda x: LogicVar() if x.form.sort == self.code else x, into_ground=True
        )
        typed = [x for x in distinct_nodes(copy) if self.types in x.form.slots]
        if not typed or rng.random() < 0.3:
            return copy
        node = rng.choice(typed)
        slot = node.form.slots.index(self.types)
        args = (*node.args[:slot], self._made(self.types, names), *node.args[slot + 1 :])
        return replaced(copy, node, node.with_args(args))

    def _label(self, item: Node) -> Term:
        node = _content(item)
        slot = self._label_slot(node.form)
        return None if slot is None else node.args[slot]

    def _label_slot(self, form: Form) -> int | None:
        """The slot of a declaration's own name: its first that is no type, or else its first."""
        slots = [slot for slot, sort in enumerate(form.slots) if sort.startswith(forms.NAME)]
        slots.sort(key=lambda slot: form.slots[slot] == self.types)
        return slots[0] if slots and len(form.slots) > 1 and form.sort != self.types else None

    def _made(
        self, sort: str, names: list[Name], depth: int = 0, *, is_empty: bool = False
    ) -> Term:
        """A random value of a sort. The names that it declares are added to `names`."""
        rng = self.rng
        if sort.startswith(forms.NAME):
            known = [name for its_sort, name in names if its_sort == sort]
            # The latest names are used most, so that declarations build on each other.
            return rng.choice(known + known[-2:]) if known else self._new_name(sort, names)
        if sort in self.links:
            link = self.links[sort]
            # Code is likelier to be typed if it is added alone, once its context is there.
            length = 0 if is_empty or self._holds_code(link.slots[0]) else rng.choice(_LENGTHS)
            items = [self._made(link.slots[0], names, depth + 1) for _ in range(length)]
            return sequences.listed(link, items)
        if sort == self.code or sort not in self.forms or depth > _DEEPEST:
            return LogicVar()
        options = self.forms[sort]
        (form,) = rng.choices(options, [1 / (1 + x.slots.count(sort)) ** 2 for x in options])
        label = self._label_slot(form)
        slots = form.slots[:-1] if form.notation and form.notation.bound_run else form.slots
        args = [
            None if slot == label else self._made(each, names, depth + 1, is_empty=is_empty)
            for slot, each in enumerate(slots)
        ]
        if label is not None:  # it is named last, so that its own parts cannot refer to it
            args[label] = self._new_name(slots[label], names)
        return sequences.packed(form, *args)

    def _new_name(self, sort: str, names: list[Name]) -> str:
        taken = self.keywords.union(name for _, name in names)
        new = next(name for name in numbered(stems_of(sort)) if name not in taken)
        names.append((sort, new))
        return new


def _is_sequence(sort: str) -> bool:
    return sort.startswith(sequences.SEQUENCE)


def _content(item: Node) -> Node:
    """What an item of a sequence holds, if it is only a wrapper for that."""
    return item.args[0] if len(item.args) == 1 and type(item.args[0]) is Node else item
