"""The examples that the page offers, and the rule files that it can start from."""

import re
from functools import cache
from pathlib import Path
from typing import Any

from hastype.rulefiles.outline import header
from hastype.syntax.reading import located
from hastype.syntax.source import Source
from hastype.systems import loader
from hastype.systems.system import CompiledSystem

_HERE = Path(__file__).resolve().parent
_IN_WHEEL = _HERE / "own_grammars"
FOLDER = _IN_WHEEL if _IN_WHEEL.is_dir() else _HERE.parents[2] / "examples" / "gallery"

# Each row is a title, a rule file, a command and its input.
_EXAMPLES = """
First steps
  The type of a function ¦ lambda ¦ infer ¦ λf x. f x
  Build a derivation by hand ¦ lambda ¦ hand ¦ λf x. f (f x)
  A type error ¦ stlc ¦ infer ¦ λf. (f 1, f true)
  Swap a pair ¦ stlc ¦ infer ¦ λp. (snd p, fst p)
  Sum the numbers up to ten ¦ curry-hindley ¦ eval ¦ \
let rec sum = λn. if iszero n then 0 else n + sum (pred n) in sum 10
From types to terms
  The terms of a type ¦ lambda ¦ inhabit ¦ (a → b → c) → (a → b) → a → c
  The likeliest function on lists ¦ curry-hindley ¦ best ¦ (a → b) → list(a) → list(b)
  Fill a hole ¦ stlc ¦ fill ¦ λx. if ? then x else 0
  Ask for the environment ¦ stlc ¦ query ¦ ?Γ ⊢ f (x + 1) : Bool
  A formula with no proof ¦ stlc ¦ prove ¦ (p → q) ∨ (q → p)
  Church numerals in System F ¦ system-f ¦ inhabit ¦ ∀a. (a → a) → a → a
Polymorphism
  One definition at two types ¦ hm ¦ infer ¦ let id = λx. x in (id 1, id true)
  Algorithm W, step by step ¦ hm ¦ trace ¦ let id = λx. x in id id
  Polymorphism by copying ¦ hm-expand ¦ infer ¦ let id = λx. x in id id
  Polymorphic recursion ¦ mycroft ¦ infer ¦ let rec f = λx. succ (f (x, x)) in f
  Functions on types ¦ f-omega ¦ infer ¦ Λf::* ⇒ *. Λa. λx:f a. x
  Intersection types ¦ intersection ¦ infer ¦ λx. x x
  Recursive types and the Y combinator ¦ equirec ¦ infer ¦ λf. (λx. f (x x)) (λx. f (x x))
  An endless stream ¦ induction ¦ eval ¦ car (cdr (coinduct(0, λn. (n + 2, n))))
  OCaml ¦ ocaml ¦ infer ¦ function [] -> None | x :: _ -> Some x
References
  Find the flaw in polymorphic references ¦ refs-naive ¦ refute ¦
  The value restriction ¦ refs ¦ infer ¦ let r = ref nil in r := cons(true, nil); car (!r) + 1
  The relaxed value restriction ¦ refs-relaxed ¦ infer ¦ \
let l = (λx. x) nil in (cons(1, l), cons(true, l))
Languages with their own grammar
  Numbers and truth values ¦ gallery/numbers ¦ steps ¦ if 1 + 2 < 2 then 0 else 3 + 4
  The simply typed lambda calculus ¦ gallery/lambda ¦ infer ¦ λf : Bool → Bool. f true
  Tuples and variants ¦ gallery/variants ¦ steps ¦ let {a, b} = {true, λx : Bool. x} in b a
  Records and subtyping ¦ gallery/subtyping ¦ statement ¦ {a : Unit, b : Unit} <: {b : Top}
  References and a store ¦ gallery/references ¦ steps ¦ (λr : Ref Unit. !r) (ref unit)
  Bounded quantification ¦ gallery/bounded ¦ infer ¦ λX <: Top → Top. λf : X. f f
  Featherweight Java ¦ gallery/java ¦ infer ¦ \
class Box extends Object { Object item; } in new Box(new Object()).item
  The CEK machine ¦ gallery/machine ¦ steps ¦ ⟨(λx. x + 1) 2, {}, halt⟩
  Information flow ¦ gallery/secrecy ¦ query ¦ h : high, p : low; low ⊢ if h then p := 1 else skip
  The sequent calculus, by hand ¦ gallery/sequents ¦ hand ¦ ⟹ ((p ⊃ q) ⊃ p) ⊃ p
"""


def examples() -> list[dict[str, str]]:
    found, group = [], ""
    for line in _EXAMPLES.strip().splitlines():
        if "¦" not in line:
            group = line
            continue
        title, system, command, text = (part.strip() for part in line.split("¦"))
        found.append(
            {"group": group, "title": title, "system": system, "command": command, "text": text}
        )
    return found


@cache
def rule_files() -> dict[str, str]:
    """Texts by name. The gallery's names begin with `gallery/`, since it too has a `lambda`."""
    texts = {
        name: (loader.RULES / f"{name}.rules").read_text(encoding="utf-8")
        for name in loader.built_in_names()
    }
    for path in sorted(FOLDER.glob("*.rules")):
        text = path.read_text(encoding="utf-8")
        texts[f"gallery/{path.stem}"] = re.sub(r"(?m)^(system \S+ extends )", r"\1gallery/", text)
    return texts


def setup(**choices: object) -> dict[str, Any]:
    """What the page reads first, as `setup.json`."""
    return {"examples": examples(), "systems": rule_files(), **choices}


def system_of(text: str) -> CompiledSystem:
    """The system in the editor. It can extend and include only what comes with hastype."""
    files = rule_files()
    for name in loader.built_in_names():
        if text == files[name]:
            return loader.load(name)  # which is kept compiled
    for path in loader.RULES.glob("*/*.rules"):
        line = re.compile(rf"(?m)^include +{re.escape(path.parent.name)}/{re.escape(path.name)}")
        if line.search(text):
            text = line.sub(lambda found: " " * len(found[0]), text)
            text += "\n\n" + path.read_text(encoding="utf-8")
    lineage = [("rules", text)]
    while (parent := _parent(*lineage[0])).startswith("gallery/") and parent in files:
        lineage.insert(0, (parent, files[parent]))
    return loader.load(tuple(lineage)) if len(lineage) > 1 else loader.load_text(text, "rules")


def _parent(name: str, text: str) -> str:
    with located(source := Source(text, name)):
        parent = header(source).parent
    return parent.text if parent else ""
