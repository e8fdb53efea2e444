"""Sentences for the failures that are particular to `language ocaml`.

Each function looks at one failure, and gives None unless it is of its kind.
"""

from itertools import takewhile

from hastype.engine.derivations import Failure, Use
from hastype.engine.terms import Node, Span, Term, subterms
from hastype.forward.explain.causes import is_capitalised, names_in_scope, respelt, similar
from hastype.forward.explain.conflict import Conflict, span_of, subject_of
from hastype.forward.explain.holes import Types
from hastype.forward.explain.mismatches import clash, local_types
from hastype.forward.explain.wording import Wording
from hastype.ocaml import formats, members
from hastype.ocaml.syntax import forms as ml
from hastype.ocaml.syntax.scoping import bound_by, free_variables
from hastype.primitives.environments import unchain
from hastype.syntax import forms
from hastype.syntax.resolve import count_of
from hastype.syntax.source import Problem

_PATTERN = "Γ ⊢ p : τ ⊣ Δ"
_DECLARE = "Γ ⊢ bs declare Δ"
_SAFE = "e is safe for p"
_ALL_FIELDS = "Γ ⊢ fs are all of τ"
_FIELD_LISTS = (_ALL_FIELDS, "Γ ⊢ fs are some of τ", "Γ ⊢ τ is τ but for fs")


def ocaml_cause(conflict: Conflict, words: Wording) -> Problem | None:
    for failure in conflict.failures:
        if failure.use is not None and (
            problem := _Reader(conflict, failure, failure.use, words).read()
        ):
            return problem
    return None


def _written(term: Term) -> Span | None:
    """The place of `term`, or of the first written term in it."""
    nodes = (part for part in subterms(term) if type(part) is Node)
    return next((node.span for node in nodes if node.span and node.form.sort == forms.TERM), None)


def _width(term: Term) -> int:
    """How many parts a tuple, or the type of one, has."""
    width = 1
    while type(term) is Node and term.form in (ml.PREPEND, ml.PREPEND_TYPE):
        width, term = width + 1, term.args[1]
    return width + (type(term) is Node and term.form in (forms.PAIR, forms.PRODUCT))


class _Reader:
    def __init__(self, conflict: Conflict, failure: Failure, use: Use, words: Wording) -> None:
        self.conflict, self.use, self.words = conflict, use, words
        self.state, self.args = failure.state, failure.args
        self.goal = getattr(failure.procedure, "name", None)
        self.term = subject_of(use)

    def read(self) -> Problem | None:
        return (
            self.constructor()
            or self.field()
            or self.fields()
            or self.bound_twice()
            or self.or_pattern()
            or self.pattern()
            or self.module()
            or self.format()
            or self.recursion()
            or self.annotation()
            or self.missing_else()
        )

    def problem(self, message: str, *notes: str, span: Span | None = None) -> Problem:
        return self.words.problem(message, span or span_of(self.use), *notes)

    def constructor(self) -> Problem | None:
        for use in self.use.outward():
            term = subject_of(use)
            if type(term) is not Node or term.form not in (forms.PAIR, ml.PREPEND):
                break
        if type(term) is not Node or term.form not in (ml.CONSTANT, ml.CONSTRUCT):
            return None
        if use.relation is not self.conflict.site.use.relation and use.relation.name != _PATTERN:
            return None
        name = term.args[0]
        signature = members.signature_of(name, use.args[2], use.args[0], use.before)
        if signature is None:
            known = filter(is_capitalised, names_in_scope(use))
            notes = respelt(name, known, use, self.conflict, self.words)
            return self.problem(f"the constructor `{name}` is not defined", *notes, span=term.span)
        needed = {ml.NULLARY: 0, ml.UNARY: 1}.get(signature.form, _width(signature.args[0]))
        given = _width(term.args[1]) if term.form is ml.CONSTRUCT else 0
        if given == needed or (given and (needed == 1 or term.args[1].form is ml.WILDCARD)):
            return None
        takes = f"takes {count_of(needed, 'argument')}, but has {given or 'none'}"
        return self.problem(f"the constructor `{name}` {takes}", span=term.span)

    def unknown_field(self, label: str, span: Span | None) -> Problem:
        known = (name[1:] for name in names_in_scope(self.use) if name.startswith("."))
        notes = [f"a similar name is `{other}`" for other in similar(label, known)[:1]]
        return self.problem(f"the field `{label}` is not defined", *notes, span=span)

    def field(self) -> Problem | None:
        if self.goal not in ("Γ ⊢ l : σ in τ", "Γ ⊢ l is mutable in τ"):
            return None
        environment, label, record = self.args[0], self.state.walk(self.args[1]), self.args[-1]
        if self.goal == "Γ ⊢ l is mutable in τ":
            return self.problem(f"the field `{label}` is not mutable")
        signature = members.signature_of(label, record, environment, self.state, field=True)
        if signature is None:
            return self.unknown_field(label, None)
        found = clash(Types(record, signature.args[0], self.state), self.words)
        if found is None:
            return None
        message = f"the field `{label}` belongs to {found.wanted}, not to {found.found}"
        if self.term.form in (ml.GET, ml.SET) and (span := self.term.args[0].span):
            types = f"has type {found.found}, but the field `{label}` belongs to {found.wanted}"
            return self.problem(f"{self.words.quote(span)} {types}", span=span)
        return self.problem(message)

    def fields(self) -> Problem | None:
        if self.goal not in _FIELD_LISTS:
            return None
        environment, state, exact = self.args[0], self.state, self.goal == _ALL_FIELDS
        listed, types = (
            (self.args[3], self.args[1:3]) if len(self.args) > 3 else (self.args[1], self.args[2:])
        )
        labels = members.labels_of(listed, state)
        record = members.record_for(labels, environment, state, *types, exact=exact)
        seen: set[str] = set()
        rest = state.walk(listed)
        for label in labels:
            field, rest = rest.args if rest.form is ml.AND else (rest, rest)
            bare = label.rpartition(".")[2]
            if bare in seen:
                return self.problem(f"the field `{label}` is given twice", span=field.span)
            seen.add(bare)
            if record is None or bare not in record.members:
                if record is None or members.record_for([label], environment, state) is None:
                    return self.unknown_field(label, field.span)
                message = f"the field `{label}` does not belong to {record.declaration.name}"
                return self.problem(message, span=field.span)
        if record and exact and (missing := [each for each in record.members if each not in seen]):
            names = ", ".join(f"`{name}`" for name in missing)
            return self.problem(f"this record lacks the field{'s' * (len(missing) > 1)} {names}")
        if self.term.form is ml.UPDATE and not members.record_for([], environment, state, types[1]):
            old = self.term.args[0].span
            found = f"{self.words.quote(old)} has type {self.words.types(state, types[1])[0]}"
            if type(state.walk(types[1])) is Node:
                return self.problem(f"{found}, but `with` needs a record", span=old)
        return None

    def names(self) -> list[dict[str, Term]]:
        """What each of the two environments of the failed goal binds."""
        return [dict(unchain(each, self.state)[0]) for each in self.args[:2]]

    def place_of(self, name: str, term: Term) -> Span | None:
        """Where a pattern, or the left side of a binding, has `name` for the first time."""
        pending = [term]
        while pending:
            if type(part := pending.pop()) is Node:
                if part.form in (forms.VAR, ml.ALIAS) and part.args[-1] == name:
                    return part.span
                pending += part.args[:1] if part.form is ml.EQUALS else part.args[::-1]
        return None

    def bound_twice(self) -> Problem | None:
        if self.goal != "both":
            return None
        first, second = self.names()
        name = next((name for name in second if name in first), None)
        if name is None:
            return None
        return self.problem(
            f"`{name}` is bound twice", span=self.place_of(name, self.term.args[-1])
        )

    def or_pattern(self) -> Problem | None:
        if self.goal != "Δ agrees with Δ":
            return None
        left, right = self.names()
        for name in (*left, *right):
            if name not in left or name not in right:
                return self.problem(f"`{name}` is bound on only one side of this `|` pattern")
        for name in left:
            if found := clash(Types(left[name], right[name], self.state), self.words):
                sides = f"{found.found} on the left of `|`, but {found.wanted} on the right"
                return self.problem(f"`{name}` has type {sides}{found.cycle}")
        return self.problem("the two sides of this `|` pattern give their names different types")

    def pattern(self) -> Problem | None:
        for use in takewhile(lambda use: use.relation.name == _PATTERN, self.use.outward()):
            if (span := subject_of(use).span) and (found := clash(local_types(use), self.words)):
                types = f"matches {found.found}, but the value has type {found.wanted}"
                return self.problem(
                    f"the pattern {self.words.quote(span)} {types}{found.cycle}", span=span
                )
        return None

    def module(self) -> Problem | None:
        if self.goal != "opened":
            return None
        name = self.state.walk(self.args[1])
        known = (each.rpartition(".")[0] for each in names_in_scope(self.use) if each[0].isupper())
        notes = respelt(name, known, self.use, self.conflict, self.words)
        return self.problem(f"the module `{name}` is not defined", *notes)

    def format(self) -> Problem | None:
        if self.goal == "conversions":
            try:
                formats.conversions(self.state.walk(self.args[0]))
            except formats.BadConversion as bad:
                return self.problem(f"this format string has a bad conversion, `{bad}`")
        return None

    def recursion(self) -> Problem | None:
        site = self.conflict.site
        if self.use.relation.name == _DECLARE and self.term.form is ml.EQUALS:
            return self.problem("`let rec` can define only names", span=_written(self.term))
        inside = takewhile(lambda use: use is not site.use, self.use.outward())
        checks = [use for use in inside if use.relation.name == _SAFE]
        if not checks:
            return None
        value, pattern = (checks[0].before.walk(arg) for arg in checks[0].args)
        names = bound_by(pattern)
        early = next((each for each in free_variables(value) if each.args[0] in names), None)
        who = f"`{early.args[0]}`" if early else "a name"
        message = f"`let rec` needs the value of {who} before it is defined"
        note = "a recursive use can stand only under a function, a constructor or `lazy`"
        defined = value.args[-1] if value.form in (ml.EQUALS, ml.POLYMORPHIC) else value
        return self.problem(message, note, span=_written(defined))

    def annotation(self) -> Problem | None:
        if self.goal != "covers":
            return None
        found, claimed = self.words.types(self.state, *self.args)
        value = self.term.args[-1] if self.term.form is ml.POLYMORPHIC else self.term
        span = _written(value)
        message = f"{self.words.quote(span)} has type {found}, which is less general than {claimed}"
        return self.problem(message, span=span)

    def missing_else(self) -> Problem | None:
        inner = None
        for site in self.conflict.site.outward():
            if site.term.form is ml.IF_THEN:
                break
            inner = site
        else:
            return None
        start = "this `if` has no `else`, so"
        if inner is None and (found := clash(local_types(site.use), self.words)):
            message = f"{start} it has type {found.found}, but {found.wanted} is needed"
        elif (
            inner is not None
            and inner is not site.children[0]
            and (found := clash(local_types(inner.use), self.words))
        ):
            branch = f"{self.words.quote(inner.term.span)} has type {found.found}"
            message = f"{start} its branch must have type {found.wanted}, but {branch}"
        else:
            return None
        return self.problem(message, span=site.term.span)
