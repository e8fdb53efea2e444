"""The searches for a counterexample: to soundness, or to a conjecture."""
