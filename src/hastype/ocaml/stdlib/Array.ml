external length : 'a array -> int = "array_length"
external get : 'a array -> int -> 'a = "array_get"
external set : 'a array -> int -> 'a -> unit = "array_set"
external make : int -> 'a -> 'a array = "array_make"
let to_list items = List.init (length items) (get items)
let of_list = function
  | first :: _ as xs ->
      let items = make (List.length xs) first in
      List.iteri (set items) xs;
      items
  | [] -> [||]
let init count f = if count < 0 then invalid_arg "Array.init" else of_list (List.init count f)
let make_matrix rows columns x = of_list (List.map (make columns) (to_list (make rows x)))
let copy items = of_list (to_list items)
let concat arrays = of_list (List.concat_map to_list arrays)
let append front back = concat [ front; back ]
let sub items start count =
  if start < 0 || count < 0 || count > length items - start then invalid_arg "Array.sub"
  else init count (fun i -> items.(start + i))
let iteri f items = for i = 0 to length items - 1 do f i items.(i) done
let iter f items = iteri (fun _ -> f) items
let mapi f items = init (length items) (fun i -> f i items.(i))
let map f items = mapi (fun _ -> f) items
let fold_left f first items =
  let rec from i sum = if i = length items then sum else from (i + 1) (f sum items.(i)) in
  from 0 first
let fold_right f items last =
  let rec below i sum = if i = 0 then sum else below (i - 1) (f items.(i - 1) sum) in
  below (length items) last
let for_all test items = List.for_all test (to_list items)
let exists test items = List.exists test (to_list items)
let mem x items = List.mem x (to_list items)
let stable_sort order items = List.iteri (set items) (List.sort order (to_list items))
let sort order items = stable_sort order items
