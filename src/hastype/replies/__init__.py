"""One module for each command, which turns its result into text and JSON."""
