"""Gathers what a term may use at one place, and writes the terms that are found readably."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache

from hastype.engine.terms import LogicVar, Node, Term, form_of, is_fresh_name, written_size
from hastype.engine.traversal import resolve, rewrite, variant
from hastype.forward.comparing import are_equal
from hastype.ocaml.program import Program
from hastype.ocaml.syntax import forms as ml
from hastype.ocaml.syntax.symbols import is_constructor
from hastype.primitives.environments import extended, visible
from hastype.primitives.schemes import with_unknowns
from hastype.syntax import forms
from hastype.syntax.names import distinct_nodes, forms_in, names_like
from hastype.syntax.source import did_you_mean, invalid
from hastype.synthesis.candidates import Candidate, Candidates
from hastype.synthesis.reach import Reach, Scope
from hastype.synthesis.sketches import Kind, sketches_for
from hastype.synthesis.templates import (
    Template,
    components,
    is_combinator,
    parameters_of,
    templates_of,
    uses_of,
)
from hastype.systems.setting import Setting

_OPERATORS = {
    "int": "+ - * = <",
    "float": "+. -. *. /.",
    "bool": "not && ||",
    "string": "^ =",
    "list": "@",
}
"""The operators that may be used under `ocaml`, for each type that the question mentions."""

OPERATOR, FROM_A_MODULE, PROJECTION = 0.25, 0.2, 0.1
"""The penalties for using an operator, a value of a library module, and a projection."""

_ROOM_IN_A_TYPE, _DEEPEST_PROJECTION = 3, 2


def is_value_name(name: str) -> bool:
    """Whether a name in an environment is a value's, and not a field's, a constructor's or `?`."""
    return name[0] not in ".?" and not is_constructor(name)


def value_names(environment: Term, setting: Setting) -> list[str]:
    """The names of the values that an environment binds. The library's are not among them."""
    return [name for name, _ in values_of(environment, setting)]


def values_of(environment: Term, setting: Setting) -> list[tuple[str, Term]]:
    """Those names with their types. The values inside the program's modules come first."""
    state, program = setting.system.search(setting.budget).start(), setting.assumptions
    inside = program.module_values(environment, state) if isinstance(program, Program) else []
    bound = ((name, entry) for name, entry in visible(environment, state) if is_value_name(name))
    return [*inside, *((name, resolve(entry, state)) for name, entry in bound)]


def module_names(modules: Sequence[str], setting: Setting) -> list[str]:
    """The qualified names of the values of these modules, but for those that only a recent OCaml
    has.
    """
    program, names = setting.assumptions, []
    if modules and not isinstance(program, Program):
        raise invalid(f"the system {setting.system.name} has no modules; try the system ocaml")
    for path in modules:
        assert isinstance(program, Program)
        if (module := program.library.module(path)) is None:
            known = sorted(each for each in program.library.paths if each[0].isupper())
            raise invalid(f"there is no library module `{path}`{did_you_mean(path, known)}")
        prefix = "" if path == "Stdlib" else f"{path}."
        own = (name for name, text in module.texts.items() if not text.startswith("?"))
        names += [prefix + name for name in own if name not in module.recent]
    return names


class Space:
    """The terms that can be written in an environment, from the constructors of `types`.

    `root` is the outermost scope, whose templates can be used everywhere.
    """

    def __init__(self, setting: Setting, environment: Term, types: Sequence[Term]) -> None:
        self.setting, self.environment, self.types = setting, environment, types
        pieces = [
            piece for each in types for piece in (*parameters_of(each)[0], parameters_of(each)[1])
        ]
        sizes = (written_size(each, 40) for each in pieces if form_of(each) is not forms.ARROW)
        self.reach = Reach(setting, self._variable, max(sizes, default=1) + _ROOM_IN_A_TYPE)
        self.candidates, self.root = Candidates(setting.budget), Scope()
        self.forms = list(templates_of(sketches_for(types, setting), environment, setting))
        self.projections = [each for each in self.forms if each.kind is Kind.PROJECTION]
        self.combinators: list[Template] = []
        self.reach.add(self.root, self.forms)
        self._typed = cache(self._of_a_variable)

    def add_components(self, names: Sequence[str], penalty: float = 0, cost: int = 1) -> None:
        """Let terms use these names.

        A combinator such as `flip` is only offered as a whole answer, since inside a term `fun` can
        do its work.
        """
        for each in components(names, self.environment, self.setting, penalty):
            each.cost *= cost
            each.penalty /= {"+": 4, "-": 2}.get(each.name, 1)
            if each.sketch.holes and is_combinator(each.signature):
                self.combinators.append(each)
            elif each.sketch.holes or each.signature.ground:
                self.reach.add(self.root, [each])

    def add_operators(self, known: Collection[str]) -> None:
        """Let terms use the usual operators of the question's types, but for those in `known`."""
        if isinstance(self.setting.assumptions, Program):
            texts = (_OPERATORS.get(form.name, "") for form in forms_in(self.types))
            names = sorted({name for text in texts for name in text.split()} - set(known))
            self.add_components(names, OPERATOR)

    def _of_a_variable(self, type_: Node) -> list[tuple[Template, LogicVar, str]]:
        """The templates that use a variable of this type: bare, called, or under projections.

        They are typed once for all variables of the type. So each comes with an unknown for the
        variable's name, and with the path of its projections, such as `.0.1`.
        """
        environment, name, found = extended(self.environment, [("v#", type_)]), LogicVar(), []
        pending = [(forms.VAR("v#"), "")]
        for term, path in pending:
            for each in (uses := uses_of(term, environment, self.setting)):
                open_ = rewrite(
                    each.sketch.term,
                    lambda part: forms.VAR(name) if part == forms.VAR("v#") else part,
                    into_ground=True,
                )
                each.penalty = PROJECTION * path.count(".")
                found.append((replace(each, sketch=replace(each.sketch, term=open_)), name, path))
            if uses and path.count(".") < _DEEPEST_PROJECTION:
                own = uses[0].signature.args[0]
                for index, each in enumerate(self.projections):
                    if form_of(each.signature.args[1]) is form_of(own):
                        pending.append((each.sketch.filled([term]), f"{path}.{index}"))
        return found

    def _variable(self, name: str, type_: Node) -> Iterator[Template]:
        """The templates that use the variable `name`."""
        for template, unknown, path in self._typed(type_):
            sketch = template.sketch
            term = replace(sketch, holes=(unknown,), binds=()).filled([name])
            uses = frozenset([name, name + path])
            yield replace(template, sketch=replace(sketch, term=term), uses=uses)

    def variable(self, name: str, type_: Node) -> list[Template]:
        """The templates that use a variable of the user's own, whose type has no unknown."""
        return list(self._variable(name, type_))

    def entered(self, type_: Node) -> tuple[Scope, Node]:
        """The scope of the body of a function of this type, and the type of that body."""
        scope = self.root
        while form_of(type_) is forms.ARROW and self.reach.goal(type_.args[0]).is_known:
            scope, type_ = self.reach.inside(scope, type_.args[0]), type_.args[1]
        return scope, type_

    def at(
        self, scope: Scope, type_: Term, cost: int, *, may_branch: bool = True
    ) -> Iterator[Candidate]:
        """The terms of a type at one cost.

        A `match` or an `if` comes last, as it is slow to find.
        """
        goal = self.reach.goal(type_)
        yield from self.candidates.of(self.reach.cell(scope, goal, cost))
        if may_branch:
            cell = self.reach.cell(scope, goal, cost, may_branch=True)
            yield from self.candidates.of(cell, [Kind.BRANCH])

    def combinators_of(self, type_: Node) -> Iterator[Node]:
        """The combinators whose own type is this one, up to the names of its variables."""
        opened = variant(with_unknowns(type_))
        for each in self.combinators:
            result, *holes = each.signature.args
            for hole in reversed(holes):
                result = forms.ARROW(hole, result)
            yield from [forms.VAR(each.name)] * are_equal(variant(result), opened)

    def written(self, body: Candidate, scope: Scope, recursive: str = "") -> Node:
        """Put a `fun` around `body` for each variable of `scope`, and choose readable names.

        If the body uses the name `recursive`, the whole becomes a `let rec`.
        """
        scopes = (
            inner for each in body.within() for own in each.scopes for inner in own.variables()
        )
        term = shortened(body.term, isinstance(self.setting.assumptions, Program))
        for each in reversed(scope.variables()):
            term = forms.LAM(each.name, term)
        if recursive in body.uses:
            term = forms.LET_REC(recursive, term, forms.VAR(recursive))
        types = {each.name: each.type for each in (*scopes, *scope.variables())}
        taken = value_names(self.environment, self.setting)
        return readably_named(term, {**types, recursive: forms.ARROW("", "")}, taken)


def shortened(term: Node, is_ocaml: bool) -> Node:
    """The term with `f` in place of each `fun x -> f x`, unless `f` is an operator with one
    operand.
    """
    args = tuple(shortened(arg, is_ocaml) if type(arg) is Node else arg for arg in term.args)
    if (
        is_ocaml
        and term.form is forms.LAM
        and args[1] in (x(forms.VAR(args[0])) for x in (forms.FST, forms.SND))
    ):
        return forms.VAR(args[1].form.name)
    if term.form is forms.LAM and args[1].form is forms.APP:
        name, (function, argument) = forms.VAR(args[0]), args[1].args
        head = function.args[0] if function.form is forms.APP else function
        is_infix = head.form is forms.VAR and not (head.args[0][0].isalpha() or "_" in head.args[0])
        if (
            argument == name
            and name not in distinct_nodes(function)
            and not (is_infix and head is not function)
        ):
            return function  # type: ignore[no-any-return]
    return term.with_args(args)


def readably_named(term: Node, types: Mapping[str, Term], taken: Iterable[str]) -> Node:
    """Replace each made-up name by one that suits its type, or by `_` if a pattern's is unused."""
    free = (node.args[0] for node in distinct_nodes(term) if node.form is forms.VAR)
    reserved = {*taken, *free}

    def visit(node: Term, names: dict[str, str]) -> Term:
        if type(node) is not Node:
            return names.get(node, node)
        bound = [node.args[slot] for slot, _ in node.form.binds]
        if node.form is ml.ARM:
            bound = [x.args[0] for x in distinct_nodes(node.args[0]) if x.form is forms.VAR]
            bound.sort(key=_number)
        inner = dict(names)
        for name in filter(is_fresh_name, bound):
            if node.form is ml.ARM and forms.VAR(name) not in distinct_nodes(node.args[1]):
                inner[name] = "_"
                continue
            free = (x for x in names_like(types.get(name)) if x not in reserved)
            inner[name] = next(x for x in free if x not in inner.values())
        if node.form is forms.VAR and names.get(node.args[0]) == "_":
            return ml.WILDCARD()
        return node.with_args(tuple(visit(arg, inner) for arg in node.args))

    return visit(term, {})  # type: ignore[no-any-return]


def _number(name: str) -> int:
    return int(name.partition("#")[2] or 0)
