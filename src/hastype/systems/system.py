"""A type system, compiled."""

from collections.abc import Callable, Sequence
from copy import copy
from functools import cached_property, partial
from typing import Any

from toolz import groupby, valmap

from hastype.engine.agenda import Agenda, Procedure
from hastype.engine.budget import Budget
from hastype.engine.clauses import Clause
from hastype.engine.derivations import Recorder
from hastype.engine.equality import EQUAL
from hastype.engine.goals import Goal
from hastype.engine.progress import mark_progress, mark_tabled
from hastype.engine.relations import OfContexts, Property, Relation
from hastype.engine.search import ENGINES, Search
from hastype.engine.terms import LogicVar, Node, Term, form_of, subterms
from hastype.primitives import recursive, variance
from hastype.primitives.evaluation import RUNNER, Evaluation
from hastype.primitives.foreign import premise
from hastype.primitives.freshness import Binder, with_new_binders
from hastype.primitives.labelling import VALUES
from hastype.primitives.lookup import UNBOUND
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
from hastype.rulefiles.lint import misread_letter, typos
from hastype.syntax import forms
from hastype.syntax.language import LANGUAGES
from hastype.syntax.source import InvalidInput, Problem, invalid
from hastype.syntax.vocabulary import Vocabulary
from hastype.systems.binders import binder_of_subject, names_in_types, other_binders
from hastype.systems.compiler import compile_rule

Goals = tuple[tuple[str, Callable[..., Goal]], ...]
"""Judgements by their text, each with a user's function from its parts to a kanren goal."""


def _supplied(text: str, definition: Definition) -> Judgement:
    same = (each for each in definition.judgements if each.text.split() == text.split())
    wanted = next(same, None) or judgement(text, roots=definition.roots)
    if wanted not in definition.judgements or wanted in BUILT_IN or wanted.primitive:
        raise invalid(f"the system {definition.name} has no line `judgement {text}`")
    for rule in definition.rules.values():
        if rule.conclusion.judgement == wanted:
            raise rule.source.error(
                f"`{text}` is given as a goal, so it can have no rule", rule.span
            )
    return wanted


def _relation(of: Judgement, rules: Sequence[Rule], is_typing: bool) -> Relation:
    """Rules are picked by the judgement's first term, unless only a later one ever has a form."""
    usual = of.helper.relation if of.helper else Relation
    kind = Evaluation if of is EVALUATION else Property if of.is_property else usual
    if kind is Relation and of.form is not None and set(of.slots) == {forms.ENVIRONMENT}:
        kind = OfContexts
    if of.helper is not None:
        return kind(of.text, of.subject, of.helper.patience, of.helper.subjects[1:])
    formed = [
        i for rule in rules for i, arg in enumerate(rule.conclusion.args) if type(arg) is Node
    ]
    is_fixed = of.form is None or is_typing or of.is_property or of.subject in formed
    return kind(of.text, of.subject if is_fixed else min(formed, default=of.subject))


class CompiledSystem:
    """One relation for each judgement. `typing` is the one for `Γ ⊢ e : τ`, or with that role.

    `start` is the one that is asked about a whole term, which is usually the same.
    """

    def __init__(self, definition: Definition, goals: Goals = ()) -> None:
        self.definition, self.goals = definition, goals
        self.on_kanren = False
        self.supplied = {_supplied(text, definition): premise(text, make) for text, make in goals}
        self.name, self.roles, self.grammar = definition.name, definition.roles, definition.grammar
        rules = [*definition.rules.values(), *definition.helpers]
        concluding = groupby(lambda rule: rule.conclusion.judgement, rules)
        typings = (self.roles.typing, self.roles.checking)
        self.relations = {
            each: _relation(each, concluding.get(each, ()), each in typings)
            for each in (*definition.judgements, TYPING, EVALUATION, COVARIANCE)
            if each.primitive is None
        }
        self.start = self.relations[definition.start]
        self.typing = self.start if self.grammar else self.relations[TYPING]
        self.checking = self.relations[self.roles.checking] if self.roles.checking else self.start
        self.evaluation = self.relations[EVALUATION]
        self._names_in_types = names_in_types(definition)
        self.rule_of: dict[Clause, Rule] = {}
        self.claims_of: dict[Clause, tuple[Claim, ...]] = {}
        for each, relation in self.relations.items():
            relation.define(
                self.compiled(rule, relation.subject) for rule in concluding.get(each, ())
            )
        self.hidden = {
            clause for clause, rule in self.rule_of.items() if rule in definition.helpers
        }
        mark_progress(self.relations.values())
        for each, relation in self.relations.items():
            for clause in relation.clauses if each.helper and each.helper.shrinks else ():
                clause.may_loop = False
        mark_tabled(self.relations.values())

    def compiled(self, rule: Rule, subject: int) -> Clause:
        clause, claims = compile_rule(rule, self.procedure, self.definition.functions, subject)
        self.rule_of[clause], self.claims_of[clause] = rule, claims
        if binders := self._binders(rule, clause, subject):
            slots = enumerate(rule.conclusion.judgement.slots)
            contexts = tuple(slot for slot, sort in slots if sort == forms.ENVIRONMENT)
            clause.prepare = partial(with_new_binders, binders, contexts)
        return clause

    def _binders(self, rule: Rule, clause: Clause, subject: int) -> list[Binder]:
        """Those that get new names before the rule is used."""
        # In the built-in notation, `x ∉ Γ` is about the name as it was written.
        forbids = any(x.judgement.primitive is UNBOUND and "dom" not in x.text for x in rule.claims)
        own = binder_of_subject(rule, clause, subject, self._names_in_types)
        found = [own] if own and self._minds_names and (self.grammar or not forbids) else []
        if self.grammar and rule.conclusion.judgement.helper is None:
            functions = self.definition.functions
            others = other_binders(rule, clause, subject, self._names_in_types, functions)
            found += (each for each in others if not own or each[:2] != own[:2])
        return found

    @cached_property
    def _minds_names(self) -> bool:
        """Whether a binding that hides another could matter: it cannot to the usual lookup."""
        definition = self.definition
        if definition.grammar or definition.language:
            return definition.grammar is not None
        in_types = any(
            x.sort == forms.TYPE and {forms.TERM, forms.NAME} & set(x.slots)
            for x in definition.declared
        )
        return in_types or any(
            claim.judgement.primitive is UNBOUND
            or (claim is rule.conclusion and sort == forms.ENVIRONMENT and type(arg) is Node)
            for rule in definition.rules.values()
            for claim in rule.claims
            for arg, sort in zip(claim.args, claim.judgement.slots, strict=True)
        )

    @property
    def has_plain_typing(self) -> bool:
        """Whether one judgement, of a context, a term and a type, gives all the typings."""
        return self.checking is self.start and not self.roles.extras

    def has_premises(self, procedure: Procedure) -> bool:
        """Whether it stands for premises that a derivation shows, as a `for each` does."""
        return procedure in self._holders_of_premises

    @cached_property
    def _holders_of_premises(self) -> set[Procedure]:
        written = {relation for each, relation in self.relations.items() if each.helper is None}
        helpers = [x for each, x in self.relations.items() if each.helper and each.helper.shrinks]
        found: set[Procedure] = set()
        while more := {
            relation
            for relation in helpers
            for clause in relation.clauses
            for callee, _ in clause.body
            if relation not in found and (callee in written or callee in found)
        }:
            found |= more
        return found

    def procedure(self, of: Judgement | Procedure) -> Procedure:
        if not isinstance(of, Judgement):
            return of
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
        """None for an Ott file, too: it is read only together with what extends it."""
        parent = self.definition.parent
        is_whole = parent and (parent.grammar or not self.grammar)
        return CompiledSystem(parent) if parent and is_whole else None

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
        found = (typo for rule in self.definition.rules.values() for typo in typos(rule))
        files = (each.source for each in self.definition.lineage() if each.own and each.source)
        misread = (problem for source in files for problem in misread_letter(source))
        return (*misread, *(self.grammar.warnings if self.grammar else ()), *found)

    def goal(self, environment: Term, term: Term, type_: Term) -> Agenda:
        """The question about a whole term. The type may come with the outputs after it."""
        if self.grammar and self.roles.typing is None:
            raise lacking(self, "typing", "Γ ⊢ t : T")
        relation = self.checking if type(type_) is Node else self.start
        extras = [each or LogicVar() for each in self.roles.extras]
        if relation is not self.start:
            extras = [LogicVar() for _ in self.roles.checking.slots[3:]]  # type: ignore[union-attr]
        rest: Agenda = None
        if (outputs := self.roles.outputs) and form_of(type_) is outputs:
            type_, *extras[: len(outputs.slots) - 1] = type_.args
        elif outputs and type(type_) is LogicVar:
            whole, type_ = type_, LogicVar()
            rest = EQUAL, (whole, outputs(type_, *extras[: len(outputs.slots) - 1])), None
        return relation, (environment, self.usable(term), self.usable(type_), *extras), rest

    def usable(self, written: Term) -> Term:
        return recursive.unfolded(written) if self.definition.recursive_types else written

    def search(self, budget: Budget, recorder: Recorder | None = None) -> Search:
        return self.equip(Search(budget, recorder))

    def equip(self, search: Search) -> Search:
        """Give a search what this system's primitives need. Every search goes through here."""
        search.on_kanren = self.on_kanren
        if self.grammar is not None:
            search.caches[VALUES] = valmap(self.procedure, self.grammar.values)
            search.opaque = self.grammar.opaque
        search.caches[variance.RELATION] = self.relations[COVARIANCE]
        if self.definition.language:
            search.caches[RUNNER] = self.value_of
        if self.definition.recursive_types:
            search.occurs_check, search.fold = False, recursive.folded
        return search

    def value_of(self, term: Node, budget: Budget, definitions: Any = None) -> Node | None:
        """The goal `term ⇓ v` under a language. By default only its library is defined."""
        definitions = definitions or LANGUAGES[str(self.definition.language)].definitions(self)
        run = definitions.run(term, budget, goals=True)
        return definitions.as_source(run) if run.outcome == "value" else None


def lacking(system: CompiledSystem, role: str, example: str) -> InvalidInput:
    return invalid(
        f"the system {system.name} has no {role} judgement; declare one such as `{example}`, "
        f"or put `({role})` after the one that has that role"
    )
