"""OCaml's notation: all of the core language."""
