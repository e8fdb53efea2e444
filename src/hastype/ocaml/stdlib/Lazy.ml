let force (lazy x) = x
let from_val x = let ready = lazy x in ignore (force ready); ready
let from_fun f = lazy (f ())
let map f later = lazy (f (force later))
