let left x = Either.Left x
let right y = Either.Right y
let is_left = function Either.Left _ -> true | _ -> false
let is_right = function Either.Right _ -> true | _ -> false
let find_left = function Either.Left x -> Some x | _ -> None
let find_right = function Either.Right y -> Some y | _ -> None
let map_left f = function Either.Left x -> left (f x) | Either.Right y -> right y
let map_right f = function Either.Left x -> left x | Either.Right y -> right (f y)
