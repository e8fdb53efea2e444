let code = int_of_char
external unsafe_chr : int -> char = "char_of_int"
let chr n = if 0 <= n && n < 256 then unsafe_chr n else invalid_arg "Char.chr"
let lowercase_ascii = function 'A' .. 'Z' as letter -> chr (code letter + 32) | other -> other
let uppercase_ascii = function 'a' .. 'z' as letter -> chr (code letter - 32) | other -> other
let compare one other = code one - code other
let equal = ( = )
