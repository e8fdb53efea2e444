"""Mistakes about labels, scopes and bounds, and claims, which few random terms show."""

import re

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


LETS = """system lets
grammar
  x ∈ names
  e ::= x | zero | succ e | let x = e1 in e2 (bind x in e2) | fix x. e (bind x in e)
  v ::= zero | succ v
  T ::= Nat
  Γ ::= ∅ | Γ, x : T
judgement Γ ⊢ e : T
judgement e ⇓ v

Γ ⊢ x : T    (T-Var)  if x : T ∈ Γ

Γ ⊢ zero : Nat    (T-Zero)

Γ ⊢ succ e : Nat    (T-Succ)  if Γ ⊢ e : Nat

Γ ⊢ fix x. e : T    (T-Fix)  if Γ, x : T ⊢ e : T

Γ ⊢ e1 : T1    Γ, x : T1 ⊢ e2 : T2
---------------------------------- T-Let
Γ ⊢ let x = e1 in e2 : T2

zero ⇓ zero    (B-Zero)

succ e ⇓ succ v    (B-Succ)  if e ⇓ v

fix x. e ⇓ v    (B-Fix)  if [x ↦ fix x. e] e ⇓ v

e1 ⇓ v1    [x ↦ v1] e2 ⇓ v2
--------------------------- B-Let
let x = e1 in e2 ⇓ v2

conjecture Small
e ⇓ v
-------------------------------
v ≠ succ (succ (succ (succ (succ zero))))
"""


def test_a_name_that_gets_out_of_its_binder_keeps_its_spelling(cli, rule_file):
    system = rule_file(LETS.replace("Γ ⊢ e1 : T1  ", "Γ, x : T1 ⊢ e1 : T1  "))
    term = cli("refute", "--system", system, "--timeout", 20, "--json").reply["term"]
    assert re.fullmatch(r"let (\w+) = \1 in \w+", term)


def test_a_conjecture_about_big_steps_that_may_loop(cli, rule_file):
    ask = "--system", rule_file(LETS), "--conjecture", "Small", "--timeout", 3, "--json"
    assert cli("refute", *ask).reply["counterexample"]["v"].count("succ") == 5


def test_a_rule_may_leave_its_result_unknown(cli, rule_file):
    system = rule_file(LETS.replace("zero ⇓ zero ", "zero ⇓ v "))
    assert cli("refute", "--system", system, "--timeout", 0.5).code == 3
