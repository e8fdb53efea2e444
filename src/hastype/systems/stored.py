"""Keeps the shipped systems on disk, compiled, since to read them is most of a short run."""

import os
import sys
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path

from hastype.engine import clauses, equations, lists, negation, relations, terms
from hastype.primitives.evaluation import Evaluation
from hastype.primitives.lookup import EXTEND
from hastype.rulefiles import definitions, judgement_roles, judgements, outline, phrases
from hastype.syntax.cache import cached
from hastype.syntax.language import LANGUAGES
from hastype.syntax.vocabulary import Vocabulary
from hastype.systems.includes import JoinedSource
from hastype.systems.system import CompiledSystem

_PACKAGE = Path(__file__).parents[1]
_READERS = ("engine", "syntax", "grammars", "primitives", "rulefiles", "systems", "ocaml")

_PARTS = (
    *(terms.form, terms.Notation, terms.Meta, terms.Node),
    *(clauses.Clause, negation.Negation, Evaluation),
    *(relations.Relation, relations.Property, relations.OfContexts, relations.Patience),
    *(equations.Equations, lists.Elements, lists.Unzipping),
    *(judgements.Claim, judgements.Function, judgements.Helper, judgements.Judgement),
    *(outline.Outline, phrases.Phrase, outline.RuleText, outline.FunctionText),
    *(definitions.Definition, definitions.Rule, judgement_roles.JudgementRoles),
    *(JoinedSource, Vocabulary, CompiledSystem),
)
"""What a stored system is made of. None of them reads or writes a file, or takes code as text."""


def version_of(folder: str | Path) -> str:
    """Changes whenever a file under the folder does."""
    return " ".join(sorted(_stamps(folder)))


def _stamps(folder: str | Path) -> Iterator[str]:
    for each in os.scandir(folder):
        if each.is_file():
            yield f"{each.name} {each.stat().st_size} {each.stat().st_mtime_ns}"
        elif each.name not in ("__pycache__", "stdlib"):
            yield from _stamps(each.path)


@cache
def _code_version() -> str:
    return f"{sys.version} {_PACKAGE} {[version_of(_PACKAGE / each) for each in _READERS]}"


def _owned_by_code(has_language: bool) -> list[object]:
    """What a stored system refers to by number: the built-in judgements and the primitives."""
    built_in, functions = [*judgements.BUILT_IN], [*judgements.FUNCTIONS.values()]
    for language in LANGUAGES.values() if has_language else ():
        words = language.rule_words()
        built_in += words.judgements
        functions += words.functions.values()
    return [
        *built_in,
        *(each.primitive for each in built_in if each.primitive),
        *(each.procedure for each in functions),
        EXTEND,
    ]


def stored(name: str, version: str, compile_: Callable[[], CompiledSystem]) -> CompiledSystem:
    """`version` is that of the rule files. A system with a language has that language's name."""

    def make() -> CompiledSystem:
        system = compile_()
        system.vocabulary.parsers.clear()
        return system

    inputs = f"{name} {version} {_code_version()}"
    return cached("system", inputs, make, _PARTS, _owned_by_code(name in LANGUAGES))
