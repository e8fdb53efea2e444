"""The reply of `elaborate`."""

from hastype.forward import explicit
from hastype.replies.reply import Reply
from hastype.syntax.printing import printer_for
from hastype.syntax.source import Source, invalid
from hastype.systems import defaults
from hastype.systems.setting import Options


def elaborate_reply(source: Source, options: Options) -> Reply:
    explicit.needs_built_in("elaborate", options.chosen_system())
    if options.free:
        raise invalid("System F needs the type of each variable; use --assume in place of --free")
    term, setting = options.read_term(source, defaults.TEXTBOOK)
    explicit_term, type_ = explicit.elaborate(term, source, setting)
    printers = printer_for(setting.notation), printer_for("ocaml")
    text = f"{printers[0].show(explicit_term)}\n: {printers[0].show(type_)}"
    return Reply(
        "yes", text, {"term": printers[1].show(explicit_term), "type": printers[1].show(type_)}
    )
