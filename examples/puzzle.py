"""A puzzle, solved by hastype's goals and stock kanren's together.

Three boxes, f, g and x, hold terms of three different types from a list. The label on the lid
says that `g (f x)` is a boolean, and that x is no function. What may be in each box?
"""

from kanren import membero, run, var
from kanren.constraints import neq

import hastype

stlc = hastype.load_system("stlc")
shelf = tuple(map(hastype.parse_type, ["int", "bool", "int -> int", "int -> bool", "bool -> bool"]))
f, g, x, term = (var() for _ in range(4))

boxes = run(
    0,
    (f, g, x),
    stlc.goal("f : ?f, g : ?g, x : ?x ⊢ g (f x) : Bool", f=f, g=g, x=x),
    stlc.goal("not (?x = _ → _)", x=x),
    *(membero(box, shelf) for box in (f, g, x)),
    neq(f, g),
)
for types in boxes:
    for name, type_ in zip("fgx", types, strict=True):
        (example,) = run(1, term, stlc.has_type((), term, type_))
        print(f"{name} : {type_}, such as {example}")
