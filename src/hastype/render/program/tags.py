"""The tag of a form: the first element of the tuple that stands for its nodes."""

from collections.abc import Iterator

from hastype.engine.clauses import Clause
from hastype.engine.terms import Form, Node, Term, subterms
from hastype.primitives.conjunctions import USES
from hastype.syntax import forms
from hastype.systems.system import CompiledSystem

BUILT_IN_TAGS = {
    form: name.lower()
    for name, form in {**vars(forms), "USES": USES}.items()
    if isinstance(form, Form) and form.sort != "raw"
}
_TAGS_OF_HELPERS = ("generic", "argument")


def parts_of(clause: Clause) -> Iterator[Term]:
    """Every part of every pattern, those of the conclusion first."""
    for pattern in (*clause.head, *(arg for _, args in clause.body for arg in args)):
        yield from subterms(pattern)


def tags_of(system: CompiledSystem) -> dict[Form, str]:
    """A tag for each form, and no two alike. A user's form gets its name, or else a number too."""
    tags = dict(BUILT_IN_TAGS)
    taken = {*tags.values(), *_TAGS_OF_HELPERS}
    written = (p.form for clause in system.rule_of for p in parts_of(clause) if type(p) is Node)
    for form in (*system.definition.declared, *written):
        if form not in tags:
            tag = name = form.name.strip("`")
            number = 1
            while tag in taken:
                tag = f"{name}_{(number := number + 1)}"
            tags[form] = tag
            taken.add(tag)
    return tags
