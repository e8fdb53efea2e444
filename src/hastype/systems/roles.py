"""Sorts typing rules into introductions and eliminations, by their shape and the `search` block."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import lru_cache

from hastype.engine.clauses import Clause
from hastype.engine.relations import Relation
from hastype.engine.terms import Form, Meta, Node, Term, form_of
from hastype.primitives.evaluation import ERROR
from hastype.primitives.generalisation import INST
from hastype.primitives.lookup import LOOKUP
from hastype.syntax import forms
from hastype.systems.compiler import metas
from hastype.systems.system import CompiledSystem


@dataclass(frozen=True)
class Elimination:
    """A rule that takes apart a term of the type form `of`, in goal number `major` of its body.

    One that `branches` has a result of any type, as `case` and `if` do.
    """

    clause: Clause
    major: int
    of: Form
    branches: bool


@dataclass(frozen=True)
class Roles:
    """`heads` begin a neutral term, as variables do. An `expanded` type has η-long terms only.

    A rule with no role, such as that of `let`, makes no normal form.
    """

    introductions: tuple[Clause, ...]
    heads: tuple[Clause, ...]
    eliminations: tuple[Elimination, ...]
    expanded: frozenset[Form]

    def about(self, types: Collection[Form]) -> "Roles":
        """Without the rules that build or take apart any other type form."""
        built = (each for each in self.introductions if form_of(each.head[2]) in (None, *types))
        used = (each for each in self.eliminations if each.of in types)
        return replace(self, introductions=tuple(built), eliminations=tuple(used))


@lru_cache(maxsize=64)
def roles_of(system: CompiledSystem) -> Roles:
    hints, clauses = system.definition.hints, system.typing.clauses
    verbs = {
        clause: hints.get(subject) if (subject := form_of(clause.head[1])) else None
        for clause in clauses
    }
    expanded = frozenset(
        result
        for clause in clauses
        if verbs[clause] == "expand" and (result := form_of(clause.head[2]))
    )
    introductions, heads, eliminations = [], [], []
    for clause, verb in verbs.items():
        result = form_of(clause.head[2])
        if (
            verb in ("omit", "reduce")
            or form_of(clause.head[1]) in system.definition.language_forms
        ):
            continue
        if verb in ("expand", "construct"):
            introductions.append(clause)
        elif elimination := _as_elimination(clause, system):
            eliminations.append(elimination)
            # `next(e)` may build a value or take one apart, so it does both, unless it is known
            # to be computed away.
            builds = result in system.definition.declared or not _computes(clause, system)
            if verb is None and result not in (None, *expanded) and builds:
                introductions.append(clause)
        elif result is not None and result not in expanded and verb is None:
            introductions.append(clause)
        elif result is not None or verb == "destruct" or not _is_definition(clause, system):
            heads.append(clause)
    return Roles(tuple(introductions), tuple(heads), tuple(eliminations), expanded)


def _as_elimination(clause: Clause, system: CompiledSystem) -> Elimination | None:
    """The first typing premise asks for any type of one form, of a subterm."""
    environment, subject, result = clause.head
    for index, (procedure, args) in enumerate(clause.body):
        if procedure is system.typing:
            major = args[2]
            is_subterm = (
                args[0] == environment and type(subject) is Node and args[1] in subject.args
            )
            if not is_subterm or type(major) is not Node:
                return None
            open_ = [part for part in major.args if type(part) is not Node or not part.ground]
            if len({part for part in open_ if type(part) is Meta}) < len(open_):
                return None
            computed = [
                args[-1] for callee, args in clause.body if not isinstance(callee, Relation)
            ]
            is_free = type(result) is Meta and result not in major.args
            branches = is_free and (result not in computed or len(_typings(clause, system)) > 1)
            return Elimination(clause, index, major.form, branches)
    return None


def _typings(clause: Clause, system: CompiledSystem) -> list[tuple[Term, ...]]:
    return [args for procedure, args in clause.body if procedure is system.typing]


def _is_definition(clause: Clause, system: CompiledSystem) -> bool:
    """Whether it has the type of one premise, and says nothing of the type of another."""
    types = [args[2] for args in _typings(clause, system)]
    hidden = (type(type_) is Meta and type_ not in metas(clause.head) for type_ in types)
    return type(clause.head[1]) is Node and clause.head[2] in types and any(hidden)


def _evaluations(clause: Clause, system: CompiledSystem) -> list[Clause]:
    form = form_of(clause.head[1])
    return [each for each in system.evaluation.clauses if form_of(each.head[0]) is form]


def _computes(clause: Clause, system: CompiledSystem) -> bool:
    """Whether the form has evaluation rules, and none of them gives a value of that form."""
    rules = _evaluations(clause, system)
    return bool(rules) and all(form_of(each.head[1]) is not form_of(each.head[0]) for each in rules)


def may_fail(clause: Clause, system: CompiledSystem) -> bool:
    """Whether an evaluation rule for its form ends in `error`, as one for `car` does."""
    return any(callee is ERROR for each in _evaluations(clause, system) for callee, _ in each.body)


def is_lookup(clause: Clause) -> bool:
    """Whether the rule gives a variable the type that it is bound to, or an instance of it."""
    environment, subject, result = clause.head
    if form_of(subject) is not forms.VAR or type(environment) is not Meta or not clause.body:
        return False
    (first, args), *others = clause.body
    if first is not LOOKUP or args[::2] != (subject.args[0], environment):
        return False
    instance = [] if args[1] == result else [(INST, (args[1], result))]
    return type(args[1]) is type(result) is Meta and others == instance
