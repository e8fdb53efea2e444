"""OCaml as a `Language`. Each part is imported when it is first needed, to start quickly."""

import re
from collections.abc import Collection, Mapping
from importlib.resources import files
from typing import Any

from hastype.engine.terms import LogicVar, Term
from hastype.syntax.language import Grammar, RuleWords

_NAME = re.compile(r"[a-z_][A-Za-z0-9_']*|[-!$%&*+./:<=>?@^|~]+")


class OCaml:
    def grammar(self, vocabulary: Any) -> Grammar:
        from hastype.ocaml.syntax.actions import actions_for
        from hastype.ocaml.syntax.lexer import OCamlLexer

        text = (files("hastype.ocaml.syntax") / "ocaml.lark").read_text(encoding="utf-8")
        return Grammar(text, actions_for(vocabulary), ["file"], OCamlLexer)

    def resolver(self, vocabulary: Any, assumed: Collection[str]) -> Any:
        from hastype.ocaml.syntax.resolve import CoreResolver, OCamlResolver

        return (OCamlResolver if vocabulary.ocaml else CoreResolver)(vocabulary, assumed)

    def printer(self, fixed: Mapping[LogicVar, str] | None) -> Any:
        from hastype.ocaml.modules.printing import ModulePrinter

        return ModulePrinter(fixed)

    def is_name(self, text: str) -> bool:
        from hastype.ocaml.syntax.lexer import KEYWORDS

        return text not in KEYWORDS and bool(_NAME.fullmatch(text))

    def bound_names(self, pattern: Term) -> list[str]:
        from hastype.ocaml.syntax.scoping import bound_by

        return bound_by(pattern)

    def rule_words(self) -> RuleWords:
        from hastype.ocaml import primitives as core
        from hastype.ocaml.modules import primitives as modules
        from hastype.ocaml.running.words import FORMS
        from hastype.ocaml.syntax.forms import FEATURES

        return RuleWords(
            modules.ROOTS,
            (*FEATURES, *FORMS),
            (*core.JUDGEMENTS, *modules.JUDGEMENTS),
            {**core.FUNCTIONS, **modules.FUNCTIONS},
        )

    def assumptions(self, system: Any, *, for_file: bool) -> Any:
        from hastype.ocaml.program import CoreProgram, Program

        return (
            Program(system, for_file=for_file) if system.vocabulary.ocaml else CoreProgram(system)
        )

    def read_components(self, assumptions: Any, source: Any) -> None:
        from hastype.ocaml.components import read_components

        read_components(assumptions, source)

    def definitions(self, system: Any) -> Any:
        from hastype.ocaml.running.definitions import library_alone

        return library_alone(system)

    def cause(self, conflict: Any, words: Any) -> Any:
        from hastype.ocaml.messages import ocaml_cause
        from hastype.ocaml.modules.messages import module_cause

        return module_cause(conflict, words) or ocaml_cause(conflict, words)

    def random_term(self, type_: Any, setting: Any, size: int, rng: Any) -> Any:
        from hastype.ocaml.generation.terms import random_term

        return random_term(type_, setting, size, rng)

    def slips(self) -> Any:
        from hastype.ocaml.slips import OCamlSlips

        return OCamlSlips()


LANGUAGE = OCaml()
