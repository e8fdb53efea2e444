"""Gives short names to the long terms, types and environments of a derivation.

A name stands for a text, so writing each name out gives back the statements exactly.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from itertools import count

from hastype.engine.budget import check_time
from hastype.render.trees import Step, Tree

_OFTEN = 4
_WORD = re.compile(r"\w+")
_END_OF_A_PART = re.compile(r"$|[)\]}⟩,;]| (?:in|then|else|with|of|end|do|done|and|as|\|)(?!\w)")


def with_names(tree: Tree, length: Callable[[str], float]) -> Tree:
    """The tree with names for its long phrases, and a legend that defines them.

    It works from the leaves to the root, so that a long term is written with the names of its
    parts. A phrase is long if its `length` is over 1, or over a half if it is often repeated.
    """
    uses = Counter(each for step in tree.steps for each in tree.phrases.get(step.statement, ()))
    texts = [*(step.statement for step in tree.steps), *tree.legend]
    taken = {word for text in texts for word in _WORD.findall(text)}
    meanings: dict[str, str] = {}  # by provisional name; names are numbered once all are known
    stems: dict[str, str] = {}
    names: dict[str, str] = {}
    statements: list[str] = []
    mark = next(f"N{n}x" for n in count() if not any(f"N{n}x" in text for text in texts))

    def combine(step: Step, above: Sequence[set[str]]) -> set[str]:
        """The outermost phrases that have names, in this step and those above it."""
        check_time()
        named, statement = set[str]().union(*above), step.statement
        phrases = tree.phrases.get(statement, {})
        for phrase in sorted(phrases, key=len, reverse=True):
            short = names.get(phrase) or _with_parts_named(phrase, named, names)
            is_long = length(short) > (0.5 if uses[phrase] >= _OFTEN else 1) and len(short) > 8
            if phrase not in names and is_long and step is not tree.steps[0]:
                name = names[phrase] = f"{mark}{len(names)}"
                meanings[name], stems[name], short = short, phrases[phrase], name
            if phrase in names:
                named = {each for each in named if each not in phrase} | {phrase}
            for start in reversed(_places(phrase, statement)):
                statement = statement[:start] + short + statement[start + len(phrase) :]
        statements.append(statement)
        return named

    tree.fold(combine)
    numbered: dict[str, str] = {}
    numbers = {stem: count(1) for stem in stems.values()}
    used: list[str] = []

    def final(word: re.Match[str]) -> str:
        name = word[0]
        if name in meanings and name not in numbered:
            choices = (f"{stems[name]}{n}" for n in numbers[stems[name]])
            numbered[name] = next(each for each in choices if each not in taken)
            used.append(name)
        return numbered.get(name, name)

    steps = [
        step._replace(statement=_WORD.sub(final, statement))
        for step, statement in zip(tree.steps, reversed(statements), strict=True)
    ]
    # A meaning can bring in more names, so `used` grows as it is read.
    legend = [f"{numbered[name]} = {_WORD.sub(final, meanings[name])}" for name in used]
    return Tree(steps, sorted([*tree.legend, *legend], key=_in_order))


def _in_order(entry: str) -> tuple[bool, str, int, str]:
    """A key that sorts the legend: environments first, then by letter and by number."""
    name = entry.partition(" ")[0]
    return name[0] != "Γ", name.rstrip("0123456789"), len(name), name


def _places(phrase: str, text: str) -> list[int]:
    """The offsets at which the phrase stands in the text, other than as part of a word."""
    places, start = [], text.find(phrase)
    while start >= 0:
        end = start + len(phrase)
        is_apart = not re.search(r"[\w']", text[start - 1 : start] + text[end : end + 1])
        places += [start] * is_apart
        start = text.find(phrase, end if is_apart else start + 1)
    return places


def _with_parts_named(phrase: str, parts: Iterable[str], names: dict[str, str]) -> str:
    for part in sorted(parts, key=lambda each: (-len(each), each)):
        for start in reversed(_places(part, phrase)):
            if _END_OF_A_PART.match(phrase, end := start + len(part)):
                phrase = phrase[:start] + names[part] + phrase[end:]
    return phrase
