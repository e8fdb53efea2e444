"""Prints the terms of a system's own grammar, from the notation that each form carries."""

from collections.abc import Iterator, Mapping, Sequence

from hastype.engine.binders import Name, rebind
from hastype.engine.terms import (
    Form,
    LogicVar,
    Meta,
    Node,
    Notation,
    Operand,
    Term,
    form_of,
    is_fresh_name,
)
from hastype.syntax import forms, sequences
from hastype.syntax.layout import Layout, Next, Part, Piece, atom, laid_out
from hastype.syntax.names import distinct_nodes, numbered
from hastype.syntax.operators import ATOM, PREFIX

GRAMMAR = "grammar"
"""The layout of a form from a `grammar` block, and the name of the notation of such a system."""


SETS = "a set"
"""The text of the production of sets, of which the empty one is written `∅`."""


def is_in_grammar(term: Term) -> bool:
    return type(term) is Node and getattr(term.form.notation, "layout", None) == GRAMMAR


def stems_of(sort: str) -> Sequence[str]:
    """The usual letters for something of a sort, as far as its name tells."""
    usual = {
        forms.TERM: "e",
        forms.TYPE: "τ",
        forms.ENVIRONMENT: "Γ",
        forms.NAME: "xyz",
        forms.NUMERAL: "n",
    }
    return (
        usual.get(sort)
        or (["s"] if sort.startswith(sequences.SEQUENCE) else sort.split()[1:])
        or "u"
    )


def sort_of_key(entry: Term, roots: Mapping[str, str]) -> str:
    """The sort of the name that a context holds this entry for. `roots` has each stem's sort."""
    form = form_of(entry)
    if form is None or form.sort != forms.ENTRY or form.notation is None:
        return forms.NAME
    slots = (piece for piece in form.notation.pieces if isinstance(piece, int))
    key = dict(zip(slots, form.notation.operands, strict=True)).get(1)
    return roots.get(key.stem, forms.NAME) if key else forms.NAME


def with_readable_names(term: Term) -> Term:
    """Give each made-up bound name one that no other name in the term has, and is no keyword."""
    nodes = list(distinct_nodes(term))
    slots = [pair for node in nodes for pair in zip(node.form.slots, node.args, strict=False)]
    taken = {name for sort, name in slots if sort in forms.ATOM_SORTS and type(name) is str}
    if not any(map(is_fresh_name, taken)):
        return term
    taken.update(*(node.form.notation.keywords for node in nodes if node.form.notation))
    supplies: dict[tuple[str, ...], Iterator[str]] = {}

    def rename(name: Name, _: int) -> str:
        sort, old = name
        if not is_fresh_name(old):
            return old
        stems = (hint,) if (hint := old.partition("#")[0]) else tuple(stems_of(sort))
        new = next(x for x in supplies.setdefault(stems, numbered(stems)) if x not in taken)
        taken.add(new)
        return new

    return rebind(term, rename)


class GrammarPrinter:
    """An unknown is `?T1`, with the same name in all that one printer prints.

    `explicit` puts parentheses around every part, and `with_sorts` names each one's production.
    """

    def __init__(self, *, explicit: bool = False, with_sorts: bool = False) -> None:
        self.explicit, self.with_sorts = explicit, with_sorts
        self.empty = "∅"
        self.stems: dict[str, str] = {}
        self.unknowns: dict[Term, str] = {}
        self.names: dict[str, str] = {}  # for made-up names that are free
        self._taken: set[str] = set()

    def show(self, term: Term, sort: str = forms.TYPE) -> str:
        term = with_readable_names(term)
        self._taken.update(x for node in distinct_nodes(term) for x in node.args if type(x) is str)
        return laid_out(self.part(term, sort), self.layout)

    def _name(self, made_up: str, sort: str) -> str:
        """A free name is the same in all that is printed, and unlike those printed before."""
        if made_up not in self.names:
            names = numbered([made_up.partition("#")[0] or stems_of(sort)[0]])
            taken = {*self._taken, *self.names.values()}
            self.names[made_up] = next(each for each in names if each not in taken)
        return self.names[made_up]

    def unknown(self, variable: Term, sort: str, stem: str = "") -> str:
        if variable not in self.unknowns:
            stem = stem or self.stems.get(sort) or stems_of(sort)[0]
            names = (f"?{name}" for name in numbered([stem]) if name != stem)
            self.unknowns[variable] = next(x for x in names if x not in self.unknowns.values())
        return self.unknowns[variable]

    def part(self, term: Term, sort: str, level: int = 0, follows: Next | None = Next.END) -> Part:
        if type(term) is Meta:
            term = "_" if is_fresh_name(term.name) else term.name.removesuffix("@")
        elif type(term) is str:
            if sort in forms.ATOM_SORTS:
                term = self._name(term, sort) if is_fresh_name(term) else term.replace("#", "_")
        elif type(term) is not Node:
            term = self.unknown(term, sort)
        return Part(term, max(level, ATOM * self.explicit), follows)

    def layout(self, term: Term) -> Layout:
        if type(term) is str:
            return Layout(PREFIX if term.startswith("-") else ATOM, [term])
        form, args = term.form, term.args
        if form is forms.BINDING:
            return self.binding(*args)
        if form in (forms.VAR, forms.NUMBER, forms.TYPE_VAR):
            return self.layout(self.part(args[0], form.slots[0]).term)
        if not is_in_grammar(term):
            return atom({forms.NO_BINDINGS: self.empty, forms.HOLE: "_"}.get(form, form.name))
        if form.name == f"`{SETS}`" and form_of(args[0]) is sequences.NIL:
            return atom("∅")
        layout = self.written(form, form.notation, sequences.unpacked(term))
        if form.notation.marked:  # an Ott form that, at some lengths, would read as another
            mark, slot, when = form.notation.marked
            arg = args[slot]
            if (arg if type(arg) is str else str(len(sequences.items(arg)))) in when:
                return atom(f"({mark} ", *layout.pieces, ")")
        if self.with_sorts:
            return atom(*layout.pieces, f" [as {form.name.strip('`')}]")
        return layout

    def as_context(self, context: Term, operand: Operand) -> Term:
        """All contexts are built alike. This gives one the start and the stems of its own sort."""
        links = []
        while form_of(context) is forms.BINDING:
            links.append(context)
            context = context.args[0]
        if form_of(context) is forms.NO_BINDINGS:
            context = operand.empty or context
        elif type(context) is LogicVar:
            self.unknown(context, forms.ENVIRONMENT, operand.stem)
        for _, name, entry in (link.args for link in reversed(links)):
            if type(name) is LogicVar and getattr(form_of(entry), "sort", "") != forms.ENTRY:
                self.unknown(name, forms.NAME, operand.key)
            context = forms.BINDING(context, name, entry)
        return context

    def binding(self, context: Term, name: Term, entry: Term) -> Layout:
        if type(entry) is Node and entry.form.sort == forms.ENTRY:
            assert entry.form.notation is not None
            slots = (forms.ENVIRONMENT, forms.NAME, *entry.form.slots)
            return self.written(
                entry.form, entry.form.notation, (context, name, *entry.args), slots
            )._replace(level=0, swallows=None)
        outer, own = self.part(context, forms.ENVIRONMENT), self.part(name, forms.NAME)
        return Layout(0, [outer, ", ", own, " : ", self.part(entry, forms.TYPE, 0, None)])

    def written(
        self,
        form: Form,
        notation: Notation,
        args: Sequence[Term],
        slots: Sequence[str] = (),
        least: int = 0,
    ) -> Layout:
        """Lay out a form by its notation.

        `least` is the level that its last operand needs, because of what follows the whole.
        """
        pieces: list[Piece] = []
        operands = iter(notation.operands)
        for index, piece in enumerate(notation.pieces):
            if isinstance(piece, str):
                pieces.append(piece)
                continue
            operand, arg, sort = next(operands), args[piece], (slots or form.slots)[piece]
            level, stem, gap, empty, _ = operand
            if (
                sort == forms.ENVIRONMENT
                and form.sort != forms.ENTRY
                and form_of(arg) is forms.BINDING
            ):
                arg = self.as_context(arg, operand)
            if stem and type(arg) not in (Node, str, Meta):
                self.unknown(arg, sort, stem)
            is_last = index == len(notation.pieces) - 1
            if gap is not None:
                shown = self.sequence(arg, sort, gap, level)
                pieces = pieces[:-1] if not shown and pieces[-1:] == [" "] else [*pieces, *shown]
            elif empty is not None and form_of(arg) is forms.NO_BINDINGS:
                pieces.append(empty)
            elif sort == forms.ENVIRONMENT and form.sort in (forms.ENTRY, forms.JUDGEMENT):
                pieces.append(self.part(arg, sort))
            else:
                level = max(level, least * is_last, sort == forms.ENVIRONMENT)
                follows = None if is_last else Next.OPERATOR if level else Next.END
                pieces.append(self.part(arg, sort, level, follows))
        swallows = Next.SEMICOLON if notation.is_open else None
        if len(pieces) == 1 and isinstance(only := pieces[0], Part) and type(only.term) is Node:
            return self.layout(only.term) if not self.with_sorts else atom(only)
        return Layout(notation.level, pieces or ["()"], swallows, notation.associativity)

    def sequence(self, sequence: Term, sort: str, gap: str, level: int) -> list[Piece]:
        pieces: list[Piece] = []
        while type(sequence) is Node and sequence.args:
            is_run = sequence.form is sequences.SPREAD
            link = sequence.args[0] if is_run else sequence
            item, sequence = link.args
            shown = self.item(item, level) if type(item) is Node else [self.part(item, sort)]
            pieces += [gap, *shown]
            pieces += [gap, "..."] * is_run
        if type(sequence) is not Node:
            pieces += [gap, "..."]
        return pieces[1:]

    def item(self, item: Node, level: int) -> list[Piece]:
        """One item of a sequence. With a `level`, its last operand must not swallow a separator."""
        notation = item.form.notation
        assert notation is not None
        pieces = self.written(item.form, notation, item.args, least=level).pieces
        if len(notation.pieces) == 1:  # `written` has still named the item, if it is unknown
            return [self.part(item.args[0], item.form.slots[0], level)]
        follows = Next.OPERATOR if level else Next.END
        return [
            x._replace(follows=follows) if isinstance(x, Part) and x.follows is None else x
            for x in pieces
        ]
