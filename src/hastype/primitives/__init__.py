"""What a rule cannot say: the side conditions and functions that are written in Python."""
