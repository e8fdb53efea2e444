"""Prints a value and reads it again, since a counterexample must hold as the user sees it."""

from contextlib import suppress

from hastype.engine.terms import Node, Term, form_of
from hastype.engine.traversal import with_names
from hastype.primitives.environments import environment_of, unchain
from hastype.relations.example_names import ExampleNames
from hastype.syntax import forms, sequences
from hastype.syntax.grammar_printing import with_readable_names
from hastype.syntax.names import with_readable_binders
from hastype.syntax.printing import show
from hastype.syntax.source import InvalidInput, Source
from hastype.systems.setting import Options, Setting


def read_back(value: Term, setting: Setting) -> Term:
    """What the text of `value` reads as, which may be another value. None if it does not read."""
    if type(value) is not Node:
        return value
    if value.form.sort == sequences.SEQUENCE:
        items = [read_back(item, setting) for item in sequences.items(value)]
        return None if None in items else sequences.listed(value.form, items)
    try:
        return _in_grammar(value, setting) if setting.system.grammar else _built_in(value, setting)
    except InvalidInput:
        return None


def _in_grammar(value: Node, setting: Setting) -> Term:
    from hastype.systems.own_grammar import GrammarAssumptions

    # A name that has got out of its binder must keep the binder's spelling.
    free = ExampleNames(value, value, setting.system.definition.roots).for_free_names([value])
    reader, value = setting.assumptions, with_readable_names(with_names(value, free))
    assert isinstance(reader, GrammarAssumptions)
    sort = reader.grammar.named(value.form.sort)
    if sort is None or form_of(value) is forms.NO_BINDINGS:
        return value
    return reader.parse(Source(show(value, setting.notation)), sort)


def _built_in(value: Node, setting: Setting) -> Term:
    if value.form.sort == forms.ENVIRONMENT:
        bindings, _ = unchain(value, setting.system.search(setting.budget).start())
        return environment_of(bindings)
    if value.form.sort == forms.TYPE:
        return setting.read_type(Source(show(value)))
    if value.form.sort != forms.TERM:
        return value
    value = with_readable_binders(value, "ocaml")
    with suppress(InvalidInput):
        return Options(setting.system, "ocaml").read_term(Source(show(value)))[0]
    return Options(setting.system, "lambda").read_term(Source(show(value, "lambda")))[0]
