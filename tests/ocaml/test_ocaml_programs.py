"""Whole files: the table in `programs.txt`, and random programs, against OCaml."""

import random

import ocaml_random
import pytest
from ocaml_support import disagreements, programs, reply, signature


@pytest.mark.parametrize(("program", "expected"), programs(), ids=lambda text: str(text)[:30])
def test_the_signature_is_that_of_the_table(program, expected):
    assert signature(program) == expected


def test_ocaml_bears_out_the_table(need):
    need("ocaml")
    assert disagreements(programs()) == []


@pytest.mark.slow
def test_ocaml_agrees_on_random_programs(need):
    need("ocaml")
    chance = random.Random(1)
    cases = [(text, signature(text)) for text in (ocaml_random.program(chance) for _ in range(300))]
    assert 50 < sum(found is not None for _, found in cases) < 250
    assert disagreements(cases) == []


def test_a_directive_is_skipped():
    assert signature('#use "list.ml";;\nlet x = 1\n#quit\n') == "val x : int"


@pytest.mark.parametrize(
    ("program", "ending"),
    [
        ("let l = [" + "1; " * 3000 + "]", "val l : int list"),
        ("let f x = " + "let x = x in " * 1500 + "x", "val f : 'a -> 'a"),
        ("let x = 1 " * 1500, "val x : int"),
        ("let f = function " + "| 1 -> () " * 1500, "val f : int -> unit"),
    ],
    ids=["list", "lets", "definitions", "cases"],
)
def test_programs_deeper_than_the_python_stack(program, ending):
    assert signature(program) == ending


def test_typing_goes_on_after_an_error():
    errors = reply("let a = 1 + true\nlet b = a\nlet c = not 1\n")["errors"]
    assert {error["span"][0] for error in errors} == {1, 3}
