"""A rule file's own grammar: its sorts and productions, and a parser for them."""
