"""The right side of `let rec`, `*` in formats, and `raise` as a value, against OCaml."""

import random

import corners_random
import pytest
from ocaml_support import disagreements, ocaml_signatures, reply, signature

ACCEPTED = [
    "let rec f = let g n = if n = 0 then 0 else f (n - 1) in g",
    "let rec ones = 1 :: (ones : int list)",
    "let rec l = let m = 1 :: l in m",
    "let rec l = let m = 1 :: l and n = 2 in let k = m in k",
    "let rec l = let b = 1 :: l in let a = b and b = List.rev [] in a",
    "let rec l = 1 :: (match 0 with 0 -> l | _ -> [])",
    "let rec l = 1 :: (match l with m -> m)",
    "let rec l = 1 :: (try l with Exit -> l)",
    "let rec l = 1 :: (let l = [] in List.rev l)",
    "let rec l = l; 1 :: (let l = 2 :: l and m = 1 in m :: l)",
    "let rec x = (x; 1)",
    "let rec l = let a, b = (1, 2) in a :: l",
    "let rec x = for i = 1 to 2 do x done",
    "let rec x = lazy (Lazy.force x + 1)",
    "let rec x = let y = match x with _ -> 1 in lazy y",
    "let rec x = let y = Some x in let z = (y; 1) in lazy z",
    "let rec v = let _ = [| v |] in 2",
    "let rec v = let _ = [| v |] in true",
    "let rec v = let _ = [| v |] in ()",
    "let rec v = let _ = [| v |] in [1]",
    'let rec v = let _ = [| v |] in "a"',
    "let rec v = let _ = [| v |] in (1., 2., 3.)",
    "let rec a = [| f |] and f x = a.(0) x",
    "let rec a = [| b |] and b = Some 1.",
    "type t = { f : float; n : int } let rec r = { f; n = 1 } and f = 1.",
    "type 'a t = { f : 'a } let rec r = { f } and f = 1.",
    "type t = A of { f : float } let rec r = A { f } and f = 1.",
    "exception A of { f : float } let rec r = A { f } and f = 1.",
    "let rec r = ref f and f = 1.",
    "let rec r = Stdlib.ref @@ f and f () = !r ()",
    "open Stdlib let rec r = ref f and f = 1",
    "let ( let* ) x f = [] let rec l = 1 :: (let* x = 1 in List.rev l)",
    "let rec l = let rec a = 1 :: l and b = [2] in List.length b :: a",
    "let rec f : 'a. 'a -> int = [| f |]; fun _ -> 1",
    "let rec l = let module M = struct let m = 1 end in M.m :: l",
    "let rec f = let module M = struct type t = int end in fun (x : M.t) -> f x",
    "let rec f = let open struct let f x = x end in let _ = f 1 in fun x -> x + 1",
]
REJECTED = [
    "let rec x = x",
    "let rec x = x + 1",
    "let rec l = let module M = List in 1 :: M.rev l",
    "let rec l = let module M = List in if true then 1 :: l else []",
    "let rec l = let () = () in 1 :: l",
    "let rec l = let a, None = (1, None) in a :: l",
    "let rec x = lazy y and y = 1",
    "let rec x = lazy (y : int) and y = 1",
    "let rec x = let z = match y with w -> w in lazy z and y = 1",
    "let rec x = (x; succ 1)",
    "let rec l = if true then 1 :: l else []",
    "let rec l = let (_ as m) = 1 :: l in m",
    "let rec l = let m = 1 :: l in 1 :: List.rev m",
    "let rec l = let f () = l in 1 :: f ()",
    "let rec l = 1 :: (match l with [] -> [] | _ -> [])",
    "let rec l = let a, _ = (l, 1) in 1 :: a",
    "let rec l = let rec a = 1 :: b and b = 2 :: l in List.hd a :: []",
    "let rec l = let rec a = 1 :: a and b = 2 :: l in List.hd a :: []",
    "let rec v = let _ = [| v |] in 2.5",
    "let rec a = [| x |] and x = assert false",
    "let rec a = [| x |] and x = Buffer.create 1",
    "type t type u = t let rec a = [| x |] and x : u = assert false",
    "type t = float let rec a = [| x |] and x : t = 1.",
    "type t = { f : float } let rec r = { f } and f = 1.",
    "type u = float type t = { f : u } let rec r = { f } and f = 1.",
    "let rec z = { Complex.re; im = 0. } and re = 1.",
    "let ref x = [x] let rec r = ref n and n = 1",
    "let rec r = let ref x = [x] in ref n and n = 1",
    "let f ref = let rec r = ref n and n = 1 in r",
    "let ( let* ) x f = [] let rec l = 1 :: ( let* ) 1 (fun _ -> l)",
    "let ( let* ) x f = [] let rec l = let* x = 1 in l",
]
FORMATS = [
    ("%*d", "int -> int -> string"),
    ("%*.*f", "int -> int -> float -> string"),
    ("%-*s", "int -> string -> string"),
    ("%.*s", "int -> string -> string"),
    ("%*.*s", "int -> string -> string"),
    ("%0.*s", "string -> string"),
    ("%*b", "int -> bool -> string"),
    ("%*C", "char -> string"),
    ("%.*c", "char -> string"),
    ("%*t", "(unit -> string) -> string"),
    ("%*%", "string"),
    ("@@%d", "int -> string"),
    ("@[<%d>", "int -> string"),
    ("%*c", None),
    ("%*[a]", None),
    ("%_*d", None),
    ("%_a", None),
    ("%[a%b]", None),
    ("%999999999999999999d", None),
]
RAISES = [
    ("Stdlib.raise Exit", True),
    ("raise_notrace Exit", True),
    ("raise @@ Exit", True),
    ("let e = Exit in e |> raise", True),
    ("Stdlib.(raise Exit)", True),
    ("(raise : exn -> _) Exit", True),
    ("raise @@ Fun.id Exit", False),
    ("let raise = raise in raise Exit", False),
    ("let ( @@ ) f x = f x in raise @@ Exit", False),
    ("match raise with raise -> raise Exit", False),
]


def _format_case(text, type_):
    return f'let f = Printf.sprintf "{text}"', type_ and f"val f : {type_}"


def _raise_case(term, is_value):
    type_ = "'a -> 'a" if is_value else "'_weak1 -> '_weak1"
    return f"let g = if true then fun x -> x else {term}", f"val g : {type_}"


SIGNATURES = [_format_case(*row) for row in FORMATS] + [_raise_case(*row) for row in RAISES]


@pytest.mark.parametrize("program", ACCEPTED)
def test_a_safe_right_side_is_accepted(program):
    assert reply(program)["status"] == "yes"


@pytest.mark.parametrize("program", REJECTED)
def test_an_unsafe_right_side_is_named_as_such(program):
    assert "`let rec` needs the value of" in str(reply(program))


@pytest.mark.parametrize(("program", "expected"), SIGNATURES)
def test_the_signature_is_that_of_the_table(program, expected):
    assert signature(program) == expected


def test_ocaml_bears_out_the_tables(need):
    need("ocaml")
    verdicts = [(each, signature(each)) for each in ACCEPTED + REJECTED]
    assert disagreements(verdicts + SIGNATURES) == []


def test_ocaml_agrees_on_random_right_sides(need):
    need("ocaml")
    chance = random.Random(1)
    programs = [corners_random.recursive_definition(chance) for _ in range(150)]
    ours = {each for each in programs if signature(each)}
    judged = zip(programs, ocaml_signatures(programs), strict=True)
    assert 30 < len(ours) < 120
    assert ours == {each for each, theirs in judged if theirs}


@pytest.mark.parametrize(
    "draw", [corners_random.format_definition, corners_random.raising_definition]
)
def test_ocaml_agrees_on_random_formats_and_raises(draw, need):
    need("ocaml")
    chance = random.Random(1)
    programs = [draw(chance) for _ in range(100)]
    assert disagreements([(each, signature(each)) for each in programs]) == []


BOXES = """system boxes extends ocaml
syntax
  term ::= box(e)

Γ ⊢ e : τ
-------------- T-Box
Γ ⊢ box(e) : τ

"""
STORING = "e stores p\n--- R-Box\nbox(e) delays p"


@pytest.mark.parametrize(
    ("rules", "program", "status"),
    [
        ("", "let rec l = 1 :: box([])", "yes"),
        ("", "let rec l = 1 :: box(l)", "no"),
        ("", "let rec l = l; box([1])", "no"),
        (STORING, "let rec l = box(1 :: l)", "yes"),
        (STORING, "let rec l = let m = box(l) in m", "yes"),
        (
            "e delays p\n--- R-Box\nbox(e) delays p",
            "let rec f = box(let n = 1 in fun x -> f x)",
            "yes",
        ),
        ("box(e) stores p    (R-Box)", "let rec l = 1 :: box(l)", "yes"),
        ("box(e) stores p    (R-Box)", "let rec l = box(l)", "no"),
        ("box(e) is safe for p    (R-Box)", "let rec l = 1 :: box(l)", "yes"),
        ("remove R-Lazy", "let rec x = lazy (Lazy.force x)", "no"),
        ("remove R-Abs", "let rec f x = f x", "no"),
        ("remove R-Seq", "let rec l = (); 1 :: l", "no"),
        ("e2 delays p\n--- R-Seq\ne1; e2 delays p", "let rec l = 0 :: (List.hd l; 1 :: l)", "yes"),
    ],
)
def test_a_system_can_extend_the_check(rules, program, status, tmp_path):
    (path := tmp_path / "boxes.rules").write_text(f"{BOXES}{rules}\n", encoding="utf-8")
    assert reply(program, str(path))["status"] == status


def test_a_long_unsafe_right_side_is_decided():
    program = f"let rec l = let a = 1 :: l in {'let a = 1 :: a in ' * 40}List.rev a"
    assert reply(program)["status"] == "no"
