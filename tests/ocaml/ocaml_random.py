"""Random programs. They are built as text, with few parentheses, so precedence decides."""

import re

PRELUDE = (
    "type 'a t = A | B of 'a | C of 'a * 'a t type 'a r = { v : 'a; mutable n : int } "
    "exception E of int let ( +! ) a b = (a, b) let ( @! ) a b = (a, b) let ( !! ) a = [a] "
    "let ( **! ) a b = (a, b) let ( |! ) a b = (a, b) let ( *! ) a b = (a, b) "
)
_LEAVES = {
    "e": "x|y|x|y|any ()|any ()|1|()|[]|A|None|'c'|1.5|true|Fun.id|(assert false)".split("|"),
    "p": "x _ y _ _ A [] 1 () None".split(),
}
_SHAPES = {
    "e": (
        "($e)~($e)~$e, $e~$e; $e~$e :: $e~[$e; $e]~[|$e|]~$e +! $e~$e @! $e~$e **! $e~$e |! $e~"
        "$e *! $e~!! $e~$e = $e~$e := $e~! $e~- $e~$e + $e~$e |> $e~($e) ($e)~Fun.id ($e)~"
        "ref ($e)~B ($e)~C (($e), $e)~Some ($e)~lazy ($e)~{ v = $e; n = 1 }~{ ($e) with v = $e }~"
        "($e).v~($e).n <- $e~($e).($e)~($e).(0) <- $e~fun x -> $e~fun ($p) -> $e~"
        "function $p -> $e | $p -> $e~match $e with $p -> $e~"
        "match $e with $p when $e -> $e | $p -> $e~try $e with E x -> $e~"
        "let x = $e in $e~let ($p) = $e in $e~let x = $e and y = $e in $e~"
        "let rec y x = $e in $e~if any () then $e~if any () then $e else $e~"
        "while any () do $e done~for x = 1 to 2 do $e done~begin $e end~($e : _ list)~"
        "($e : 'a)~List.($e)~assert ($e)~let exception L of int * int in $e"
    ).split("~"),
    "p": (
        "($p)~$p, $p~$p :: $p~[$p]~[|$p|]~B $p~C ($p, $p)~Some $p~$p as y~$p | $p~{ v = $p; _ }~"
        "lazy ($p)~($p : _ t)"
    ).split("~"),
}


def phrase(random, depth, kind="e"):
    if depth <= 0 or random.random() < 0.15:
        return random.choice(_LEAVES[kind])
    shape = random.choice(_SHAPES[kind])
    return re.sub(r"\$(.)", lambda hole: phrase(random, depth - 1, hole[1]), shape)


def program(random):
    start = random.choice(["let f x y =", "let x = [] let y = None let f ="])
    return f"{PRELUDE}let any () = assert false {start} {phrase(random, random.randint(2, 4))}"
