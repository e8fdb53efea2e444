"""Picks, of the several typing judgements of an Ott file, the one that a question is about."""

from dataclasses import replace
from functools import lru_cache

from hastype.engine.terms import LogicVar
from hastype.grammars.lexer import Mode
from hastype.grammars.parser import GrammarParser
from hastype.grammars.tie_breaks import TIE
from hastype.ott.system import with_typing
from hastype.rulefiles.definitions import Definition
from hastype.rulefiles.judgement_roles import Typing
from hastype.syntax.source import Misplaced, Source
from hastype.systems.system import CompiledSystem


def that_reads(system: CompiledSystem, term: Source | None, type_: Source | None) -> CompiledSystem:
    """The system with the first typing whose sorts read these texts. By default, the first."""
    assert system.grammar is not None
    parser, choices = system.grammar.parser, system.roles.choices
    fitting = (x for x in choices if _reads(parser, term, x.term) and _reads(parser, type_, x.type))
    chosen = next(fitting, choices[0])
    if chosen == choices[0]:
        return system
    return CompiledSystem(_with_typing(system.definition, chosen), system.goals)


def _reads(parser: GrammarParser, source: Source | None, stem: str) -> bool:
    try:
        if source is not None:
            sort, text = parser.grammar.stems[stem], source.text
            parser.parse(text, (0, len(text)), sort, Mode.TERM, lambda *_: LogicVar())
    except Misplaced as error:
        return error.message.startswith(TIE)
    return True


@lru_cache(maxsize=16)
def _with_typing(system: Definition, typing: Typing) -> Definition:
    other = with_typing(system, typing)
    return replace(other, roles=replace(other.roles, choices=(typing,)))
