"""Random right sides of `let rec`, formats, and uses of `raise`."""

import re

PRELUDE = (
    "type t = N | A of t | P of t * t | L of t Lazy.t | F of (unit -> t) | R of r | V of t array"
    " | C of t ref | X of float | Y of float array | Z of z | U of unit | K of t list"
    " and r = { mutable a : t; b : t } and z = { f : float }"
    " let c = true let id x = x let ( let* ) x f = f x let r0 = { a = N; b = N } "
)
_LEAVES = {
    "t": ["N"],
    "float": ["2.5"],
    "unit": ["()"],
    "t Lazy.t": ["lazy N"],
    "unit -> t": ["fun () -> N"],
    "r": ["r0"],
    "t array": ["[||]"],
    "t ref": ["ref N"],
    "float array": ["[| 1. |]"],
    "z": ["{ f = 1. }"],
    "t list": ["[]"],
}
# `<τ>` is a term of that type, `<>` one of the type asked for, and `<?>` one of any type.
_BUILDERS = {
    "t": [
        "A <t>",
        "P (<t>, <t>)",
        "L <t Lazy.t>",
        "F <unit -> t>",
        "R <r>",
        "V <t array>",
        "C <t ref>",
        "X <float>",
        "Y <float array>",
        "Z <z>",
        "U <unit>",
        "K <t list>",
        "<r>.a",
    ],
    "float": ["2.5", "<float> +. 1.", "-1.5"],
    "unit": [
        "while c do <?> done",
        "for i = 1 to 2 do <?> done",
        "<r>.a <- <t>",
        "ignore <?>",
        "if c then <unit>",
        "for i = 2 downto 1 do <?> done",
        "assert (<t> = N)",
    ],
    "t Lazy.t": ["lazy <t>", "lazy <t>", "lazy (<t> : t)"],
    "unit -> t": ["fun () -> <t>", "fun _ -> <t>", "function () -> <t>"],
    "r": ["{ a = <t>; b = <t> }", "{ <r> with a = <t> }"],
    "t array": ["[| <t> |]", "[| N; <t> |]"],
    "t ref": [
        "ref <t>",
        "Stdlib.ref <t>",
        "ref @@ <t>",
        "<t> |> ref",
        "{ contents = <t> }",
        "let ref x = ref x in ref <t>",
    ],
    "float array": ["[| <float> |]"],
    "z": ["{ f = <float> }"],
    "t list": ["<t> :: <t list>", "[<t>]"],
}
_ANY = ["<?>; <>", "<?>; <>", "if c then <> else <>", "id <>", "try <> with _ -> <>"]
_ANY += ["let open Fun in <>", "let exception E in <>", "let _ = <?> in <>", "(<?>, <?>, 1); <>"]
_ANY += ["[| <?> |]; <>", "let () = <unit> in <>", "match <t> with N -> <> | _ -> <>"]
# The terms before `!` are outside the scope of the names $1 and $2, unless it stands first.
_BINDERS = ["let $1 = <1> in !<>"] * 5 + [
    "let $1 = <1> and $2 = <2> in !<>",
    "let ($1, $2) = (<1>, <2>) in !<>",
    "let (_ as $1) = <1> in !<>",
    "let* $1 = <1> in !<>",
    "!let rec $1 = <1> in <>",
    "!let rec $1 = <1> and $2 = <2> in <>",
    "match <1> with !$1 -> <>",
    "match <1> with !$1 when c -> <> | ($1 | $1) -> <>",
    "match <1> with !$1 -> <> | exception Exit -> assert false",
]


def _term(chance, type_, names, depth):
    own = [name for name, each in names.items() if each == type_]
    if depth <= 0 or chance.random() < 0.15:
        return chance.choice(own[-2:] if own and chance.random() < 0.8 else _LEAVES[type_])
    shape = chance.choice(chance.choices([_BUILDERS[type_], _ANY, _BINDERS], [4, 2, 3])[0])
    first, second = chance.sample("xyuvw", 2)
    types = {key: chance.choice([type_, *names.values(), _type(chance)]) for key in "12"}
    bound = {name: types[key] for key, name in (("1", first), ("2", second)) if f"${key}" in shape}
    inner = {name: each for name, each in names.items() if name not in bound} | bound

    def filled(text, scope):
        def part(hole):
            wanted = chance.choice([*scope.values()]) if hole[1] == "?" else hole[1] or type_
            return f"({_term(chance, types.get(wanted, wanted), scope, depth - 1)})"

        return re.sub(
            r"<(unit -> t|[\w .?]*)>", part, text.replace("$1", first).replace("$2", second)
        )

    before, _, after = shape.partition("!")
    return filled(before, names) + filled(after, inner)


def _type(chance):
    return chance.choice(["t", "t", "t", "float", "t Lazy.t", *_LEAVES])


def recursive_definition(chance):
    names = {name: _type(chance) for name in "xy"[: chance.choice((1, 1, 2))]}
    sides = (
        f"{name} : {type_} = {_term(chance, type_, names, chance.choice((1, 2, 2, 3, 3, 4)))}"
        for name, type_ in names.items()
    )
    return f"{PRELUDE}let rec {' and '.join(sides)}"


def format_definition(chance):
    def some(*choices):
        return chance.choice(choices)

    def piece():
        if chance.random() < 0.2:
            return some("@", "@@", "@[<", "@{<", ">", "@]", "%%", " ", "@%", "]")
        members = "".join(chance.choices("a-%@]^", k=chance.randrange(5)))
        return (
            f"%{some('', '', '', '_')}{some('', '', '', '0', '-', '+', ' ', '#', '-0', '0+')}"
            f"{some('', '', '*', '*', '3')}{some('', '', '', '.*', '.*', '.2', '.', '.-1', '.+*')}"
            + some(*"diuxXosScCfFeEgGhHbBatlnLN!%@,z", "ld", "nx", "Lu", *[f"[{members}]"] * 4)
        )

    return f'let f () = format_of_string "{"".join(piece() for _ in range(some(1, 1, 2, 3)))}"'


def raising_definition(chance):
    before = ["", "", "", "let raise = raise", "let ( @@ ) f x = f x", "let ( |> ) x f = f x"]
    name = chance.choice(["raise", "raise_notrace", "Stdlib.raise", "Stdlib.raise_notrace"])
    argument = chance.choice(["Exit", '(Failure "")', "(Fun.id Exit)", "e"])
    call = chance.choice(["{0} {1}", "{0} @@ {1}", "{1} |> {0}", "Stdlib.( @@ ) {0} {1}"])
    return (
        f"let e = Exit {chance.choice(before)} {chance.choice(['', '', 'open Stdlib'])} "
        f"let g = if true then fun x -> x else {call.format(name, argument)}"
    )
