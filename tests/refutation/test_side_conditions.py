"""Mistakes in premises about labels, scopes and bounds, which few random terms depend on."""

import pytest

import hastype
from hastype.refutation.refute import Refutation
from hastype.systems.setting import Options

pytestmark = pytest.mark.usefixtures("work_clock")

CHECKED = """system checked
grammar
  x ∈ names
  X ∈ names
  l, k ∈ names
  t ::= x | λx : T. t (bind x in t) | t t | ΛX <: T. t (bind X in t) | t [T]
      | {l1 = t1, ..., ln = tn} | t.l
  v ::= λx : T. t (bind x in t) | ΛX <: T. t (bind X in t) | {l1 = v1, ..., ln = vn}
  T, S, U ::= X | Top | T → T | ∀X <: T1. T2 (bind X in T2) | {l1 : T1, ..., ln : Tn}
  Γ ::= ∅ | Γ, x : T | Γ, X <: T
judgement Γ ⊢ t : T  (typing)
judgement t ⟶ t      (step)
judgement Γ ⊢ S <: T
judgement Γ ⊢ T ok
judgement ⊢ Γ
judgement T distinct

⊢ ∅    (C-Empty)

⊢ Γ, x : T    (C-Term)  if Γ ⊢ T ok

⊢ Γ, X <: T    (C-Type)  if Γ ⊢ T ok

Γ ⊢ Top ok    (W-Top)  if ⊢ Γ

X <: U ∈ Γ    ⊢ Γ
----------------- W-Name
Γ ⊢ X ok

Γ ⊢ S ok    Γ ⊢ T ok
-------------------- W-Arrow
Γ ⊢ S → T ok

Γ ⊢ ∀X <: U. T ok    (W-All)  if Γ, X <: U ⊢ T ok

for each i    Γ ⊢ Ti ok
------------------------------- W-Record
Γ ⊢ {l1 : T1, ..., ln : Tn} ok

{} distinct    (D-Empty)

for each i    k ≠ li
{l1 : T1, ..., ln : Tn} distinct
--------------------------------------- D-Field
{k : S, l1 : T1, ..., ln : Tn} distinct

Γ ⊢ T <: T    (S-Same)

Γ ⊢ T <: Top    (S-Top)

X <: U ∈ Γ    Γ ⊢ U <: T
------------------------ S-Bound
Γ ⊢ X <: T

x : T ∈ Γ    ⊢ Γ
---------------- T-Var
Γ ⊢ x : T

Γ, x : S ⊢ t : T
--------------------- T-Abs
Γ ⊢ λx : S. t : S → T

Γ ⊢ t1 : S → T    Γ ⊢ t2 : S
---------------------------- T-App
Γ ⊢ t1 t2 : T

Γ, X <: U ⊢ t : T
--------------------------- T-TAbs
Γ ⊢ ΛX <: U. t : ∀X <: U. T

Γ ⊢ t : ∀X <: U. T    Γ ⊢ S ok    Γ ⊢ S <: U
-------------------------------------------- T-TApp
Γ ⊢ t [S] : [X ↦ S] T

for each i    Γ ⊢ ti : Ti
{l1 : T1, ..., ln : Tn} distinct
----------------------------------------------------- T-Record
Γ ⊢ {l1 = t1, ..., ln = tn} : {l1 : T1, ..., ln : Tn}

Γ ⊢ t : {l1 : T1, ..., ln : Tn}
------------------------------- T-Field
Γ ⊢ t.lj : Tj

(λx : T. t) v ⟶ [x ↦ v] t    (E-Beta)

(ΛX <: U. t) [S] ⟶ [X ↦ S] t    (E-TBeta)

{l1 = v1, ..., ln = vn}.lj ⟶ vj    (E-Field)

t1 t2 ⟶ t1' t2    (E-Function)  if t1 ⟶ t1'

v t ⟶ v t'    (E-Argument)  if t ⟶ t'

t [T] ⟶ t' [T]    (E-TApp)  if t ⟶ t'

t.l ⟶ t'.l    (E-Whole)  if t ⟶ t'

t ⟶ t'
------ E-Part
{l1 = v1, ..., lm = vm, l = t, k1 = t1, ..., kn = tn} ⟶ {l1 = v1, ..., lm = vm, l = t', k1 = t1, ..., kn = tn}
"""  # noqa: E501

SUBSUMPTION = "\nΓ ⊢ t : S    Γ ⊢ S <: T\n------ T-Sub\nΓ ⊢ t : T\n"


@pytest.mark.slow_cases("bound")
@pytest.mark.parametrize(
    ("old", "new", "more"),
    [
        ("Ti\n{l1 : T1, ..., ln : Tn} distinct", "Ti", ""),
        ("    Γ ⊢ S ok    Γ ⊢ S <: U", "    Γ ⊢ S <: U", ""),
        ("    Γ ⊢ S ok    Γ ⊢ S <: U", "    Γ ⊢ S ok", SUBSUMPTION),
    ],
    ids=["labels", "scope", "bound"],
)
def test_a_dropped_premise_is_found(cli, rule_file, old, new, more):
    assert CHECKED.count(old) == 1
    sound, broken = rule_file(CHECKED + more, "sound"), rule_file(CHECKED.replace(old, new) + more)
    found = Refutation(Options(broken, timeout=100).setting("", "lambda"), 0).first()
    ask = "infer", "-e", hastype.show(found.term), "--timeout", 1, "--json", "--system"
    assert cli(*ask, broken).reply["status"] == "yes"
    assert cli(*ask, sound).reply["status"] != "yes"


def test_the_sound_system_has_no_counterexample(cli, rule_file):
    assert cli("refute", "--system", rule_file(CHECKED), "--timeout", 2).code == 3


def test_a_context_is_checked_once(cli, rule_file):
    """Each `Top` in an entry asks again whether the older entries are well formed."""
    term = "".join(f"λx{i} : Top → Top. " for i in range(40)) + "x0"
    assert cli("infer", "-e", term, "--system", rule_file(CHECKED), "--timeout", 1).code == 0
