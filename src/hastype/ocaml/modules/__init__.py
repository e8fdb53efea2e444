"""What the rules for OCaml's modules work on: signatures, their copies, and their printing."""
