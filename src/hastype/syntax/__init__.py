"""Grammars, parsers and printers for the notations of terms and types."""

from hastype.engine.terms import Node
from hastype.syntax.printing import show

Node.display = show
