"""Names for what a solution makes up. Each has a stem of its sort, so that it reads back."""

from collections.abc import Mapping, Sequence

from hastype.engine.terms import Node, Term, is_fresh_name, several
from hastype.syntax import forms
from hastype.syntax.grammar_printing import sort_of_key, stems_of, with_readable_names
from hastype.syntax.names import distinct_nodes, numbered


class ExampleNames:
    """For the values of one solution, under a grammar. `roots` gives the sort of each stem."""

    def __init__(self, values: Term, written: Term, roots: Mapping[str, str]) -> None:
        """`written` is the statement, whose names are not given out again."""
        self._roots = roots
        self._stems: dict[Term, Sequence[str]] = {}
        self._taken: set[Term] = set()
        nodes = distinct_nodes(several(values, written))
        for node in sorted(nodes, key=lambda each: each.form is forms.BINDING):  # which tells least
            self._taken.update(x for x in node.args if type(x) is str)
            self._taken.update(node.form.notation.keywords if node.form.notation else ())
            for sort, name in zip(node.form.slots, node.args, strict=False):
                if sort in forms.ATOM_SORTS and name not in self._stems:
                    self._stems[name] = self._stems_at(node, sort)

    def _stems_at(self, node: Node, sort: str) -> Sequence[str]:
        sort = sort_of_key(node.args[2], self._roots) if node.form is forms.BINDING else sort
        own = [stem for stem, its_sort in self._roots.items() if its_sort == sort]
        usual = [stem for stem in stems_of(sort) if self._roots.get(stem, sort) == sort]
        stems = usual if own[:1] == usual[:1] else own or usual or "u"
        return [stem for stem in stems if len(stem) == min(map(len, stems))]

    def new(self, old: Term) -> str:
        """A name that is not yet in use, for an unknown or a made-up one."""
        hint = old.partition("#")[0] if type(old) is str else ""
        stems = [hint] if hint else self._stems.get(old, stems_of(forms.NAME))
        name = next(each for each in numbered(stems) if each not in self._taken)
        self._taken.add(name)
        return name

    def for_free_names(self, values: Sequence[Term]) -> dict[str, str]:
        """A new name for each made-up one that stands somewhere outside its binder."""
        nodes = (x for value in values for x in distinct_nodes(with_readable_names(value)))
        names = (*values, *(arg for node in nodes for arg in node.args))
        return {old: self.new(old) for old in dict.fromkeys(filter(is_fresh_name, names))}
