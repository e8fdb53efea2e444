"""All that is particular to OCaml. The rest reaches it only through `language.py`."""
