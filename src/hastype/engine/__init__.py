"""Terms, states, goals and search: kanren, and nothing about types."""

from hastype.engine import dispatch as dispatch  # teaches kanren our terms and states
