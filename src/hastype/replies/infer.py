"""The reply of `infer`."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING

from hastype.engine.binders import free_names, substitute
from hastype.engine.terms import LogicVar, Node
from hastype.engine.traversal import resolve, variant
from hastype.forward import infer as forward
from hastype.forward.conditions import conditions_as_text, conditions_on
from hastype.forward.infer import Types
from hastype.render.statements import Statements
from hastype.replies.readings import in_any_reading
from hastype.replies.reply import Reply, replying
from hastype.syntax import forms
from hastype.syntax.forms import TYPE
from hastype.syntax.names import distinct_nodes, forms_in
from hastype.syntax.printing import printer_for, show
from hastype.syntax.source import InvalidInput, Problem, Source
from hastype.systems import defaults
from hastype.systems.setting import Options, Setting

if TYPE_CHECKING:
    from hastype.ocaml.files import TypedFile

_LONE_ITEM = re.compile(r"\s*(?:open|include|exception|module type) +[A-Z][\w.]*\s*\Z")
"""An item of OCaml that would also read as an application in the blackboard notation."""


@in_any_reading()
def infer_reply(source: Source, options: Options) -> Reply:
    """The type of a term, or the signature of definitions. An `.ml` file holds definitions."""
    system = options.chosen_system()
    may_be_ocaml = options.syntax in (None, "ocaml") and not (system and system.grammar)
    if source.name.lower().endswith((".ml", ".mli")) and may_be_ocaml:
        return signature_reply(source, options)
    is_ocaml = may_be_ocaml and not options.free and (system is None or system.vocabulary.ocaml)
    if is_ocaml and _LONE_ITEM.match(source.text):
        return signature_reply(source, options)
    try:
        term, setting = options.read_term(source)
    except InvalidInput:
        from hastype.ocaml.files import reads_as_definitions

        if may_be_ocaml and reads_as_definitions(source):
            return signature_reply(source, options)
        raise
    term, written = _with_named_unknowns(term, setting)
    found = forward.infer(term, source, setting)
    notation = setting.for_json.notation
    listed = found.types if found.complete or not setting.system.grammar else found.types[:1]
    types = [show(each, notation) for each in listed]
    shown = (
        types[:] if setting.notation == notation else [show(t, setting.notation) for t in listed]
    )
    reply = Reply("yes", "\n".join(shown), {"type": types[0]})
    has_conditions = conditions_on(found.types[:1], found.state)
    if setting.assumptions.free or (written and not has_conditions):
        shown[0], free = _in_own_names(found, written, setting)
        reply.text = "\n".join(shown)
        if free:
            reply.fields["free"] = _in_own_names(found, {}, setting.for_json)[1]
            reply.remark = f"where {', '.join(f'{x} : {type_}' for x, type_ in free.items())}"
    if has_conditions:
        reply.fields["constraints"] = _conditions(found, setting.for_json)
        shown[0] += f"    where {', '.join(_conditions(found, setting))}"
        reply.text = "\n".join(shown)
    if len(types) > 1:
        reply.fields["types"] = types
    if len(listed) < len(found.types) and len({variant(each) for each in found.types}) > 1:
        reply.notes = (Problem("the term has several types; this one has the cheapest proof"),)
    elif not found.complete:
        reply.notes = (Problem("the search was cut short, so the term may have more types"),)
    return reply


def _with_named_unknowns(term: Node, setting: Setting) -> tuple[Node, dict[str, LogicVar]]:
    """The term with an unknown for each type variable of its annotations, and those by name."""
    if setting.notation not in ("lambda", "tiny") or forms.TYPE_VAR not in forms_in([term]):
        return term, {}
    opened = {name: LogicVar() for name in free_names(term) if name[0] == forms.TYPE_NAME}
    return substitute(term, opened), {name: unknown for (_, name), unknown in opened.items()}


def _in_own_names(
    found: Types, written: dict[str, LogicVar], setting: Setting
) -> tuple[str, dict[str, str]]:
    """The texts of the first type and of the free variables' types, in the names
    that were written.
    """
    bound = {node.args[0] for node in distinct_nodes(found.types[0]) if node.form.binds}
    names: dict[LogicVar, str] = {}
    for name, unknown in written.items():
        if type(value := found.state.walk(unknown)) is LogicVar and name not in bound:
            names.setdefault(value, name)
    printer = printer_for(setting.notation, names)
    type_, free = printer.show(found.types[0]), setting.assumptions.free
    return type_, {x: printer.show(resolve(each, found.state)) for x, each in free.items()}


def _conditions(found: Types, setting: Setting) -> list[str]:
    statements = Statements(setting, abbreviate=False, names_unknowns=True)
    statements.printer.show(found.types[0])
    return conditions_as_text([(found.types[0], TYPE)], found.state, statements)


def about_file(ask: Callable[[Source, Options], Reply], options: Options, path: str) -> Reply:
    """Ask a question about one file of many. This can run in another process."""
    return replying(lambda: ask(Source.read(path), options), options.timeout)


def signature_reply(source: Source, options: Options) -> Reply:
    from hastype.ocaml import files

    setting = options.setting(defaults.OCAML, "ocaml", for_file=True)
    return _with_signature(files.typed_file(source, setting), source)


def program_questions(paths: Sequence[str]) -> list[Callable[[Options], Reply]]:
    """A question for each file of a program.

    They share their work, so give all the same options.
    """
    from hastype.ocaml.units import Units

    made: list[Units] = []

    def ask(path: str, options: Options) -> Reply:
        if not made:
            made.append(Units(paths, options.setting(defaults.OCAML, "ocaml", for_file=True)))
        return _with_signature(made[0].typed(path), Source.read(path))

    return [partial(ask, path) for path in paths]


def _with_signature(found: "TypedFile", source: Source) -> Reply:
    text = "\n".join(found.lines)
    reply = Reply("yes", text, {"signature": text + "\n" * bool(text)}, notes=tuple(found.notes))
    if any(each.holes for each in found.definitions):
        from hastype.replies.holes import described
        from hastype.synthesis.holes import places_in

        holes = [described(place, source) for place in places_in(found)]
        reply.fields["holes"] = [fields for fields, _ in holes]
        reply.text = "\n".join([text, *(f"(* {line.splitlines()[0]} *)" for _, line in holes)])
    return reply
