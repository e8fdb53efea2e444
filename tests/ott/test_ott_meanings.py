"""What marked productions and formulas mean, and what still follows where they have no meaning."""

from pathlib import Path

import pytest

SYSTEMS = Path(__file__).parent / "systems"

STATEMENTS = [
    ("opaque", "letter spelt Char", "yes"),
    ("opaque", "letter spelt ?T", "yes"),
    ("opaque", "letter spelt o", "unknown"),
    ("opaque", r"|- \x. x : ?T", "yes"),
    ("opaque", "|- either unit unit : o join o", "yes"),
    ("opaque", "|- either unit unit : ?T", "unknown"),  # there may be no such join
    ("opaque", "|- either unit x : ?T", "no"),
    ("opaque", "|- twice unit : o", "unknown"),
    ("opaque", "o <> o -> o", "yes"),
    ("opaque", "Char <> o", "unknown"),
    ("opaque", "Char <> Char", "unknown"),
    ("opaque", "o -> o is large", "yes"),
    ("opaque", "Char is large", "unknown"),
    ("opaque", r"(\x. twice y) unit --> twice y", "yes"),
    ("opaque", r"(\x. twice x) unit --> ?e", "unknown"),
    ("opaque", "delay unit --> unit", "yes"),
    ("opaque", "unit --> ?e", "no"),
    ("opaque", "o <= o", "yes"),
    ("opaque", "o <= o -> o", "unknown"),
    ("opaque", "o ~ o", "unknown"),
    ("collections", "empty |- fun x : Int, y : Bool => y : Bool", "yes"),
    ("collections", "empty |- fun x : Int, y : Bool => y : Int", "no"),
    ("collections", "empty [x |-> Int] |- fun x : Bool => x : Int", "no"),
    ("collections", "empty [F |-> Int] [x |-> Bool] |- F : Int", "yes"),
    ("collections", "?G [x |-> Int, y |-> Bool] |- x : Int", "yes"),
    ("collections", "x : Int in {y : Bool} * {z : Int, x : Int}", "yes"),
    ("collections", "x : Bool in {y : Bool} * {z : Int, x : Int}", "no"),
    ("collections", "x : Int in {x : Int} + y : Bool", "yes"),
    ("collections", "x : Int in {x : Int} + x : Bool", "no"),
    ("collections", "x : Int in lock {x : Int}", "unknown"),
    ("collections", "x notin dom {y : Int} * {z : Int}", "yes"),
    ("collections", "x notin dom {y : Int} * {x : Int}", "no"),
    ("collections", "x notin dom lock {y : Int}", "unknown"),
    ("collections", "(nil, x : Int) (x)", "yes"),
    ("collections", "(nil, x : Int) (y)", "no"),
    ("collections", "(nil, x : Int, y : Int, x : Bool) - x = nil, y : Int", "yes"),
    ("collections", "(nil, x : Int) - y = nil", "no"),
    ("collections", "nil, y : Int subset nil, y : Int, x : Bool", "yes"),
    ("collections", "nil, y : Bool subset nil, y : Int, x : Bool", "no"),
    ("collections", "x, y notin fv (z, fun x : Int => x)", "yes"),
    ("collections", "x, y notin fv (z, fun x : Int => y)", "no"),
    ("collections", "?x ?y fresh", "yes"),
    ("collections", "u notin v < w U w < v", "yes"),
    ("collections", "w notin u < v U v < w", "no"),
    ("collections", "closed fun x : Int => x", "unknown"),  # nothing tells whether `F` is closed
    ("paths", "(empty, x.y : label, y : int) (x.y) = label", "yes"),
    ("paths", "(empty, x.y : int) (x.y) = label", "no"),
    ("paths", "x.y not in dom (empty, x : int, y.x : label)", "yes"),
    ("paths", "x.y not in dom (empty, x.y : label, x : int)", "no"),
    ("paths", r"empty |- \y : int. y : (y : int) -> int", "yes"),
    ("paths", r"empty, y : int |- \y : int. y : (y : int) -> int", "yes"),
    ("paths", r"empty |- \y : int. y : (x : int) -> int", "no"),  # the type binds nothing
    ("paths", r"(\x : int. x y) zero |--> zero y", "yes"),
    ("paths", r"(\x : int. zero) zero |--> [y / zero] zero", "unknown"),
    ("paths", "force x (x y) |--> zero y", "yes"),
    ("paths", "force x (x y) |--> {zero / x} {x / y} nil (x x)", "no"),
    ("paths", "force x (x x) |--> {x / y} {zero / x} nil (x x)", "yes"),
    ("shorthands", r"\x y. x = \x. \y. x", "yes"),
    ("shorthands", r"\x y. x = \x. \y. y", "no"),
    ("shorthands", "f x (y z) calls f with x (y z)", "yes"),
    ("shorthands", "f x y calls f with y x", "no"),
    ("shorthands", "?e calls f with x y", "yes"),
    ("shorthands", "a -> b -> o gives o ok", "yes"),
    ("shorthands", "o -> a gives o ok", "no"),
    ("shorthands", "o gives o ok", "yes"),
    ("shorthands", ":S_plain: o = all . o", "yes"),
    ("shorthands", "[y / x, x / y] (x y) = y x", "yes"),
    ("shorthands", r"(\x. x x) (\y. y) --> (\y. y) (\z. z)", "yes"),
    ("shorthands", r"(\x. x) unit --> unit", "yes"),
    ("shorthands", r"(\x. x) y --> ?e", "no"),
    ("shorthands", "<x> blue{y} = x y", "yes"),
    ("shorthands", "line{y} = y", "unknown"),
    ("shorthands", "x ! size = x ! size", "yes"),
    ("shorthands", "x ! 1 = x ! 2", "no"),
    ("typeset", "x : o, y : p ; |- x_o : o", "yes"),
    ("typeset", "my_one : o ; |- my_one_(o) : o", "yes"),
    ("typeset", "x : o, x : p ; |- x _ o : o", "no"),
    ("typeset", "x : o ; y : o |- x _ o : o", "no"),
    ("typeset", "empty ; |- rec x = y _ o ; y = x _ o : o", "yes"),
    ("typeset", "empty ; |- rec x = y _ o ; y = u _ o : o", "no"),
    ("typeset", "empty ; |- 1 : o", "yes"),
    ("typeset", "x outside dom y : o", "yes"),
    ("typeset", "x outside dom x : o", "no"),
    ("typeset", "zero < suc zero", "yes"),
    ("typeset", "suc zero < suc zero", "no"),
    ("typeset", "zero < top", "unknown"),
    ("typeset", "(!) (1 (+) 2 (<) 3) = true", "yes"),
    ("typeset", "1 (<) 2 = false", "no"),
    ("typeset", "false denies 1 2", "yes"),
    ("typeset", "true denies 1 2", "no"),
    ("typeset", "hardly (o apart o)", "yes"),
    ("typeset", "hardly (o apart p)", "no"),
    ("machines", "empty, x = y; x := unit then done --> empty, x = unit; done", "yes"),
    ("machines", "empty, x = y; x := unit then done --> empty, x = y; done", "no"),
    ("machines", r"\z. y = (\y. x) [x ~> y]", "yes"),
    ("machines", r"\y. y = (\y. x) [x ~> y]", "no"),
    ("machines", "(x then done) ++ (y then done) = x then y then done", "yes"),
    ("machines", "(x then done) ++ (y then done) = y then x then done", "no"),
    ("machines", "empty, x : o |- x => o ~> x", "yes"),
    ("machines", "empty, x : o |- y => o ~> y", "no"),
    ("readings", "(:item_type: a) is a name", "yes"),
    ("readings", "(:item_term: a) is a name", "yes"),
    ("readings", "unit is a name", "no"),
    ("readings", "a is listed", "yes"),
]


def asked(cli, system, *question):
    return cli(*question, "--system", SYSTEMS / f"{system}.ott", "--json").reply


@pytest.mark.parametrize(("system", "statement", "status"), STATEMENTS)
def test_statements(cli, system, statement, status):
    reply = asked(cli, system, "query", statement, "-n", 1)
    assert reply["status"] == status, reply


@pytest.mark.parametrize("types", [f"{a} {b} {c}" for a in "op" for b in "op" for c in "op"])
def test_connectives_bind_as_in_logic(cli, types):
    one, two, three = (each != "o" for each in types.split())
    holds = not (not one and two or three)  # noqa: RUF021
    assert asked(cli, "typeset", "query", f"{types} pass")["status"] == ("yes" if holds else "no")


@pytest.mark.parametrize(
    ("term", "status"),
    [
        ("delay unit", "yes"),
        ("unit unit", "no"),
        ("either unit unit", "unknown"),  # `letter` may be a value, or take a step
        ("twice unit", "unknown"),
    ],
)
def test_a_term_with_no_meaning_is_not_stuck(cli, term, status):
    assert asked(cli, "opaque", "eval", "-e", term)["status"] == status


@pytest.mark.parametrize(
    ("parent", "text", "statement"),
    [
        ("collections", "function H - x = H\n  H - x = nil", "(nil, x : Int) - y = nil"),
        ("machines", "S = S [ x ~> e ]    (Same)", "empty = empty [x ~> unit]"),
    ],
)
def test_a_rule_file_overrules_a_usual_meaning(cli, tmp_path, parent, text, statement):
    child = tmp_path / "child.rules"
    child.write_text(f"system child extends {SYSTEMS / parent}.ott\n\n{text}\n")
    assert asked(cli, parent, "query", statement)["status"] == "no"
    assert cli("query", statement, "--system", child, "--json").reply["status"] == "yes"


def test_generate_names_what_kept_it_from_every_term(cli, tmp_path):
    path = tmp_path / "picky.ott"
    path.write_text(
        "grammar\nT :: T_ ::=\n| o :: :: o\ne :: e_ ::=\n| unit :: :: unit\n"
        "formula :: formula_ ::=\n| judgement :: :: judgement\n| e is nice :: :: nice\n"
        "defns\nJ :: '' ::=\ndefn\n|- e : T :: :: typing :: '' by\n"
        "e is nice\n---- :: all\n|- e : o\n"
    )
    assert "`e is nice` has no meaning" in cli("generate", "-n", 1, "--system", path).err
