"""Which place an error blames, what it says, and which repair it offers."""

from pathlib import Path

import pytest

from hastype.forward import explain
from hastype.forward.explain import holes
from hastype.render.problems import as_json, as_text
from hastype.replies.infer import infer_reply
from hastype.syntax.rejections import BadDeclaration, IllTyped
from hastype.syntax.source import Problem, Source
from hastype.systems.setting import Options

pytestmark = pytest.mark.usefixtures("work_clock")

TYPES = (
    "type r = {a : int; mutable b : int};; type s = {c : int};; "
    "type t = A | B of int | C of int * int;; let v = "
)


def problems(text: str, system: str | None = None) -> tuple[Problem, ...]:
    with pytest.raises(IllTyped) as caught:
        infer_reply(Source(text), Options(system))
    return caught.value.problems


def blame(marked: str, system: str | None = None) -> Problem:
    """The first problem, which must be at the place between « and »."""
    start, end = marked.index("«"), marked.index("»") - 1
    problem = problems(marked.replace("«", "").replace("»", ""), system)[0]
    assert problem.span == (start, end), problem
    return problem


MISMATCHES = [
    ("1 + «true»", "`true` has type bool, but rule T-App needs int"),
    ("if «1» then 2 else 3", "has type int, but rule T-If needs bool"),
    ('if true then 1 else «"a"»', "has type string, but rule T-If needs int"),
    ("fun x -> x «x»", "a type cannot contain itself: 'a = 'a -> 'b"),
    ('let x = «1» in x ^ "a"', "has type int, but the rest of the program needs string"),
    ("let f x = x + 1 in f «true»", "has type bool"),
    ("fun n -> [1] @ «n mod 2»", "has type int, but rule T-App needs int list"),
    ("«0 4»", "`0` has type int, but rule T-App needs int -> 'a for this call"),
    ('(1 + «true», 2 ^ "a")', "has type bool"),
    ('Printf.printf "%d" «"a"»', "has type string, but rule T-App needs int"),
    (TYPES + "B «true»", "rule T-Construct needs int"),
    ("«succ 1 2»", "it takes 1 argument, and is given 2"),
    ("«1 2»", "it is not a function"),
    ("1 + Some (2 + «true»)", "`true` has type bool"),
    ("1 + string_of_int «true»", "`true` has type bool"),
    ('1 + «String.concat» ""\n  []', "has type string"),
]

CAUSES = [
    ("1 + «nowhere»", "`nowhere` is not defined"),
    ("«Lst.map»", "the module `Lst` is not defined"),
    ("«let open Nowhere in 1»", "the module `Nowhere` is not defined"),
    ("«Som 1»", "the constructor `Som` is not defined"),
    ("«Some»", "the constructor `Some` takes 1 argument, but has none"),
    ("«None 1»", "the constructor `None` takes no arguments, but has 1"),
    (TYPES + "«C (1, 2, 3)»", "the constructor `C` takes 2 arguments, but has 3"),
    (TYPES + "function «C x» -> x", "the constructor `C` takes 2 arguments, but has 1"),
    ("match [1] with [«true»] -> 0", "the pattern `true` matches bool, but the value has type int"),
    ("fun (x, «x») -> x", "`x` is bound twice"),
    ("let x = 1 and «x» = 2 in x", "`x` is bound twice"),
    ("function «(x, 1) | (1, _)» -> 0", "`x` is bound on only one side of this `|` pattern"),
    (
        "match (1, true) with «(x, _) | (_, x)» -> 0",
        "`x` has type int on the left of `|`, but bool on the right",
    ),
    ("fun x -> «x.zz»", "the field `zz` is not defined"),
    (TYPES + "«{a = 1}»", "this record lacks the field `b`"),
    (TYPES + "{a = 1; b = 2; «c = 3»}", "the field `c` does not belong to r"),
    (TYPES + "{a = 1; «a = 2»; b = 3}", "the field `a` is given twice"),
    (TYPES + "fun x -> «x.a <- 1»", "the field `a` is not mutable"),
    (TYPES + "fun (x : s) -> «x».a", "`x` has type s, but the field `a` belongs to r"),
    (TYPES + "{«1» with a = 2}", "`1` has type int, but `with` needs a record"),
    ("let rec «(a, b)» = (1, 2) in a", "`let rec` can define only names"),
    ('Printf.printf «"%y"» 1', "this format string has a bad conversion, `%y`"),
    ("let rec x = «x + 1» in x", "`let rec` needs the value of `x` before it is defined"),
    ("let rec x = 1 and y = «x + 1» in y", "`let rec` needs the value of `x` before it is defined"),
    ("let f : 'a. 'a -> 'a = «fun x -> x + 1» in f", "int -> int, which is less general than"),
    ("«if true then 1»", "this `if` has no `else`, so its branch must have type unit"),
    ("1 + («if true then ()»)", "this `if` has no `else`, so it has type unit, but int is needed"),
]

REPAIRS = [
    ("let f n = if n = 0 then 1 else «f» (n - 1) in f", "write `let rec` to define `f`"),
    ("let f n = «g» n and g n = f n in f", "write `let rec` to define `g`"),
    ("«List.lenght» [1]", "write `List.length`"),
    ("«length» [1]", "write `List.length`"),
    ("let total = 1 in «totl» + 1", "write `total`"),
    ("«Som 1»", "write `Some`"),
    (
        "fun r -> «3.14» * r * r",
        "use the operators and numbers for floats throughout, as in `2. *. x`",
    ),
    ("«abs -1»", "put `-1` in parentheses"),
    ("fun c -> (c := 1; «c» + 1)", "read the cell, with `!c`"),
    ('«print_string "a" print_int 1»', "put `;` before `print_int`"),
    ("List.fold_left (+) 0 [1«,» 2, 3]", "write `;` between the elements, not `,`"),
    ("«1.0 + 2.0»", "write `+.` in place of `+`"),
    ('«"a" + "b"»', "write `^` in place of `+`"),
    ("«!true»", "write `not` in place of `!`"),
    ("1.5 *. «2»", "write the float `2.`"),
    ("«1 @ [2]»", "write `::` in place of `@`"),
    ("«[1; 2] :: [3; 4]»", "write `@` in place of `::`"),
    ("[1] @ «2»", "put `2` in a list"),
    ("«[1]» + 2", "remove the brackets"),
    ("List.map «[1]» succ", "swap the arguments `[1]` and `succ`"),
    ("let f x y = x + y in 1 + «f (succ 1)»", "give `f` one more argument, of type int"),
    ("let f = succ in «List.map (f [1])» @ []", "remove the parentheses around `f [1]`"),
    ("«print_int succ 1»", "put parentheses around the argument of `print_int`"),
    ("let f (x, y) = x + y in «f 1 2»", "give `f` its arguments as one tuple"),
    (
        "let f x y = x + y in f «(1, 2)»",
        "give `f` its arguments one after another, not as a tuple",
    ),
    (
        "«List.fold_left (+) [1; 2]» + 1",
        "give `List.fold_left` one more argument before `[1; 2]`, of type int",
    ),
]


@pytest.mark.parametrize(("marked", "message"), MISMATCHES + CAUSES)
def test_place_and_message(marked: str, message: str) -> None:
    assert message in blame(marked).message


@pytest.mark.parametrize(("marked", "advice"), REPAIRS)
def test_repair(marked: str, advice: str) -> None:
    assert blame(marked).notes == (f"it types if you {advice}",)


@pytest.mark.parametrize(
    "text", ["List.lenght 1", "let f n = f n + true in f", "1.0 + true", "fun x -> x x"]
)
def test_no_repair_is_claimed_unless_it_checks(text: str) -> None:
    assert not any(note.startswith("it types") for note in problems(text)[0].notes)


@pytest.mark.parametrize(
    "text",
    [
        "let id x = x in id true + 1",
        "let id x = x and k = 1 in id true + k",
        "let first (x, y) = x in first (true, 1) + 1",
        "let wrap x = [x] in wrap true @ [1]",
        "let rec last x = function [] -> x | y :: t -> last y t in last true [] + 1",
    ],
)
def test_the_inside_of_a_polymorphic_function_is_not_blamed(text: str) -> None:
    problem = problems(text)[0]
    assert all(each.span[0] > text.rindex(" in ") for each in (problem, *problem.related))


def test_a_trial_that_meets_a_bad_declaration_fails(monkeypatch: pytest.MonkeyPatch) -> None:
    def refuse(*_: object) -> None:
        raise BadDeclaration("bad", None)

    monkeypatch.setattr(holes._Tracker, "apply", refuse)
    assert "needs int" in problems("(1 + true, 2)")[0].message


def test_other_places_are_related() -> None:
    problem = blame('if true then 1 else «"a"»')
    assert [other.span for other in problem.related] == [(13, 14)]
    assert as_json(problem)["related"][0]["span"] == [1, 13, 1, 14]
    assert "<input>:1:14: `1` has type int" in as_text(problem)


def test_each_definition_gets_its_error() -> None:
    found = problems('let a = 1 + true\nlet b = a\nlet c = 2 ^ "x"')
    assert [each.place[0] for each in found if each.place] == [1, 3]


@pytest.mark.parametrize(
    ("system", "marked", "message"),
    [
        ("lambda", "λx. x «x»", "α = α → β"),
        ("stlc", "(λx:Int. x) «true»", "has type Bool, but rule T-App needs Int"),
        ("stlc", "let f = λx. x in (f 1, f «true»)", "has type Bool"),
        ("hm", "λx. «y»", "`y` is not defined"),
        ("refs", "let r = ref nil in r := cons(1, nil); r := cons(«true», nil)", "has type Bool"),
    ],
)
def test_other_systems(system: str, marked: str, message: str) -> None:
    assert message in blame(marked, system).message


USER_RULES = """
system mine extends stlc

judgement τ is small

------------ Small-Int
Int is small

Γ ⊢ e1 : τ    Γ ⊢ e2 : τ    τ is small
-------------------------------------- T-Pair
Γ ⊢ (e1, e2) : τ × τ

Γ ⊢ e1 : Bool    Γ ⊢ e2 : Bool
------------------------------ T-Or
Γ ⊢ e1 + e2 : Bool
"""


@pytest.mark.parametrize(
    ("marked", "words"),
    [
        ("λx. «(true, false)»", "rule T-Pair does not apply to `(true, false)`"),
        ("λx. «(true, false)»", "its premise `τ is small`, here `Bool is small`, does not hold"),
        ("λx. (1, «true»)", "in rule T-Pair, the premise `Γ ⊢ e2 : τ` fails"),
        ("λx. true + «()»", "rule T-Or needs Bool"),
        ("λx. if true + false then 1 + «()» else 0", "rule T-Add needs Int"),
    ],
)
def test_rules_of_a_user(tmp_path: Path, marked: str, words: str) -> None:
    path = tmp_path / "mine.rules"
    path.write_text(USER_RULES, encoding="utf-8")
    assert words in as_text(blame(marked, str(path)))


@pytest.mark.slow_cases("10000")
@pytest.mark.parametrize("depth", [500, 10_000])
def test_a_deep_term(depth: int) -> None:
    assert "needs int" in blame("succ (" * depth + "«true»" + ")" * depth).message


@pytest.mark.parametrize(
    ("system", "marked", "is_noted"),
    [
        ("ocaml", "let f = List.map (fun x -> x) in (f [1], f [«true»])", True),
        ("stlc", "let f = λx. x in (f 1, f «true»)", True),
        ("refs-relaxed", "let f = (λx. x) (λx. x) in let g = ref f in (f 1, f «true»)", True),
        ("refs", "let f = ref nil in (f, succ «true»)", False),
        ("hm", "λg. let f = g in (f 1, f «true»)", False),
    ],
)
def test_a_definition_that_is_not_generalised(system, marked, is_noted):
    notes = blame(marked, system).notes
    assert any("`f` is used at several types" in note for note in notes) == is_noted


def test_an_earlier_typing_of_the_same_term_clears_no_one():
    problem = problems("let rec f = λx. if true then x else f (x, x) in f", "mycroft")[0]
    assert not any("`true`" in each.message for each in (problem, *problem.related))


def test_a_huge_type_is_abridged() -> None:
    doubled = "".join(f"let x{n + 1} = (x{n}, x{n}) in " for n in range(14))
    problem = problems(f"let x0 = 1 in {doubled} x14 + 1")[0]
    assert "…" in problem.message
    assert all(len(each.message) < 400 for each in (problem, *problem.related))


@pytest.mark.parametrize("steps", [0, 20, 60])
def test_the_answer_is_no_when_the_budget_runs_out(
    monkeypatch: pytest.MonkeyPatch, steps: int
) -> None:
    monkeypatch.setattr(explain, "_MOST_STEPS", steps)
    blame('let x = 1 in let y = x in «y» ^ "a"')


@pytest.mark.slow_cases("a limit")
@pytest.mark.parametrize(
    ("rest", "errors"),
    [
        ("let b = 1 + true\n" * 30, 20),
        ("let f x = (x, x)\n" + "let f x = f (f x)\n" * 30, 1),
        ("let b = let f x = (x, x) in " + "let f x = f (f x) in " * 30 + "f", 1),
    ],
    ids=["too many errors", "a limit", "a limit in the last definition"],
)
def test_a_file_that_is_not_checked_to_its_end_says_so(cli, tmp_path, rest, errors):
    (tmp_path / "long.ml").write_text(f"let a = 1 + true\n{rest}")
    reply = cli("infer", tmp_path / "long.ml", "--json", "--timeout", 3 * errors).reply
    assert (reply["status"], len(reply["errors"])) == ("no", errors)
    assert reply["errors"][-1]["notes"][-1] == "the rest was not checked"
