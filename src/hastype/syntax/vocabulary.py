"""What a system adds to the notations."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from hastype.engine.terms import Form
from hastype.syntax.forms import INTERSECTION, TYPE


@dataclass(frozen=True, eq=False)
class Vocabulary:
    """`declared` holds the forms of `syntax` blocks; a later one hides an earlier of its name.

    `supported` holds the forms that the rules of `system` mention; None allows every form.
    With `ocaml`, OCaml's notation is read as OCaml reads it: `fst` and `+` are library values
    and `Left` is a constructor. Otherwise they are the forms that the other notations write.
    """

    declared: tuple[Form, ...] = ()
    supported: frozenset[Form] | None = None
    system: str = ""
    ocaml: bool = False
    parsers: dict[str, Any] = field(default_factory=dict)

    def _by_literal(self, *layouts: str) -> dict[tuple[bool, str], Form]:
        return {
            (form.sort == TYPE, piece): form
            for form in self.declared
            if form.notation and form.notation.layout in layouts
            for piece in form.notation.pieces
            if isinstance(piece, str)
        }

    @cached_property
    def words(self) -> Mapping[tuple[bool, str], Form]:
        """The forms that are a word with arguments, by whether they are types and by the word."""
        return self._by_literal("call", "word")

    @cached_property
    def operators(self) -> Mapping[tuple[bool, str], Form]:
        return self._by_literal("infix")

    @cached_property
    def grammatical(self) -> tuple[Form, ...]:
        """The forms that need a rule of their own in a grammar."""
        plain = ("call", "word", "infix")
        return tuple(f for f in self.declared if f.notation and f.notation.layout not in plain)

    @cached_property
    def has_conjunctions(self) -> bool:
        """Whether `∧` is the `&` of conjunctive types. Elsewhere it is a product, as in logic."""
        is_declared = any((True, symbol) in self.operators for symbol in ("∧", "/\\"))
        return INTERSECTION in (self.supported or ()) and not is_declared

    def supports(self, form: Form) -> bool:
        return self.supported is None or form in self.supported


PLAIN = Vocabulary()
