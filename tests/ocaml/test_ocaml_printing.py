"""A printed term is OCaml, reads back as the same term, and has no parentheses to spare."""

import random

import ocaml_random
import pytest
from ocaml_support import ocaml_signatures

from hastype import IllTyped, InvalidInput, show
from hastype.engine.terms import Node, subterms
from hastype.engine.traversal import variant
from hastype.ocaml.syntax import forms as ml
from hastype.syntax.source import Source
from hastype.systems.setting import Options

TERMS = r"""
("a\n", 'c', 1.5, -1, 1l, -2L, 3n, {|x|})
f (-1) (-1.5) (-x) ~-1
a + b * c - (d - e) ** f ** g
(a ^ b) ^ c @ d :: e
a mod b || c && not d
f (( * ) 2) List.length (Stdlib.( @ ) a) ( mod ) ( let* )
let* x = a in let+ (Some y) = x in let* (z : int) = y in z
- f x + - -x
!r.a + !(r.a) + ! !r + !(a.(0))
a.(i).[j] :: (f x).l :: (A).l :: l
a.(0) <- r.l <- r := 1
(r.l <- 1) := 2
x |> f |> fun y -> y
( |> ) "a" f
[[||]; [|1; 2|]; (fun x -> x); fun x -> x]
[(a; b); if a then b]
(Some x) y (Some (Some (1, 2))) None
{ a = (fun x -> x); b = { (f r) with a = 1 } }
if a then (if b then c) else d
if a then if b then c else d
if a then (b; c); d
(if a then b) + if a then b else c
match a with A -> (match b with _ -> 1) | B x when x -> 2 | exception Exit -> 3
(try a with _ -> b); c
function 'a' .. 'z' | '_' as c -> c | (x :: _) :: [] :: l -> x | lazy (A _) -> 1
function A | (B | C) -> 1 | Seq.(Nil) -> 2 | (a, (b as c), { l = _ }) -> 3
fun () (a, b) (x : int list) (y : 'a) (z : _) -> (x : 'a * int * int)
let (a, b) = p and c = 1 in a
let rec f = fun x -> g x and g : 'a. 'a -> 'a = fun x -> x in f
while a do b; c done; f (for i = 1 to 2 do for j = i downto 0 do () done done)
assert (lazy x = y); (assert false) x
let open List in let exception E of int * (int -> int) in let exception F in x
let exception E of (int * int) in x
fun (type type_a) (x : type_a list) -> x
""".strip().splitlines()


def read(text):
    return Options(syntax="ocaml").read_term(Source(text), "ocaml")[0]


def random_terms(count):
    chance, found = random.Random(2), []
    while len(found) < count:
        text = ocaml_random.phrase(chance, 4)
        try:
            found.append((text, read(text)))
        except (InvalidInput, IllTyped):
            continue
    return found


@pytest.mark.parametrize("text", TERMS)
def test_a_term_is_printed_as_it_was_written(text):
    assert show(read(text)) == text


def test_the_table_has_every_form_of_a_term():
    parts = (part for text in TERMS for part in subterms(read(text)))
    seen = {part.form for part in parts if type(part) is Node}
    wanted = {form for form in ml.FEATURES if form.sort == "term"} - {*ml.CONVERSIONS.values()}
    wanted = {form for form in wanted if ml.FEATURES[form] != "modules"}
    assert wanted - seen == set()


def test_random_terms_read_back():
    for text, term in random_terms(200):
        assert variant(read(show(term))) == variant(term), text


def test_ocaml_types_a_printed_term_as_it_types_the_original(need):
    need("ocaml")
    start = f"{ocaml_random.PRELUDE} let any () = assert false let f x y = "
    terms = random_terms(100)
    originals = ocaml_signatures([start + text for text, _ in terms])
    assert ocaml_signatures([start + show(term) for _, term in terms]) == originals
