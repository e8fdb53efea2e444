"""No answer depends on what a binder is called, and no bound name gets out of its scope."""

from itertools import count
from random import Random

import pytest

import hastype

SUBTYPING = """system quantifiers
grammar
  a ∈ names
  S, T, U ::= a | Top | T → T | ∀a. T (bind a in T) | ∃a. T (bind a in T) | μa. T (bind a in T)
  Γ ::= ∅ | Γ, a
judgement Γ ⊢ S <: T

Γ ⊢ a <: a    (Refl)

Γ ⊢ S <: Top    (Top)

Γ ⊢ T1 <: S1    Γ ⊢ S2 <: T2
---------------------------- Arrow
Γ ⊢ S1 → S2 <: T1 → T2

Γ, a ⊢ S <: T
-------------- All
Γ ⊢ S <: ∀a. T

Γ, a ⊢ S <: T
-------------- Some
Γ ⊢ ∃a. S <: T

Γ, a ⊢ S <: T
------------------ Rec
Γ ⊢ μa. S <: μa. T

Γ, a ⊢ S <: U → T
-------------------- Deep
Γ ⊢ S <: U → (μa. T)
"""

CURRY = """system curry
grammar
  x ∈ names
  a, b ∈ names
  T ::= a | T → T | ∀a. T (bind a in T)
  e ::= x | λx. e (bind x in e) | Λa. e (bind a in e) | (e : T) | (e; e)
  Γ ::= ∅ | Γ, x : T
judgement Γ ⊢ e : T

Γ ⊢ x : T    (Var)  if x : T ∈ Γ

Γ, x : T1 ⊢ e : T2
------------------- Abs
Γ ⊢ λx. e : T1 → T2

Γ ⊢ e : T
----------------- TAbs
Γ ⊢ Λa. e : ∀a. T

Γ ⊢ e : T
--------------- Ann
Γ ⊢ (e : T) : T

Γ ⊢ e1 : T1    Γ ⊢ e2 : T2
-------------------------- Then
Γ ⊢ (e1; e2) : T2
"""


def random_pair(random, depth):
    """Two types in the shape of some derivation, whose names may or may not fit."""
    one, other = random.choice("ab"), random.choice("ab")
    if depth == 0:
        return ("name", one), random.choice([("name", one), ("name", other), ("Top", "")])
    sub, sup = random_pair(random, depth - 1)
    left, right = random_pair(random, random.randrange(depth))
    return random.choice(
        [
            (("→", right, sub), ("→", left, sup)),
            (sub, ("∀", one, sup)),
            (("∃", one, sub), sup),
            (("μ", one, sub), ("μ", other, sup)),
            (("→", right, sub), ("→", left, ("μ", one, sup))),
        ]
    )


def written(type_):
    match type_:
        case "→", left, right:
            return f"({written(left)} → {written(right)})"
        case sign, name, body:
            return f"({sign}{name}. {written(body)})"
    return "Top" if type_[0] == "Top" else type_[1]


def opened(binder, new):
    """The body, with a number for the bound name."""

    def changed(type_):
        match type_:
            case "→", left, right:
                return "→", changed(left), changed(right)
            case sign, name, body:
                return type_ if name == binder[1] else (sign, name, changed(body))
        return ("name", new) if type_ == ("name", binder[1]) else type_

    return changed(binder[2])


def is_subtype(sub, sup, numbers):
    new = next(numbers)
    ways = [[]] * (sup[0] == "Top" or (sub[0] == "name" and sub == sup))
    if sub[0] == sup[0] == "→":
        ways.append([(sup[1], sub[1]), (sub[2], sup[2])])
    if sup[0] == "∀":
        ways.append([(sub, opened(sup, new))])
    if sub[0] == "∃":
        ways.append([(opened(sub, new), sup)])
    if sub[0] == sup[0] == "μ":
        ways.append([(opened(sub, new), opened(sup, new))])
    if sup[0] == "→" and sup[2][0] == "μ":
        ways.append([(sub, ("→", sup[1], opened(sup[2], new)))])
    return any(all(is_subtype(*pair, numbers) for pair in way) for way in ways)


@pytest.mark.parametrize("context", ["∅ ⊢ ", "∅, a, b ⊢ ", ""])
def test_subtyping_agrees_with_an_oracle_that_has_no_bound_names(rule_file, context):
    text = SUBTYPING if context else SUBTYPING.replace("Γ, a ⊢ ", "").replace("Γ ⊢ ", "")
    system, random, answers = hastype.load_system(rule_file(text)), Random(1), []
    for _ in range(500):
        sub, sup = random_pair(random, random.choice([1, 2, 3, 4]))
        statement = f"{context}{written(sub)} <: {written(sup)}"
        answers.append(any(True for _ in hastype.query(statement, system=system)))
        assert answers[-1] == is_subtype(sub, sup, count()), statement
    assert 40 < sum(answers) < 460


@pytest.mark.parametrize("engine", ["hastype", "kanren"])
@pytest.mark.parametrize(
    ("text", "statement", "solutions"),
    [
        (CURRY, "∅ ⊢ λx. Λa. (x : a) : ?T", []),
        (CURRY, "∅ ⊢ λx. Λa. x : ?T", [{"T": "?T1 → ∀a. ?T1"}]),
        (CURRY, "∅ ⊢ λx. Λa. x : a → ∀b. a", [{}]),
        (CURRY, "∅, x : ?T ⊢ Λa. x : ∀a. a", []),
        (CURRY, "?Γ ⊢ Λa. x : ∀a. a", []),
        (CURRY, "∅ ⊢ Λa. λx. Λb. (x : a) : ?T", [{"T": "∀a. a → ∀b. a"}]),
        (CURRY, "∅ ⊢ Λa. λx. ((Λa. x); (x : a)) : ?T", [{"T": "∀a. a → a"}]),
        (CURRY, "∅ ⊢ λx. ((Λa. x); (x : a)) : ?T", [{"T": "a → a"}]),
        (SUBTYPING, "∅ ⊢ a <: ∀a. Top", [{}]),
        (SUBTYPING, "∅ ⊢ a → ?T <: ∀a. a → Top", []),
    ],
    ids=lambda each: each[:30] if isinstance(each, str) else None,
)
def test_a_bound_name_stays_out_of_unknowns(cli, rule_file, engine, text, statement, solutions):
    options = "--system", rule_file(text), "--engine", engine, "--json"
    reply = cli("query", statement, *options).reply
    assert (reply["solutions"], reply["complete"]) == (solutions, True)
    assert "constraints" not in reply
