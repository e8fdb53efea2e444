"""A feature that is out of scope is `invalid`, with its name and its place."""

import pytest
from ocaml_support import reply

# `^` stands before the place.
REFUSALS = {
    "recursive modules": ["^module rec M : sig end = struct end"],
    "abstract module types": ["module type S = sig ^module type T end"],
    "first-class modules": ["let f (^module M : S) = 1", "let x = (^val m : S)"],
    "objects": [
        "let o = ^object end",
        "let f o = o^#m",
        "^class c = object end",
        "type t = ^< m : int >",
    ],
    "labelled and optional arguments": [
        "let f ^~x = x",
        "let f ^~(x) = x",
        "let f ^?(x = 1) () = x",
        "let f g = g ^~x:1",
        "let f (g : ^x:int -> int) = g",
        "let x = ^Option.value",
    ],
    "optional arguments": ["let f = ^Hashtbl.create"],
    "polymorphic variants": ["let x = ^`A", "type t = [ | ^`A ]", "type t = ^[ u | v ]"],
    "GADTs": ["type _ t = ^A : int t", "exception ^E : int -> exn"],
    "extensible variants": ["type ^t = ..", "type ^exn += A"],
    "extension nodes": ["let x = ^[%e 1]", "^let%test x = 1"],
    "annotations in a pattern": ["module M = struct let f ^List.((l : int t)) = l end"],
    "coercions": ["let f x = (x ^:> int)"],
    "private types": ["type t = ^private int"],
    "type constraints": ["type 'a t = 'a list ^constraint 'a = int"],
    "aliases in types": ["let f (x : ^('a list as 'b)) = x"],
    "indexing operators": ["let f a = a^.%(0)"],
    "big arrays": ["let f a = a^.{0}"],
    "not shipped": ["let x = ^Thread.self ()", "let x = ^Num.Int 1", "^exception E = Thread.Exit"],
    "%(": ['let f = Printf.sprintf ^"%(%d%)"'],
}


@pytest.mark.parametrize(
    ("feature", "marked"), [(feature, each) for feature in REFUSALS for each in REFUSALS[feature]]
)
def test_the_feature_is_named_and_placed(feature, marked):
    answer = reply("let ok = 1\n" + marked.replace("^", ""))
    assert answer["status"] == "invalid"
    assert feature in answer["errors"][0]["message"]
    assert answer["errors"][0]["span"][:2] == [2, marked.index("^")]


def test_a_method_call_on_a_new_line_is_no_directive():
    assert "objects" in reply("let f o = o\n  #m")["errors"][0]["message"]
