"""`inhabit --best` and `inhabit --example`."""

from collections.abc import Iterator, Sequence

from toolz import unique

from hastype.backward.examples import Example
from hastype.engine.terms import Node, Term
from hastype.engine.traversal import resolve
from hastype.forward.infer import holds
from hastype.primitives.environments import visible
from hastype.primitives.schemes import with_unknowns
from hastype.syntax.source import Source, invalid
from hastype.synthesis.behaviour import Inputs
from hastype.synthesis.ranking import Ranking, arguments_wanted
from hastype.synthesis.refinement import Refinement
from hastype.synthesis.space import FROM_A_MODULE, Space, module_names, value_names
from hastype.systems.setting import Setting


def ground_types(environment: Term, setting: Setting) -> list[Term]:
    """The types of up to 20 values that are not polymorphic, whose constructors are of use too."""
    state = setting.system.search(setting.budget).start()
    names = set(value_names(environment, setting))
    entries = (
        resolve(entry, state) for name, entry in visible(environment, state) if name in names
    )
    return [
        each for each in entries if each.form.sort == "type" and each.form.name != "type schemes"
    ][:20]


class BestTerms:
    """Iterates over the likeliest terms of a type.

    `idle` names the components that are left out, since they cannot be run on the examples.
    """

    def __init__(
        self,
        type_: Node,
        setting: Setting,
        modules: Sequence[str] = (),
        examples: Sequence[Example] = (),
        enough: int = 5,
    ) -> None:
        if setting.system.grammar is not None:
            raise invalid("`--best` needs the built-in functions, and this system has a grammar")
        self.type, self.setting, self.examples, self.enough = type_, setting, examples, enough
        self.goal = with_unknowns(type_, variables=False)
        own, library = value_names(setting.environment, setting), module_names(modules, setting)
        cannot_run = setting.assumptions.cannot_run
        self.idle = [name for name in own if examples and cannot_run(name)]
        types = [self.goal, *ground_types(setting.environment, setting)]
        self.space = Space(setting, setting.environment, types)
        for names, penalty in ((own, 0), (library, FROM_A_MODULE)):
            usable = [name for name in names if not (examples and cannot_run(name))]
            self.space.add_components(usable, penalty)
        self.space.add_operators([*own, *library])

    def __iter__(self) -> Iterator[Node]:
        """Each term is typed again by the rules, as a whole."""
        setting = self.setting
        for term in unique(self._found()):
            with setting.budget.with_grace():
                is_typed = holds(term, self.type, Source(""), setting)
            if is_typed:
                yield term

    def _found(self) -> Iterator[Node]:
        space = self.space
        for each in space.combinators_of(self.goal):
            yield from [each] * all(example.holds(each) for example in self.examples)
        if self.examples:
            yield from Refinement(space, self.goal, self.examples)
            return
        scope, result = space.entered(self.goal)
        rows = Inputs(space).rows({each.name: each.type for each in scope.variables()})
        ranking = Ranking(space, scope, [(result, 0)], arguments_wanted(scope), rows, self.enough)
        yield from (space.written(each, scope) for each in ranking)
