import cProfile
import inspect
import pstats
import random

import pytest
from unification import unify
from unification.core import stream_eval

from hastype import infer, parse_term
from hastype.engine.binders import canonical, free_names, substitute
from hastype.engine.budget import Budget, OutOfBudget
from hastype.engine.clauses import Clause
from hastype.engine.negation import Negation
from hastype.engine.progress import mark_progress
from hastype.engine.relations import Relation
from hastype.engine.search import Search
from hastype.engine.terms import LogicVar, Meta, form
from hastype.engine.traversal import resolve

ZERO, NEXT, BOTH = (
    form("zero", "test"),
    form("next", "test", ("test",)),
    form("both", "test", ("test",) * 2),
)
N = Meta("n", "test")


def start(**limits):
    return Search(Budget(**limits)).start()


def test_every_version_of_a_state_stays_valid():
    rng = random.Random(0)
    versions = [(start(), {})]
    for step in range(2000):
        state, expected = rng.choice(versions)
        assert dict(state) == expected
        key = rng.randrange(20)
        versions.append((state.set(key, step), {**expected, key: step}))


def test_the_occurs_check_follows_bindings():
    x, y = LogicVar(), LogicVar()
    assert unify(x, NEXT(x), start()) is False
    assert unify(BOTH(x, y), BOTH(NEXT(y), NEXT(x)), start()) is False
    assert resolve(x, unify(BOTH(x, y), BOTH(NEXT(y), ZERO()), start())) == NEXT(ZERO())


def test_shared_terms_are_unified_once():
    left, right = x, _ = LogicVar(), ZERO()
    for _ in range(200):
        left, right = BOTH(left, left), BOTH(right, right)
    assert resolve(x, unify(left, right, start())) == ZERO()


def numbers(*barren_first):
    relation = Relation("number", 0)
    barren = [
        Clause("loop", (N,), ((relation, (N,)), (relation, (NEXT(N),)))) for _ in barren_first
    ]
    relation.define(
        [*barren, Clause("next", (NEXT(N),), ((relation, (N,)),)), Clause("zero", (ZERO(),), ())]
    )
    mark_progress([relation])
    return relation


@pytest.mark.parametrize("relation", [numbers(), numbers("with a left-recursive rule")])
def test_the_search_is_fair(relation):
    state, x = start(), LogicVar()
    solutions = (
        found for found in state.search.solve(state, (relation, (x,), None)) if found is not None
    )
    assert {resolve(x, next(solutions)) for _ in range(4)} >= {ZERO(), NEXT(ZERO())}
    assert state.search.first(state, (relation, (NEXT(NEXT(ZERO())),), None)) is not None


def test_a_search_with_no_end_runs_out_of_steps():
    state = start(steps=5000)
    with pytest.raises(OutOfBudget):
        state.search.first(state, (numbers("loop"), (BOTH(ZERO(), ZERO()),), None))


@pytest.mark.parametrize(
    ("term", "holds"), [(NEXT(ZERO()), False), (NEXT(BOTH(ZERO(), ZERO())), True)]
)
def test_negation(term, holds):
    state = start()
    assert (state.search.first(state, (Negation(numbers()), (term,), None)) is not None) is holds


@pytest.mark.parametrize(
    ("term", "expected"),
    [
        ("λy. x y", "λz. y z"),
        ("λx. x", "λx. x"),
        ("let x = x in x", "let z = y in z"),
        ("let rec y = x y in y", "let rec z = y z in z"),
    ],
)
def test_substitution_avoids_capture(term, expected):
    result = substitute(parse_term(term), {("name", "x"): parse_term("y")})
    assert canonical(result) == canonical(parse_term(expected))
    assert ("name", "x") not in free_names(result)


def test_each_use_of_a_variable_reaches_the_unifier_of_kanren():
    def calls(uses):
        text = "fun g -> [" + "; ".join(["g"] * uses) + "]"
        profile = cProfile.Profile()
        profile.runcall(infer, text, system="hm")
        rows = pstats.Stats(profile).stats.items()
        return sum(row[1] for (path, _, _), row in rows if path == inspect.getfile(stream_eval))

    assert calls(60) - calls(10) >= 50
