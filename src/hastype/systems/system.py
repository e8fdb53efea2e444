"""A type system, compiled."""

from functools import cached_property

from hastype.engine.budget import Budget
from hastype.engine.clauses import Clause
from hastype.engine.derivations import Recorder
from hastype.engine.relations import Relation, mark_progress
from hastype.engine.search import Search
from hastype.engine.terms import Node, subterms
from hastype.syntax.source import Problem
from hastype.syntax.vocabulary import Vocabulary
from hastype.systems import variance
from hastype.systems.compiler import compile_rule
from hastype.systems.definitions import Definition, Rule
from hastype.systems.judgements import COVARIANCE, TYPING, Claim
from hastype.systems.lint import typos


class CompiledSystem:
    """One relation for each judgement. `typing` is the one for `Γ ⊢ e : τ`."""

    def __init__(self, definition: Definition) -> None:
        self.definition = definition
        self.name = definition.name
        self.relations = {
            judgement: Relation(judgement.text, judgement.subject)
            for judgement in definition.judgements
            if judgement.primitive is None
        }
        self.typing = self.relations[TYPING]
        self.rule_of: dict[Clause, Rule] = {}
        self.claims_of: dict[Clause, tuple[Claim, ...]] = {}
        for rule in definition.rules.values():
            clause, claims = compile_rule(rule, self.relations, definition.functions)
            self.rule_of[clause], self.claims_of[clause] = rule, claims
        for judgement, relation in self.relations.items():
            relation.define(
                clause
                for clause, rule in self.rule_of.items()
                if rule.conclusion.judgement == judgement
            )
        mark_progress(self.relations.values())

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
        }
        is_ocaml = definition.language == "ocaml"
        return Vocabulary(definition.declared, frozenset(mentioned), self.name, is_ocaml)

    @cached_property
    def warnings(self) -> tuple[Problem, ...]:
        return tuple(typo for rule in self.definition.rules.values() for typo in typos(rule))

    def search(self, budget: Budget, recorder: Recorder | None = None) -> Search:
        return self.equip(Search(budget, recorder))

    def equip(self, search: Search) -> Search:
        """Give a search what this system's primitives need. Every search goes through here."""
        search.caches[variance.RELATION] = self.relations[COVARIANCE]
        return search
