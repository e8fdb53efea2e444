"""Examples of behaviour, `ARGS => RESULT`, which a term that was found must fit."""

import re
from dataclasses import replace

from hastype.engine.budget import Budget, OutOfBudget
from hastype.engine.terms import Node
from hastype.forward.comparing import are_equal
from hastype.forward.evaluate import check_defined, check_runnable, evaluate, with_contents
from hastype.forward.explicit import erase
from hastype.primitives.evaluation import CannotRun
from hastype.syntax import forms
from hastype.syntax.reading import read_raw_term
from hastype.syntax.source import InvalidInput, Source, invalid
from hastype.systems.setting import Options, Setting

_FUEL = 20_000


class Example:
    """The `arguments` of a call, and the value that is to be its `result`."""

    def __init__(self, source: Source, options: Options, setting: Setting) -> None:
        self.system, self.assumptions = setting.system, setting.assumptions
        if self.system.grammar is not None:
            raise invalid("an example is a call, and a system with its own grammar may have none")
        arrows = list(re.finditer("=>|⇒", source.text))
        if not arrows:
            raise source.error("an example is `ARGS => RESULT`", (0, len(source.text)))
        start, end = arrows[-1].span()

        def read(text: str, shift: int) -> Node:
            """`shift` takes a place in `text` to the same place in the example."""
            try:
                part = Source(text, source.name)
                if options.definitions:
                    term, _ = replace(options, system=self.system).read_term(part)
                else:
                    tree, notation = read_raw_term(part, options.syntax, self.system.vocabulary)
                    term = self.assumptions.resolve_term(tree, part, notation)
                check_runnable(term, part, self.system)
            except InvalidInput as error:
                problem = error.problems[0]
                first, last = (max(0, place + shift) for place in problem.span or (0, 0))
                raise source.error(problem.message, (first, last)) from None
            return term

        call = read(f"f {source.text[:start]}", -2)
        self.arguments: list[Node] = []
        if call.form.slots == (forms.TYPE, forms.TERM):  # the scope of its type variables
            call = call.args[1]
        while call.form is forms.APP:
            call, argument = call.args
            self.arguments.insert(0, argument)
        if call.form is not forms.VAR:
            raise source.error("put each argument in parentheses, as in a call", (0, start))
        self.result = self._value(read(source.text[end:], end))
        if self.result is None:
            raise source.error("this result has no value", (end, len(source.text)))

    def _value(self, term: Node) -> Node | None:
        """Raises `CannotRun` if the term reaches a name that has no definition."""
        definitions = self.assumptions.definitions
        term = erase(term) if definitions is None else term
        try:
            run = evaluate(term, self.system, Budget(None, _FUEL), definitions=definitions)
        except CannotRun:
            raise
        except OutOfBudget:
            return None
        if run.outcome != "value":
            check_defined(run, self.assumptions)
            return None
        return with_contents(run.term, run.state) if definitions is None else run.term

    def holds(self, term: Node) -> bool:
        """Types are erased first, so an example gives no type arguments."""
        for argument in self.arguments:
            term = forms.APP(term, argument)
        value = self._value(term)
        return value is not None and are_equal(value, self.result)
