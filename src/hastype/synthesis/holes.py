"""The likeliest terms for one hole, from what is in scope there and what is still unused."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise, zip_longest

from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Node, Term, form_of, several, subterms
from hastype.engine.traversal import resolve, substituted, unknowns
from hastype.forward.holes import PROBE, Asked
from hastype.ocaml.files import Typed, TypedFile
from hastype.ocaml.syntax import forms as ml
from hastype.ocaml.syntax.scoping import bound_by, free_variables, scopes_of
from hastype.primitives.environments import extended, is_usable, unchain
from hastype.primitives.schemes import AXIOM
from hastype.syntax import forms
from hastype.syntax.names import distinct_nodes, numbered
from hastype.synthesis.candidates import CONSTANT, Candidate
from hastype.synthesis.ranking import Ranking, arguments_wanted
from hastype.synthesis.sketches import Kind, Sketch, call
from hastype.synthesis.space import (
    FROM_A_MODULE,
    Space,
    is_value_name,
    module_names,
    shortened,
    value_names,
)
from hastype.synthesis.templates import Template, components, parameters_of, templates_of
from hastype.systems.setting import Setting

UNUSED_SO_FAR, EACH_BINDER_AWAY, ALREADY_WRITTEN = 2.2, 0.02, 0.3
DEFINED_EARLIER, OF_AN_UNKNOWN_TYPE, NO_SMALLER_ARGUMENT = 0.15, 0.5, 2.5
_USUAL_MODULES = {"List", "String", "Array", "Option"}
LESS_GENERAL, OUT_OF_ORDER, CHANGED_ARGUMENT = 1.2, 0.6, 0.3
_COMMUTING = ("+", "*", "+.", "*.", "=", "&&", "||", "max", "min")
_COMPARING, ODD = ("=", "<>", "<", "<=", ">", ">=", "==", "!=", "compare"), 1.0
_SHRINKING = ("-", "/", "+", "mod", "pred", "List.tl")
"""Functions whose result is taken to be a step toward the end of a recursion."""

_LITERALS = (forms.NUMBER, ml.FLOAT, ml.STRING, ml.CHAR)


def _free_unknowns(entry: Term) -> list[LogicVar]:
    """The unknowns of a type or a scheme that it does not quantify."""
    own = entry.args[0].args if form_of(entry) is forms.SCHEME else ()
    return [each for each in unknowns([entry], {}) if each not in own]


class Place:
    """A hole in `definition`, which was typed under `outer`. `scope` has the local variables.

    A type variable of the definition is rigid here, so that a filling keeps it as general.
    """

    def __init__(self, asked: Asked, definition: Node, outer: Term, state: State) -> None:
        self.asked, self.definition, self.outer = asked, definition, outer
        bindings = unchain(asked.environment, state)[0][len(unchain(outer, state)[0]) :]
        entries = {name: resolve(entry, state) for name, entry in bindings}
        self.scope = {
            name: entry.args[0] if form_of(entry) is AXIOM else entry
            for name, entry in sorted(entries.items(), key=lambda x: _last_place(bindings, x[0]))
            if is_usable(name, entry) and name != PROBE and is_value_name(name)
        }
        self.type = resolve(asked.type, state)
        self.around = _path_to(asked.probe, definition)
        self.recursive = {
            name: value for name, value in _recursive(self.around) if name in self.scope
        }

    def terms(
        self, setting: Setting, known: Sequence[str], modules: Sequence[str], enough: int
    ) -> Iterator[Node]:
        """The likeliest terms for this hole. `known` has the library's names that the file uses."""
        plain = [x for name, x in self.scope.items() if name not in self.recursive]
        counts = Counter(
            x for entry in (*plain, self.type) for x in subterms(entry) if type(x) is LogicVar
        )
        free = [x for entry in (self.type, *self.scope.values()) for x in _free_unknowns(entry)]
        rigid = {
            x: forms.TYPE_VAR(name)
            for x, name in zip(dict.fromkeys(free), numbered(["t#"]), strict=False)
        }
        types = {name: substituted(entry, rigid) for name, entry in self.scope.items()}
        goal = substituted(self.type, rigid)
        environment = extended(self.outer, types.items())
        own = [x for x in types.values() if form_of(x) is not forms.SCHEME]
        space = Space(
            setting,
            environment,
            [goal, *own, *[forms.LIST(forms.INT())] * (type(self.type) is LogicVar)],
        )
        unused = self._unused()
        loose = {
            name: counts[x] == 1
            for name, x in self.scope.items()
            if type(x) is LogicVar and (counts[x] == 1 or name in unused or x is self.type)
        }
        self._add_variables(space, types, loose)
        self._add_components(space, known, modules)
        scope, result = space.entered(goal)
        wanted = {**dict.fromkeys(unused, UNUSED_SO_FAR), **arguments_wanted(scope)}
        for name in self.recursive:  # an unused variable of a parameter's type invites a call
            if not {types[each] for each in unused}.isdisjoint(
                filter(_is_data, parameters_of(types[name])[0])
            ):
                wanted[name] = UNUSED_SO_FAR
        # A type variable that occurs only in the hole's type may be fixed by the filling.
        fixed = {
            x for type_ in (*plain, *parameters_of(self.type)[0]) for x in unknowns([type_], {})
        }
        looser = substituted(
            parameters_of(self.type)[1], {x: rigid[x] for x in fixed & rigid.keys()}
        )
        goals = [(result, 0.0), *[(looser, 0.0)] * any(unknowns([looser], {}))]
        if (loosest := parameters_of(self.type)[1]) != looser:
            goals.append((loosest, LESS_GENERAL))
        if type(loosest) is LogicVar:
            lists = (forms.LIST(types[name]) for name in unused if name in loose)
            goals += ((each, LESS_GENERAL) for each in (forms.INT(), *lists))
        ranking = Ranking(space, scope, goals, wanted, (), enough, self._penalty)
        if scope is not space.root:  # where a function is wanted, a bare name may do
            names = space.candidates.of(
                space.reach.cell(space.root, space.reach.goal(self.type), 0), [Kind.VARIABLE]
            )
            fitting = (
                x
                for x in names
                if x.penalty < OF_AN_UNKNOWN_TYPE and x.uses.isdisjoint(self.recursive)
            )
            yield from (
                x.term
                for x in sorted(fitting, key=lambda x: (x.uses.isdisjoint(unused), x.penalty))
            )
        yield from (shortened(space.written(each, scope), is_ocaml=False) for each in ranking)

    def _unused(self) -> list[str]:
        """The local variables that nothing in their scope uses yet."""
        is_used: dict[str, bool] = {}
        for node, child in pairwise(self.around):
            names = [x for inner, bound in scopes_of(node) if inner is child for x in bound]
            free = {each.args[0] for each in free_variables(child)} if names else set()
            is_used |= {name: name in free for name in names}
        return [x for x in self.scope if not is_used.get(x, True) and not x.startswith("_")]

    def _written(self) -> list[Node]:
        """The subterms of the definition, without its patterns."""
        nodes = [self.definition]
        for node in nodes:
            skipped = node.form in (ml.ARM, ml.EQUALS)
            nodes += (arg for arg in node.args[skipped:] if type(arg) is Node)
        return nodes

    def _add_variables(self, space: Space, types: dict[str, Node], loose: dict[str, bool]) -> None:
        """Let terms use the local variables, and the literals that the definition already has."""
        written, found = set(self._written()), []
        for distance, (name, type_) in enumerate(reversed(types.items())):
            if type_.form is forms.SCHEME:
                own = [
                    replace(x, uses=frozenset([name]))
                    for x in components([name], space.environment, space.setting)
                ]
            else:
                own = space.variable(name, type_)
            if name in loose:  # its type is still unknown, so it may have any type
                uses = Sketch(Kind.VARIABLE, forms.VAR(name)), call(forms.VAR(name), 1)
                for use in uses[: 1 + loose[name]]:
                    signature = several(*(LogicVar() for _ in range(1 + len(use.holes))))
                    own.append(
                        Template(
                            use, signature, len(use.holes), OF_AN_UNKNOWN_TYPE, frozenset([name])
                        )
                    )
            for each in own:
                is_repeated = len(each.uses) > 1 and each.sketch.term in written
                each.penalty += EACH_BINDER_AWAY * distance + ALREADY_WRITTEN * is_repeated
                each.name = name
            found += own
        literals = {x for x in written if x.form in _LITERALS} - {
            x.sketch.term for x in space.forms
        }
        sketches = (
            Sketch(Kind.CONSTANT, x.form(*x.args)) for x in sorted(literals, key=lambda x: x.args)
        )
        found += (
            replace(x, penalty=CONSTANT)
            for x in templates_of(sketches, space.environment, space.setting)
        )
        space.reach.add(space.root, found)

    def _add_components(self, space: Space, known: Sequence[str], modules: Sequence[str]) -> None:
        """Let terms use earlier definitions, the library's values and the operators."""
        setting, taken = space.setting, {*self.scope, PROBE}
        earlier = value_names(self.outer, setting)
        paths = {name.rpartition(".")[0] for name in known if name[0].isupper()}
        groups = (
            (earlier, DEFINED_EARLIER, 1),
            (known, DEFINED_EARLIER, 1),
            (module_names(modules, setting), FROM_A_MODULE, 1),
            (module_names(sorted(paths & _USUAL_MODULES), setting), FROM_A_MODULE, 2),
        )
        for names, penalty, cost in groups:
            space.add_components([name for name in names if name not in taken], penalty, cost)
            taken.update(names)
        space.add_operators(taken)

    def _penalty(self, candidate: Candidate) -> float | None:
        """The penalty for doubtful recursion, odd comparisons, and operands in an unusual order.

        A recursive call that the hole is an argument of counts too. None leaves the term out: it
        has a recursive call that changes no argument.
        """
        name, given = _call(self.around, candidate.term)
        calls = [(name, given)] if name in self.recursive else []
        penalty, order = 0.0, list(self.scope)
        for each in candidate.within():
            own = each.template.name if each.template and each.parts else ""
            if own in self.recursive:
                calls.append((own, [part.term for part in each.parts]))
            is_odd = own in _COMPARING and each.parts[0].uses & self._structured
            penalty += ODD * bool(is_odd or each.kind is Kind.BRANCH)
            if own in _COMMUTING:
                places = [
                    min(map(order.index, part.uses & self._data), default=99) for part in each.parts
                ]
                penalty += OUT_OF_ORDER * (places != sorted(places))
        for name, given in calls:
            parameters = _parameters(self.recursive[name])
            changed = [x for x, own in zip_longest(given, parameters) if x and x != forms.VAR(own)]
            if not changed:
                return None
            names = (
                _call([x], x)[0] if x.form is forms.APP else x.args[0]
                for x in changed
                if x.form in (forms.APP, forms.VAR)
            )
            is_smaller = any(
                x in _SHRINKING or (x in self._data and x not in parameters) for x in names
            )
            penalty += NO_SMALLER_ARGUMENT * (not is_smaller) + CHANGED_ARGUMENT * (
                len(changed) - 1
            )
        return penalty

    @cached_property
    def _structured(self) -> set[str]:
        """The local variables that are no number, character or string, and so are
        odd to compare.
        """
        plain = (None, forms.INT, *(forms.named_type(x, 0) for x in ("float", "char", "string")))
        return {name for name, type_ in self.scope.items() if form_of(type_) not in plain}

    @cached_property
    def _data(self) -> set[str]:
        """The local variables that are not functions."""
        return {name for name, type_ in self.scope.items() if form_of(type_) is not forms.ARROW}


def _call(path: list[Node], last: Node) -> tuple[str, list[Node]]:
    """The name and the arguments of the call that the end of `path` is, or is an argument of.

    `last` is put in place of that argument. The name is empty if this is no call of a name.
    """
    top = len(path) - 1
    if top and path[top - 1].form is forms.APP and path[top - 1].args[1] is path[top]:
        top -= 1
        while top and path[top - 1].form is forms.APP and path[top - 1].args[0] is path[top]:
            top -= 1
    function, given = path[top], list[Node]()
    while function.form is forms.APP:
        given.insert(0, last if function.args[1] is path[-1] else function.args[1])
        function = function.args[0]
    return function.args[0] if function.form is forms.VAR and given else "", given


def places_in(file: TypedFile) -> dict[Place, Typed]:
    """Each hole of a file, in order, with its definition."""
    return {
        Place(asked, each.term, each.before, file.state): each
        for each in file.definitions
        for asked in each.holes
    }


def library_names(terms: Sequence[Node], setting: Setting) -> list[str]:
    """The values of the library that these terms use."""
    find = getattr(setting.assumptions, "find", lambda _: None)
    names = dict.fromkeys(each.args[0] for term in terms for each in free_variables(term))
    return [name for name in names if find(name) is not None]


def _is_data(type_: Term) -> bool:
    return form_of(type_) not in (None, forms.TYPE_VAR, forms.ARROW, forms.INT, forms.BOOL)


def _last_place(bindings: list[tuple[Term, Term]], name: str) -> int:
    """The position of the latest binding of a name."""
    return max(index for index, (bound, _) in enumerate(bindings) if bound == name)


def _path_to(probe: Node, whole: Node) -> list[Node]:
    """The nodes from the root down to a hole."""
    parents = {id(arg): node for node in distinct_nodes(whole) for arg in node.args}
    path = [probe]
    while id(path[-1]) in parents:
        path.append(parents[id(path[-1])])
    return path[::-1]


def _recursive(path: list[Node]) -> Iterator[tuple[str, Node]]:
    """Each function of a `let rec` that the path goes through, with its definition."""
    is_recursive = False
    for node, child in pairwise(path):
        if node.form is forms.LET_REC and child is node.args[1]:
            yield node.args[0], child
        elif node.form in (ml.LET_REC_ALL, ml.LET_ALL):
            is_recursive = node.form is ml.LET_REC_ALL and child is node.args[0]
        elif node.form is ml.EQUALS and is_recursive:
            yield from ((name, child) for name in bound_by(node.args[0]))


def _parameters(function: Node) -> list[str]:
    """The names of the leading parameters of a function."""
    names: list[str] = []
    while function.form in (forms.LAM, forms.LAM_TYPED, ml.SCOPED, forms.ANNOTATED):
        names += function.args[:1] if function.form.binds else ()
        function = function.args[0 if function.form is forms.ANNOTATED else -1]
    return names
