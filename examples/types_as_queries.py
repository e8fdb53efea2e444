"""Types as queries: the typing relation is one more kanren goal."""

from kanren import membero, run, var

import hastype

hm = hastype.load_system("hm")
library = [
    hastype.parse_term(text)
    for text in ("fun x -> x", "fun x -> (x, x)", "fun p -> (snd p, fst p)", "fun x -> (x, 0)")
]

term, type_ = var(), var()
print("The type of each function:")
for found, its_type in run(0, (term, type_), membero(term, library), hm.has_type((), term, type_)):
    print(f"  {found} : {its_type}")

wanted = hastype.parse_type("bool -> bool * _")
print(f"Those that can have a type {wanted}:")
for found in run(0, term, membero(term, library), hm.has_type((), term, wanted)):
    print(f"  {found}")
