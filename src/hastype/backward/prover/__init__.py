"""A decision procedure for intuitionistic propositional logic. Formulas are types.

It follows Claessen and Rosén's `intuit`: a SAT solver does all that is classical, and
implications on the right are handled by building Kripke worlds, or by learning why none exists.
"""
