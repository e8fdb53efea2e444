import random
import shutil
import sys

import pytest
from support.algorithm_w import canonical, principal_type
from support.random_trees import random_term, random_type

import hastype
from hastype.systems.loader import RULES


def type_of(term, system="hm", **options):
    try:
        return str(hastype.infer(term, system=system, **options))
    except hastype.IllTyped:
        return None


@pytest.mark.parametrize(
    ("system", "term", "expected"),
    [
        ("lambda", "λf g x. f x (g x)", "('a -> 'b -> 'c) -> ('a -> 'b) -> 'a -> 'c"),
        ("lambda", "λx:A. λy:A. x", "'a -> 'a -> 'a"),
        ("lambda", "λx. x x", None),
        ("lambda", "λsucc. λnil. succ nil", "('a -> 'b) -> 'a -> 'b"),
        ("stlc", "λp. (snd p, fst p)", "'a * 'b -> 'b * 'a"),
        ("stlc", "λs. case s of inl x => absurd x | inr y => y", "(empty, 'a) either -> 'a"),
        ("stlc", "let k = λx. x in (k 1, k true)", None),
        ("stlc", "(λf. f 0) succ", "int"),
        (
            "curry-hindley",
            "let rec f = λl. if null l then 0 else 1 + f (cdr l) in f",
            "'a list -> int",
        ),
        ("hm", "let k = λx. x in (k 1, k true)", "int * bool"),
        ("hm", "λk. let j = k in (j 1, j true)", None),
        ("hm", "λk. let j = λx. k in (j 1, j true)", "'a -> 'a * 'a"),
        ("hm", "let rec f = λx. (f 1, f true) in f", None),
        ("hm", "let k = fun(x) x end in pair(k(0), k(nil)) end", "int * 'a list"),
        ("hm", "let twice f x = f (f x) in twice twice succ 0 :: [1; 2]", "int list"),
    ],
)
def test_principal_types(system, term, expected):
    assert type_of(term, system) == expected


@pytest.mark.parametrize(
    ("term", "type_", "holds"),
    [
        ("λx. x", "int -> int", True),
        ("λx. x", "∀a. a → a", True),
        ("λx. x", "a -> b", False),
        ("λx. 0", "a -> a", False),
        ("λx:A. x", "Bool → Bool", True),
        ("λx. x", "_ -> int", True),
    ],
)
def test_check(term, type_, holds):
    assert hastype.check(term, type_) is holds


def test_assumed_names_are_polymorphic_in_any_system():
    assert type_of("(id 1, id true)", "stlc", assume=["id : a -> a"]) == "int * bool"


def test_hm_agrees_with_algorithm_w():
    rng, typable = random.Random(1), 0
    for _ in range(1200):
        term = random_term(rng, rng.randint(2, 5))
        try:
            found = canonical(hastype.infer(term, system="hm"))
        except hastype.IllTyped:
            found = None
        assert found == principal_type(term), term
        typable += found is not None
    assert 300 < typable < 900


def test_every_inhabitant_checks_at_its_type():
    rng, checked = random.Random(2), 0
    for _ in range(80):
        type_ = random_type(rng, 3)
        for _, term in zip(range(4), hastype.inhabit(type_), strict=False):
            assert hastype.check(term, type_, system="stlc"), (term, type_)
            checked += 1
    assert checked > 100


def balanced(leaves):
    return (
        "f x" if leaves == 1 else f"g ({balanced(leaves // 2)}) ({balanced(leaves - leaves // 2)})"
    )


@pytest.mark.slow_cases("bodies", "pairs", "50,000")
@pytest.mark.parametrize(
    ("term", "expected"),
    [
        (f"λg f x. {balanced(8400)}", "('a -> 'a -> 'a) -> ('b -> 'a) -> 'b -> 'a"),
        ("λf x. " + "f (" * 10_000 + "x" + ")" * 10_000, "('a -> 'a) -> 'a -> 'a"),
        ("let x = " * 10_000 + "λy. y" + " in x" * 10_000, "'a -> 'a"),
        ("λa. " + "let x = λy. a in " * 10_000 + "x", "'a -> 'b -> 'a"),
        ("(1, " * 10_000 + "1" + ")" * 10_000, "int * (" * 9_999 + "int * int" + ")" * 9_999),
    ],
    ids=["50,000 nodes", "applications", "definitions", "bodies", "pairs"],
)
def test_large_terms_leave_the_recursion_limit_alone(term, expected):
    limit = sys.getrecursionlimit()
    assert type_of(term, timeout=None) == expected
    assert sys.getrecursionlimit() == limit


def test_changing_one_rule_changes_the_answers_in_both_directions(tmp_path):
    folder = shutil.copytree(RULES, tmp_path / "rules")

    def answers():
        system = folder / "hm.rules"
        return type_of("fst (1, true)", system), str(
            next(hastype.inhabit("a * b -> a * b", system=system), None)
        )

    assert answers() == ("int", "fun p -> (fst p, snd p)")
    text = (folder / "stlc.rules").read_text(encoding="utf-8")
    (folder / "stlc.rules").write_text(
        text.replace("(e1, e2) : τ1 × τ2", "(e1, e2) : τ2 × τ1"), encoding="utf-8"
    )
    assert answers() == ("bool", "fun p -> (snd p, fst p)")


@pytest.mark.parametrize(
    ("premises", "expected"),
    [
        ("Γ ⊢ e1 : τ1    Γ, x : gen(Γ, τ1) ⊢ e2 : τ2", "int -> int"),
        ("Γ, x : gen(Γ, τ1) ⊢ e2 : τ2    Γ ⊢ e1 : τ1", "int -> int"),
        ("σ = gen(Γ, τ1)    Γ, x : σ ⊢ e2 : τ2    Γ ⊢ e1 : τ1", "int -> int"),
        ("Γ ⊢ e1 : τ1    Γ, x : gen(∅, τ1) ⊢ e2 : τ2", "'a -> int"),
    ],
)
def test_gen_honours_its_environment_wherever_it_is_written(rule_file, premises, expected):
    system = rule_file(f"system mine extends hm\n{premises}\n--- T-Let\nΓ ⊢ let x = e1 in e2 : τ2")
    assert type_of("λa. let b = a in b + 1", system) == expected
