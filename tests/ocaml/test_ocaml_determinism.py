"""No two rules succeed on one goal, so a term has one derivation and an error is found fast."""

import random

import ocaml_random
import pytest

from hastype import IllTyped, InvalidInput
from hastype.engine.search import Search
from hastype.engine.terms import LogicVar
from hastype.syntax.source import Source
from hastype.systems.setting import Options

TERMS = [
    "let rec l = 1 :: (if true then l else []) and m = if true then [] else [1] in l",
    "let rec f : int -> int = fun x -> g x and g (x : int) : int = f x and h = 1 in f",
    "let rec f = let a = 1 in let rec g = f in print_int a; fun x -> g x in f",
    "let f = match 1 with exception Exit | exception Not_found | 1 -> [] | _ -> [] in f",
    "function ({ contents = None } as r, ((Some _ | None) as o), ([] as l)) -> (r, o, l)",
    "function { Complex.re = 1.; im = _ } as c -> c",
    'Printf.printf "%d %a %t %s"',
    "let f : type a. a -> a = fun x -> x and r = ref [] in assert false",
]


def derivations(text):
    term, setting = Options(syntax="ocaml").read_term(Source(text), "ocaml")
    search = setting.system.equip(Search(setting.budget))
    goal = (setting.system.typing, (setting.environment, term, LogicVar()), None)
    return sum(state is not None for state in search.within_bound(search.start(), goal))


@pytest.mark.parametrize("text", TERMS)
def test_a_term_has_one_derivation(text):
    assert derivations(text) == 1


def test_a_random_term_has_at_most_one():
    chance, counts = random.Random(3), set()
    for _ in range(100):
        text = f"let any () = assert false in fun x y -> {ocaml_random.phrase(chance, 3)}"
        try:
            counts.add(derivations(text))
        except (IllTyped, InvalidInput):
            continue
    assert counts == {0, 1}
