"""`query`, and statements as kanren goals."""

from itertools import permutations

import pytest
from kanren import eq, membero, run, var
from kanren.constraints import neq
from kanren.term import applyo

import hastype
from hastype import load_system, parse_term, parse_type

INT, BOOL = parse_type("int"), parse_type("bool")
SUBTYPES = """system subtypes extends stlc
syntax
  type ::= Top
  term ::= apart(e, e) | tag l
judgement τ <: τ
judgement e ⟶ e
judgement τ is flat
--- Refl
τ <: τ
τ1 <: τ2    τ2 <: τ3
--- Trans
τ1 <: τ3
--- Top
τ <: Top
τ1 <: σ1    σ2 <: τ2
--- Arrow
σ1 → σ2 <: τ1 → τ2
--- Add
n1 + n2 ⟶ sum(n1, n2)
--- Beta
(λx. e) e2 ⟶ [x ↦ e2] e
--- Flat
Int is flat
Γ ⊢ e1 : τ1    Γ ⊢ e2 : τ2    τ1 ≠ τ2
--- Apart
Γ ⊢ apart(e1, e2) : Bool
not (τ is flat)
--- Tag
Γ ⊢ tag l : τ
"""


@pytest.fixture
def subtypes(rule_file):
    return rule_file(SUBTYPES)


@pytest.mark.parametrize(
    ("statement", "solutions", "complete"),
    [
        ("Top → Bool <: Bool → Top", [{}], True),
        ("Top <: Bool", [], True),
        ("?S <: Top → Bool", [{"S": "Top -> bool"}], True),
        ("Bool <: ?T", [{"T": "bool"}, {"T": "Top"}], True),
        ("1 + ?e ⟶ 3", [{"e": "2"}], True),
        ("?e + 1 + 1 ⟶ _", [], True),
        ("1 + 2 ⇓ ?v", [{"v": "3"}], True),
        ("?x : Int ∈ a : Int, b : Int, a : Bool", [{"x": "b"}], True),
        ("∅ ⊢ λx:?τ. x + 1 : _", [{"τ": "int"}], True),
        ("∅ ⊢ λ?x. y : ?τ → Int", [{"x": "y", "τ": "int"}], True),
        ("?Γ ⊢ f (x + 1) : Bool", [{"Γ": "?Γ1, f : int -> bool, x : int"}], True),
        ("?Γ ⊢ x x : _", [], True),
        ("∅ ⊢ λx. x : a → b", [], True),
        ("∅ ⊢ tag _ : Int", [], True),
        ("not (Bool is flat)", [{}], True),
        ("not (_ is flat)", [], True),
        ("∅ ⊢ ?e : a → a", [{"e": "fun x -> x"}], False),
    ],
)
def test_solutions(cli, subtypes, statement, solutions, complete):
    most = 5 if complete else len(solutions)
    reply = cli("query", statement, "--system", subtypes, "-n", most, "--json").reply
    assert (reply["solutions"], reply["complete"]) == (solutions, complete)
    assert reply["status"] == ("yes" if solutions else "no")


def test_a_function_that_cannot_run_backward_never_leads_to_no(cli, subtypes):
    result = cli("query", "?f 1 ⟶ true", "--system", subtypes)
    assert (result.code, "substitution cannot run" in result.err) == (3, True)


@pytest.mark.parametrize(
    ("term", "shown"),
    [
        ("λx. apart(x, 1)", "α → Bool    where α ≠ Int"),
        ("λx y. apart(x, (y, y))", "α → β → Bool    where α ≠ β × β"),
        ("λx. (apart(x, 1), if x then 1 else 2)", "Bool → Bool × Int"),
        ("λx. tag a", "α → β    where not (β is flat)"),
    ],
)
def test_conditions_are_printed(cli, subtypes, term, shown):
    assert cli("infer", "-e", term, "--system", subtypes).out == shown + "\n"


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        ("∅ ⊢ ?x : ?x", "`?x` is used at two sorts"),
        ("?a likes ?b", "unknown judgement"),
        ("?Γ, ?Δ ⊢ 1 : _", "only the start of an environment"),
        ("∅ ⊢ (1 : _", "syntax error"),
    ],
)
def test_a_bad_statement(cli, statement, words):
    result = cli("query", statement)
    assert (result.code, words in result.err) == (2, True)


def in_every_order(shown, *goals):
    answers = {frozenset(map(str, run(0, shown, *order))) for order in permutations(goals)}
    assert len(answers) == 1
    return set(answers.pop())


def test_conditions_outlive_their_goal(subtypes):
    system, a, b = load_system(subtypes), var(), var()
    apart = system.has_type((("x", a), ("y", b)), parse_term("apart(x, y)", system=system), var())
    choices = membero(a, (INT, BOOL)), membero(b, (INT, BOOL))
    assert in_every_order((a, b), apart, *choices) == {"(int, bool)", "(bool, int)"}
    assert in_every_order(a, apart, eq(a, b)) == set()
    assert in_every_order(a, system.goal("∅ ⊢ tag k : ?a", a=a), choices[0]) == {"bool"}
    assert in_every_order(b, apart, neq(a, BOOL), *choices) == {"bool"}
    (pending,) = run(1, a, apart, eq(b, INT))
    assert "≠ int" in repr(pending)


@pytest.mark.parametrize(
    ("term", "bindings", "types"),
    [
        ("(id 1, id true)", [("id", "forall a. a -> a")], {"int * bool"}),
        ("let f = id in (f 1, f true)", [("id", "forall a. a -> a")], {"int * bool"}),
        ("(id 1, id true)", [("id", "int -> int")], set()),
        ("x + 1", [("x", "bool"), ("y", "bool"), ("x", "int")], {"int"}),
        ("x + 1", [("x", "int"), ("x", "bool")], set()),
        ("x + 1", [], set()),
    ],
)
def test_an_environment_may_come_before_or_after(term, bindings, types):
    env, type_ = var(), var()
    given = eq(env, tuple((name, parse_type(text)) for name, text in bindings))
    typing = load_system("hm").has_type(env, parse_term(term), type_)
    assert in_every_order(type_, typing, given) == types


@pytest.mark.parametrize("name", ["stlc", "hm"])
def test_an_unknown_environment_stays_open(name):
    system, env = load_system(name), var()
    x, y, clash = (system.has_type(env, parse_term(t), var()) for t in ("x + 1", "y + 1", "x 1"))
    (found,) = run(0, env, x, y)
    assert dict(found) == {"x": INT, "y": INT}
    assert len(run(0, env, x, clash)) == (name == "hm")
    wide = (("z", BOOL), ("x", INT))
    assert in_every_order(env, x, membero(env, (wide, (("x", BOOL),)))) == {str(wide)}


def test_a_name_may_be_unknown():
    x, y, type_ = var(), var(), var()
    typing = load_system("stlc").has_type(((x, INT), (y, BOOL)), parse_term("a"), type_)
    names = membero(x, ("a", "b")), membero(y, ("a", "b"))
    expected = {"('a', 'a', bool)", "('b', 'a', bool)", "('a', 'b', int)"}
    assert in_every_order((x, y, type_), typing, *names) == expected


def test_terms_unify_up_to_renaming_around_unknown_parts():
    stlc, body = load_system("stlc"), var()
    assert [str(s["e"]) for s in hastype.query("λx. (x, ?e) = λy. (?d, y)", system=stlc)] == ["x"]
    assert run(0, body, stlc.goal("λx. ?e = λy. x", e=body)) == ()


def test_applyo_builds_and_takes_apart():
    arrow, parts, built = var(), var(), var()
    apart = applyo(arrow, parts, parse_type("int -> bool"))
    assert run(0, parts, apart) == ((INT, BOOL),)
    assert run(0, built, apart, applyo(arrow, (BOOL, INT), built)) == (parse_type("bool -> int"),)
    assert run(0, built, apart, applyo(arrow, (BOOL,), built)) == ()
    assert in_every_order(
        parts, applyo(arrow, parts, built), eq(built, parse_type("int list"))
    ) == {"(int,)"}


SMALL = """system small extends stlc
syntax
  term ::= pack(e)
judgement τ is small
Γ ⊢ e : τ    τ is small
--- T-Pack
Γ ⊢ pack(e) : τ
"""


@pytest.mark.parametrize("engine", [None, "kanren"])
def test_a_kanren_goal_is_a_premise(rule_file, engine):
    def types(goal, *later):
        system = load_system(rule_file(SMALL), goals={"τ is small": goal})
        return run(0, a, system.goal("∅ ⊢ λx. pack(x) : ?a → _", a=a, engine=engine), *later)

    a = var()
    assert types(lambda t: membero(t, (INT, BOOL))) == (INT, BOOL)
    assert types(lambda t: neq(t, INT), membero(a, (INT, BOOL))) == (BOOL,)


@pytest.mark.parametrize(
    ("text", "words"), [("τ is large", "no line `judgement"), ("Γ ⊢ e : τ", "no line `judgement")]
)
def test_a_goal_needs_a_declared_judgement(rule_file, text, words):
    with pytest.raises(hastype.InvalidInput, match=words):
        load_system(rule_file(SMALL), goals={text: lambda *_: eq(1, 1)})


def test_answers_are_equal_up_to_their_names():
    same = {hastype.infer(f"fun {x} -> {x}") for x in "xy"}
    assert len(same) == 1
    assert hastype.infer("fun x y -> x") != hastype.infer("fun x y -> y")
    assert hastype.infer("1") == INT and hash(hastype.infer("1")) == hash(INT)
