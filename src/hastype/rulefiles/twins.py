"""Declared forms that differ only in symbols that usually mean the same, as `→` and `⇒` do."""

from collections.abc import Mapping, Sequence

from hastype.rulefiles.outline import Outline
from hastype.rulefiles.phrases import Phrase
from hastype.syntax.forms import TYPE
from hastype.syntax.lexer import RARER_SYMBOLS, own_symbol
from hastype.syntax.productions import literals, template
from hastype.syntax.source import Misplaced

Alternative = tuple[str, Phrase]
"""A sort, and the text of one of its forms."""

_Shape = tuple[str, tuple[str | int, ...]]
_FUNCTION_TYPE: _Shape = TYPE, (0, "->", 1)


def symbols_kept_apart(
    own: Sequence[Alternative],
    inherited: Sequence[Alternative],
    outline: Outline,
    roots: Mapping[str, str],
) -> frozenset[str]:
    """The symbols that must keep their own spelling, lest two forms become one."""

    def shape_and_symbols(sort: str, phrase: Phrase) -> tuple[_Shape, tuple[str, ...]]:
        text = phrase.split(r"\(\s*(?:left|right|bind)\s[^()]*\)")[:1]
        bare = text[0].text if text else ""
        return (sort, template(bare, roots)[0]), tuple(map(own_symbol, literals(bare, roots)))

    spellings: dict[_Shape, set[tuple[str, ...]]] = {}
    for production in inherited:
        shape, symbols = shape_and_symbols(*production)
        spellings.setdefault(shape, set()).add(symbols)
    fixed = {shape: next(iter(ways)) for shape, ways in spellings.items() if len(ways) == 1}
    for sort, phrase in own:
        shape, symbols = shape_and_symbols(sort, phrase)
        spellings.setdefault(shape, set()).add(symbols)
        if fixed.get(shape, symbols) != symbols and RARER_SYMBOLS.intersection(fixed[shape]):
            message = (
                "this differs only in its symbol from a parent's form with "
                f"`{' '.join(fixed[shape])}`; declare both in one file, or use another symbol"
            )
            raise Misplaced(message, phrase.span)
    if _FUNCTION_TYPE in spellings and _has_function_types(outline, own):
        spellings[_FUNCTION_TYPE].add(("→",))
    twins = (symbols for ways in spellings.values() if len(ways) > 1 for symbols in ways)
    return RARER_SYMBOLS.intersection(symbol for symbols in twins for symbol in symbols)


def _has_function_types(outline: Outline, own: Sequence[Alternative]) -> bool:
    """Whether the rules write the built-in `→`, and nothing that is declared accounts for it."""

    def has_arrow(phrases: Sequence[Phrase]) -> bool:
        return any("→" in each.text or "->" in each.text.replace("|->", "") for each in phrases)

    declared = [*outline.directives.get("judgement", ()), *(phrase for _, phrase in own)]
    written = [each for rule in outline.rules for each in (*rule.premises, rule.conclusion)]
    return has_arrow(written) and not has_arrow(declared)
