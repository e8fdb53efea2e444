(* The usual functions on lists. *)

let rec length = function [] -> 0 | _ :: rest -> 1 + length rest

let rec append front back =
  match front with [] -> back | x :: rest -> x :: append rest back

let rec fold_left f total = function
  | [] -> total
  | x :: rest -> fold_left f (f total x) rest

let rec fold_right f items total =
  match items with [] -> total | x :: rest -> f x (fold_right f rest total)

let reverse items = fold_left (fun back x -> x :: back) [] items
let map f items = fold_right (fun x rest -> f x :: rest) items []
let flat_map f items = fold_right append (map f items) []
let filter keep = flat_map (fun x -> if keep x then [ x ] else [])

let rec zip xs ys =
  match (xs, ys) with x :: xs, y :: ys -> (x, y) :: zip xs ys | _ -> []

let rec lookup key = function
  | [] -> None
  | (k, v) :: _ when k = key -> Some v
  | _ :: rest -> lookup key rest

let partition test items =
  let place x (yes, no) = if test x then (x :: yes, no) else (yes, x :: no) in
  fold_right place items ([], [])

let rec sort before = function
  | [] -> []
  | pivot :: rest ->
      let low, high = partition (fun x -> before x pivot) rest in
      append (sort before low) (pivot :: sort before high)

type 'a run = One of 'a | Many of int * 'a

let encode items =
  let add x = function
    | One y :: runs when x = y -> Many (2, x) :: runs
    | Many (n, y) :: runs when x = y -> Many (n + 1, x) :: runs
    | runs -> One x :: runs
  in
  fold_right add items []
