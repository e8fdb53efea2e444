"""Algorithms W and J, constraint typing, and Wand's equations.

Each takes a term, an environment and a record of the work, and gives the term's type. They
recurse as the textbook does, so the caller limits the depth of the term.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from hastype.engine.terms import Node, fresh_name
from hastype.syntax.forms import APP, ARROW, LAM, LAM_TYPED, LET, LET_REC, TYPE_VAR, VAR
from hastype.teaching import robinson
from hastype.teaching.shapes import shape_of
from hastype.teaching.types import (
    Environment,
    Equation,
    Failure,
    Scheme,
    Substitution,
    Work,
    apply,
    apply_to_all,
    compose,
    environment_text,
    equations_text,
    generalise,
    scheme_text,
    substitution_text,
    text,
)


@contextmanager
def _inside(term: Node, work: Work) -> Iterator[None]:
    """Indent the steps of the block, and place a failure at `term` unless it has a place."""
    work.depth += 1
    try:
        yield
    except Failure as failure:
        failure.span = failure.span or term.span
        raise
    work.depth -= 1


def _scheme(term: Node, environment: Environment) -> Scheme:
    if term.args[0] not in environment:
        raise Failure(f"`{term.args[0]}` is not defined")
    return environment[term.args[0]]


def _with(environment: Environment, name: str, type_: Node | Scheme) -> Environment:
    return {**environment, name: type_ if isinstance(type_, Scheme) else Scheme((), type_)}


def _unifier(left: Node, right: Node, work: Work) -> Substitution:
    try:
        found = robinson.unify([(left, right)], lambda _: work.budget.spend(1))
    except Failure:
        work.say(f"U({text(left)}, {text(right)}) fails")
        raise
    work.say(f"U({text(left)}, {text(right)}) = {substitution_text(found)}")
    return found


def _generalised(environment: Environment, name: str, type_: Node, work: Work) -> Environment:
    scheme = generalise(environment, type_)
    work.say(f"gen({text(type_)}) = {scheme_text(scheme)}")
    return _with(environment, name, scheme)


def algorithm_w(whole: Node, start: Environment, work: Work) -> Node:
    """Algorithm W: each recursive call returns a type and a substitution."""
    so_far: Substitution = {}  # for the variables of annotations, which are in no environment

    def unifier(left: Node, right: Node) -> Substitution:
        nonlocal so_far
        found = _unifier(left, right, work)
        so_far = compose(found, so_far)
        return found

    def composed(second: Substitution, first: Substitution) -> Substitution:
        both = compose(second, first)
        if first and second:
            work.say(
                f"{substitution_text(second)} ∘ "
                f"{substitution_text(first)} = {substitution_text(both)}"
            )
        return both

    def w(env: Environment, term: Node) -> tuple[Node, Substitution]:
        work.say(f"W({environment_text(env)}; {work.term(term)})")
        with _inside(term, work):
            type_, s = cases(env, term)
        work.say(f"= ({text(type_)}, {substitution_text(s)})")
        return type_, s

    def cases(env: Environment, term: Node) -> tuple[Node, Substitution]:
        form, args = term.form, term.args
        if form is VAR:
            return work.instance(_scheme(term, env)).body, {}
        if form in (LAM, LAM_TYPED):
            parameter = work.fresh() if form is LAM else apply(so_far, args[1])
            body, s = w(_with(env, args[0], parameter), args[-1])
            return ARROW(apply(s, parameter), body), s
        if form is APP:
            function, s1 = w(env, args[0])
            argument, s2 = w(apply_to_all(s1, env), args[1])
            s3 = unifier(apply(s2, function), ARROW(argument, result := work.fresh()))
            return apply(s3, result), composed(s3, composed(s2, s1))
        if form in (LET, LET_REC):
            own = work.fresh() if form is LET_REC else None
            value, s1 = w(_with(env, args[0], own) if own else env, args[1])
            if own:
                s1 = composed(tie := unifier(apply(s1, own), value), s1)
                value = apply(tie, value)
            body, s2 = w(_generalised(apply_to_all(s1, env), args[0], value, work), args[2])
            return body, composed(s2, s1)
        parts, wanted, result = shape_of(term, work)
        s = {}
        for part, type_ in zip(parts, wanted, strict=True):
            found, more = w(apply_to_all(s, env), part)
            s = composed(unifier(apply(so_far, type_), found), composed(more, s))
        return apply(so_far, result), s

    return w(start, whole)[0]


def algorithm_j(whole: Node, start: Environment, work: Work) -> Node:
    """As W, but with one substitution that each unification adds to."""
    s: Substitution = {}

    def unify(left: Node, right: Node) -> None:
        nonlocal s
        s = compose(_unifier(apply(s, left), apply(s, right), work), s)

    def j(env: Environment, term: Node) -> Node:
        work.say(f"J({environment_text(apply_to_all(s, env))}; {work.term(term)})")
        with _inside(term, work):
            type_ = cases(env, term)
        work.say(f"= {text(apply(s, type_))}")
        return apply(s, type_)

    def cases(env: Environment, term: Node) -> Node:
        form, args = term.form, term.args
        if form is VAR:
            return work.instance(_scheme(term, env)).body
        if form in (LAM, LAM_TYPED):
            parameter = work.fresh() if form is LAM else args[1]
            return ARROW(parameter, j(_with(env, args[0], parameter), args[-1]))
        if form is APP:
            unify(j(env, args[0]), ARROW(j(env, args[1]), result := work.fresh()))
            return result
        if form in (LET, LET_REC):
            own = work.fresh() if form is LET_REC else None
            value = j(_with(env, args[0], own) if own else env, args[1])
            if own:
                unify(own, value)
            return j(_generalised(apply_to_all(s, env), args[0], apply(s, value), work), args[2])
        parts, wanted, result = shape_of(term, work)
        for part, type_ in zip(parts, wanted, strict=True):
            unify(type_, j(env, part))
        return result

    return j(start, whole)


def _solved(type_: Node, equations: list[Equation], work: Work) -> Node:
    work.say("unify:")
    work.depth += 1
    solution = robinson.unify(equations, work.say)
    work.depth -= 1
    work.say(f"the unifier is {substitution_text(solution)}")
    return apply(solution, type_)


def constraint_typing(whole: Node, start: Environment, work: Work) -> Node:
    """`Γ ⊢ e : τ | C`. A `let` puts its constraints into the scheme; they are solved last."""

    def typed(env: Environment, term: Node) -> tuple[Node, list[Equation]]:
        with _inside(term, work):
            type_, constraints = cases(env, term)
        work.say(
            f"{environment_text(env)} ⊢ {work.term(term)} : "
            f"{text(type_)} | {equations_text(constraints)}"
        )
        return type_, constraints

    def cases(env: Environment, term: Node) -> tuple[Node, list[Equation]]:
        form, args = term.form, term.args
        if form is VAR:
            instance = work.instance(_scheme(term, env))
            return instance.body, list(instance.constraints)
        if form in (LAM, LAM_TYPED):
            parameter = work.fresh() if form is LAM else args[1]
            body, constraints = typed(_with(env, args[0], parameter), args[-1])
            return ARROW(parameter, body), constraints
        if form is APP:
            (function, first), (argument, second) = typed(env, args[0]), typed(env, args[1])
            return (result := work.fresh()), [*first, *second, (function, ARROW(argument, result))]
        if form in (LET, LET_REC):
            own = work.fresh() if form is LET_REC else None
            value, first = typed(_with(env, args[0], own) if own else env, args[1])
            first += [(own, value)] if own else []
            body, second = typed(_with(env, args[0], generalise(env, value, first)), args[2])
            return body, [*first, *second]
        parts, wanted, result = shape_of(term, work)
        constraints = []
        for part, type_ in zip(parts, wanted, strict=True):
            found, more = typed(env, part)
            constraints += [*more, (found, type_)]
        return result, constraints

    return _solved(*typed(start, whole), work)


def wand(whole: Node, start: Environment, work: Work) -> Node:
    """One variable ⟦e⟧ for each node, and one for each name. A `let` is monomorphic."""
    equations: list[Equation] = []

    def variable(shown: str) -> Node:
        return TYPE_VAR(fresh_name(f"⟦{shown.partition('#')[0]}⟧"))

    def visit(env: Environment, term: Node) -> Node:
        form, args = term.form, term.args
        if form is VAR:
            with _inside(term, work):
                return work.instance(_scheme(term, env)).body
        own = variable(work.term(term))
        if form in (LAM, LAM_TYPED):
            name = variable(args[0])
            new = [(own, ARROW(name, visit(_with(env, args[0], name), args[-1])))]
            new += [(name, args[1])] * (form is LAM_TYPED)
        elif form is APP:
            new = [(visit(env, args[0]), ARROW(visit(env, args[1]), own))]
        elif form in (LET, LET_REC):
            inner = _with(env, args[0], name := variable(args[0]))
            new = [
                (name, visit(inner if form is LET_REC else env, args[1])),
                (own, visit(inner, args[2])),
            ]
        else:
            parts, wanted, result = shape_of(term, work)
            new = [(own, result), *((visit(env, p), t) for p, t in zip(parts, wanted, strict=True))]
        for left, right in new:
            work.say(f"{text(left)} = {text(right)}")
        equations.extend(new)
        return own

    for name, scheme in start.items():
        if scheme == Scheme((), scheme.body) and scheme.body.form is TYPE_VAR:  # a free variable
            start = _with(start, name, variable(name))
    return _solved(visit(start, whole), equations, work)


ALGORITHMS: dict[str, Callable[[Node, Environment, Work], Node]] = {
    "w": algorithm_w,
    "j": algorithm_j,
    "wand": wand,
    "constraints": constraint_typing,
}
