"""Any judgement as a kanren goal, and as a query with unknowns."""
