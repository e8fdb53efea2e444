(* The names of core.mli. *)
let absurd _ = assert false
let car = function x :: _ -> x | [] -> failwith "car"
let cdr = function _ :: rest -> rest | [] -> failwith "cdr"
let null = function [] -> true | _ -> false
let iszero n = n = 0
