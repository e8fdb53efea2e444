(* From OCaml 4.13.1. Each item begins at the margin. *)
type t = unit = ()
val equal : t -> t -> bool
val compare : t -> t -> int
val to_string : t -> string
