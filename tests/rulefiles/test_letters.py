"""A lecture's own letters and arrows, in files that have no grammar."""

import pytest

import hastype

CALCULUS = """system mine
{lookup}
--- Var
{G} ⊢ x : {A}

{extended} ⊢ {M} : {B}
--- Abs
{G} ⊢ λx. {M} : {A} → {B}

{G} ⊢ {M} : {A} → {B}    {G} ⊢ {N} : {A}
--- App
{G} ⊢ {M} {N} : {B}
"""


def calculus(letters="Γ M N A B", lookup="x : {A} ∈ {G}", extended="{G}, x : {A}"):
    text = CALCULUS.replace("{lookup}", lookup).replace("{extended}", extended)
    return text.format(**dict(zip("GMNAB", letters.split(), strict=True)))


def type_of(term, system):
    try:
        return str(hastype.infer(term, system=system))
    except hastype.IllTyped:
        return None


@pytest.mark.parametrize(
    "text",
    [
        calculus("Γ t1 t2 T1 T2"),
        calculus("Γ M N A B"),
        calculus("A e e' σ τ"),
        calculus("E f a S T"),
        calculus("Θ m n ρ θ", "{G}(x) = {A}"),
        calculus("Γ s t a b", extended="{G}[x ↦ {A}]"),
        calculus("H e1 e2 τ1 τ2", extended="{G}[y : Int][x : {A}]"),
    ],
)
def test_letters_take_their_sorts_from_their_places(cli, rule_file, text):
    system = rule_file(text)
    for each in (system, rule_file(cli("rules", system).out, "printed")):
        assert type_of("λg. λh. g (λu. h) h", each) == "(('a -> 'b) -> 'b -> 'c) -> 'b -> 'c"


@pytest.mark.parametrize(
    ("more", "term", "expected"),
    [
        (
            "syntax\n  term ::= box M\n  type ::= crate(A)\n"
            "Γ ⊢ M : A\n--- Box\nΓ ⊢ box M : crate(A)",
            "λu. box u",
            "'a -> 'a crate",
        ),
        (
            "judgement S <: T\nU <: U  (Refl)\nΓ ⊢ M : A    A <: B\n--- As\nΓ ⊢ (M : B) : B",
            "λu. (u : Int)",
            "int -> int",
        ),
        (
            "Γ ⊢ M : A    Γ, x : gen(Γ, A) ⊢ N : B\n--- Let\nΓ ⊢ let x = M in N : B\n\n"
            "Γ ⊢ n : Int  (Num)",
            "let u = 1 in u",
            "int",
        ),
        (
            "Γ ⊢ M : A    X ∉ ftv(Γ)\n--- Gen\nΓ ⊢ ΛX. M : ∀X. A\n\n"
            "Γ ⊢ M : ∀X. A\n--- Inst\nΓ ⊢ M [B] : [X ↦ B] A\n\n"
            "Γ, x : A ⊢ M : B\n--- Typed\nΓ ⊢ λx : A. M : A → B",
            "(ΛY. λu : Y. u) [Int]",
            "int -> int",
        ),
    ],
)
def test_own_letters_stand_in_declarations_too(rule_file, more, term, expected):
    assert type_of(term, rule_file(calculus() + more)) == expected


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        (
            "Γ ⊢ A : B  (Slip)",
            "13:5: `A` stands for a type, but a term .* from line 2, column 5",
        ),
        ("Γ ⊢ M : A\n--- Slip\nΓ ⊢ fts M : A", "unknown term form `fts`"),
        ("Γ ⊢ M : A\n--- Slip\nΓ ⊢ s(s(M)) : A", "unknown term form `s`|`s` stands for a type"),
        ("Γ ⊢ c : Int  (Constant)\nc ⇓ c  (Value)", "unknown term form `c`"),
        ("Γ ⊢ true : C  (True)\nΓ ⊢ false : C  (False)", "unknown type form `C`"),
        ("Γ ⊢ M : A\n--- Slip\nΓ ⊢ inl M : A + Q", "unknown type form `Q`"),
    ],
)
def test_a_slip_is_not_taken_for_a_letter(rule_file, more, cause):
    with pytest.raises(hastype.InvalidInput, match=cause):
        hastype.load_system(rule_file(calculus() + more))


ARROWS = """system mine extends stlc
judgement e ⟶ e
judgement e ⇒ e

true ⟶ false  (Short)
true => true  (Double)
"""


@pytest.mark.parametrize(
    ("statement", "status"),
    [
        ("true ⟶ false", "yes"),
        ("true -> false", "yes"),
        ("true ⟶ true", "no"),
        ("true ⇒ true", "yes"),
        ("true ⟹ true", "yes"),
        ("true => false", "no"),
        ("true ⊃ true", "invalid"),
    ],
)
def test_judgements_may_differ_only_in_their_arrows(cli, rule_file, statement, status):
    assert (
        cli("query", statement, "--system", rule_file(ARROWS), "--json").reply["status"] == status
    )


def test_a_judgement_is_printed_with_its_own_arrow(cli, rule_file):
    assert (
        "true ⟶ false"
        in cli("derive", "--statement", "true -> false", "--system", rule_file(ARROWS)).out
    )


def test_a_judgements_arrow_is_not_the_arrow_of_a_type(cli, rule_file):
    system = rule_file("system mine extends stlc\njudgement τ ⇒ τ\nInt → Int ⇒ Bool  (A)")
    assert cli("query", "(Int → Int) ⇒ Bool", "--system", system).code == 0


OPERATORS = """system mine extends stlc
syntax
  type ::= τ → τ | τ ⇒ τ (left 1)
  term ::= e ⟶ e | e ⇒ e

Γ ⊢ e1 : τ1    Γ ⊢ e2 : τ2
--- Long
Γ ⊢ e1 ⟶ e2 : τ1 → τ2

Γ ⊢ e1 : τ1    Γ ⊢ e2 : τ2
--- Double
Γ ⊢ e1 ⇒ e2 : τ1 ⇒ τ2
"""


@pytest.mark.parametrize(
    ("term", "expected"),
    [
        ("λu. u ⟶ true", "'a -> 'a -> bool"),
        ("λu. u -> true", "'a -> 'a -> bool"),
        ("λu. u ⇒ true", "'a -> ('a ⇒ bool)"),
        ("1 => true", "int ⇒ bool"),
        ("1 ⇒ true", "int ⇒ bool"),
        ("(1 ⇒ true) 1", None),
        ("fun (u : int ⇒ int) -> u 1", None),
    ],
)
def test_operators_may_differ_only_in_their_arrows(rule_file, term, expected):
    assert type_of(term, rule_file(OPERATORS)) == expected


def test_an_arrow_that_a_parent_has_merged_is_an_error(rule_file):
    rule_file("system old extends stlc\nsyntax\n  term ::= e ⇒ e", "old")
    with pytest.raises(hastype.InvalidInput, match="3:12: this differs only in its symbol"):
        hastype.load_system(rule_file("system mine extends old\nsyntax\n  term ::= e → e"))


def test_a_derivation_keeps_the_rules_own_word_for_a_type(cli, rule_file):
    system = rule_file("system mine\nΓ ⊢ 0 : Nat  (Zero)")
    assert "Nat" in cli("derive", "-e", "0", "--system", system, "--format", "latex").out
