(* From OCaml 4.13.1. Each item begins at the margin. *)
type 'a t = unit -> 'a node and 'a node = Nil | Cons of 'a * 'a t
val empty : 'a t
val return : 'a -> 'a t
val cons : 'a -> 'a t -> 'a t
val append : 'a t -> 'a t -> 'a t
val map : ('a -> 'b) -> 'a t -> 'b t
val filter : ('a -> bool) -> 'a t -> 'a t
val filter_map : ('a -> 'b option) -> 'a t -> 'b t
val concat : 'a t t -> 'a t
val flat_map : ('a -> 'b t) -> 'a t -> 'b t
val concat_map : ('a -> 'b t) -> 'a t -> 'b t
val fold_left : ('a -> 'b -> 'a) -> 'a -> 'b t -> 'a
val iter : ('a -> unit) -> 'a t -> unit
val unfold : ('b -> ('a * 'b) option) -> 'b -> 'a t
val is_empty : 'a t -> bool [@@recent]
val uncons : 'a t -> ('a * 'a t) option [@@recent]
val length : 'a t -> int [@@recent]
val iteri : (int -> 'a -> unit) -> 'a t -> unit [@@recent]
val fold_lefti : ('acc -> int -> 'a -> 'acc) -> 'acc -> 'a t -> 'acc [@@recent]
val for_all : ('a -> bool) -> 'a t -> bool [@@recent]
val exists : ('a -> bool) -> 'a t -> bool [@@recent]
val find : ('a -> bool) -> 'a t -> 'a option [@@recent]
val find_index : ('a -> bool) -> 'a t -> int option [@@recent]
val find_map : ('a -> 'b option) -> 'a t -> 'b option [@@recent]
val find_mapi : (int -> 'a -> 'b option) -> 'a t -> 'b option [@@recent]
val iter2 : ('a -> 'b -> unit) -> 'a t -> 'b t -> unit [@@recent]
val fold_left2 : ('acc -> 'a -> 'b -> 'acc) -> 'acc -> 'a t -> 'b t -> 'acc [@@recent]
val for_all2 : ('a -> 'b -> bool) -> 'a t -> 'b t -> bool [@@recent]
val exists2 : ('a -> 'b -> bool) -> 'a t -> 'b t -> bool [@@recent]
val equal : ('a -> 'b -> bool) -> 'a t -> 'b t -> bool [@@recent]
val compare : ('a -> 'b -> int) -> 'a t -> 'b t -> int [@@recent]
val init : int -> (int -> 'a) -> 'a t [@@recent]
val repeat : 'a -> 'a t [@@recent]
val forever : (unit -> 'a) -> 'a t [@@recent]
val cycle : 'a t -> 'a t [@@recent]
val iterate : ('a -> 'a) -> 'a -> 'a t [@@recent]
val mapi : (int -> 'a -> 'b) -> 'a t -> 'b t [@@recent]
val scan : ('b -> 'a -> 'b) -> 'b -> 'a t -> 'b t [@@recent]
val take : int -> 'a t -> 'a t [@@recent]
val drop : int -> 'a t -> 'a t [@@recent]
val take_while : ('a -> bool) -> 'a t -> 'a t [@@recent]
val drop_while : ('a -> bool) -> 'a t -> 'a t [@@recent]
val group : ('a -> 'a -> bool) -> 'a t -> 'a t t [@@recent]
val memoize : 'a t -> 'a t [@@recent]
val once : 'a t -> 'a t [@@recent]
val transpose : 'a t t -> 'a t t [@@recent]
val zip : 'a t -> 'b t -> ('a * 'b) t [@@recent]
val map2 : ('a -> 'b -> 'c) -> 'a t -> 'b t -> 'c t [@@recent]
val interleave : 'a t -> 'a t -> 'a t [@@recent]
val sorted_merge : ('a -> 'a -> int) -> 'a t -> 'a t -> 'a t [@@recent]
val product : 'a t -> 'b t -> ('a * 'b) t [@@recent]
val map_product : ('a -> 'b -> 'c) -> 'a t -> 'b t -> 'c t [@@recent]
val unzip : ('a * 'b) t -> 'a t * 'b t [@@recent]
val split : ('a * 'b) t -> 'a t * 'b t [@@recent]
val partition_map : ('a -> ('b, 'c) Either.t) -> 'a t -> 'b t * 'c t [@@recent]
val partition : ('a -> bool) -> 'a t -> 'a t * 'a t [@@recent]
val of_dispenser : (unit -> 'a option) -> 'a t [@@recent]
val to_dispenser : 'a t -> (unit -> 'a option) [@@recent]
val ints : int -> int t [@@recent]
