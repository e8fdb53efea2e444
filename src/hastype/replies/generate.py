"""The reply of `generate`."""

import statistics
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import Executor
from typing import Any

from hastype.backward.emptiness import is_empty
from hastype.backward.generate import random_terms, size_of, some_seed
from hastype.backward.normalisation import verdict_on
from hastype.engine.budget import OutOfBudget
from hastype.engine.terms import Node
from hastype.replies.listing import Listing
from hastype.replies.reply import Reply
from hastype.syntax.printing import show
from hastype.syntax.source import Source, invalid
from hastype.systems import defaults
from hastype.systems.setting import Options, Setting


def generate_reply(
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
        options.read_type(source, defaults.LOGIC)
        if source
        else (None, options.setting(defaults.LOGIC, "ocaml"))
    )
    chosen = some_seed(seed)
    sizes: list[int] = []
    types: list[str] = []
    rules = _no_uses(setting)
    is_ocaml = setting.system.vocabulary.ocaml and not options.syntax

    def terms() -> Iterator[Node]:
        try:
            for sample in random_terms(source, options, setting, size, chosen, executor):
                sizes.append(size_of(sample.term))
                types.append(show(sample.type, setting.for_json.notation))
                rules.update(sample.rules)
                yield sample.term
        except OutOfBudget:
            if sizes or not _has_no_terms(type_, setting):
                raise

    reply = listing.reply(
        terms(),
        "ocaml" if is_ocaml else setting.notation,
        "no term has this type: as a formula, it has no proof",
    )
    reply.fields |= {"types": types[: len(reply.fields["terms"])]}
    return _finished(reply, seed, chosen, sizes, rules if stats else None)


def files_reply(
    options: Options,
    listing: Listing,
    size: int,
    seed: int | None,
    *,
    stats: bool = False,
    executor: Executor | None = None,
) -> Reply:
    """Whole OCaml programs. In text, each begins with a comment that gives its number."""
    from hastype.ocaml.generation.files import random_files

    setting = options.setting("ocaml", "ocaml")
    if not setting.system.vocabulary.ocaml:
        raise invalid(f"the system {setting.system.name} has no files; try the system ocaml")
    if options.assumed:
        raise invalid("a generated file stands alone, so it takes no assumptions")
    chosen, rules = some_seed(seed), _no_uses(setting)
    sizes: list[int] = []
    signatures: list[str] = []

    def files() -> Iterator[tuple[str, str]]:
        for file in random_files(options, setting, size, chosen, executor):
            sizes.append(file.size)
            signatures.append(file.signature)
            rules.update(file.rules)
            gap = "\n" * (len(sizes) > 1)
            yield f"{file.text}\n", f"{gap}(* file {len(sizes)} *)\n{file.text}"

    reply = listing.of("files", files(), "")
    reply.fields["signatures"] = signatures[: len(reply.fields["files"])]
    return _finished(reply, seed, chosen, sizes, rules if stats else None)


def _no_uses(setting: Setting) -> Counter[str]:
    """Each rule that a term could use, with a count of 0."""
    names = [clause.name for clause in setting.system.typing.clauses]
    if setting.system.vocabulary.ocaml:
        from hastype.ocaml.generation.terms import typing_rules

        names = typing_rules(setting.system)
    return Counter(dict.fromkeys(names, 0))


def _finished(
    reply: Reply, seed: int | None, chosen: int, sizes: list[int], rules: Counter[str] | None
) -> Reply:
    """Add the seed to a reply, and the statistics if `rules` is given."""
    reply.fields["seed"] = chosen
    remarks = [f"seed {chosen}"] * (seed is None and bool(sizes))
    if rules is not None and sizes:
        spread = {"least": min(sizes), "median": statistics.median_low(sizes), "most": max(sizes)}
        reply.fields["stats"] = {"sizes": spread, "rules": dict(rules.most_common())}
        reply.text = _stats_as_text(reply.fields["stats"])
    reply.remark = "".join(remarks)
    return reply


def _has_no_terms(type_: Node | None, setting: Setting) -> bool:
    """Whether the type is proved empty. This needs a system with no recursion or run-time error."""
    setting.budget.restart()
    if setting.system.grammar is not None:
        return False
    terminates = verdict_on(setting.system) == (None, ())
    return type_ is not None and terminates and is_empty(type_, setting)


def _stats_as_text(stats: dict[str, Any]) -> str:
    width = max(map(len, stats["rules"]))
    sizes = ", ".join(f"{name} {value}" for name, value in stats["sizes"].items())
    used = sum(map(bool, stats["rules"].values()))
    return "\n".join(
        [
            "",
            f"sizes: {sizes}",
            *(f"{name:{width}}  {count}" for name, count in stats["rules"].items()),
            f"rules used: {used} of {len(stats['rules'])}",
        ]
    )
