"""The value restriction, from none to OCaml's."""

import pytest
from ocaml_support import signature

SYSTEMS = ("refs-naive", "refs", "refs-relaxed", "ocaml")

# A term, with a `y` for each of the systems that accepts it.
TERMS = [
    ("let f = fun x -> x in (f 1, f true)", "yyyy"),
    ("let r = ref 1 in r := 2; !r", "yyyy"),
    ("let r = ref 1 in r := true", "----"),
    ("let r = ref (fun x -> x) in r := (fun x -> x + 1); !r true", "y---"),
    ("let f = (fun x -> x) (fun x -> x) in (f 1, f true)", "y---"),
    ("let l = (fun x -> x) [] in (1 :: l, true :: l)", "y-yy"),
    ("let p = (fun x -> x) (1, []) in (1 :: snd p, true :: snd p)", "y-yy"),
    ("let f = (fun x -> x) (fun u -> []) in (1 :: f (), true :: f ())", "y-yy"),
    ("let f = if true then fun x -> x else fun x -> x in (f 1, f true)", "y--y"),
    ("1; 2", "---y"),
]


@pytest.mark.parametrize(("term", "verdicts"), TERMS)
def test_which_systems_accept(term, verdicts):
    found = [signature(f"let it = {term}", system) for system in SYSTEMS]
    assert "".join("-" if each is None else "y" for each in found) == verdicts


@pytest.mark.parametrize("system", SYSTEMS[1:])
def test_a_later_definition_fixes_a_weak_variable(system):
    assert signature("let r = ref []", system) == "val r : '_weak1 list ref"
    assert signature("let r = ref [] let u = r := [1]", system).startswith("val r : int list ref")
