(* The pure part of Stdlib. An `external` names an operation of running/operations.py.
   In these files a definition starts at the margin, and its other lines are indented. *)
external raise : exn -> 'a = "raise"
let raise_notrace = raise
let invalid_arg message = raise (Invalid_argument message)
let failwith message = raise (Failure message)

external ( = ) : 'a -> 'a -> bool = "eq"
external ( <> ) : 'a -> 'a -> bool = "ne"
external ( < ) : 'a -> 'a -> bool = "lt"
external ( > ) : 'a -> 'a -> bool = "gt"
external ( <= ) : 'a -> 'a -> bool = "le"
external ( >= ) : 'a -> 'a -> bool = "ge"
external compare : 'a -> 'a -> int = "compare"
external ( == ) : 'a -> 'a -> bool = "same"
let min x y = if x <= y then x else y
let max x y = if x >= y then x else y

let not truth = if truth then false else true
let ( != ) x y = not (x == y)
external ( && ) : bool -> bool -> bool = "and"
external ( & ) : bool -> bool -> bool = "and"
external ( || ) : bool -> bool -> bool = "or"
external ( or ) : bool -> bool -> bool = "or"

let ( |> ) argument f = f argument
let ( @@ ) f argument = f argument
let ignore _ = ()
let fst (first, _) = first
let snd (_, second) = second
let rec ( @ ) front back = match front with x :: rest -> x :: (rest @ back) | [] -> back

external ( + ) : int -> int -> int = "int_add"
external ( - ) : int -> int -> int = "int_sub"
external ( * ) : int -> int -> int = "int_mul"
external ( / ) : int -> int -> int = "int_div"
external ( mod ) : int -> int -> int = "int_mod"
external ( land ) : int -> int -> int = "int_and"
external ( lor ) : int -> int -> int = "int_or"
external ( lxor ) : int -> int -> int = "int_xor"
external ( lsl ) : int -> int -> int = "int_lsl"
external ( lsr ) : int -> int -> int = "int_lsr"
external ( asr ) : int -> int -> int = "int_asr"
let ( ~- ) n = 0 - n
let ( ~+ ) (n : int) = n
let succ n = n + 1
let pred n = n - 1
let abs n = if n < 0 then 0 - n else n
let lnot n = -1 - n
let max_int = 4611686018427387903
let min_int = -4611686018427387904

external ( +. ) : float -> float -> float = "float_add"
external ( -. ) : float -> float -> float = "float_sub"
external ( *. ) : float -> float -> float = "float_mul"
external ( /. ) : float -> float -> float = "float_div"
external ( ** ) : float -> float -> float = "float_pow"
external ( ~-. ) : float -> float = "float_neg"
let ( ~+. ) (x : float) = x
external mod_float : float -> float -> float = "float_mod"
external atan2 : float -> float -> float = "float_atan2"
external hypot : float -> float -> float = "float_hypot"
external copysign : float -> float -> float = "float_copysign"
external sqrt : float -> float = "float_sqrt"
external exp : float -> float = "float_exp"
external log : float -> float = "float_log"
external log10 : float -> float = "float_log10"
external cos : float -> float = "float_cos"
external sin : float -> float = "float_sin"
external tan : float -> float = "float_tan"
external acos : float -> float = "float_acos"
external asin : float -> float = "float_asin"
external atan : float -> float = "float_atan"
external tanh : float -> float = "float_tanh"
external ceil : float -> float = "float_ceil"
external floor : float -> float = "float_floor"
external abs_float : float -> float = "float_fabs"
external float_of_int : int -> float = "float_of_int"
external int_of_float : float -> int = "int_of_float"
let float = float_of_int
let truncate = int_of_float
let infinity = 1. /. 0.
let neg_infinity = -1. /. 0.
let nan = 0. /. 0.
let max_float = 0x1.fffffffffffffp1023
let min_float = 0x1p-1022
let epsilon_float = 0x1p-52

external ( ^ ) : string -> string -> string = "string_append"
external int_of_char : char -> int = "int_of_char"
let char_of_int n = if 0 <= n && n < 256 then Char.unsafe_chr n else invalid_arg "char_of_int"
let string_of_bool = function true -> "true" | false -> "false"
let bool_of_string_opt text = List.assoc_opt text [ ("true", true); ("false", false) ]
let bool_of_string text =
  match bool_of_string_opt text with Some truth -> truth | None -> invalid_arg "bool_of_string"
external string_of_int : int -> string = "string_of_int"
external int_of_string : string -> int = "int_of_string"
let int_of_string_opt text = match int_of_string text with n -> Some n | exception _ -> None
external string_of_float : float -> string = "string_of_float"
external float_of_string : string -> float = "float_of_string"
let float_of_string_opt text = match float_of_string text with x -> Some x | exception _ -> None

let ref contents = { contents }
let ( ! ) cell = cell.contents
let ( := ) cell x = cell.contents <- x
let incr cell = cell.contents <- cell.contents + 1
let decr cell = cell.contents <- cell.contents - 1
