"""The words that random programs are made of: literals, library names and written types.

Only names are listed. Their types come from the library, and the rules decide where they fit.
"""

from random import Random

from hastype.ocaml.syntax import forms as ml
from hastype.syntax import forms

LITERALS = {
    forms.NUMBER: "0 0 1 1 2 2 3 4 5 7 10 42 -1 -3".split(),
    ml.CHAR: r"'a' 'b' 'z' 'A' '0' '\n' '\''".split(),
    ml.STRING: ['""', '"a"', '"ab"', '"abc"', '"Hello"', '"a b"', '"42"', r'"\"x\"\n"'],
    ml.FLOAT: "0. 1. 0.5 2.25 -1.5 1e3".split(),
    ml.INT32: "0l 1l 7l -2l".split(),
    ml.INT64: "0L 1L 9L -5L".split(),
    ml.NATIVEINT: "0n 1n 3n".split(),
}
CONVERSIONS = "%d %s %c %b %f %ld %Ld %nd %a %t %3d %S".split()

_VALUES = {
    "": """+ + - * / mod ~- succ pred abs min max compare = = <> < <= > && || not +. *. -. ^ ^ @
        ref ref ! ! := := incr fst snd ignore |> @@ string_of_int string_of_bool float_of_int""",
    "List.": """length rev map map mapi filter filter_map fold_left fold_right iter exists for_all
        mem append concat concat_map find_opt assoc_opt nth_opt partition split sort""",
    "Option.": "map bind join is_some is_none some to_list",
    "Result.": "map is_ok to_option",
    "Either.": "left right is_left",
    "Array.": "length map of_list to_list append fold_left",
    "String.": "length concat uppercase_ascii",
    "Char.": "code uppercase_ascii",
    "Fun.": "id const flip",
    "Lazy.": "force force from_val",
    "Int32.": "add of_int",
    "Int64.": "mul to_int",
    "Seq.": "empty return",
}
VALUES = [path + name for path, names in _VALUES.items() for name in names.split()]
"""None reads, prints or depends on the machine. One that is listed twice is drawn more."""

RISKY_VALUES = "raise failwith List.hd List.tl Option.get Array.get Array.set String.get".split()
"""These may well raise an exception, so they are seldom drawn."""

CONSTRUCTORS = """None Some Some Some Ok Error Either.Left Either.Right Seq.Nil Seq.Cons
    Not_found Exit Failure Invalid_argument Division_by_zero""".split()
FIELDS = "contents contents Complex.re Complex.im".split()
MODULES = "List Option Fun Either Result".split()

SCHEMES = (
    "'a -> 'a",
    "'a -> 'a list",
    "'a list -> int",
    "'a list -> 'a option",
    "'a -> 'b -> 'a",
    "'a list",
)
MATCHED_TYPES = (
    *("'a list", "'a list", "'a option", "('a, 'b) result", "'a Seq.node", "'a array", "'a ref"),
    *("'a * 'b", "'a * 'b * 'c", "char", "Complex.t"),
)
"""Types that have patterns of their own."""

_PLAIN_TYPES = "int int int bool string char unit".split()


def written_type(rng: Random, others: list[str], depth: int = 1) -> str:
    """A small type that needs no parentheses. It may hold any of `others`."""
    if depth and rng.random() < 0.4:
        shape = rng.choice(("{} list", "{} option", "({} * {})", "({} -> {})", "{} array"))
        return shape.format(*(written_type(rng, others, depth - 1) for _ in range(2)))
    return rng.choice(others if others and rng.random() < 0.5 else _PLAIN_TYPES)
