(* Each ? is a hole. Try: hastype fill examples/homework.ml *)

type 'a tree = Leaf | Node of 'a tree * 'a * 'a tree

let rec sum l = match l with [] -> 0 | x :: rest -> ?

let rec mirror t =
  match t with
  | Leaf -> Leaf
  | Node (left, v, right) -> Node (mirror right, v, ?)
