"""The reply of `rules`."""

from collections.abc import Sequence
from fnmatch import fnmatchcase
from functools import partial

from toolz import groupby

from hastype.render import latex, rules
from hastype.render.grammar import built_in_grammar
from hastype.render.program import as_program
from hastype.replies.reply import Reply
from hastype.replies.view import AS_TEXT, View
from hastype.rulefiles.definitions import Definition, Rule
from hastype.syntax.source import did_you_mean, invalid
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


def rules_reply(
    options: Options, view: View = AS_TEXT, *, diff: bool = False, only: Sequence[str] = ()
) -> Reply:
    """A system's rules, or the list of systems.

    `only` picks rules by name, with `*` for any text.
    """
    format = view.format
    system = options.chosen_system()
    if system is None:
        if format != "text" or diff or only:
            raise invalid("name the system whose rules to show")
        return systems_reply()
    definition = system.definition
    inherited = definition.parent.rules.values() if diff and definition.parent else ()
    shown = [rule for rule in definition.rules.values() if rule not in inherited]
    shown = _picked(shown, only) if only else shown
    if format == "kanren":
        if system.grammar is not None:
            raise invalid(
                f"only rules in the built-in notation print as a kanren program, and {system.name} "
                "has its own grammar; `System.goal` gives its judgements as kanren goals"
            )
        if diff or only:
            flag = "--diff" if diff else "--only"
            raise invalid(f"a program needs all of its rules, so `{flag}` does not go with it")
        text = as_program(system)
    elif format == "latex":
        text = _typeset(definition, shown, view, with_grammar=not (diff or only))
    elif only:
        text = "\n\n".join(map(rules.rule_text, shown))
    else:
        text = rules.changes_text(definition) if diff else rules.system_text(definition)
    return Reply("yes", text, {"rules": [rule.name for rule in shown], "text": text})


def _picked(among: Sequence[Rule], only: Sequence[str]) -> list[Rule]:
    names, picked = [rule.name for rule in among], set()
    for pattern in (each.strip() for listed in only for each in listed.split(",")):
        if not (found := {x for x in names if x == pattern or fnmatchcase(x, pattern)}):
            raise invalid(f"no rule is called `{pattern}`{did_you_mean(pattern, names)}")
        picked |= found
    return [rule for rule in among if rule.name in picked]


def _typeset(
    definition: Definition, shown: Sequence[Rule], view: View, *, with_grammar: bool
) -> str:
    width, blocks = view.width or latex.POINTS, []
    indexed = partial(rules.with_indices, definition=definition)
    if with_grammar:
        texts = [*built_in_grammar(definition), *rules.grammar_texts(definition)]
        blocks += [latex.heading("Grammar"), *(latex.block(indexed(x), width) for x in texts)]
    for judgement, own in groupby(lambda rule: rule.conclusion.judgement, shown).items():
        drawn = (
            latex.rule(
                x.name, [indexed(p.text) for p in x.premises], indexed(x.conclusion.text), width
            )
            for x in own
        )
        blocks += [latex.heading("Rules for", judgement.text), latex.flowing(drawn)]
    return latex.pages(blocks, width, fragment=view.fragment)
