"""`System`, the object through which Python code uses a type system as kanren goals."""

from __future__ import annotations

from typing import Any

from hastype.engine.budget import DEFAULT_SECONDS
from hastype.engine.goals import Goal
from hastype.syntax.source import Source, invalid
from hastype.systems import defaults
from hastype.systems.setting import Options
from hastype.systems.system import CompiledSystem


class System:
    """A type system. Get one from `load_system`."""

    def __init__(self, compiled: CompiledSystem) -> None:
        self._compiled = compiled

    @property
    def name(self) -> str:
        return self._compiled.name

    def has_type(
        self,
        environment: Any,
        term: Any,
        type: Any,
        *,
        timeout: float | None = DEFAULT_SECONDS,
        engine: str | None = None,
    ) -> Goal:
        """The kanren goal `environment ⊢ term : type`. Any part may be a logic variable.

        It raises `OutOfBudget` if the next answer takes more than `timeout` seconds.

        >>> from hastype import load_system, parse_type
        >>> from kanren import run, var
        >>> q = var()
        >>> run(1, q, load_system("stlc").has_type((), q, parse_type("a -> b -> a")))
        (fun x y -> x,)
        """
        from hastype.relations.goals import typing_goal

        options = Options(self._compiled, timeout=timeout, engine=engine)
        return typing_goal(environment, term, type, options.setting(defaults.TEXTBOOK, "ocaml"))

    def goal(
        self,
        statement: str,
        /,
        *,
        timeout: float | None = DEFAULT_SECONDS,
        engine: str | None = None,
        **unknowns: Any,
    ) -> Goal:
        """Any statement as a kanren goal. A keyword gives a value or a variable for one `?name`.

        >>> from hastype import load_system
        >>> from kanren import run, var
        >>> q = var()
        >>> run(0, q, load_system("stlc").goal("∅ ⊢ λx. x + 1 : ?a → _", a=q))
        (int,)
        """
        from hastype.forward.statements import read_statement, setting_for
        from hastype.relations.goals import as_goal

        source = Source(statement)
        setting = setting_for(source, Options(self._compiled, timeout=timeout, engine=engine))
        read = read_statement(source, setting)
        for name in unknowns.keys() - read.unknowns.keys():
            raise invalid(f"the statement has no unknown `?{name}`")
        return as_goal(read, unknowns, setting)

    def __repr__(self) -> str:
        return f"<System {self.name}>"

    def _repr_html_(self) -> str:
        from hastype.render.markup import figures
        from hastype.render.trees import Step, Tree

        return figures(
            Tree(
                [
                    Step(0, rule.conclusion.text, rule.name),
                    *(Step(1, each.text, "") for each in rule.premises),
                ]
            )
            for rule in self._compiled.definition.rules.values()
            if rule.system == self.name
        )
