"""Damaged inputs get a reply, never a traceback. FUZZ_ROUNDS and FUZZ_SEED make a longer run."""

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
]
WORK = (
    "|- \\f. f 1 : (Int -> a) -> a  by T-Abs\n  G1 |- f 1 : a  by T-App\n"
    "    x : forall a. a |- x : a  by T-Var\nwhere G1 = f : Int -> a"
)


def text_of(*parts):
    return ROOT.joinpath(*parts).read_text(encoding="utf-8")


TARGETS = {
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
        "% p\nfof(a, axiom, (p <=> ~q)).\nfof('g', conjecture, (p | $true) => q).",
        ["prove", "{file}"],
    ),
    "derivations": (WORK, ["derive", "--check", "{file}"]),
    "equations": ("{X -> Y = list(Z), 'a = mu b. b * X}", ["unify", "{text}", "--recursive"]),
    "signatures": (
        "type 'a t = A of 'a\nval f : 'a t -> int list",
        ["infer", "-e", "f", "--env", "{file}"],
    ),
}


def damaged(text, rng):
    tokens = re.findall(r"\w+|\s+|.", text)
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(tokens))
        tokens[at : at + rng.randint(0, 2)] = rng.choice(
            [[], [rng.choice(NOISE)], [rng.choice(tokens)]]
        )
    return "".join(tokens)


@pytest.mark.parametrize("target", TARGETS)
def test_damaged_input(cli, tmp_path, target):
    sample, template = TARGETS[target]
    rng, path = random.Random(f"{SEED} {target}"), tmp_path / "input"
    for _ in range(ROUNDS // 3 if "rules" in target else ROUNDS):
        text = damaged(sample, rng)
        for name in (path, path.with_suffix(".ml")):
            name.write_text(text, encoding="utf-8")
        arguments = [each.replace("{file}", str(path)).replace("{text}", text) for each in template]
        try:
            result = cli(*arguments, "--timeout", 0.1, "--json")
        except Exception as error:
            raise AssertionError(f"{error!r} for {text!r}") from error
        assert result.code == ["yes", "no", "invalid", "unknown"].index(result.reply["status"]), (
            text
        )
