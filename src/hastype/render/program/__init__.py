"""Prints a system's typing rules as a Python program of plain kanren goals.

Text that a user wrote reaches the program only in comments and string literals, so it cannot become
code. The exception is a metavariable named by one letter with digits, and no helper has such a
name.
"""

import re

from hastype.engine.agenda import Args, Procedure
from hastype.engine.clauses import Clause
from hastype.engine.negation import Negation
from hastype.engine.relations import Relation
from hastype.engine.terms import Form, Meta, Node, Term, form_of, subterms
from hastype.primitives.generalisation import RELAX
from hastype.primitives.lookup import EXTEND
from hastype.primitives.substitution import SUBSTITUTE_TERM, SUBSTITUTE_TYPE
from hastype.render.problems import printable
from hastype.render.program.helpers import Helpers
from hastype.render.program.limits import GOALS, calls, check, compares_binders
from hastype.render.program.tags import BUILT_IN_TAGS, parts_of, tags_of
from hastype.rulefiles.judgements import COVARIANCE
from hastype.syntax import forms
from hastype.syntax.source import invalid
from hastype.systems.compiler import metas
from hastype.systems.system import CompiledSystem

__all__ = ["as_program", "tags_of"]

_INTRODUCTION = """\
# Typing rules as a logic program. It needs only the package miniKanren.
#
# The system is {name}. A term or a type is a tuple: λx. x is ('lam', 'x', ('var', 'x')),
# and 1 is ('number', '1'). Each rule is one clause of a `conde`: first its conclusion, then its
# premises. infer(term) gives a type, and has_type(Γ, e, τ) is the goal behind it."""
_HAS_TYPE = '''\
def has_type(Γ, e, τ):
    """The rules give this type, and the goals that still wait are settled."""
    return lall(typing(Γ, e, τ), finish)'''
_MAIN = """\
if __name__ == '__main__':
    print(infer(('lam', 'f', ('lam', 'x', ('app', ('var', 'f'), ('var', 'x'))))))"""


def as_program(system: CompiledSystem) -> str:
    """Raises `InvalidInput` for a system that such a program would get wrong."""
    relations = _relations(system)
    if system.definition.language:
        raise invalid(f"a plain kanren program lacks `language {system.definition.language}`")
    clauses = [clause for relation in relations for clause in relation.clauses]
    tags = tags_of(system)
    used = {part.form for clause in clauses for part in parts_of(clause) if type(part) is Node}
    used |= {*system.definition.declared, *filter(system.vocabulary.supports, tags)}
    binders = [form for form in tags if form in used and form.binds]
    has_cycles = system.definition.recursive_types
    renames = any(map(compares_binders, clauses)) or any(
        form.sort != forms.TERM and not (has_cycles and form is forms.MU) for form in binders
    )
    if renames and has_cycles:
        raise invalid("a plain kanren program cannot have both `μ` and other types that bind")
    substitutes = any(
        procedure in (SUBSTITUTE_TERM, SUBSTITUTE_TYPE)
        for c in clauses
        for procedure, _ in calls(c)
    )

    # Renaming and substitution can leave goals waiting, which must be solved before an answer.
    must_finish = renames or substitutes
    names = {relation: f"judgement_{number}" for number, relation in enumerate(relations)}
    names[system.relations[COVARIANCE]] = "covariant_in"
    names[system.start] = "typing" if must_finish else "has_type"
    judgements = [_judgement(relation, names, tags) for relation in relations]
    rules = "\n\n\n".join([_HAS_TYPE] * must_finish + judgements)

    wanted = {
        "basics": True,
        "choices": any(map(_has_overlap, relations)),
        "bound_types": any(_kind(f, slot) == "type_var" for f in binders for slot, _ in f.binds),
        "renaming": renames,
        "recursive": has_cycles,
    }
    templates = [name for name, is_wanted in wanted.items() if is_wanted]
    helpers = Helpers(rules, templates)
    if "wait" in helpers.names:
        helpers = Helpers(rules, [*templates, "waiting"])
    introduction = _INTRODUCTION.format(name=_comment(system.name))
    own = [form for form in tags if form in used and form not in BUILT_IN_TAGS]
    head = "\n".join([introduction, *_own_forms(own, tags), helpers.imports()])
    table = [_binders(binders, tags)] if "BINDERS" in helpers.names else []
    return "\n\n\n".join([head, rules, *table, *helpers.definitions, _MAIN])


def _relations(system: CompiledSystem) -> list[Relation]:
    """The relations that a typing can reach. Raises `InvalidInput` if a rule cannot be printed."""
    reached = [system.start]
    for relation in reached:
        for clause in relation.clauses:
            check(system, relation, clause)
            for procedure, _ in calls(clause):
                callee = system.relations[COVARIANCE] if procedure is RELAX else procedure
                if isinstance(callee, Relation) and callee not in reached:
                    reached.append(callee)
    return reached


def _has_overlap(relation: Relation) -> bool:
    """Whether two rules may fit one goal. Only a subject that is a term is sure to be known."""
    heads = [form_of(clause.head[relation.subject]) for clause in relation.clauses]
    are_terms = all(form is not None and form.sort == forms.TERM for form in heads)
    return len(heads) > 1 and not (are_terms and len(set(heads)) == len(heads))


def _comment(text: str) -> str:
    return " ".join(printable(text).split())


def _own_forms(own: list[Form], tags: dict[Form, str]) -> list[str]:
    lines = ["#", "# The system's own forms:"] if own else []
    for form in own:
        parts = _tuple([repr(tags[form]), *form.slots])
        lines.append(f"#   {_comment(f'{form.sort} {parts}')}")
    return lines


def _kind(form: Form, slot: int) -> str:
    """The tag of the variables that a binder binds."""
    return "type_var" if form.slots[slot] == forms.TYPE_NAME else "var"


def _binders(binders: list[Form], tags: dict[Form, str]) -> str:
    lines = [
        "# For each binder: what it binds, the place of the name, and the places in its scope."
    ]
    lines.append("BINDERS = {")
    for form in binders:
        rows = [(_kind(form, at), at + 1, [i + 1 for i in scope]) for at, scope in form.binds]
        lines.append(f"    {tags[form]!r}: {rows!r},")
    return "\n".join([*lines, "}"])


def _tuple(parts: list[str]) -> str:
    return f"({', '.join(parts)}{',' * (len(parts) == 1)})"


def _judgement(relation: Relation, names: dict[Relation, str], tags: dict[Form, str]) -> str:
    writers = [_ClauseWriter(clause, names, tags) for clause in relation.clauses]
    variables = sorted({name for writer in writers for name in writer.identifiers.values()})
    lines = [f"def {names[relation]}(*parts):", f"    # {_comment(relation.name)}"]
    if not writers:
        return "\n".join([*lines, "    return fail"])
    lines += ["    goal = list(parts)", "", "    def solve(state):"]
    if variables:
        targets = _tuple(variables)[1:-1]
        lines.append(f"        {targets} = vars({len(variables)})")
    lines.append("        return conde(")
    lines += (f"            {line}" for each in writers for line in each.lines(relation.subject))
    return "\n".join([*lines, "        )(state)", "", "    return solve"])


class _ClauseWriter:
    def __init__(self, clause: Clause, names: dict[Relation, str], tags: dict[Form, str]) -> None:
        self.clause, self.names, self.tags = clause, names, tags
        self.identifiers: dict[Meta, str] = {}
        unnamed = 0
        for meta in dict.fromkeys(part for part in parts_of(clause) if type(part) is Meta):
            name = meta.name.replace("'", "_")
            is_plain = re.fullmatch(r"[A-Za-zΑ-ΡΣ-Ωα-ω][0-9]*_*", name)
            if not is_plain or name in self.identifiers.values():
                name = f"_{(unnamed := unnamed + 1)}"
            self.identifiers[meta] = name

    def lines(self, subject: int) -> list[str]:
        head = self.clause.head
        nodes = (part for pattern in head for part in subterms(pattern) if type(part) is Node)
        binders = dict.fromkeys(node.args[slot] for node in nodes for slot, _ in node.form.binds)
        given = metas([head[subject]])
        goals = [
            f"eq(goal, [{', '.join(map(self.text, head))}])",
            *(f"named({self.text(name)})" for name in binders if name not in given),
            *(self.goal(*each) for each in self.clause.body),
        ]
        body = ",\n ".join(goals)
        return [f"# {_comment(self.clause.name)}", *f"[{body}],".split("\n")]

    def text(self, pattern: Term) -> str:
        if type(pattern) is not Node:
            return self.identifiers[pattern] if type(pattern) is Meta else repr(pattern)
        return _tuple([repr(self.tags[pattern.form]), *map(self.text, pattern.args)])

    def goal(self, procedure: Procedure, args: Args) -> str:
        if isinstance(procedure, Negation):
            return self.negation(procedure, args)
        if procedure is EXTEND:
            args = args[3], forms.BINDING(*args[:3])
        elif procedure in (SUBSTITUTE_TERM, SUBSTITUTE_TYPE):
            variable = forms.VAR if procedure is SUBSTITUTE_TERM else forms.TYPE_VAR
            args = variable(args[0]), *args[1:]
        name = self.names[procedure] if isinstance(procedure, Relation) else GOALS[procedure]
        return f"{name}({', '.join(map(self.text, args))})"

    def negation(self, negation: Negation, args: Args) -> str:
        arity = len(args) - negation.own
        given = metas(args[:arity]) - set(args[arity:])
        parts = [self.goal(negation.procedure, args[:arity])]
        parts += (name for meta, name in self.identifiers.items() if meta in given)
        if isinstance(inner := negation.procedure, Relation) and args[inner.subject] in given:
            parts.append(f"subject={self.text(args[inner.subject])}")
        return f"fails({', '.join(parts)})"
