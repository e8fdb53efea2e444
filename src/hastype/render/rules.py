"""A system's rules as text. The text is a rule file that needs no parent."""

from hastype.render.problems import width
from hastype.rulefiles.definitions import Definition, Rule
from hastype.rulefiles.outline import BLOCKS

_GAP = "    "
_WIDTH = 88


def rule_text(rule: Rule) -> str:
    rows: list[str] = []
    for premise in rule.premises:
        if rows and width(rows[-1] + _GAP + premise.text) <= _WIDTH:
            rows[-1] += _GAP + premise.text
        else:
            rows.append(premise.text)
    length = max(3, *map(width, [*rows, rule.conclusion.text]))
    return "\n".join([*rows, f"{'-' * length} {rule.name}", rule.conclusion.text])


def system_text(definition: Definition) -> str:
    lineage = definition.lineage()
    paragraphs = [
        f"# {definition.summary}\n" * bool(definition.summary) + f"system {definition.name}"
    ]
    for keyword in ("language", "allow", "syntax", "judgement", "start", "search"):
        lines = [
            line.text
            for each in lineage
            if each.own
            for line in each.own.directives.get(keyword, ())
        ]
        if lines and keyword in BLOCKS:
            paragraphs.append("\n  ".join([keyword, *lines]))
        elif lines:
            paragraphs.append("\n".join(f"{keyword} {line}" for line in lines))
    origin = None
    for rule in definition.rules.values():
        heading = f"# from {rule.system}\n" * (rule.system != origin and len(lineage) > 1)
        paragraphs.append(heading + rule_text(rule))
        origin = rule.system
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
    for name in {**before, **definition.rules}:
        old, new = before.get(name), definition.rules.get(name)
        if old is not new:
            paragraphs.append(
                "\n".join(
                    marked(sign, rule_text(rule)) for sign, rule in (("-", old), ("+", new)) if rule
                )
            )
    return "\n\n".join(paragraphs)
