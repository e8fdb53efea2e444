"""Random OCaml programs, from the typing rules run backward."""
