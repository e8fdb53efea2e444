"""The reply of `rules`."""

from functools import partial

from hastype.render import latex, rules
from hastype.render.program import as_program
from hastype.replies.reply import Reply
from hastype.syntax.source import invalid
from hastype.systems import loader
from hastype.systems.setting import Options


def systems_reply() -> Reply:
    """The shipped systems."""
    rows = [
        {
            "name": each.name.text,
            "extends": each.parent and each.parent.text,
            "summary": each.summary,
        }
        for each in loader.built_in_outlines()
    ]
    width = max(len(str(row["name"])) for row in rows)
    text = "\n".join(f"{row['name']:{width}}  {row['summary']}" for row in rows)
    return Reply("yes", text, {"systems": rows})


def rules_reply(options: Options, format: str = "text", *, diff: bool = False) -> Reply:
    system = options.chosen_system()
    if system is None:
        if format != "text" or diff:
            raise invalid("name the system whose rules to show")
        return systems_reply()
    definition = system.definition
    inherited = definition.parent.rules.values() if diff and definition.parent else ()
    shown = [rule for rule in definition.rules.values() if rule not in inherited]
    if format == "kanren":
        if system.grammar is not None:
            raise invalid(
                f"only rules in the built-in notation print as a kanren program, and {system.name} "
                "has its own grammar; `System.goal` gives its judgements as kanren goals"
            )
        if diff:
            raise invalid("a program needs all of its rules, so `--diff` does not go with it")
        text = as_program(system)
    elif format == "latex":
        indexed = partial(rules.with_indices, definition=definition)
        blocks = map(indexed, [] if diff else rules.grammar_texts(definition))
        drawn = (
            latex.rule(r.name, [indexed(p.text) for p in r.premises], indexed(r.conclusion.text))
            for r in shown
        )
        text = latex.pages([*map(latex.block, blocks), *drawn])
    else:
        text = rules.changes_text(definition) if diff else rules.system_text(definition)
    return Reply("yes", text, {"rules": [rule.name for rule in shown], "text": text})
