"""Types with named variables, substitutions, schemes, and a record of steps."""

import itertools
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from toolz import unique

from hastype.engine.binders import free_names, substitute
from hastype.engine.budget import Budget, OutOfBudget, check_time
from hastype.engine.terms import Node, Span, Term, fresh_name
from hastype.syntax import forms
from hastype.syntax.printing import Printer, show

Substitution: TypeAlias = Mapping[str, Node]
Equation: TypeAlias = tuple[Node, Node]

_MOST_TEXT = 2_000_000


class Scheme(NamedTuple):
    """`∀ own. constraints ⊃ body`."""

    own: tuple[str, ...]
    body: Node
    constraints: tuple[Equation, ...] = ()


Environment: TypeAlias = Mapping[str, Scheme]


class Failure(Exception):
    """The algorithm fails. `span` is the term at which it did, if that is known."""

    span: Span | None = None


class _Names(Printer):
    def type_name(self, name: Term) -> str:
        return str(name).rpartition("#")[0] or str(name)


def variables(*types: Node) -> list[str]:
    return list(unique(name for each in types for _, name in free_names(each)))


def apply(substitution: Substitution, type_: Node) -> Node:
    check_time()
    return substitute(type_, {(forms.TYPE_NAME, name): each for name, each in substitution.items()})  # type: ignore[no-any-return]


def compose(second: Substitution, first: Substitution) -> Substitution:
    """The substitution that applies `first` and then `second`."""
    return {name: apply(second, each) for name, each in first.items()} | {
        n: t for n, t in second.items() if n not in first
    }


def apply_to_all(substitution: Substitution, environment: Environment) -> Environment:
    """Substitute in an environment. Quantified variables have unique names, so none is captured."""
    return {
        name: scheme._replace(body=apply(substitution, scheme.body))
        for name, scheme in environment.items()
    }


def generalise(
    environment: Environment, type_: Node, constraints: Iterable[Equation] = ()
) -> Scheme:
    def mentioned(scheme: Scheme) -> list[str]:
        return variables(scheme.body, *itertools.chain(*scheme.constraints))

    held = {name for scheme in environment.values() for name in mentioned(scheme)}
    whole = Scheme((), type_, tuple(constraints))
    own = {name: forms.TYPE_VAR(fresh_name(name)) for name in mentioned(whole) if name not in held}
    return _renamed(whole, own)._replace(own=tuple(each.args[0] for each in own.values()))


def _renamed(scheme: Scheme, names: Substitution) -> Scheme:
    constraints = tuple(
        (apply(names, left), apply(names, right)) for left, right in scheme.constraints
    )
    return Scheme((), apply(names, scheme.body), constraints)


@dataclass
class Work:
    """The steps so far, each with its depth, and a supply of variables that avoids `taken`."""

    budget: Budget
    notation: str = "lambda"
    taken: set[str] = field(default_factory=set)
    steps: list[tuple[int, str]] = field(default_factory=list)
    depth: int = 0
    _length: int = 0
    _count: int = 0

    def say(self, text: str) -> None:
        self.budget.spend(1)
        self._length += len(text)
        if self._length > _MOST_TEXT:
            raise OutOfBudget(f"the trace grew past the limit of {_MOST_TEXT:,} characters")
        self.steps.append((self.depth, text))

    def fresh(self) -> Node:
        self._count += 1
        name = f"α{self._count}"
        return self.fresh() if name in self.taken else forms.TYPE_VAR(name)

    def instance(self, scheme: Scheme) -> Scheme:
        return _renamed(scheme, {name: self.fresh() for name in scheme.own})

    def term(self, term: Node) -> str:
        text = show(term, self.notation)
        return text if len(text) <= 60 else f"{text[:57]} …"


def text(type_: Node) -> str:
    return _Names().show(type_)


def equations_text(equations: Iterable[Equation]) -> str:
    return "{" + ", ".join(f"{text(left)} = {text(right)}" for left, right in equations) + "}"


def substitution_text(substitution: Substitution) -> str:
    pairs = (f"{text(forms.TYPE_VAR(name))} ↦ {text(each)}" for name, each in substitution.items())
    return f"[{', '.join(pairs)}]" if substitution else "id"


def scheme_text(scheme: Scheme) -> str:
    names = " ".join(text(forms.TYPE_VAR(name)) for name in scheme.own)
    return (
        f"∀{names}. " * bool(names)
        + f"{equations_text(scheme.constraints)} ⊃ " * bool(scheme.constraints)
        + text(scheme.body)
    )


def environment_text(environment: Environment) -> str:
    return (
        ", ".join(
            f"{name.partition('#')[0]} : {scheme_text(each)}" for name, each in environment.items()
        )
        or "∅"
    )
