"""Terms from types: by Curry and Howard, a term of a type is a proof of a formula."""

import hastype

FORMULAS = {
    "currying": "(A ∧ B → C) → A → B → C",
    "contraposition": "(A → B) → ¬B → ¬A",
    "distribution": "A ∧ (B ∨ C) → A ∧ B ∨ A ∧ C",
    "Peirce's law": "((A → B) → A) → A",
}

for name, formula in FORMULAS.items():
    print(f"{name}: {next(hastype.inhabit(formula), 'no proof')}")
