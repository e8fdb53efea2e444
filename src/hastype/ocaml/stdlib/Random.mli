(* From OCaml 4.13.1. Each item begins at the margin. *)
val init : int -> unit
val full_init : int array -> unit
val self_init : unit -> unit
val bits : unit -> int
val int : int -> int
val full_int : int -> int
val int32 : Int32.t -> Int32.t
val nativeint : Nativeint.t -> Nativeint.t
val int64 : Int64.t -> Int64.t
val float : float -> float
val bool : unit -> bool
val get_state : unit -> State.t
val set_state : State.t -> unit
val int_in_range : min:int -> max:int -> int [@@recent]
val int32_in_range : min:int32 -> max:int32 -> int32 [@@recent]
val nativeint_in_range : min:nativeint -> max:nativeint -> nativeint [@@recent]
val int64_in_range : min:int64 -> max:int64 -> int64 [@@recent]
val bits32 : unit -> Int32.t [@@recent]
val bits64 : unit -> Int64.t [@@recent]
val nativebits : unit -> Nativeint.t [@@recent]
val split : unit -> State.t [@@recent]
