"""Modules: signatures against OCaml's, messages, derivations, and files as one program."""

from pathlib import Path
from random import Random

import pytest
from modules_random import mutated
from ocaml_support import disagreements, ocaml_signatures, reply, signature

import hastype

PROGRAMS = (Path(__file__).parent / "modules.txt").read_text(encoding="utf-8").splitlines()
AS_IN_OCAML = [
    "module type S = sig end module G (_ : S) (X : S) () (_ : S -> S) = struct end",
    "module type S = sig type t end module G (X : S) : S = X module H = G (struct type t end)",
    "module G (X : sig type t end) = struct type u = X.t list type v = V of X.t end "
    "module H = G (struct type t = A end)",
    "type p = int * int module G (X : sig type t end) = struct type u = X.t end "
    "module H = G (struct type t = p end)",
    "module A = struct type t = X end module B = A module C = B let x = B.X let y = C.X",
    "module A = struct module N = struct type t = X end end include A let x = N.X",
    "module G (X : sig type t end) = struct type 'a u = 'a * X.t end "
    "module H = G (struct type t end)",
    "module Q = Queue let add q = Q.add 1 q",
    "let f (x : 'k) y (z : 'a list) = (x, y, z) let g = f",
    "module M = struct type 'a t = 'a list let rec f (l : 'e t) : 'r = f l end",
]
STACK = "sig type 'a t val empty : 'a t end"


def test_ocaml_agrees_on_each_program(need):
    need("ocaml")
    assert disagreements([(program, signature(program)) for program in PROGRAMS]) == []


def test_ocaml_accepts_the_same_changed_programs(need):
    need("ocaml")
    rng = Random(15)
    programs = [mutated(rng.choice(PROGRAMS), rng) for _ in range(150)]
    pairs = zip(programs, ocaml_signatures(programs), strict=True)
    assert [x for x, theirs in pairs if (theirs is None) != (signature(x) is None)] == []


def test_some_programs_print_just_as_in_ocaml(need):
    """No test of inclusion can judge a signature with a weak variable, or an alias of its own."""
    need("ocaml")
    assert [signature(each) for each in AS_IN_OCAML] == ocaml_signatures(AS_IN_OCAML)


@pytest.mark.parametrize(
    ("program", "expected"),
    [
        ("module M = struct let id x = x end", "module M : sig val id : 'a -> 'a end"),
        ("module L = List let n = L.length []", "module L = List val n : int"),
        (
            "module C = struct let r = ref [] end let () = C.r := [1]",
            "module C : sig val r : int list ref end",
        ),
        (
            "module F (X : sig type t end) : sig type u end = struct type u = X.t end "
            "module A = F (Int)",
            "module F : functor (X : sig type t end) -> sig type u end "
            "module A : sig type u = F(Int).u end",
        ),
        (
            "type t = A module M = struct type t = B let p = (A, B) end",
            "type t = A module M : sig type t = B val p : t/2 * t/1 end",
        ),
        (
            "let f = let module S = Set.Make (Int) in S.cardinal",
            "val f : Set.Make(Int).t -> int",
        ),
    ],
)
def test_signatures(program, expected):
    assert signature(program) == expected


def test_a_recent_value_can_be_used_but_is_not_listed():
    found = signature("module L = struct include Fun end let n = L.compose succ succ 1")
    assert found.endswith("val n : int")
    assert "compose" not in found


# `^` stands before the place.
@pytest.mark.parametrize(
    ("program", "words"),
    [
        (
            "module N : sig val f : 'a -> 'a end = struct ^let f x = x + 1 end",
            "`f` is too specific",
        ),
        ("module N : sig val g : int end = ^struct end", "the value `g` is missing"),
        (
            "module N : sig module K : sig val size : int end end = "
            "struct module K = ^struct let sizes = 1 end end",
            "`K.size` is missing; it has `sizes`",
        ),
        ("module N : sig type t = int end = struct ^type t = bool end", "says `type t = int`"),
        ("module N : sig type 'a t end = struct ^type t end", "takes no arguments"),
        ("module N : sig type +'a t end = struct ^type 'a t = 'a ref end", "variance"),
        ("module N : sig val r : 'a list ref end = struct ^let r = ref [] end", "not polymorphic"),
        ("module N : sig type !'a t end = struct ^type 'a t = int end", "variance"),
        (
            "module N : sig val dup : Unix.file_descr -> Unix.file_descr end = ^Unix",
            "?cloexec:bool",
        ),
        (
            "module N : sig end = struct open struct type t = A end ^let x = A end",
            "out of its scope",
        ),
        ("module S = Set.Make (^Printf)", "what `Set.Make` takes"),
        (
            "module G () = struct type t end module H (X : sig end) = ^G ()",
            "`G` makes new types",
        ),
        ("module A = ^List (Int)", "`List` is not a functor"),
        ("module A = ^Lisst", "the module `Lisst` is not defined"),
        ("module M = struct end ^module M = struct end", "declared twice"),
        ("let f () = ^let module M = struct type t = A end in M.A", "outside the module"),
        ("module M = struct let a = 1 let b = a + ^true end", "`true` has type bool"),
        ("module M = struct let f (x : ^u) = x end", "the type `u` is not defined"),
        (
            f"module S : {STACK} = struct type 'a t = 'a list let empty = [] end "
            "let l = 1 :: ^S.empty",
            "S.t",
        ),
    ],
)
def test_a_mistake_is_named_and_placed(program, words):
    found = reply(program.replace("^", ""))
    assert found["status"] == "no"
    assert words in found["errors"][0]["message"]
    assert found["errors"][0]["span"][1] == program.index("^")


@pytest.mark.parametrize(
    ("program", "words"),
    [
        ("open struct type t = A end type u = t let x = A", "so annotate `x`"),
        (
            "module G (X : sig type t val x : t end) = struct type u = X.t let v = X.x end "
            "module H = G (struct type t = A let x = A end)",
            "so annotate `v`",
        ),
        ("open struct type t end module type S = sig val x : t end", "abstract module types"),
        ("let rec l = let module M = struct let m = l end in 1 :: l", "local modules that use"),
    ],
)
def test_what_cannot_be_judged_is_refused_by_name(program, words):
    found = reply(program)
    assert found["status"] == "invalid"
    assert words in found["errors"][0]["message"]


@pytest.mark.parametrize(
    "items",
    [
        "let rec size l = match l with [] -> 0 | h :: t -> 1 + size h :: t",
        "type t = int let one () : t = 1 let two : t = one + 1",
        "let r = ref [] let () = r := [1] let () = r := [true]",
        "let a, b = missing let c = a + true let d = b ^ 1",
    ],
)
def test_a_definition_in_a_module_is_explained_as_at_the_top_level(items):
    inside = reply(f"module M = struct\n{items}\nend let e = 1 + ()")
    assert inside["errors"] == reply(f"\n{items}\n    let e = 1 + ()")["errors"]


@pytest.mark.parametrize(
    ("program", "limit"),
    [
        ("module M = struct " * 100 + "end " * 100, "nest past the limit"),
        (
            "module F (X : sig end) = struct end module M = " + "F (" * 100 + "Int" + ")" * 100,
            "nest past the limit",
        ),
        (
            "module F0 (X : sig end) = struct "
            + "".join(f"let x{i} = 0 " for i in range(400))
            + "end "
            + "".join(
                f"module F{i + 1} (X : sig end) = struct "
                + "".join(f"module {name} = F{i} (X) " for name in "ABCD")
                + "end "
                for i in range(30)
            ),
            "more than the limit",
        ),
    ],
    ids=["nested", "applied", "doubling"],
)
def test_a_tower_of_modules_is_refused(program, limit):
    found = reply(program)
    assert found["status"] == "invalid"
    assert limit in found["errors"][0]["message"]


def test_a_derivation_marks_the_item_that_does_not_match(cli):
    result = cli("derive", "-e", "module N : sig val x : bool end = struct let x = 1 end")
    assert result.code == 1
    assert "✗" in result.out
    assert "val x : bool is provided by" in result.out


def test_kanren_searches_the_same_rules():
    term = "let module M : sig val x : int end = struct let x = 1 end in M.x"
    assert str(hastype.infer(term, engine="kanren")) == "int"


FILES = {
    "stack.ml": "type 'a t = 'a list let empty = [] let secret = 1",
    "stack.mli": "type 'a t val empty : 'a t",
    "main.ml": "let s : int Stack.t = Stack.empty",
}


@pytest.mark.parametrize(
    ("changed", "statuses", "words"),
    [
        ({}, ["yes", "yes"], "val s : int Stack.t"),
        ({"main.ml": "let s = Stack.secret"}, ["no", "yes"], "`Stack.secret` is not defined"),
        ({"main.ml": "open Stack let s = 1 :: empty"}, ["no", "yes"], "Stack.t"),
        (
            {"stack.mli": "type 'a t val empty : 'a t val top : int"},
            ["yes", "no"],
            "`top` is missing",
        ),
        ({"stack.mli": "val empty : nothing"}, ["unknown", "no"], "`nothing` is not defined"),
        ({"stack.ml": "let x = Main.s"}, ["no", "no"], "depend on each other"),
    ],
)
def test_files_as_one_program(cli, tmp_path, changed, statuses, words):
    for name, text in (FILES | changed).items():
        (tmp_path / name).write_text(text)
    paths = [tmp_path / "main.ml", tmp_path / "stack.ml"]
    result = cli("infer", "--program", "--json", *paths)
    assert [each["status"] for each in result.replies] == statuses
    assert words in result.out
    assert list(hastype.infer_files(paths, program=True)) == result.replies


def test_files_are_independent_by_default(cli, tmp_path):
    (tmp_path / "key.ml").write_text("let k = 1")
    (tmp_path / "main.ml").write_text("let n = Key.k")
    result = cli("infer", "--json", tmp_path / "key.ml", tmp_path / "main.ml")
    assert [each["status"] for each in result.replies] == ["yes", "no"]


@pytest.mark.parametrize("options", [[], ["--best"]])
def test_inhabit_uses_the_values_of_a_files_modules(cli, tmp_path, options):
    (path := tmp_path / "c.ml").write_text(
        "module C : sig type t val zero : t end = struct type t = int let zero = 0 end"
    )
    reply = cli("inhabit", "C.t", "--env", path, "-n", 1, "--json", *options).reply
    assert reply["terms"] == ["C.zero"]


@pytest.mark.parametrize(("item", "printed"), [("open List", ""), ("exception E", "exception E\n")])
def test_a_lone_item_is_no_application(cli, item, printed):
    assert cli("infer", "-e", item)[:2] == (0, printed)
