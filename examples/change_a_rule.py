"""Teaching: why `gen` must look at the environment. Change the rule, and see what it lets in."""

import tempfile
from pathlib import Path

import hastype

CARELESS = """
system careless extends hm

Γ ⊢ e1 : τ1    Γ, x : gen(∅, τ1) ⊢ e2 : τ2
------------------------------------------ T-Let
Γ ⊢ let x = e1 in e2 : τ2
"""
TERM = "fun (flag : bool) -> (fun x -> let y = x in y + 1) flag"

with tempfile.TemporaryDirectory() as folder:
    path = Path(folder, "careless.rules")
    path.write_text(CARELESS, encoding="utf-8")
    for system in map(hastype.load_system, ("hm", path)):
        try:
            print(f"{system.name}: {hastype.infer(TERM, system=system)}")
        except hastype.IllTyped as error:
            print(f"{system.name}: {error}")
