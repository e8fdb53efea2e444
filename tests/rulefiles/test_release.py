"""The rule files of the release 452e216 keep their meaning. Never edit those in stored/.

Each answer here is the one that the release gave.
"""

from pathlib import Path

import pytest

STORED = Path(__file__).parent / "stored"
POLYMORPHIC = "let id = λx. x in (id 1, id true)"
CELL = "let r = ref nil in r := cons(true, nil); car (!r) + 1"
RELEASED = [
    ("lambda", "λf x. f x", "('a -> 'b) -> 'a -> 'b"),
    ("stlc", "λp. fst p + 1", "int * 'a -> int"),
    ("stlc", POLYMORPHIC, "no"),
    ("curry-hindley", "λx y. x", "'a -> 'b -> 'a"),
    ("hm", POLYMORPHIC, "int * bool"),
    ("hm-expand", POLYMORPHIC, "int * bool"),
    ("mycroft", "let rec f = λx. succ (f (x, x)) in f", "'a -> int"),
    ("equirec", "(λx. x x) (λx. 1)", "int"),
    ("refs", CELL, "no"),
    ("refs-naive", CELL, "int"),
    ("refs-relaxed", "let l = (λx. x) nil in (cons(1, l), cons(true, l))", "int list * bool list"),
    ("system-f", "(Λa. λx:a. x) [Int] 1", "int"),
    ("f-omega", "(Λf::* → *. λx:f Int. 1) [λa. a] 2", "int"),
    ("induction", "induct(0, λp. fst p + snd p) (cons(1, nil))", "int"),
    ("intersection", "(λf. (f 1, f true)) (λx. x)", "int * bool"),
    ("trees", "λt. each x in t ^^ leaf(1) do (x, x)", "int tree -> (int * int) tree"),
    ("ocaml", 'function [] -> None | x :: _ -> Some (x ^ "s")', "string list -> string option"),
    ("ocaml", "let rec f = function 0 -> [] | n -> n :: f (n - 1) in f", "int -> int list"),
    ("ocaml", 'Printf.sprintf "%d"', "int -> string"),
    ("ocaml", "let r = ref [] in r := [1]; true :: !r", "no"),
]


def answer(cli, term, system):
    reply = cli("infer", "-e", term, "--system", system, "--json").reply
    return reply.get("type", reply["status"])


@pytest.mark.parametrize(("name", "term", "expected"), RELEASED)
def test_a_released_file(cli, name, term, expected):
    """A parent is looked for beside its child first, so these extend each other."""
    assert answer(cli, term, STORED / "release" / f"{name}.rules") == expected


def test_every_released_file_is_asked():
    assert {path.stem for path in (STORED / "release").iterdir()} == {row[0] for row in RELEASED}


@pytest.mark.parametrize(
    ("term", "expected"),
    [
        ("fun x -> x; 1", "unit -> int"),
        ("1; 2", "no"),
        ("assert false", "unit"),
        ("match [] with l -> (1 :: l, true :: l)", "no"),
        ("fun l -> match l with [] -> 0 | x :: _ -> x", "int list -> int"),
    ],
)
def test_a_child_of_the_shipped_ocaml_replaces_and_removes_by_name(cli, term, expected):
    assert answer(cli, term, STORED / "strict.rules") == expected


def test_a_removed_rule_types_nothing(cli):
    assert answer(cli, "while true do () done", STORED / "strict.rules") in ("no", "invalid")
