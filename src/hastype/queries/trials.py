"""The replies to the questions that are answered at random: `generate` and `refute`."""

import random
import statistics
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import Executor
from typing import Any

from hastype.engine.budget import OutOfBudget
from hastype.engine.terms import Node
from hastype.queries.emptiness import is_empty
from hastype.queries.generate import random_terms, size_of
from hastype.queries.listings import Listing
from hastype.queries.refute import Refutation
from hastype.queries.replies import Reply
from hastype.queries.runs import ending
from hastype.queries.setting import Options, Setting
from hastype.syntax.printing import show
from hastype.syntax.source import Problem, Source, invalid


def some_seed(seed: int | None) -> int:
    return random.SystemRandom().randrange(1_000_000) if seed is None else seed


def generate(
    source: Source | None,
    options: Options,
    listing: Listing,
    size: int,
    seed: int | None,
    *,
    stats: bool = False,
    executor: Executor | None = None,
) -> Reply:
    type_, setting = (
        options.read_type(source, "stlc") if source else (None, options.setting("stlc", "ocaml"))
    )
    chosen = some_seed(seed)
    sizes: list[int] = []
    types: list[str] = []
    rules = Counter(dict.fromkeys((clause.name for clause in setting.system.typing.clauses), 0))

    def terms() -> Iterator[Node]:
        try:
            for sample in random_terms(source, options, setting, size, chosen, executor):
                sizes.append(size_of(sample.term))
                types.append(show(sample.type))
                rules.update(sample.rules)
                yield sample.term
        except OutOfBudget:
            if sizes or not _has_no_terms(type_, setting):
                raise

    reply = listing.reply(
        terms(), setting.notation, "no term has this type: as a formula, it has no proof"
    )
    reply.fields |= {"types": types[: len(reply.fields["terms"])], "seed": chosen}
    remarks = [f"seed {chosen}"] * (seed is None and bool(sizes))
    if stats and sizes:
        spread = {"least": min(sizes), "median": statistics.median_low(sizes), "most": max(sizes)}
        reply.fields["stats"] = {"sizes": spread, "rules": dict(rules.most_common())}
        reply.text = _stats_as_text(reply.fields["stats"])
    reply.remark = "".join(remarks)
    return reply


def _has_no_terms(type_: Node | None, setting: Setting) -> bool:
    """With recursion or run-time errors, a type can have terms though none is normal."""
    setting.budget.restart()
    terminates = {rule.system for rule in setting.system.definition.rules.values()} <= {
        "lambda",
        "stlc",
    }
    return type_ is not None and terminates and is_empty(type_, setting)


def _stats_as_text(stats: dict[str, Any]) -> str:
    width = max(map(len, stats["rules"]))
    sizes = ", ".join(f"{name} {value}" for name, value in stats["sizes"].items())
    return "\n".join(
        [
            "",
            f"sizes: {sizes}",
            *(f"{name:{width}}  {count}" for name, count in stats["rules"].items()),
        ]
    )


def refute(options: Options, seed: int = 0, executor: Executor | None = None) -> Reply:
    if options.assumed:
        raise invalid("`refute` looks for a closed term, so it takes no assumptions")
    setting = options.setting("refs-naive", "lambda")
    search = Refutation(setting, seed)
    left_out = (
        f"no evaluation rule goes with {', '.join(search.proposals.left_out)}, so no term used them"
    )
    notes = (Problem(left_out),) * bool(search.proposals.left_out)
    try:
        term, type_, run = (
            search.find() if executor is None else search.find_with(executor, options)
        )
    except (OutOfBudget, KeyboardInterrupt) as stop:
        cause = str(stop) or "the search was interrupted"
        message = f"no counterexample among {search.tried:,} terms: {cause}"
        return Reply(
            "unknown", fields={"tried": search.tried}, errors=(Problem(message),), notes=notes
        )
    notation = setting.notation
    text = f"{show(term, notation)}\n  has type {show(type_, notation)}"
    text += f"\n  and is {ending(run, notation)}"
    fields = {
        "term": show(term),
        "type": show(type_),
        "stuck": ending(run, "ocaml"),
        "tried": search.tried,
    }
    return Reply("yes", text, fields, notes=notes)
