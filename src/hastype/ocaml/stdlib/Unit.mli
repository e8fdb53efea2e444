(* The signature of OCaml 4.13.1, one item a line. *)
type t = unit = ()
val equal : t -> t -> bool
val compare : t -> t -> int
val to_string : t -> string
