(* From OCaml 4.13.1. Each item begins at the margin. *)
type t
val make : int array -> t
val make_self_init : unit -> t
val copy : t -> t
val bits : t -> int
val int : t -> int -> int
val full_int : t -> int -> int
val int32 : t -> Int32.t -> Int32.t
val nativeint : t -> Nativeint.t -> Nativeint.t
val int64 : t -> Int64.t -> Int64.t
val float : t -> float -> float
val bool : t -> bool
val int_in_range : t -> min:int -> max:int -> int [@@recent]
val int32_in_range : t -> min:int32 -> max:int32 -> int32 [@@recent]
val nativeint_in_range : t -> min:nativeint -> max:nativeint -> nativeint [@@recent]
val int64_in_range : t -> min:int64 -> max:int64 -> int64 [@@recent]
val bits32 : t -> Int32.t [@@recent]
val bits64 : t -> Int64.t [@@recent]
val nativebits : t -> Nativeint.t [@@recent]
val split : t -> t [@@recent]
val to_binary_string : t -> string [@@recent]
val of_binary_string : string -> t [@@recent]
