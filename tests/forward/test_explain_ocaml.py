"""The slips of beginners in OCaml: the place, the cause, and the repair."""

import pytest

from hastype.replies.infer import infer_reply
from hastype.syntax.rejections import IllTyped
from hastype.syntax.source import Problem, Source
from hastype.systems.setting import Options

pytestmark = pytest.mark.usefixtures("work_clock")

GO = "let rec go l a = match l with [] -> a | h :: t -> "
NESTED = "put the inner `{}` in parentheses, to end it before `{}`"

REPAIRS = [
    ("fun n -> let s = ref 0 in s «=» !s + n; !s", "write `:=` in place of `=`"),
    ("let s = ref 0\nlet add n = s «=» !s + n", "write `:=` in place of `=`"),
    ("let s = ref 0\nlet () = for i = 1 to 3 do s«=»i done", "write `:=` in place of `=`"),
    ("let s = ref 0 in if «s» = 1 then 2 else 3", "read the cell, with `!s`"),
    ("fun a -> if true then a.(0) «=» 1", "write `<-` in place of `=`"),
    ("type r = {mutable n : int}\nlet f r = r.n «:=» r.n + 1", "write `<-` in place of `:=`"),
    (GO + "go t «h»::a in go", "write `go t (h::a)`"),
    (GO + "go t («h + 1») :: a", "write `go t ((h + 1) :: a)`"),
    ("let rec go a = function [] -> a | h :: t -> go «h»::a t", "write `go (h::a) t`"),
    ("let rec f n = if n = 0 then [] else n :: f «n»-1", "write `f (n-1)`"),
    ('fun s -> print_string «s» ^ "!"', 'write `print_string (s ^ "!")`'),
    ("function [] -> Some [] | h :: t -> Some «h»::t", "write `Some (h::t)`"),
    (
        "fun o c -> match o with Some n -> match c with true -> n | false -> 0 | «None» -> 1",
        NESTED.format("match", "None -> 1"),
    ),
    (
        "let f = function\n| Some n -> try 1 / n with _ -> 0\n| «None» -> 1",
        NESTED.format("try", "None -> 1"),
    ),
    ("let n = «read_int» in n + 1", "write `read_int ()`"),
    ("let () = print_int «read_int»", "write `(read_int ())`"),
    ("let run f = f () + 1 in run «3»", "write `(fun () -> 3)`"),
    ("let hello = «print_int 1» in hello ()", "write `fun () -> print_int 1`"),
    ("let x = 1\n«print_int x»", "put `;;` before line 2"),
    ("let x = None\n«print_int 1»", "put `;;` before line 2"),
    ("let f x =\n  x + 1\n«print_int (f 2)»\nprint_newline ()", "put `;;` before lines 3, 4"),
    ("let main () =\n«print_int 1\nprint_int 2»", "put `;` before `print_int`"),
    ("let f x y = x + y in 1 + (f 1«,» 2)", "write spaces between the arguments, not `,`"),
    ("1 + (print_int 1«,» 2)", "write `;` in place of `,`"),
    ("Int64.add 1L «2»", "write `2L`"),
    ("Int32.add «1L» 0xFl", "write `1l`"),
    ("Nativeint.neg («-2»)", "write `-2n`"),
    ('String.make 3 «"a"»', "write `'a'`"),
    ('let fmt = «"%d"» in Printf.printf fmt 1', 'write `format_of_string "%d"`'),
    ('fun s -> Printf.printf («s ^ "a"»)', 'write `"%s" (s ^ "a")`'),
]

NO_REPAIRS = [
    "succ 1 2",
    'List.map succ ""',
    "let rec f n = if n = 0 then [] else [f (n - 1)]",
    "let s = ref 0 in s = !s + true; 1",
    "Int32.neg 5000000000",
    'fun g -> g 1 + 2 ^ "a"',
    "fun o -> match o with Some n -> (match n with true -> 1 | None -> 0) | None -> 1",
    "let x = 1\nprint_string x",
]

NOTES = [
    (
        'let r = ref []\nlet () = r := [1]\nlet () = r := ["a"]',
        "`r` has the weak type 'a list ref, which an earlier use fixed to int list ref",
    ),
    (
        "let f = List.map Fun.id\nlet a = (f [1], f [true])",
        "`f` has the weak type 'a list -> 'a list, which all its uses must share",
    ),
    ('let fmt = "%d"\nlet () = Printf.printf fmt 1', "a string is a format only where"),
    ("let r = ref []\nlet () = r := [1]\nlet () = r := 2", None),
    ('let r = ref [1]\nlet () = r := ["a"]', None),
]


def first_problem(text: str) -> Problem:
    with pytest.raises(IllTyped) as caught:
        infer_reply(Source(text), Options(None))
    return caught.value.problems[0]


@pytest.mark.parametrize(("marked", "advice"), REPAIRS)
def test_repair(marked: str, advice: str) -> None:
    problem = first_problem(marked.replace("«", "").replace("»", ""))
    assert problem.span == (marked.index("«"), marked.index("»") - 1)
    assert problem.notes[-1] == f"it types if you {advice}"


@pytest.mark.parametrize("text", NO_REPAIRS)
def test_no_repair(text: str) -> None:
    assert not first_problem(text).notes


@pytest.mark.parametrize(("text", "start"), NOTES)
def test_note(text: str, start: str | None) -> None:
    notes = first_problem(text).notes
    assert notes[0].startswith(start) if start else not notes
