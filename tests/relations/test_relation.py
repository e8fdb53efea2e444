"""`has_type` among stock kanren's goals."""

import subprocess
import sys

import pytest
from kanren import conde, eq, membero, run, var
from kanren.constraints import neq

import hastype
from hastype import load_system, parse_term, parse_type, show
from hastype.engine.binders import canonical

STLC, HM = load_system("stlc"), load_system("hm")


def shown(answers):
    return [show(answer) for answer in answers]


def test_forward():
    q = var()
    assert shown(run(0, q, STLC.has_type((), parse_term("fun x -> x"), q))) == ["'a -> 'a"]
    assert run(0, q, STLC.has_type((), parse_term("fun x -> x x"), q)) == ()
    assert shown(run(0, q, STLC.has_type([("n", parse_type("int"))], parse_term("(n, n)"), q))) == [
        "int * int"
    ]


@pytest.mark.parametrize(
    ("type_", "count"),
    [
        ("int -> int", 3),
        ("(a -> b -> c) -> (a -> b) -> a -> c", 100),
        ("(a -> b -> c) -> b -> a -> c", 2),
        ("(a -> a -> b) -> a -> b", 2),
    ],
)
def test_backward(type_, count):
    q = var()
    terms = run(count, q, STLC.has_type((), q, parse_type(type_)))
    assert len(set(shown(terms))) == count
    assert all(hastype.check(term, type_, system="stlc") for term in terms)


def test_backward_reaches_terms_that_are_not_normal():
    q, redex = var(), parse_term("(fun a -> a) 5")
    assert shown(run(1, q, STLC.has_type((), q, parse_type("int")), eq(q, redex))) == [
        "(fun x -> x) 5"
    ]


def test_the_environment_can_be_the_unknown():
    q = var()
    (environment,) = run(1, q, STLC.has_type(q, parse_term("f (x + 1)"), parse_type("bool")))
    assert {name: show(type_) for name, type_ in environment} == {"f": "int -> bool", "x": "int"}


@pytest.mark.parametrize("order", [1, -1])
def test_goals_compose_in_either_order(order):
    term, type_ = var(), var()
    one, true, first, second = map(parse_term, ["1", "true", "fun a b -> a", "fun a b -> b"])

    def solve(count, *goals):
        return tuple(map(canonical, run(count, term, *goals[::order])))

    assert solve(
        1, membero(term, (second, first)), STLC.has_type((), term, parse_type("a -> b -> a"))
    ) == (canonical(first),)
    either = conde([eq(term, one)], [eq(term, true)])
    assert solve(1, either, eq(type_, parse_type("bool")), STLC.has_type((), term, type_)) == (
        true,
    )
    assert run(
        0, term, either, *[neq(type_, parse_type("int")), STLC.has_type((), term, type_)][::order]
    ) == (true,)


def test_the_occurs_check_holds_after_the_goal():
    a, b = var(), var()
    typings = STLC.has_type((), parse_term("λx. x"), a), STLC.has_type((), parse_term("λx y. x"), b)
    assert len(run(0, a, *typings)) == 1
    assert run(0, a, *typings, eq(a, b)) == ()


def test_gen_is_sound_while_parts_of_the_term_are_unknown():
    term = parse_term("λa. let f = ? in (f 1, f true)")
    for filled in run(12, term, HM.has_type((), term, var())):
        assert hastype.infer(filled, system="hm")
    annotated = parse_term("let f = λx:_. x in (f 1, f true)")
    assert run(0, annotated, HM.has_type((), annotated, var())) == ()


def test_an_endless_search_says_so():
    q = var()
    with pytest.raises(hastype.OutOfBudget):
        run(1, q, STLC.has_type((), q, parse_type("a"), timeout=0.1))


def test_other_users_of_kanren_see_no_change():
    script = """
from kanren import eq, run, var, membero
from unification import unify
def answers():
    x = var("x")
    return run(0, x, membero(x, (1, (2, 3)))), unify(x, [x], {}), run(0, x, eq(1, True))
before = answers()
import hastype
hastype.infer("fun x -> x")
assert answers() == before
"""
    subprocess.run([sys.executable, "-W", "error", "-c", script], check=True)
