"""What it costs to explain an error, as a multiple of typing the repaired program.

Each broken program is one of those below with one token changed, by a seeded choice.
"""

import random
import re
import statistics
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

from hastype.forward.infer import infer
from hastype.replies.infer import infer_reply
from hastype.syntax.rejections import IllTyped
from hastype.syntax.source import Source
from hastype.systems.setting import Options

PROGRAMS = [
    """let rec insert x xs = match xs with
         | [] -> [x]
         | y :: ys -> if x < y then x :: xs else y :: insert x ys in
       let sort xs = List.fold_left (fun sorted x -> insert x sorted) [] xs in
       List.hd (sort [3; 1; 2]) + 1""",
    """let mean xs =
         let total = List.fold_left (fun sum x -> sum +. x) 0.0 xs in
         total /. float_of_int (List.length xs) in
       let spread xs = let m = mean xs in mean (List.map (fun x -> (x -. m) *. (x -. m)) xs) in
       sqrt (spread [1.0; 2.5; 4.0])""",
    """let rec runs xs = match xs with
         | [] -> []
         | x :: rest -> (match runs rest with
             | (y, n) :: more when x = y -> (y, n + 1) :: more
             | more -> (x, 1) :: more) in
       let show (word, n) = word ^ " x" ^ string_of_int n in
       String.concat ", " (List.map show (runs ["a"; "a"; "b"]))""",
    """let rec gcd a b = if b = 0 then a else gcd b (a mod b) in
       let reduce (p, q) = let g = gcd p q in (p / g, q / g) in
       let add (a, b) (c, d) = reduce (a * d + c * b, b * d) in
       let rec harmonic n = if n = 1 then (1, 1) else add (1, n) (harmonic (n - 1)) in
       fst (harmonic 10)""",
    """let counts = Hashtbl.create 16 in
       let note word =
         let seen = try Hashtbl.find counts word with Not_found -> 0 in
         Hashtbl.replace counts word (seen + 1) in
       List.iter note (String.split_on_char ' ' "to be or not to be");
       Hashtbl.iter (fun word n -> Printf.printf "%s %d" word n) counts""",
    """let rec reach edges seen todo = match todo with
         | [] -> List.rev seen
         | node :: rest ->
           if List.mem node seen then reach edges seen rest
           else
             let out = List.filter (fun (a, _) -> a = node) edges in
             reach edges (node :: seen) (List.map snd out @ rest) in
       List.length (reach [(1, 2); (2, 3)] [] [1]) * 2""",
]

MISTAKES = [
    (r"\brec ", ""),
    (r" ([-+*/]) ", r" \1. "),
    (r" ([-+*/])\. ", r" \1 "),
    (r" :: ", " @ "),
    (r" @ ", " :: "),
    (r" \^ ", " + "),
    (r"(?<![.\d])\b\d+\b(?!\.)", '"1"'),
    (r"\[\]", "0"),
    (r"(List\.\w+)\w", r"\1"),
    (r"\b(insert|gcd|reach|find|replace|mem) (\w+) (\w+)", r"\1 \3 \2"),
    (r"\b(insert|gcd|reach|find|replace|mem) (\w+) (\w+)", r"\1 \2"),
]


def _is_ill_typed(text: str) -> bool:
    try:
        infer_reply(Source(text), Options())
    except IllTyped:
        return True
    except ValueError:
        pass
    return False


def planted(program: str, count: int, chance: random.Random) -> Iterator[str]:
    """Up to `count` ill-typed programs that each differ from `program` in one place."""
    broken = [
        program[: match.start()] + match.expand(new) + program[match.end() :]
        for old, new in MISTAKES
        for match in re.finditer(old, program)
    ]
    chance.shuffle(broken)
    yield from [text for text in broken if _is_ill_typed(text)][:count]


def _seconds(run: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.process_time()
        with suppress(IllTyped):
            run()
        times.append(time.process_time() - start)
    return min(times)


def _costs(text: str, repeats: int) -> tuple[float, float]:
    """The time from the text to the answer, and that from the parsed term."""
    source, options = Source(text), Options()
    term, setting = options.read_term(source)
    return (
        _seconds(partial(infer_reply, source, options), repeats),
        _seconds(partial(infer, term, source, setting), repeats),
    )


def measure(seed: int = 0, each: int = 10, repeats: int = 3) -> dict[str, float]:
    """Median ratios. The cost of an error includes the typing that finds it."""
    chance = random.Random(seed)
    whole, parsed = [], []
    for program in PROGRAMS:
        for text in planted(program, each, chance):
            good, bad = _costs(program, repeats), _costs(text, repeats)
            whole.append(bad[0] / good[0])
            parsed.append(bad[1] / good[1])
    return {
        "programs": len(whole),
        "ratio": statistics.median(whole),
        "ratio_without_parsing": statistics.median(parsed),
    }


if __name__ == "__main__":
    figures = measure()
    print(f"explaining an error / typing the repaired program, over {figures['programs']} errors")
    print(f"  median, from the text:        {figures['ratio']:.1f}  (target: at most 10)")
    print(f"  median, from the parsed term: {figures['ratio_without_parsing']:.1f}")
