"""Runs OCaml programs: what `rules/ocaml/evaluation.rules` takes as primitive."""
