(* A function argument is applied to the elements in the same order as in OCaml's library. *)
let rec length = function _ :: rest -> 1 + length rest | [] -> 0
let compare_lengths xs ys = Stdlib.compare (length xs) (length ys)
let compare_length_with xs n = Stdlib.compare (length xs) n
let cons x rest = x :: rest
let hd = function x :: _ -> x | [] -> failwith "hd"
let tl = function _ :: rest -> rest | [] -> failwith "tl"
let rec nth_opt xs n =
  if n < 0 then invalid_arg "List.nth"
  else match xs with x :: rest -> if n = 0 then Some x else nth_opt rest (n - 1) | [] -> None
let nth xs n = match nth_opt xs n with Some x -> x | None -> failwith "nth"
let rec rev_append xs back = match xs with x :: rest -> rev_append rest (x :: back) | [] -> back
let rev xs = rev_append xs []
let init count f =
  let rec from i = if i = count then [] else let x = f i in x :: from (i + 1) in
  if count < 0 then invalid_arg "List.init" else from 0
let append front back = front @ back
let rec concat = function xs :: rest -> xs @ concat rest | [] -> []
let flatten lists = concat lists

let rec compare order xs ys =
  match (xs, ys) with
  | x :: xs, y :: ys -> (match order x y with 0 -> compare order xs ys | sign -> sign)
  | _ -> compare_lengths xs ys
let rec equal same xs ys =
  match (xs, ys) with
  | x :: xs, y :: ys -> same x y && equal same xs ys
  | [], [] -> true
  | _ -> false

let rec fold_left f sum = function x :: rest -> fold_left f (f sum x) rest | [] -> sum
let rec fold_right f xs last = match xs with x :: rest -> f x (fold_right f rest last) | [] -> last
let rec iter f = function x :: rest -> let () = f x in iter f rest | [] -> ()
let iteri f xs = ignore (fold_left (fun i x -> let () = f i x in i + 1) 0 xs)
let rec map f = function x :: rest -> let y = f x in y :: map f rest | [] -> []
let mapi f xs =
  let rec from i = function x :: rest -> let y = f i x in y :: from (i + 1) rest | [] -> [] in
  from 0 xs
let rev_map f xs = fold_left (fun ys x -> f x :: ys) [] xs
let rec filter_map f = function
  | x :: rest -> (match f x with Some y -> y :: filter_map f rest | None -> filter_map f rest)
  | [] -> []
let concat_map f xs = concat (map f xs)
let rec fold_left_map f state = function
  | x :: rest ->
      let state, y = f state x in
      let state, ys = fold_left_map f state rest in
      (state, y :: ys)
  | [] -> (state, [])

let rec fold_left2 f sum xs ys =
  match (xs, ys) with
  | x :: xs, y :: ys -> fold_left2 f (f sum x y) xs ys
  | [], [] -> sum
  | _ -> invalid_arg "List.fold_left2"
let fold_right2 f xs ys last =
  if length xs <> length ys then invalid_arg "List.fold_right2"
  else fold_right (fun (x, y) sum -> f x y sum) (List.combine xs ys) last
let rec iter2 f xs ys =
  match (xs, ys) with
  | x :: xs, y :: ys -> let () = f x y in iter2 f xs ys
  | [], [] -> ()
  | _ -> invalid_arg "List.iter2"
let rec map2 f xs ys =
  match (xs, ys) with
  | x :: xs, y :: ys -> let z = f x y in z :: map2 f xs ys
  | [], [] -> []
  | _ -> invalid_arg "List.map2"
let rev_map2 f xs ys =
  let rec onto zs = function
    | x :: xs, y :: ys -> onto (f x y :: zs) (xs, ys)
    | [], [] -> zs
    | _ -> invalid_arg "List.rev_map2"
  in
  onto [] (xs, ys)

let rec for_all test = function x :: rest -> test x && for_all test rest | [] -> true
let rec exists test = function x :: rest -> test x || exists test rest | [] -> false
let rec for_all2 test xs ys =
  match (xs, ys) with
  | x :: xs, y :: ys -> test x y && for_all2 test xs ys
  | [], [] -> true
  | _ -> invalid_arg "List.for_all2"
let rec exists2 test xs ys =
  match (xs, ys) with
  | x :: xs, y :: ys -> test x y || exists2 test xs ys
  | [], [] -> false
  | _ -> invalid_arg "List.exists2"
let mem wanted xs = exists (fun x -> Stdlib.compare x wanted = 0) xs
let memq wanted xs = exists (fun x -> x == wanted) xs

let rec find_opt test = function
  | x :: rest -> if test x then Some x else find_opt test rest
  | [] -> None
let find test xs = match find_opt test xs with Some x -> x | None -> raise Not_found
let rec find_map f = function
  | x :: rest -> (match f x with None -> find_map f rest | found -> found)
  | [] -> None
let rec filter test = function
  | x :: rest -> if test x then x :: filter test rest else filter test rest
  | [] -> []
let find_all test xs = filter test xs
let filteri test xs =
  let rec from i = function
    | x :: rest -> if test i x then x :: from (i + 1) rest else from (i + 1) rest
    | [] -> []
  in
  from 0 xs
let rec partition_map f = function
  | x :: rest -> (
      let side = f x in
      let lefts, rights = partition_map f rest in
      match side with
      | Either.Left y -> (y :: lefts, rights)
      | Either.Right y -> (lefts, y :: rights))
  | [] -> ([], [])
let partition test xs = partition_map (fun x -> if test x then Either.Left x else Either.Right x) xs

let rec assoc_opt wanted = function
  | (key, x) :: rest -> if Stdlib.compare key wanted = 0 then Some x else assoc_opt wanted rest
  | [] -> None
let assq_opt wanted pairs = find_map (fun (key, x) -> if key == wanted then Some x else None) pairs
let assoc wanted pairs = match assoc_opt wanted pairs with Some x -> x | None -> raise Not_found
let assq wanted pairs = match assq_opt wanted pairs with Some x -> x | None -> raise Not_found
let mem_assoc wanted pairs = Option.is_some (assoc_opt wanted pairs)
let mem_assq wanted pairs = Option.is_some (assq_opt wanted pairs)
let rec remove_assoc key = function
  | pair :: rest ->
      if Stdlib.compare (fst pair) key = 0 then rest else pair :: remove_assoc key rest
  | [] -> []
let rec remove_assq key = function
  | pair :: rest -> if fst pair == key then rest else pair :: remove_assq key rest
  | [] -> []
let split pairs = (map fst pairs, map snd pairs)
let combine xs ys =
  try map2 (fun x y -> (x, y)) xs ys with Invalid_argument _ -> invalid_arg "List.combine"

let rec merge order xs ys =
  match (xs, ys) with
  | x :: others, y :: _ when order x y <= 0 -> x :: merge order others ys
  | _ :: _, y :: others -> y :: merge order xs others
  | [], rest | rest, [] -> rest
let sort order xs =
  let rec in_pairs = function
    | first :: second :: rest -> merge order first second :: in_pairs rest
    | few -> few
  in
  let rec until_one = function [] -> [] | [ run ] -> run | runs -> until_one (in_pairs runs) in
  until_one (map (fun x -> [ x ]) xs)
let stable_sort order xs = sort order xs
let fast_sort order xs = sort order xs
let sort_uniq order xs =
  let rec distinct = function
    | x :: y :: rest -> if order x y = 0 then distinct (x :: rest) else x :: distinct (y :: rest)
    | few -> few
  in
  distinct (sort order xs)

let rec to_seq xs () = match xs with x :: rest -> Seq.Cons (x, to_seq rest) | [] -> Seq.Nil
let rec of_seq next = match next () with Seq.Cons (x, rest) -> x :: of_seq rest | Seq.Nil -> []
let is_empty = function [] -> true | _ :: _ -> false
let find_mapi f xs =
  let rec from i = function
    | [] -> None
    | x :: rest -> (match f i x with None -> from (i + 1) rest | found -> found)
  in from 0 xs
let find_index test xs = find_mapi (fun i x -> if test x then Some i else None) xs
let rec take n xs =
  if n < 0 then invalid_arg "List.take"
  else match xs with x :: rest when n > 0 -> x :: take (n - 1) rest | _ -> []
let rec drop n xs =
  if n < 0 then invalid_arg "List.drop"
  else match xs with _ :: rest when n > 0 -> drop (n - 1) rest | _ -> xs
let rec take_while test = function x :: rest when test x -> x :: take_while test rest | _ -> []
let rec drop_while test = function x :: rest when test x -> drop_while test rest | xs -> xs
