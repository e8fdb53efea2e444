"""Damaged inputs get a reply, never a traceback, and a refusal has its place.

FUZZ_ROUNDS and FUZZ_SEED make a longer run.
"""

import os
import random
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
ROUNDS, SEED = int(os.environ.get("FUZZ_ROUNDS", 60)), os.environ.get("FUZZ_SEED", "0")
NOISE = [
    *"()[]{}|,;:.*'\"\\_?!~#%&=<>-+0λΛ∀μ→⊢∅\0\n",
    "(*",
    "let",
    "in",
    "::",
    "  ",
    "---",
    "x",
    "t",
    "forall",
    "...",
    "::=",
    "∈",
    "{{",
    "}}",
]
WORK = (
    "|- \\f. f 1 : (Int -> a) -> a  by T-Abs\n  G1 |- f 1 : a  by T-App\n"
    "    x : forall a. a |- x : a  by T-Var\nwhere G1 = f : Int -> a"
)


def text_of(*parts):
    return ROOT.joinpath(*parts).read_text(encoding="utf-8")


SEQUENCES = """system tuples extends lambda
syntax
  term ::= tuple(e1, ..., en) | swap(e)
  type ::= prod(τ1, ..., τn)

function flipped(τ) = τ
  flipped(τ1 → τ2) = τ2 → τ1  if τ1 ≠ τ2
  flipped(τ) = τ

for each i    Γ ⊢ ei : τi
--- T-Tuple
Γ ⊢ tuple(e1, ..., en) : prod(τ1, ..., τn)

Γ ⊢ e : prod(τ, τ1, ..., τn)
--- T-Swap
Γ ⊢ swap(e) : flipped(τ)
"""
GRAMMAR = """system small
grammar
  x, l ∈ names
  ε ∈ sets of l
  t ::= x | λx : T. t (bind x in t) | t t | {t1, ..., tn} | t + t (left 6)
  v ::= λx : T. t (bind x in t) | {v1, ..., vn}
  T ::= Top | T → T | {T1, ..., Tn}
  Γ ::= ∅ | Γ, x : T
  E ::= [] | E t | v E

judgement Γ ⊢ t : T ! ε  (typing)
judgement t ⟶ t

function T ⊔ T = T
  T ⊔ T = T
  T1 ⊔ T2 = Top  if T1 ≠ T2

for each i    Γ ⊢ ti : Ti ! ε
--- T-Tuple
Γ ⊢ {t1, ..., tn} : {T1, ..., Tn} ⊔ Top ! ε ∪ ∅

E[(λx : T. t) v] ⟶ E[[x ↦ v] t]    (E-Beta)
"""
MODULES = """module type S = sig type 'a t val e : 'a t module N : sig type u end end
module F (X : S with type 'a t = 'a list) : sig include S val n : int end = struct
  include X open List let n = length X.e end
module M = Set.Make (struct type t = int let compare = compare end)
let f (s : M.t) = let module L = List in L.length M.(elements s)
"""
OTT, VARIANTS = ROOT / "examples" / "lambda.ott", ROOT / "examples" / "gallery" / "variants.rules"
QUERY = ["query", "-e", "{text}", "-n", "1"]
SYSTEM = ["--system", "{file}.rules"]
TARGETS = {
    "grammar rules": (GRAMMAR, ["infer", "-e", "{{}, {}}", *SYSTEM]),
    "sequence rules": (SEQUENCES, ["infer", "-e", "λx. swap(tuple(x, x))", *SYSTEM]),
    "ott rules": (text_of(OTT), ["infer", "-e", "true", "--system", "{file}.ott"]),
    "modules": (MODULES, ["infer", "{file}.ml"]),
    "statements": ("?Γ, f : ∀a. a → ?τ ⊢ λx:?σ. (f x, ?e) : Int → ?τ", [*QUERY]),
    "statements in a grammar": (
        "x : Bool ⊢ case <a = {x, ?t}> as ?T of <a = y> ⇒ [x ↦ y] x : {Bool, ?T1}",
        [*QUERY, "--system", str(VARIANTS)],
    ),
    "statements in Ott": (
        "empty, y : ?T |- (\\x : Bool. if x then y else ?t) true : Bool",
        [*QUERY, "--system", str(OTT)],
    ),
    "ocaml": (text_of("examples", "lists.ml")[-620:], ["infer", "{file}.ml"]),
    "lambda": (text_of("examples", "church.lam"), ["derive", "-e", "{text}"]),
    "tiny": (text_of("examples", "reverse.tiny"), ["trace", "-e", "{text}", "--syntax", "tiny"]),
    "f-omega": (
        text_of("examples", "systems", "f-omega.lam"),
        ["infer", "{file}", "--system", "f-omega"],
    ),
    "system-f": (
        text_of("examples", "systems", "system-f.lam"),
        ["eval", "{file}", "--system", "system-f"],
    ),
    "equirec": (
        "λs:μa. Int × (a → b). (snd s s, λx. x x)",
        ["derive", "-e", "{text}", "--system", "equirec"],
    ),
    "holes": ("fun f (x : _) -> let y = ? in (f ?, y + x)", ["fill", "-e", "{text}", "-n", "2"]),
    "rules": (
        text_of("examples", "trees.rules"),
        ["inhabit", "a -> a", "-n", "2", "--system", "{file}"],
    ),
    "more rules": (text_of("rules", "lambda.rules"), ["refute", "--system", "{file}"]),
    "types": (
        "(a + b list -> ¬c) * (forall d. d) -> (int, _) either",
        ["inhabit", "{text}", "-n", "2"],
    ),
    "tptp": (
        "% p\nfof(a, axiom, (p <=> ~q)).\nfof('g', conjecture, (p | $true) => q, f([1.5]))."
        "\ncnf(/* c */ 1, axiom, p | ~q).",
        ["prove", "{file}"],
    ),
    "derivations": (WORK, ["derive", "--check", "{file}"]),
    "equations": ("{X -> Y = list(Z), 'a = mu b. b * X}", ["unify", "{text}", "--recursive"]),
    "signatures": (
        "type 'a t = A of 'a\nval f : 'a t -> int list",
        ["infer", "-e", "f", "--env", "{file}"],
    ),
}
SECONDS = dict.fromkeys(["grammar rules", "sequence rules", "ott rules", "modules"], 5)
"""These need time to load, and then search little."""


def damaged(text, rng):
    tokens = re.findall(r"\w+|\s+|.", text)
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(tokens))
        tokens[at : at + rng.randint(0, 2)] = rng.choice(
            [[], [rng.choice(NOISE)], [rng.choice(tokens)]]
        )
    return "".join(tokens)


@pytest.mark.slow_cases("ott rules")
@pytest.mark.parametrize("target", TARGETS)
def test_damaged_input(cli, tmp_path, target):
    sample, template = TARGETS[target]
    rng, path = random.Random(f"{SEED} {target}"), tmp_path / "input"
    for _ in range(ROUNDS // 6 if re.search("rules|modules|statements", target) else ROUNDS):
        text = damaged(sample, rng)
        for name in map(path.with_suffix, ("", ".ml", ".rules", ".ott")):
            name.write_text(text, encoding="utf-8")
        arguments = [each.replace("{file}", str(path)).replace("{text}", text) for each in template]
        try:
            result = cli(*arguments, "--timeout", SECONDS.get(target, 0.1), "--json")
        except Exception as error:
            raise AssertionError(f"{error!r} for {text!r}") from error
        assert result.code == ["yes", "no", "invalid", "unknown"].index(result.reply["status"]), (
            text
        )
        if (
            result.code == 2 and "\0" not in text and not text.startswith("-")
        ):  # not binary, or an option
            assert "source" in result.reply["errors"][0], (result.reply, text)
