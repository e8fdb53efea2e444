"""What `language ocaml` brings to a system: declarations, the library, and their lookups."""
