(* What the other systems print, so that a lone term can be read back. Files do not see it. *)
type ('a, 'b) either = Left of 'a | Right of 'b
type empty = |
val absurd : empty -> 'a
val car : 'a list -> 'a
val cdr : 'a list -> 'a list
val null : 'a list -> bool
val iszero : int -> bool
