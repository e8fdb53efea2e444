"""A type system, compiled."""

from collections.abc import Callable
from copy import copy
from functools import cached_property

from hastype.engine.agenda import Agenda, Procedure
from hastype.engine.budget import Budget
from hastype.engine.clauses import Clause
from hastype.engine.derivations import Recorder
from hastype.engine.goals import Goal
from hastype.engine.progress import mark_progress, mark_tabled
from hastype.engine.relations import Property, Relation
from hastype.engine.search import ENGINES, Search
from hastype.engine.terms import Node, Term, subterms
from hastype.primitives import recursive, variance
from hastype.primitives.evaluation import Evaluation
from hastype.primitives.foreign import premise
from hastype.rulefiles.definitions import Definition, Rule
from hastype.rulefiles.judgements import (
    BUILT_IN,
    COVARIANCE,
    EVALUATION,
    TYPING,
    Claim,
    Judgement,
    judgement,
)
from hastype.rulefiles.lint import typos
from hastype.syntax import forms
from hastype.syntax.source import Problem, invalid
from hastype.syntax.vocabulary import Vocabulary
from hastype.systems.compiler import compile_rule

Goals = tuple[tuple[str, Callable[..., Goal]], ...]
"""Judgements by their text, each with a user's function from its parts to a kanren goal."""


def _supplied(text: str, definition: Definition) -> Judgement:
    wanted = judgement(text, roots=definition.roots)
    if wanted not in definition.judgements or wanted in BUILT_IN:
        raise invalid(f"the system {definition.name} has no line `judgement {text}`")
    for rule in definition.rules.values():
        if rule.conclusion.judgement == wanted:
            raise rule.source.error(
                f"`{text}` is given as a goal, so it can have no rule", rule.span
            )
    return wanted


def _kind_of(each: Judgement) -> type[Relation]:
    return Evaluation if each is EVALUATION else Property if each.is_property else Relation


class CompiledSystem:
    """One relation for each judgement. `typing` is the one for `Γ ⊢ e : τ`.

    `start` is the one that is asked about a whole term, which is usually the same.
    """

    def __init__(self, definition: Definition, goals: Goals = ()) -> None:
        self.definition, self.goals = definition, goals
        self.on_kanren = False
        self.supplied = {_supplied(text, definition): premise(text, make) for text, make in goals}
        self.name = definition.name
        self.relations = {
            each: _kind_of(each)(each.text, each.subject)
            for each in definition.judgements
            if each.primitive is None
        }
        self.typing = self.relations[TYPING]
        self.start = self.relations[definition.start]
        self.evaluation = self.relations[EVALUATION]
        self.rule_of: dict[Clause, Rule] = {}
        self.claims_of: dict[Clause, tuple[Claim, ...]] = {}
        for rule in definition.rules.values():
            clause, claims = compile_rule(rule, self.procedure, definition.functions)
            self.rule_of[clause], self.claims_of[clause] = rule, claims
        for each, relation in self.relations.items():
            relation.define(
                clause for clause, rule in self.rule_of.items() if rule.conclusion.judgement == each
            )
        mark_progress(self.relations.values())
        mark_tabled(self.relations.values())

    def procedure(self, of: Judgement) -> Procedure:
        return of.primitive or self.supplied.get(of) or self.relations[of]

    def running_on(self, engine: str | None) -> "CompiledSystem":
        """The same rules, with each search run by that engine."""
        if engine not in (None, *ENGINES):
            raise invalid(f"unknown engine `{engine}`; choose from {', '.join(ENGINES)}")
        return self._on_kanren if engine == "kanren" and not self.on_kanren else self

    @cached_property
    def _on_kanren(self) -> "CompiledSystem":
        twin = copy(self)
        twin.on_kanren = True
        return twin

    @cached_property
    def parent(self) -> "CompiledSystem | None":
        return CompiledSystem(self.definition.parent) if self.definition.parent else None

    @cached_property
    def vocabulary(self) -> Vocabulary:
        definition = self.definition
        mentioned = {
            part.form
            for rule in definition.rules.values()
            for claim in rule.claims
            for arg in claim.args
            for part in subterms(arg)
            if type(part) is Node
            # A built-in form whose typing rule was removed is gone, though it can be evaluated.
            and (claim.judgement is not EVALUATION or part.form in definition.declared)
        }
        mentioned |= {forms.MU, forms.STAR} if definition.recursive_types else set()
        is_ocaml = definition.language == "ocaml"
        return Vocabulary(definition.declared, frozenset(mentioned), self.name, is_ocaml)

    @cached_property
    def warnings(self) -> tuple[Problem, ...]:
        return tuple(typo for rule in self.definition.rules.values() for typo in typos(rule))

    def goal(self, environment: Term, term: Term, type_: Term) -> Agenda:
        """The question about a whole term."""
        return self.start, (environment, self.usable(term), self.usable(type_)), None

    def usable(self, written: Term) -> Term:
        return recursive.unfolded(written) if self.definition.recursive_types else written

    def search(self, budget: Budget, recorder: Recorder | None = None) -> Search:
        return self.equip(Search(budget, recorder))

    def equip(self, search: Search) -> Search:
        """Give a search what this system's primitives need. Every search goes through here."""
        search.on_kanren = self.on_kanren
        search.caches[variance.RELATION] = self.relations[COVARIANCE]
        if self.definition.recursive_types:
            search.occurs_check, search.fold = False, recursive.folded
        return search
