"""The system that each kind of question uses when the user names none."""

OCAML = "ocaml"
"""For the type of a term or a file in OCaml's notation."""

TEXTBOOK = "hm"
"""For the type of any other term, and for `query`, `derive`, `trace` and `elaborate`."""

LOGIC = "stlc"
"""For `inhabit`, `fill`, `generate` and `prove`: the system whose types are formulas."""

COUNT = "lambda"
EVALUATE = "refs"
REFUTE = "refs-naive"
ERASE = "f-omega"

ELABORATED = "system-f"
"""What `elaborate` translates to."""


def for_typing(notation: str) -> str:
    return OCAML if notation == "ocaml" else TEXTBOOK
