"""The likeliest terms for one hole, from what is in scope there and what is still unused."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Node, Term, form_of, several, subterms
from hastype.engine.traversal import resolve, substituted, unknowns
from hastype.forward.holes import PROBE, Asked
from hastype.ocaml.files import Typed, TypedFile
from hastype.ocaml.syntax import forms as ml
from hastype.ocaml.syntax.scoping import bound_by, free_variables
from hastype.primitives.environments import extended, is_usable, unchain
from hastype.primitives.schemes import AXIOM
from hastype.syntax import forms
from hastype.syntax.names import distinct_nodes, numbered
from hastype.synthesis.candidates import CONSTANT, Candidate
from hastype.synthesis.ranking import Ranking, arguments_wanted
from hastype.synthesis.sketches import Kind, Sketch, call
from hastype.synthesis.space import FROM_A_MODULE, Space, is_value_name, module_names, value_names
from hastype.synthesis.templates import Template, components, parameters_of, templates_of
from hastype.systems.setting import Setting

UNUSED_SO_FAR, EACH_BINDER_AWAY, ALREADY_WRITTEN = 1.6, 0.02, 0.3
DEFINED_EARLIER, OF_AN_UNKNOWN_TYPE, NO_SMALLER_ARGUMENT = 0.15, 0.6, 1.5
_NOT_IN_THE_FILE = 0.8
_LITERALS = (forms.NUMBER, ml.FLOAT, ml.STRING, ml.CHAR)


def _free_unknowns(entry: Term) -> list[LogicVar]:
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
        self.around = _around(asked.probe, definition)
        self.recursive = {
            name: value for name, value in _recursive(self.around) if name in self.scope
        }

    def terms(
        self, setting: Setting, known: Sequence[str], modules: Sequence[str], enough: int
    ) -> Iterator[Node]:
        """`known` are the library's names that the file uses."""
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
        space = Space(setting, environment, [goal, *own])
        loose = [name for name, x in self.scope.items() if type(x) is LogicVar and counts[x] == 1]
        self._add_variables(space, types, loose)
        self._add_components(space, known, modules)
        scope, result = space.entered(goal)
        used = {x.args[0] for x in self._written() if x.form is forms.VAR}
        unused = (name for name in self.scope if name not in used and name[0] != "_")
        wanted = {**dict.fromkeys(unused, UNUSED_SO_FAR), **arguments_wanted(scope)}
        # A variable that only the hole's type mentions may become whatever the filling makes it.
        fixed = {
            x for type_ in (*plain, *parameters_of(self.type)[0]) for x in unknowns([type_], {})
        }
        looser = substituted(
            parameters_of(self.type)[1], {x: rigid[x] for x in fixed & rigid.keys()}
        )
        goals = [result, *[looser] * any(unknowns([looser], {}))]
        ranking = Ranking(space, scope, goals, wanted, (), enough, self._recursion)
        yield from (space.written(each, scope) for each in ranking)

    def _written(self) -> list[Node]:
        """The terms of the definition, less its patterns."""
        nodes = [self.definition]
        for node in nodes:
            skipped = node.form in (ml.ARM, ml.EQUALS)
            nodes += (arg for arg in node.args[skipped:] if type(arg) is Node)
        return nodes

    def _add_variables(self, space: Space, types: dict[str, Node], loose: list[str]) -> None:
        written, found = set(self._written()), []
        for distance, (name, type_) in enumerate(reversed(types.items())):
            if type_.form is forms.SCHEME:
                own = [
                    replace(x, uses=frozenset([name]))
                    for x in components([name], space.environment, space.setting)
                ]
            else:
                own = space.variable(name, type_)
            if name in loose:  # nothing fixes its type yet, so it may be anything, or a function
                for use in (Sketch(Kind.VARIABLE, forms.VAR(name)), call(forms.VAR(name), 1)):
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
        setting, taken = space.setting, {*self.scope, PROBE}
        earlier = value_names(self.outer, setting)
        paths = {name.rpartition(".")[0] for name in known if name[0].isupper()}
        groups = (
            (earlier, DEFINED_EARLIER),
            (known, DEFINED_EARLIER),
            (module_names(modules, setting), FROM_A_MODULE),
            (
                module_names(sorted(paths & {"List", "String", "Array", "Option"}), setting),
                _NOT_IN_THE_FILE,
            ),
        )
        for names, penalty in groups:
            space.add_components([name for name in names if name not in taken], penalty)
            taken.update(names)
        space.add_operators(taken)

    def _recursion(self, candidate: Candidate) -> float | None:
        """A recursive call on the function's own parameters never ends."""
        penalty = 0.0
        for each in candidate.within() if not candidate.uses.isdisjoint(self.recursive) else ():
            if each.template is not None and each.parts and each.template.name in self.recursive:
                parameters = _parameters(self.recursive[each.template.name])
                given = [part.term for part in each.parts]
                if given == [forms.VAR(name) for name in parameters]:
                    return None
                others = (x for x in each.parts if x.kind is not Kind.BUILDER)
                is_smaller = any(x.parts or x.uses - {*parameters, *self.recursive} for x in others)
                penalty += NO_SMALLER_ARGUMENT * (not is_smaller)
        return penalty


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


def _last_place(bindings: list[tuple[Term, Term]], name: str) -> int:
    return max(index for index, (bound, _) in enumerate(bindings) if bound == name)


def _around(probe: Node, whole: Node) -> list[Node]:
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
    names: list[str] = []
    while function.form in (forms.LAM, forms.LAM_TYPED, ml.SCOPED, forms.ANNOTATED):
        names += function.args[:1] if function.form.binds else ()
        function = function.args[0 if function.form is forms.ANNOTATED else -1]
    return names
