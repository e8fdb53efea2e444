"""A system's typing rules as a Python program of plain kanren goals."""

import re
from importlib.resources import files

from hastype.engine.agenda import Procedure
from hastype.engine.clauses import Clause
from hastype.engine.equality import EQUAL
from hastype.engine.negation import Negation
from hastype.engine.relations import Relation
from hastype.engine.terms import Form, Meta, Node, Term, subterms
from hastype.primitives.generalisation import GEN, INST
from hastype.primitives.lookup import EXTEND, LOOKUP
from hastype.render.problems import printable
from hastype.syntax import forms
from hastype.syntax.source import invalid
from hastype.systems.system import CompiledSystem

_GOALS: dict[Procedure, str] = {
    LOOKUP: "lookup",
    EQUAL: "eq",
    GEN: "gen",
    INST: "inst",
}
_TAGS = {form: name.lower() for name, form in vars(forms).items() if isinstance(form, Form)}


def tag(form: Form) -> str:
    """The first element of the tuple that stands for a node."""
    return _TAGS.get(form, form.name.strip("`"))


def as_program(system: CompiledSystem) -> str:
    names = {system.start: "has_type"}
    definitions, used = [], set()
    for relation in (queue := [system.start]):
        lines = []
        for clause in relation.clauses:
            for procedure, _ in clause.body:
                callee = procedure.procedure if isinstance(procedure, Negation) else procedure
                if isinstance(callee, Relation) and callee not in names:
                    names[callee] = f"judgement_{len(names)}"
                    queue.append(callee)
                elif callee not in (*names, *_GOALS, EXTEND):
                    raise invalid(f"rule {clause.name} needs a primitive that plain kanren lacks")
                used |= {_GOALS.get(callee), "fails" * (callee is not procedure)}
            lines.append(_clause(clause, names))
        metas = sorted({name for each in relation.clauses for name in _identifiers(each).values()})
        definitions.append(
            f"def {names[relation]}(*goal):\n    # "
            f"{printable(relation.name)}\n\n    def solve(state):\n"
            + f"        {', '.join(metas)}, = vars({len(metas)})\n"
            * bool(metas)
            + f"        return conde(\n{''.join(lines) or '            [fail],'} "
            "       )(state)\n\n    return solve\n"
        )
    parts = (files(__package__) / "program.py.txt").read_text(encoding="utf-8").split("\n\n\n")
    optional = {"gen", "inst", "fails"} - used
    head, *others, main = [
        part for part in parts if not any(f"def {name}(" in part for name in optional)
    ]
    summary = f"# The typing rules of {printable(system.name)}, as a logic program.\n"
    return "\n\n\n".join(
        [summary + head, *(each.rstrip() for each in definitions), *others, main]
    ).rstrip()


def _metas(clause: Clause) -> list[Meta]:
    patterns = [*clause.head, *(arg for _, args in clause.body for arg in args)]
    return list(
        dict.fromkeys(p for pattern in patterns for p in subterms(pattern) if type(p) is Meta)
    )


def _identifiers(clause: Clause) -> dict[Meta, str]:
    """A metavariable keeps its name if that is one letter with digits."""
    return {
        meta: meta.name if re.fullmatch(r"[A-Za-zΑ-Ωα-ω][0-9]*", meta.name) else f"_{number}"
        for number, meta in enumerate(_metas(clause))
    }


def _clause(clause: Clause, names: dict[Relation, str]) -> str:
    identifiers = _identifiers(clause)

    def text(pattern: Term) -> str:
        if type(pattern) is not Node:
            return identifiers[pattern] if type(pattern) is Meta else repr(pattern)
        parts = [repr(tag(pattern.form)), *map(text, pattern.args)]
        return f"({', '.join(parts)}{',' * (not pattern.args)})"

    def goal(procedure: Procedure, args: tuple[Term, ...]) -> str:
        if isinstance(procedure, Negation):
            return f"fails({goal(procedure.procedure, args)})"
        if procedure is EXTEND:
            return f"eq({text(forms.BINDING(*args[:3]))}, {text(args[3])})"
        name = names[procedure] if isinstance(procedure, Relation) else _GOALS[procedure]
        return f"{name}({', '.join(map(text, args))})"

    conclusion = f"eq(goal, ({', '.join(map(text, clause.head))}{',' * (len(clause.head) == 1)}))"
    body = ",\n             ".join([conclusion, *(goal(*each) for each in clause.body)])
    return f"            # {printable(clause.name)}\n            [{body}],\n"
