"""The reply of `unify`."""

from hastype.forward.explicit import needs_built_in
from hastype.replies.reply import Reply
from hastype.replies.trace import steps_reply
from hastype.replies.view import View
from hastype.syntax import forms
from hastype.syntax.printing import printer_for
from hastype.syntax.reading import notation_of_type
from hastype.syntax.source import Problem, Source
from hastype.systems.setting import Options
from hastype.teaching import robinson
from hastype.teaching.types import Failure, Work
from hastype.teaching.unify import most_general_unifier, read_equations


def unify_reply(
    source: Source, options: Options, format: str = "text", *, recursive: bool = False
) -> Reply:
    """Robinson's algorithm gives the steps, and kanren the answer."""
    needs_built_in("unify", options.chosen_system())
    equations = read_equations(source)
    work = Work(options.budget())
    try:
        eliminated = robinson.unify(equations, work.say, recursive=recursive)
    except Failure as failure:
        return steps_reply(
            work.steps,
            (),
            View(format),
            Problem(f"no unifier: {failure}", source, (0, len(source.text))),
        )
    images = most_general_unifier(equations, eliminated, work.budget, recursive=recursive)

    def shown(notation: str) -> dict[str, str]:
        printer = printer_for(notation)
        for name in images.keys() - eliminated:
            printer.type_names.reserve(forms.TYPE_VAR(name))
        return {
            (f"'{name}" if f"'{name}" in source.text else name): printer.show(image)
            for name, image in images.items()
        }

    is_blackboard = "→" in source.text and "'" not in source.text
    notation = "lambda" if is_blackboard else notation_of_type(source.text)
    pairs = [
        f"{name} ↦ {image}"
        for name, image in shown(notation).items()
        if name != image.lstrip("'") and name != image
    ]
    reply = steps_reply(
        work.steps, [f"the most general unifier is [{', '.join(pairs)}]"], View(format)
    )
    reply.fields["substitution"] = shown("ocaml")
    return reply
