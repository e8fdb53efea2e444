"""Runs a textbook algorithm on a term, and keeps its steps."""

from hastype.engine.terms import LogicVar, Node, Term, fresh_name
from hastype.engine.traversal import rewrite, variant
from hastype.forward.comparing import are_equal
from hastype.forward.infer import infer
from hastype.primitives.environments import visible
from hastype.primitives.schemes import AXIOM, with_unknowns
from hastype.syntax import forms
from hastype.syntax.names import distinct_nodes
from hastype.syntax.rejections import IllTyped
from hastype.syntax.source import Source, invalid
from hastype.systems import defaults
from hastype.systems.loader import load
from hastype.systems.setting import Setting
from hastype.teaching import shapes
from hastype.teaching.algorithms import ALGORITHMS
from hastype.teaching.types import Failure, Scheme, Work, variables

_DEEPEST = 120


class Trace:
    """A term that is ready for an algorithm. `steps` fills as it runs."""

    def __init__(self, term: Node, source: Source, setting: Setting) -> None:
        if setting.system.grammar is not None:
            raise invalid(
                f"the textbook algorithms work on the built-in terms, and {setting.system.name} "
                "has its own grammar; `--algorithm search` runs any system"
            )
        _check_fits(term, source)
        self.question = term, source, setting
        holes: dict[LogicVar, Node] = {}

        def named(part: Term) -> Term:
            return (
                holes.setdefault(part, forms.TYPE_VAR(fresh_name(f"τ{len(holes) + 1}")))
                if type(part) is LogicVar
                else part
            )

        environment = {}
        for name, entry in visible(
            setting.environment, setting.system.search(setting.budget).start()
        ):
            if type(entry) is LogicVar:  # a free variable has one type at all its uses
                environment[name] = Scheme((), named(entry))
                continue
            body = rewrite(entry.args[0].args[1] if entry.form is AXIOM else entry, named)
            environment[name] = Scheme(tuple(variables(body)), body)
        term = rewrite(with_unknowns(term, variables=False), named)
        work = Work(
            setting.budget,
            setting.notation,
            {n.args[0] for n in distinct_nodes(term) if n.form is forms.TYPE_VAR},
        )
        self.term, self.environment, self.work, self.steps = term, environment, work, work.steps

    def run(self, algorithm: str) -> Term:
        """The type that the algorithm gives. Raises `Failure` if it gives none."""
        try:
            type_ = with_unknowns(ALGORITHMS[algorithm](self.term, self.environment, self.work))
        except Failure:
            self._compare(None)
            raise
        self._compare(type_)
        return type_

    def _compare(self, type_: Term) -> None:
        """Raise an error if the system's rules and the algorithm disagree on the term's type."""
        term, source, setting = self.question
        if setting.system.definition is load(defaults.TEXTBOOK).definition:
            return
        try:
            types = [variant(each) for each in infer(term, source, setting).types]
        except IllTyped:
            types = []
        own = [] if type_ is None else [variant(type_)]
        if len(types) != len(own) or not all(map(are_equal, types, own)):
            raise source.error(
                f"the textbook algorithms follow {defaults.TEXTBOOK}, which differs from "
                f"{setting.system.name} on this term; `--algorithm search` runs any system",
                term.span,
            )


def _check_fits(term: Node, source: Source) -> None:
    """Refuse a term that is too deep, or has a form that the textbook algorithms lack."""
    pending = [(term, 0)]
    while pending:
        node, depth = pending.pop()
        if node.form.sort == forms.TERM and node.form not in shapes.KNOWN:
            raise source.error(f"the textbook algorithms do not cover {node.form.name}", node.span)
        if depth > _DEEPEST:
            raise source.error(f"a term to trace may be at most {_DEEPEST} deep", node.span)
        pending += [(arg, depth + 1) for arg in node.args if type(arg) is Node]
