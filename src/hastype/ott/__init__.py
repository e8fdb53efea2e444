"""Reads Ott files into the sorts, productions and rules that a `grammar` block would give."""
