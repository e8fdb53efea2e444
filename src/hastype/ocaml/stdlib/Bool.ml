let not = Stdlib.not
external ( && ) : bool -> bool -> bool = "and"
external ( || ) : bool -> bool -> bool = "or"
let equal = ( = )
let compare = Stdlib.compare
let to_int truth = if truth then 1 else 0
let to_float truth = float (to_int truth)
let to_string = string_of_bool
