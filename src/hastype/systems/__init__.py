"""Reads a rule file, checks it, and compiles it to goals."""
