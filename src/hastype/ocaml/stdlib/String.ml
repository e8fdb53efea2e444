(* `of_char` and `to_list` are not in the signature, so only this file sees them. *)
external length : string -> int = "string_length"
external get : string -> int -> char = "string_get"
external of_char : char -> string = "string_of_char"
let to_list text = List.init (length text) (get text)
let empty = ""
let cat = ( ^ )
let equal = ( = )
let compare = Stdlib.compare
let concat between = function
  | first :: rest -> List.fold_left (fun text next -> text ^ between ^ next) first rest
  | [] -> ""
let init count f =
  if count < 0 then invalid_arg "Bytes.create"
  else concat "" (List.init count (fun i -> of_char (f i)))
let make count letter = init count (fun _ -> letter)
let sub text start count =
  if start < 0 || count < 0 || count > length text - start then invalid_arg "String.sub / Bytes.sub"
  else init count (fun i -> text.[start + i])
let mapi f text = init (length text) (fun i -> f i text.[i])
let map f text = mapi (fun _ -> f) text
let iter f text = List.iter f (to_list text)
let iteri f text = List.iteri f (to_list text)
let fold_left f first text = List.fold_left f first (to_list text)
let fold_right f text last = List.fold_right f (to_list text) last
let for_all test text = List.for_all test (to_list text)
let exists test text = List.exists test (to_list text)
let contains text letter = List.mem letter (to_list text)
let index_opt text letter = List.assoc_opt letter (List.mapi (fun i x -> (x, i)) (to_list text))
let index text letter = match index_opt text letter with Some i -> i | None -> raise Not_found
let uppercase_ascii text = map Char.uppercase_ascii text
let lowercase_ascii text = map Char.lowercase_ascii text
let capitalize_ascii text = mapi (fun i x -> if i = 0 then Char.uppercase_ascii x else x) text
let uncapitalize_ascii text = mapi (fun i x -> if i = 0 then Char.lowercase_ascii x else x) text
let split_on_char mark text =
  let add x (word, words) = if x = mark then ("", word :: words) else (of_char x ^ word, words) in
  let word, words = fold_right add text ("", []) in
  word :: words
let to_seq text = List.to_seq (to_list text)
let of_seq letters = concat "" (List.map of_char (List.of_seq letters))
