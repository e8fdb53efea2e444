(* The signature of OCaml 4.13.1, one item a line. *)
val register : string -> 'a -> unit
val register_exception : string -> exn -> unit
