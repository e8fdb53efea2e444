"""A system's rules as text. The text is a rule file that needs no parent."""

import re
from collections.abc import Sequence

from hastype.render.problems import width
from hastype.rulefiles.definitions import Definition, Rule
from hastype.rulefiles.outline import BLOCKS, FunctionText, RuleText

_GAP = "    "
_WIDTH = 88
_FOR_EACH = ("for each ", "for all ")
_INDICES = dict(zip("ijkmn", "ᵢⱼₖₘₙ", strict=True))


def rule_text(rule: Rule) -> str:
    return _figure([premise.text for premise in rule.premises], rule.conclusion.text, rule.name)


def _figure(premises: Sequence[str], conclusion: str, name: str = "") -> str:
    """Premises over a bar. A `for each` applies to its whole line, so it gets a line of its own."""
    rows: list[str] = []
    for premise in premises:
        may_share = rows and not any(each.startswith(_FOR_EACH) for each in (rows[-1], premise))
        if may_share and width(rows[-1] + _GAP + premise) <= _WIDTH:
            rows[-1] += _GAP + premise
        else:
            rows.append(premise)
    length = max(3, *map(width, [*rows, conclusion]))
    return "\n".join([*rows, f"{'-' * length} {name}".rstrip(), conclusion])


def with_indices(text: str, definition: Definition) -> str:
    """Write the `n` of a metavariable such as `tn` as a subscript. The grammar's words are left."""
    if definition.grammar is None:
        return text
    productions = definition.grammar.parser.grammar.productions
    words = {piece for each in productions for piece in each.pieces if isinstance(piece, str)}

    def lowered(match: re.Match[str]) -> str:
        word, stem, index = match[0], match[1], match[2]
        is_indexed = stem in definition.roots and word not in {*words, *definition.roots, "in"}
        return stem + _INDICES[index] if is_indexed else word

    return re.sub(rf"(?<![^\WλΛΠ])([^\WλΛΠ]+)([{''.join(_INDICES)}])\b", lowered, text)


def _function_text(function: FunctionText) -> str:
    equations = (equation.text for equation in function.equations)
    return "\n  ".join([f"function {function.header.text}", *equations])


def _conjecture_text(conjecture: RuleText) -> str:
    premises, statement = [each.text for each in conjecture.premises], conjecture.conclusion.text
    body = _figure(premises, statement) if premises else statement
    return f"conjecture {conjecture.name.text}\n{body}"


def grammar_texts(definition: Definition) -> list[str]:
    """The grammars and the functions of a system and its ancestors, a paragraph for each."""
    paragraphs = []
    for outline in (each.own for each in definition.lineage() if each.own):
        if lines := outline.directives.get("grammar"):
            paragraphs.append("\n".join("  " * (x.text[0] == "|") + x.text for x in lines))
        paragraphs += map(_function_text, outline.functions)
    return paragraphs


def system_text(definition: Definition) -> str:
    lineage = definition.lineage()
    paragraphs = [
        f"# {definition.summary}\n" * bool(definition.summary) + f"system {definition.name}"
    ]
    if definition.grammar and definition.grammar.text:
        paragraphs.append(definition.grammar.text)
    outlines = [each.own for each in lineage if each.own]
    for keyword in ("language", "allow", "grammar", "syntax", "judgement", "start", "search"):
        lines = [line.text for each in outlines for line in each.directives.get(keyword, ())]
        if lines and keyword in BLOCKS:
            paragraphs.append("\n  ".join([keyword, *lines]))
        elif lines:
            paragraphs.append("\n".join(f"{keyword} {line}" for line in lines))
    paragraphs += [_function_text(function) for each in outlines for function in each.functions]
    origin = None
    for rule in definition.rules.values():
        heading = f"# from {rule.system}\n" * (rule.system != origin and len(lineage) > 1)
        paragraphs.append(heading + rule_text(rule))
        origin = rule.system
    conjectures = {text.name.text: text for each in outlines for text in each.conjectures}
    paragraphs += map(_conjecture_text, conjectures.values())
    return "\n\n".join(paragraphs)


def changes_text(definition: Definition) -> str:
    """What a system adds to its parent, replaces in it or takes from it, marked as a diff is."""
    before = definition.parent.rules if definition.parent else {}

    def marked(sign: str, text: str) -> str:
        return "\n".join(f"{sign} {line}" for line in text.split("\n"))

    own = definition.own.directives if definition.own else {}
    paragraphs = [
        marked("+", f"{keyword} {line.text}")
        for keyword in own
        if keyword != "remove"
        for line in own[keyword]
    ]
    paragraphs = ["\n".join(paragraphs)] * bool(paragraphs)
    functions = definition.own.functions if definition.own else []
    paragraphs += [marked("+", _function_text(function)) for function in functions]
    for name in {**before, **definition.rules}:
        old, new = before.get(name), definition.rules.get(name)
        if old is not new:
            sides = (("-", old), ("+", new))
            paragraphs.append("\n".join(marked(sign, rule_text(x)) for sign, x in sides if x))
    conjectures = definition.own.conjectures if definition.own else []
    paragraphs += [marked("+", _conjecture_text(conjecture)) for conjecture in conjectures]
    return "\n\n".join(paragraphs)
