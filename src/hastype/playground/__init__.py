"""A local web page for trying rules."""
