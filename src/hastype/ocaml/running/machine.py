"""The primitives of OCaml's evaluation rules. `words.py` says how a rule writes each."""

from __future__ import annotations

from typing import TYPE_CHECKING, NoReturn

from hastype.engine.budget import Budget
from hastype.engine.terms import Node, fresh_name, several
from hastype.forward.runner import Runner
from hastype.ocaml.running import values
from hastype.ocaml.running.comparison import compare
from hastype.ocaml.running.operations import OPERATIONS
from hastype.ocaml.running.values import value
from hastype.ocaml.running.words import (
    BIND,
    CELLS,
    CLOSURE,
    MUTABLE,
    OPENING,
    PRIMITIVE,
    RECURSIVE,
    TOP,
)
from hastype.ocaml.syntax import forms as ml
from hastype.ocaml.syntax import module_forms as mf
from hastype.ocaml.syntax.scoping import bound_by
from hastype.primitives.evaluation import CannotRun, Thrown
from hastype.syntax import forms

if TYPE_CHECKING:
    from hastype.ocaml.running.definitions import Definitions

_IN_A_MODULE = "the modules of a program do not run"
_STOPS = {"and": values.FALSE, "or": values.TRUE}
_LAZY_OPERATORS = frozenset(
    path + name for path in ("", "Stdlib.", "Bool.") for name in ("&&", "&", "||", "or")
)
_NOWHERE = value(ml.PREPEND, values.string(""), value(forms.PAIR, *[values.integer(0)] * 2))


class Machine(Runner):
    def __init__(self, definitions: Definitions, budget: Budget, store: list[Node | None]) -> None:
        super().__init__(definitions.system, budget, store)
        self.definitions = definitions

    def stuck(self, term: Node) -> NoReturn:
        if term.form is mf.LET_ITEM:
            raise CannotRun("let module", _IN_A_MODULE)
        super().stuck(term)

    # ---- Environments ----

    def bind(self, environment: Node, name: str, bound: Node) -> Node:
        link = Node(BIND, (environment, name, bound))
        link.ground = True
        return link

    def opening(self, environment: Node, module: str) -> Node:
        return OPENING(environment, module)

    def lookup(self, link: Node, name: str) -> Node | None:
        """The value of a name in the environment that starts at `link`."""
        while True:
            form, args = link.form, link.args
            if form is BIND:
                if args[1] == name:
                    found: Node = args[2]
                    return found if found.form is not MUTABLE else self._reserved(name, found)
            elif form is RECURSIVE:
                if name in (functions := args[1].args)[::2]:
                    return value(CLOSURE, functions[2 * functions[::2].index(name) + 1], link)
            elif form is TOP:
                return self.definitions.find(args[0], name, self)
            elif form is not OPENING:
                return None
            elif self.definitions.is_assumed(f"{args[1]}.{name}"):
                raise CannotRun(f"{args[1]}.{name}", _IN_A_MODULE)
            elif self.definitions.library.declares(f"{args[1]}.{name}"):
                return self.definitions.find("Stdlib", f"{args[1]}.{name}", self)
            link = args[0]

    def _reserved(self, name: str, slot: Node) -> Node:
        if (found := self.read(slot.args[0])) is None:
            raise CannotRun(name, "it is a cyclic value")
        return found

    def recursive(self, environment: Node, bindings: Node) -> Node | None:
        """The environment with the functions of a `let rec`. None if it defines anything else."""
        functions: list[str | Node] = []
        for binding in ml.and_parts(bindings):
            name, code = binding.args[0], binding.args[-1]
            while code.form in (forms.ANNOTATED, ml.SCOPED, ml.NEWTYPE):
                code = code.args[code.form is not forms.ANNOTATED]
            if code.form is forms.LAM_TYPED:
                code = forms.LAM(code.args[0], code.args[2])
            is_named = type(name) is str or name.form is forms.VAR
            if not is_named or code.form not in (forms.LAM, ml.FUNCTION):
                return None
            functions += [name if type(name) is str else name.args[0], code]
        return value(RECURSIVE, environment, value(several, *functions))

    def reserved(self, environment: Node, bindings: Node) -> Node:
        """The environment with an empty cell for each name of a `let rec`, which
        `fill` sets later.
        """
        for name in bound_by(bindings):
            environment = self.bind(environment, name, MUTABLE(self.new(None)))
        return environment

    def fill(self, reserved: Node, defined: Node) -> bool:
        """Copy the values of a `let rec` into their reserved cells.

        Both list the names in one order.
        """
        while defined.form is BIND and reserved.form is BIND:
            if reserved.args[2].form is MUTABLE:
                self.write(reserved.args[2].args[0], defined.args[2])
            reserved, defined = reserved.args[0], defined.args[0]
        return True

    def stops_at(self, environment: Node, name: str) -> Node | None:
        """If the name means the built-in `&&` or `||`, the left operand that skips
        the right one.
        """
        function = self.lookup(environment, name) if name in _LAZY_OPERATORS else None
        is_primitive = function is not None and function.form is PRIMITIVE
        return _STOPS.get(function.args[0]) if function and is_primitive else None

    # ---- Constructors and exceptions ----

    def stands_for(self, link: Node, name: str) -> str:
        """A constructor's name at run time, after local exceptions and renamings,
        with no module.
        """
        while link.args and link.form is not TOP:
            if link.form is BIND and link.args[1] == name:
                return link.args[2].args[0]  # type: ignore[no-any-return]
            link = link.args[0]
        renamed = self.definitions.renamed
        return renamed[name] if name in renamed else name.rpartition(".")[2]

    def new_exception(self, environment: Node, name: str) -> Node:
        return self.bind(environment, name, ml.CONSTANT(fresh_name(name)))

    def throw(self, exception: Node) -> NoReturn:
        raise Thrown(exception)

    def caught(self, thrown: Thrown, mark: int) -> Node:
        """The ending of a premise that raised.

        Proofs from `mark` on were abandoned, and are dropped.
        """
        del self.proofs[mark:]
        return ml.RAISED(thrown.value)

    def exception_of(self, ending: Node) -> Node | None:
        return ending.args[0] if ending.form is ml.RAISED else None

    def match_failure(self) -> Node:
        return value(ml.CONSTRUCT, "Match_failure", _NOWHERE)

    def assert_failure(self) -> Node:
        return value(ml.CONSTRUCT, "Assert_failure", _NOWHERE)

    # ---- Constants and operations ----

    def literal(self, written: Node) -> Node | None:
        return values.literal(written.form, written.args[0]) if written.args else None

    def operate(self, name: str, last_first: Node) -> Node | None:
        """Apply an operation to a reversed list of arguments.

        With too few, the result is a function.
        """
        arity, operation = OPERATIONS[name]
        args, rest = [], last_first
        while rest.args:
            arg, rest = rest.args
            args.append(arg)
        if len(args) < arity:
            return value(PRIMITIVE, name, last_first)
        try:
            return operation(self, *args[::-1])
        except values.Mismatch:
            return None

    def equals(self, left: Node, right: Node) -> bool | None:
        return (left.form is right.form and compare(self, left, right) == 0) or None

    def is_at_most(self, left: Node, right: Node) -> bool | None:
        return (left.form is right.form and compare(self, left, right) <= 0) or None

    def one_more(self, number: Node, step: int = 1) -> Node | None:
        """The next counter of a `for`. It does not wrap around, so a loop up to `max_int` ends."""
        is_number = number.form is forms.NUMBER
        return value(forms.NUMBER, str(int(number.args[0]) + step)) if is_number else None

    def one_less(self, number: Node) -> Node | None:
        return self.one_more(number, -1)

    # ---- Arrays and records ----

    def new_array(self, elements: Node) -> Node:
        start = len(self.store)
        self.store += values.items_of(elements)
        return value(CELLS, str(start), str(len(self.store) - start))

    def addresses(self, array: Node) -> range | None:
        if array.form is not CELLS:
            return None
        start, length = map(int, array.args)
        return range(start, start + length) if start + length <= len(self.store) else None

    def elements_of(self, array: Node) -> Node | None:
        if (addresses := self.addresses(array)) is None:
            return None
        self.spend(len(addresses) / 4)
        return values.list_of(self.store[addresses.start : addresses.stop])

    def new_record(self, fields: Node) -> Node:
        return self._record(_by_label(fields))

    def updated(self, record: Node, fields: Node) -> Node | None:
        if record.form is not ml.RECORD:
            return None
        old = {label: self.field_of(record, label) for label in _by_label(record.args[0])}
        kept = {label: each for label, each in old.items() if each is not None}
        return self._record(kept | _by_label(fields))

    def _record(self, contents: dict[str, Node]) -> Node:
        fields = [
            ml.FIELD(label, MUTABLE(self.new(contents[label])) if is_mutable else contents[label])
            for label, is_mutable in self.definitions.layout(frozenset(contents))
        ]
        return value(ml.RECORD, ml.with_and(fields))

    def field_of(self, record: Node, label: str) -> Node | None:
        found = _slot(record, label)
        return self.read(found.args[0]) if found and found.form is MUTABLE else found

    def cell_of(self, record: Node, label: str) -> Node | None:
        found = _slot(record, label)
        return found.args[0] if found and found.form is MUTABLE else None


def _by_label(fields: Node) -> dict[str, Node]:
    return {each.args[0].rpartition(".")[2]: each.args[1] for each in ml.and_parts(fields)}


def _slot(record: Node, label: str) -> Node | None:
    """What a record holds in a field.

    The bare cell of `ref e` counts as a record with `contents`.
    """
    if record.form is forms.LOCATION and label == "contents":
        return MUTABLE(record)
    fields = _by_label(record.args[0]) if record.form is ml.RECORD else {}
    return fields.get(label.rpartition(".")[2])
