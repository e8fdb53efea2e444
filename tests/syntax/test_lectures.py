"""Questions in the notations that lecture notes print, each with its answer."""

import shlex

import pytest

from hastype.syntax.elsewhere import HOMES
from hastype.systems.loader import load

SINGLETON = "let one = fun(v) cons(v, nil) end in"
CELL = "let c = ref (λv:X. v) in (c := (λn:Nat. pred n); (!c)false);"

ANSWERS = [
    # A type abstraction written with λ.
    ("infer 'λA. λv:A. v' --system system-f", "∀A. A → A"),
    ("infer '(λα. λv:α. v) [Nat] 3' --system system-f", "Nat"),
    ("infer 'λA. true' --system system-f", "∀A. Bool"),
    ("infer 'λA. λB. A' --system system-f", "α → β → α"),
    ("infer 'λA. true'", "α → Bool"),
    ("infer 'λa. λv:a. v'", "α → a → a"),
    ("infer 'λF::*⇒*. λA. λv:F A. v' --system f-omega", "∀F::* ⇒ *. ∀A. F A → F A"),
    ("erase 'λA. λv:A. v'", "λv. v"),
    # Quantifiers, and conjunction.
    *(
        (f"check 'λA. λB. λu:A. λv:B. v' --type '{start} α → β → β' --system system-f", "yes")
        for start in ("∀αβ.", "∀α∀β.", "∀α, β.", "∀α β.")
    ),
    ("rank '∀α∀β. (∀γ. γ) → β'", "2"),
    ("check 'λv. v' --type '(Unit → Unit) ∧ (Int → Int)' --system intersection", "yes"),
    ("check '(1, true)' --type 'Int × Bool' --system intersection", "yes"),
    ("check '(1, true)' --type 'Int ∧ Bool' --system stlc", "yes"),
    # A `let` with no `end`.
    (f"infer '{SINGLETON} pair(one(false), one(0))'", "list(Bool) × list(Int)"),
    (f"infer 'pair({SINGLETON} one(0), {SINGLETON} one(true) end)'", "list(Int) × list(Bool)"),
    ("infer 'fun(v) let w = v in let u = w in u end'", "α → α"),
    ("infer 'fun(v) let w = v in w end(true)'", "Bool"),
    ("infer 'if true then let w = fun(v) v end in w(0) else 0 fi'", "Int"),
    ("eval 'let down = fun(n) if iszero(n) then 7 else down(pred(n)) fi end in down(2)'", "7"),
    (f"query '⊢ {SINGLETON} one(0) : list(Int)'", "yes"),
    # What stands around a term, and text from a PDF or from LaTeX.
    (f"infer '{CELL}' --system refs-naive", "Bool"),
    ("infer '⊢ λn. n + 1'", "Int → Int"),
    ("infer '# fun u v −> v ; ;'", "'a -> 'b -> 'b"),
    ("check 'fun v −> v;;' --type '’ b −> ’ b'", "yes"),
    ("infer '( ”a ” , ’b’ )'", "string * char"),
    ("infer '𝜆𝑣. 𝑣'", "α → α"),
    (r"infer '\u v -> u'", "α → β → α"),
    (r"infer '\alpha. alpha'", "α → α"),
    (r"infer '$\lambda g : X_{1} \rightarrow \text{Nat}. g$'", "(X1 → Nat) → X1 → Nat"),
    (r"rank '(\forall \beta. \beta) \to \text{Bool}'", "2"),
    # The question's own spelling.
    ("infer 'λn:Nat. iszero n'", "Nat → Bool"),
    ("infer 'λn:int. iszero n'", "int → bool"),
    ("infer 'λn. iszero n'", "Int → Bool"),
    ("infer 'λu:S. λv:T. (v, u)'", "S → T → T × S"),
    ("infer 'fun(p : pointer(Int)) p end' --system refs", "pointer(Int) → pointer(Int)"),
    ("infer 'λn:Nat. n' --json", '{"status": "yes", "type": "int -> int"}'),
    ("unify '{S ≡ bool, T ≡ S → int}'", "[S ↦ bool, T ↦ bool → int]"),
    ("unify '𝒰(α → Nat, Bool → β)'", "[α ↦ Bool, β ↦ Nat]"),
    ("unify 'unify({S = T ′})'", "[S ↦ T']"),
    ("unify ∅", "[]"),
    # Open terms.
    ("infer 'cons(pred(n), nil)' --free --json", '"type": "int list", "free": {"n": "int"}}'),
    ("infer 'match o with Some v -> succ v | _ -> 0' --free --json", '{"o": "int option"}}'),
    ("infer 'λv. g v' --free --assume 'g : Bool → Bool'", "Bool → Bool"),
    ("trace 'cons(n, nil)' --free --algorithm wand", "the type is list(α)"),
    # With -e or without.
    ("inhabit -e 'a → a'", "λx. x"),
    ("rank -e Nat", "0"),
    ("query -e '∅ ⊢ 1 : Nat'", "yes"),
    ("unify -e 'S = Nat'", "[S ↦ Nat]"),
    ("prove 'p → p' --json", '"term": "fun x -> x"}'),
    ("fill 'λv. ?' --type 'a → a'", "λv. v"),
    ("infer List.rev", "'a list -> 'a list"),
]

REFUSALS = [
    ("infer 'λA. λv:A. v'", 2, "try the system system-f"),
    ("infer 'Λa. 1'", 2, "try the system system-f"),
    ("infer 'use v = abs(1) in 2'", 2, "try the system system-f"),
    (f"infer '{CELL}'", 2, "try the system refs"),
    ("infer 'car nil' --system stlc", 2, "try the system hm"),
    ("infer 'coinduct(0, fun(v) pair(v, v) end)'", 1, "try the system induction"),
    (f"infer '{CELL}' --system refs", 1, "Nat"),
    (f"infer '{SINGLETON} pair(one(0), one(true))' --system curry-hindley", 1, "Bool"),
    ("infer 'fun(v) v end end'", 2, "syntax error at `end`"),
    ("infer 'fun(v) let w = v in w' --syntax tiny", 2, "expected `end`"),
    ("infer 'let h = g in (h 1, h true)' --free", 1, "`g`"),
    ("infer 'List.nothing' --free", 1, "not defined"),
    ("trace 'pair(pred(v), cdr(v))' --free --algorithm wand", 1, "list"),
    ("elaborate 'g v' --free", 2, "--assume"),
    ("infer missing.ml", 2, "cannot read"),
    ("prove problems/missing", 2, "cannot read"),
    ("rank Nat -e Nat", 2, "with or without -e"),
    ("check --type Nat", 2, "with or without -e"),
]


@pytest.mark.parametrize(("question", "answer"), ANSWERS)
def test_answers(cli, question, answer):
    result = cli(*shlex.split(question))
    assert result.code == 0, result.err
    shown = result.out.strip()
    assert shown == answer or (answer[-1] in "]})" and shown.endswith(answer))


@pytest.mark.parametrize(("question", "code", "reason"), REFUSALS)
def test_refusals(cli, question, code, reason):
    result = cli(*shlex.split(question))
    assert result.code == code
    assert reason in result.err


def test_a_spelling_lasts_for_one_question(cli):
    assert cli("infer", "λn:Nat. n", "λn. succ n").out == "Nat → Nat\nInt → Int\n"


def test_a_declared_form_is_read_with_no_syntax_given(cli, rule_file):
    rules = rule_file(
        "system mine extends stlc\nsyntax\n  term ::= e.l\n\n"
        "Γ ⊢ e : Int\n-------------- T-Get\nΓ ⊢ e.l : Bool\n"
    )
    assert cli("infer", "(1).size", "--system", rules).out == "Bool\n"


def test_the_system_that_is_named_has_the_form():
    for form, system in HOMES.items():
        vocabulary = load(system).vocabulary
        words = {piece for each in vocabulary.declared for piece in each.notation.pieces}
        assert form in words or vocabulary.supports(form), form
