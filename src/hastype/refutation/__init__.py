"""The search for a term that shows a system to be unsound."""
