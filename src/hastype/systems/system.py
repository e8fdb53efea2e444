"""A type system, compiled."""

from functools import cached_property

from hastype.engine.budget import Budget
from hastype.engine.clauses import Clause
from hastype.engine.derivations import Recorder
from hastype.engine.relations import Property, Relation, mark_progress
from hastype.engine.search import Agenda, Search
from hastype.engine.terms import LogicVar, Node, Term, subterms
from hastype.primitives import recursive, variance
from hastype.primitives.evaluation import Evaluation
from hastype.rulefiles.definitions import Definition, Rule
from hastype.rulefiles.judgements import COVARIANCE, EVALUATION, TYPING, Claim, Judgement
from hastype.rulefiles.lint import typos
from hastype.syntax import forms
from hastype.syntax.source import Problem
from hastype.syntax.vocabulary import Vocabulary
from hastype.systems.compiler import compile_rule


def _kind_of(judgement: Judgement) -> type[Relation]:
    return (
        Evaluation if judgement is EVALUATION else Property if judgement.is_property else Relation
    )


class CompiledSystem:
    """One relation for each judgement. `typing` is the one for `Γ ⊢ e : τ`.

    `start` is the one that is asked about a whole term, which is usually the same.
    """

    def __init__(self, definition: Definition) -> None:
        self.definition = definition
        self.name = definition.name
        self.relations = {
            judgement: _kind_of(judgement)(judgement.text, judgement.subject)
            for judgement in definition.judgements
            if judgement.primitive is None
        }
        self.typing = self.relations[TYPING]
        self.start = self.relations[definition.start]
        self.evaluation = self.relations[EVALUATION]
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
        """The question about a whole term. One that is wholly unknown is found by `typing`."""
        if self.definition.recursive_types:
            term, type_ = recursive.unfolded(term), recursive.unfolded(type_)
        return (
            self.typing if type(term) is LogicVar else self.start,
            (environment, term, type_),
            None,
        )

    def search(self, budget: Budget, recorder: Recorder | None = None) -> Search:
        return self.equip(Search(budget, recorder))

    def equip(self, search: Search) -> Search:
        """Give a search what this system's primitives need. Every search goes through here."""
        search.caches[variance.RELATION] = self.relations[COVARIANCE]
        if self.definition.recursive_types:
            search.occurs_check, search.fold = False, recursive.folded
        return search
