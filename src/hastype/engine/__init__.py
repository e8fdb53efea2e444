"""Terms, states, goals and search: kanren, and nothing about types."""

from hastype.engine import unification as unification  # teaches kanren our terms and states
