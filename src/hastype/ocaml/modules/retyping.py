"""Replaces the type constructors in a term or a type."""

from collections.abc import Callable, Sequence
from operator import is_

from hastype.engine.state import State
from hastype.engine.terms import Form, LogicVar, Node, Term
from hastype.engine.traversal import Recursion, trampoline, unknowns
from hastype.ocaml.datatypes import Datatype
from hastype.ocaml.syntax import module_forms as mf
from hastype.syntax import forms


def retyped(term: Term, meaning: Callable[[Form], Datatype | None], state: State) -> Term:
    """A term or a type, with each type constructor that has a `meaning` replaced by it.

    An abbreviation in it is renamed too, and becomes the type itself if it was made abstract.
    It does not look inside `unread(e)`, whose names are those of another scope.
    """
    done: dict[int, Term] = {}

    def visit_all(parts: Sequence[Term]) -> Recursion[list[Term]]:
        results = []
        for part in map(state.walk, parts):
            if type(part) is Node and part.form is not mf.UNREAD:
                if id(part) not in done:
                    done[id(part)] = yield visit(part)
                part = done[id(part)]
            results.append(part)
        return results

    def visit(node: Node) -> Recursion[Term]:
        args = (yield visit_all(node.args)) if node.args else []
        result: Term = node
        named = node.alias and meaning(node.alias.form)
        if node.alias and named and named.is_made_abstract and named.expansion is None:
            return named.applied((yield visit_all(node.alias.args)))
        if datatype := meaning(node.form):
            result = datatype.applied(args + [LogicVar() for _ in datatype.parameters[len(args) :]])
        elif not all(map(is_, args, node.args)):
            result = node.with_args(tuple(args))
            if node.form is forms.SCHEME:
                result.ground = set(unknowns(args[1:], {})) <= set(args[0].args)
        if node.alias is not None and type(result) is Node:
            shown = yield visit_all(node.alias.args)
            if named or result is not node or not all(map(is_, shown, node.alias.args)):
                result = result.form(*result.args)
                result.alias = (named.form if named else node.alias.form)(*shown)
        return result

    return trampoline(visit_all([term]))[0]
