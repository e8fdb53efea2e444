(* From OCaml 4.13.1. Each item begins at the margin. *)
external code : char -> int = "%identity"
val chr : int -> char
val escaped : char -> string
val lowercase : char -> char
val uppercase : char -> char
val lowercase_ascii : char -> char
val uppercase_ascii : char -> char
type t = char
val compare : t -> t -> int
val equal : t -> t -> bool
external unsafe_chr : int -> char = "%identity"
val seeded_hash : int -> t -> int [@@recent]
val hash : t -> int [@@recent]
