"""The unknown parts of a term, and the place at which one is being filled."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from random import Random
from typing import Any, NamedTuple

from hastype.engine.state import State
from hastype.engine.terms import Form, LogicVar, Node, Term, form_of
from hastype.ocaml.program import Program
from hastype.primitives.environments import visible
from hastype.primitives.schemes import AXIOM
from hastype.syntax import forms


class Hole(NamedTuple):
    """Wishes for an unknown part of a term. They guide the draw, and the rules decide its type."""

    is_pattern: bool = False
    share: float = 1  # its weight when the room of its parent is shared out
    room: int = 0  # about how many nodes it should have; less than 0 if its parent had none
    among: Collection[Form] | None = None  # the forms to draw from, for it and for its parts
    expected: Term = None  # a type for it, where the rules would ask for one too late
    recursive: str | None = None  # a name that it should use, from a `let rec` around it
    is_general: bool = False  # whether it should leave the variables of its type open
    is_nameless: bool = False  # for a pattern that should bind nothing
    is_aliased: bool = False  # for a pattern that `as` names already
    definitions: int = 0  # how many top-level definitions it stands for


class Names:
    """Gives each binder of a program its own name."""

    def __init__(self, taken: Collection[str]) -> None:
        self.taken, self.given = taken, set[str]()
        self.counts: Counter[str] = Counter()

    def new(self, stems: str) -> str:
        """An unused name, from a letter of `stems`. Different sets of stems must
        share no letter.
        """
        while True:
            number, place = divmod(self.counts[stems], len(stems))
            self.counts[stems] += 1
            if (name := f"{stems[place]}{number or ''}") not in self.taken:
                self.given.add(name)
                return name


@dataclass
class Site:
    """A goal whose term is `hole`. A sketch for it notes its own holes in `parts`."""

    program: Program
    rng: Random
    names: Names
    hole: Hole
    environment: Term
    wanted: Term
    state: State
    parts: dict[LogicVar, Hole] = field(default_factory=dict)

    def part(self, **wishes: Any) -> LogicVar:
        """A new hole, which is a pattern if this one is."""
        hole = Hole(self.hole.is_pattern, among=self.hole.among, is_nameless=self.hole.is_nameless)
        variable: LogicVar = LogicVar()
        self.parts[variable] = hole._replace(**wishes)
        return variable

    def pattern(self, among: Collection[Form] | None = None) -> LogicVar:
        return self.part(is_pattern=True, share=0.6, among=among)

    @cached_property
    def head(self) -> Form | None:
        """The form of the wanted type, if that is known."""
        return form_of(self.state.walk(self.wanted))

    @cached_property
    def bindings(self) -> list[tuple[str, Term]]:
        """The values, constructors and fields that the program has bound, the latest first."""
        return list(visible(self.environment, self.state))[::-1]

    def body_of(self, scheme: Term) -> Term:
        """A scheme without its quantifiers."""
        while form_of(scheme := self.state.walk(scheme)) in (forms.SCHEME, AXIOM):
            scheme = scheme.args[-1]
        return scheme

    def results(self, scheme: Term) -> Iterator[Form | None]:
        """The form of a value's type with no argument, with one, and so on."""
        type_ = self.body_of(scheme)
        yield form_of(type_)
        while type(type_) is Node and type_.form is forms.ARROW:
            yield form_of(type_ := self.state.walk(type_.args[1]))

    def may_be(self, head: Form | None) -> bool:
        """Whether a type with this outer form could be the wanted one. None stands for any form."""
        return head is None or self.head in (None, head)
