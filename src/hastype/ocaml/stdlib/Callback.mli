(* From OCaml 4.13.1. Each item begins at the margin. *)
val register : string -> 'a -> unit
val register_exception : string -> exn -> unit
