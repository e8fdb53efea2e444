"""Questions about a known term: its type, its value, its derivation."""
