"""The systems beyond Hindley–Milner."""

import itertools
import random

import pytest
from support.algorithm_w import canonical, principal_type
from support.random_trees import random_term

import hastype
from hastype.syntax import forms

SELF = "let rec f = λx. "
PAIR = "λa. λb. ∀r. (a → b → r) → r"


def type_of(term, system, **options):
    try:
        return hastype.infer(term, system=system, **options)
    except hastype.IllTyped:
        return None


@pytest.mark.parametrize(
    ("system", "term", "expected"),
    [
        ("hm-expand", "let k = λx:A. x in (k 1, k true)", "int * bool"),
        ("hm-expand", "λa. let b = a in λa. (b, a)", "'a -> 'b -> 'a * 'b"),
        ("hm-expand", "let unused = 1 2 in 0", None),
        ("hm-expand", SELF + "f x in (f 1, f true)", "'a * 'b"),
        ("induction", "induct(nil, λp. cons(snd p, fst p)) (cons(1, nil))", "int list"),
        ("induction", "induct(0, λp. fst p + snd (snd p)) (bin(true, tip, tip))", "int"),
        ("induction", "root(leftson(coinduct(0, λn. (n, iszero n, n))))", "bool"),
        ("induction", "null (coinduct(0, λn. (n, n)))", None),
        ("equirec", "λx. x x", "mu 'a. 'a -> 'b"),
        ("equirec", SELF + "f in f", "mu 'a. 'b -> 'a"),
        ("equirec", "λs:μa. Int × (Int × a). snd s", "(mu 'a. int * 'a) -> mu 'b. int * 'b"),
        ("equirec", "λx:μa. a → Int. x x + x", None),
        ("mycroft", SELF + "if true then 0 else f 1 + f true in f", "'a -> int"),
        ("mycroft", SELF + "if true then x else f (x, x) in f", None),
        ("mycroft", "λy. " + SELF + "(y, fst (f 1)) in f", "'a -> 'b -> 'a * 'a"),
        ("system-f", "Λa. (Λb. Λa. λx:b. λy:a. x) [a]", "forall 'a. forall 'b. 'a -> 'b -> 'a"),
        ("system-f", "(λf:∀b. b → b. f [Int] 1) (Λc. λx:c. x)", "int"),
        ("system-f", "(λf:∀a. ∀b. a → b → a. f) (Λa. Λb. λx:a. λy:b. y)", None),
        ("system-f", "λx. Λa. λy:a. if true then x else y", None),
        ("system-f", "use s = (abs((0, succ)) : ∃a. a × (a → Int)) in snd s (fst s)", "int"),
        ("system-f", "use s = (abs((0, succ)) : ∃a. a × (a → Int)) in fst s", None),
        ("system-f", "use s = (abs((0, succ)) : ∃a. a × (a → Int)) in fst s + 1", None),
        (
            "f-omega",
            f"λp:({PAIR}) Int Bool. p [Int] (λx y. x)",
            "(forall 'r. (int -> bool -> 'r) -> 'r) -> int",
        ),
        ("f-omega", "(Λf::* ⇒ *. λx:f Int. x) [λa. a × a]", "int * int -> int * int"),
        ("f-omega", "(Λf::* ⇒ *. λx:f Int. x) [list]", "int list -> int list"),
        ("f-omega", "λx:list. x", None),
        ("f-omega", "(Λf::* ⇒ *. 0) [Int]", None),
        ("f-omega", "λx:(λa. a a) (λa. a a). x", None),
        ("intersection", "λf x. f (f x)", "('a -> 'b) & ('c -> 'a) -> 'c -> 'b"),
        ("intersection", "succ (let i = λx. x in i i 1)", "int"),
        ("intersection", "λx:Int & (Int → Bool). x x", "int & (int -> bool) -> bool"),
        ("intersection", "(λf. f) (λx. x x)", None),
    ],
)
def test_types(system, term, expected):
    found = type_of(term, system, syntax="lambda")
    assert (found and str(found)) == expected


@pytest.mark.parametrize(
    ("system", "term", "type_", "holds"),
    [
        ("equirec", "λx. x", "(μa. Int → a) → μb. Int → Int → b", True),
        ("equirec", "λx. x", "(μa. Int → a) → μb. Int → Bool → b", False),
        ("system-f", "λy. Λa. λx:a. x", "a → ∀b. b → b", True),
        ("system-f", "λy. Λb. λx:b. y", "a → ∀a. a → a", False),
        ("f-omega", "λx. x", "(λa. a → a) Int", True),
        ("intersection", "λx. x", "(a → a) & (b → b)", True),
        ("intersection", "λx. x x", "a & (a → b) → b", True),
        ("intersection", "λx. x x", "a & (b → b) → b", False),
    ],
)
def test_check(system, term, type_, holds):
    assert hastype.check(term, type_, system=system) is holds


def test_undecidable_inference_says_so(cli):
    unknown = cli("infer", "-e", "λf. f [Int] 1", "--system", "system-f")
    assert unknown.code == 2
    assert "undecidable" in unknown.err
    assert "annotate the parameter that it comes from (`f`)" in unknown.err
    assert cli("infer", "-e", SELF + "f in f", "--system", "mycroft", "--timeout", 0.3).code == 3


@pytest.mark.parametrize("system", ["system-f", "f-omega"])
def test_church_booleans_and_numerals(system):
    def first(type_):
        return [
            hastype.show(term, syntax="lambda")
            for term in itertools.islice(hastype.inhabit(type_, system=system), 3)
        ]

    assert first("∀a. a → a → a") == ["Λα. λx. λy. x", "Λα. λx. λy. y"]
    assert first("∀a. (a → a) → a → a")[2] == "Λα. λf. λx. f (f x)"


def test_hm_expand_types_exactly_what_hm_types():
    rng = random.Random(7)
    for _ in range(500):
        term = random_term(rng, rng.randint(2, 4))
        found = type_of(term, "hm-expand")
        assert (found and canonical(found)) == principal_type(term), term


def test_stronger_systems_type_all_that_hm_types():
    rng, pure = random.Random(8), [forms.LAM, forms.APP, forms.LET, forms.PAIR, forms.IF]
    terms = [
        term for _ in range(300) if principal_type(term := random_term(rng, 4, pure)) is not None
    ]
    assert len(terms) > 50
    for term in terms:
        assert all(
            hastype.check(term, "_", system=system) for system in ("intersection", "mycroft")
        ), term


def test_system_f_checks_every_elaborated_term_and_evaluation_commutes_with_erasure(cli):
    def ask(*arguments):
        return cli(*arguments, "--syntax", "ocaml", "--json").reply

    polymorphic = 0
    for term in itertools.islice(hastype.generate("int * bool", system="hm", size=14, seed=9), 90):
        explicit = ask("elaborate", "-e", term)
        if explicit["status"] == "invalid":
            assert "has no rule for" in explicit["errors"][0]["message"]
            continue
        assert (
            ask(
                "check", "-e", explicit["term"], "--type", explicit["type"], "--system", "system-f"
            )["status"]
            == "yes"
        ), term
        erased = ask("erase", "-e", explicit["term"])["term"]
        values = {
            ask("eval", "-e", each, "--system", "system-f")["value"]
            for each in (explicit["term"], erased, term)
        }
        assert len(values) == 1, term
        polymorphic += "Λ" in explicit["term"]
    assert polymorphic >= 10


@pytest.mark.parametrize(
    ("type_", "rank"),
    [
        ("a -> a", 0),
        ("∀a. a → a", 1),
        ("Int → ∀a. a", 1),
        ("(∀a. a) → Int", 2),
        ("a & b → c", 2),
        ("((∀a. a) → Int) → Int", 3),
    ],
)
def test_rank(cli, type_, rank):
    assert cli("rank", type_, "--json").reply["rank"] == rank
