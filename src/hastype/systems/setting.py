"""What a query is asked under: a system, assumptions, a notation and a time limit."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from hastype.engine.budget import DEFAULT_SECONDS, Budget
from hastype.engine.terms import Node, Term
from hastype.syntax import reading
from hastype.syntax.grammar_printing import GRAMMAR
from hastype.syntax.parsed import Parsed
from hastype.syntax.source import Problem, Source, invalid
from hastype.syntax.vocabulary import PLAIN
from hastype.systems import defaults
from hastype.systems.assumptions import Assumptions, assumptions_of
from hastype.systems.loader import Lineage, load
from hastype.systems.system import CompiledSystem, Goals


@dataclass(frozen=True)
class Options:
    """What the user chose. `assumed` holds texts of `x : T`, or of `val` lines.

    Each of `definitions` is a `let` with a hole for its body. Every term is put in that hole.
    With `free`, each variable of a term that nothing defines has one unknown type.
    """

    system: CompiledSystem | str | os.PathLike[str] | Lineage | None = None
    syntax: str | None = None
    assumed: Sequence[Source] = ()
    timeout: float | None = DEFAULT_SECONDS
    progress: Callable[[str], None] | None = None
    definitions: Sequence[Source] = ()
    engine: str | None = None
    goals: Goals = ()
    on_note: Callable[[Problem], None] | None = None
    free: bool = False

    def portable(self) -> Options:
        """The same choices for another process, which need not see our files."""
        system = self.chosen_system()
        files = system and tuple(
            (s.name, s.text) for each in system.definition.lineage() if (s := each.source)
        )
        goals = system.goals if system else ()
        return replace(self, system=files, progress=None, goals=goals, on_note=None)

    def budget(self) -> Budget:
        return Budget(self.timeout, progress=self.progress)

    def setting(self, default_system: str, notation: str, *, for_file: bool = False) -> Setting:
        system = (self.chosen_system() or load(default_system)).running_on(self.engine)
        if system.grammar is not None:
            from hastype.systems.own_grammar import GrammarAssumptions

            if self.syntax or for_file:
                raise invalid(f"the system {system.name} reads only terms, in its own grammar")
            assumptions: Assumptions = GrammarAssumptions(system)
            for source in self.assumed:
                assumptions.read(source)
            return Setting(system, assumptions, GRAMMAR, self.budget())
        assumptions = assumptions_of(system, self.assumed, for_file=for_file)
        if self.on_note is not None:
            for note in assumptions.notes:
                self.on_note(note)
        return Setting(system, assumptions, self.syntax or notation, self.budget())

    def chosen_system(self) -> CompiledSystem | None:
        if self.system is None and any(each.name.lower().endswith(".ml") for each in self.assumed):
            return load(defaults.OCAML)
        if self.system is None or isinstance(self.system, CompiledSystem):
            return self.system
        system = load(self.system)
        return CompiledSystem(system.definition, self.goals) if self.goals else system

    def about(self, term: Source | None = None, type_: Source | None = None) -> Options:
        """The same choices, with the typing judgement whose sorts read these texts."""
        system = self.chosen_system()
        is_parsed = isinstance(term, Parsed) or isinstance(type_, Parsed)
        if system is None or len(system.roles.choices) < 2 or is_parsed:
            return self
        from hastype.systems.typings import that_reads

        return replace(self, system=that_reads(system, term, type_))

    def read_term(
        self, source: Source, default_system: str | None = None, *, bare: bool = False
    ) -> tuple[Node, Setting]:
        """With no default, the system follows the notation. A `bare` term gets no definitions."""
        term, setting = self.about(source)._read_term(source, default_system, bare)
        if self.free:
            if setting.system.grammar:
                raise invalid("--free needs the built-in terms; use --assume, or `query` with ?Γ")
            setting.assumptions.admit_free(term)
        return term, setting

    def _read_term(
        self, source: Source, default_system: str | None, bare: bool
    ) -> tuple[Node, Setting]:
        system = self.chosen_system() or (load(default_system) if default_system else None)
        if isinstance(source, Parsed) or (system and system.grammar):
            setting = self.setting(default_system or defaults.TEXTBOOK, "ocaml")
            return setting.assumptions.read_term(source), setting
        vocabulary = system.vocabulary if system else PLAIN
        tree, notation = reading.read_raw_term(source, self.syntax, vocabulary)
        setting = self.setting(default_system or defaults.for_typing(notation), notation)
        if not self.definitions:
            return setting.assumptions.resolve_term(tree, source, notation), setting
        from hastype.systems.toplevel import around, names_of

        definitions = []
        for text in self.definitions:
            raw, its_notation = reading.read_raw_term(text, self.syntax, setting.system.vocabulary)
            definitions.append(setting.assumptions.resolve_term(raw, text, its_notation))
            setting.assumptions.define(names_of(definitions[-1]))
        term = setting.assumptions.resolve_term(tree, source, notation)
        for definition in () if bare else reversed(definitions):
            term = around(definition, term)
        return term, setting

    def read_type(self, source: Source, default_system: str) -> tuple[Node, Setting]:
        notation = reading.notation_of_type(source.text)
        setting = self.about(type_=source).setting(default_system, notation)
        return setting.read_type(source), setting


@dataclass(frozen=True)
class Setting:
    """`notation` is that of the question, and so of the answer."""

    system: CompiledSystem
    assumptions: Assumptions
    notation: str
    budget: Budget

    @property
    def environment(self) -> Term:
        return self.assumptions.environment

    @property
    def for_json(self) -> Setting:
        """JSON is in OCaml's notation, unless the system has a grammar of its own."""
        return self if self.system.grammar else replace(self, notation="ocaml")

    def read_type(self, source: Source) -> Node:
        return self.assumptions.read_type(source)  # type: ignore[no-any-return]
