let id anything = anything
let const kept _ = kept
let flip f second first = f first second
let negate test x = if test x then false else true
let compose outer inner x = outer (inner x)
