"""Questions whose answers are terms."""
