"""Sketches with their types, which the rules of the system give."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from hastype.engine.terms import LogicVar, Node, Term, form_of, fresh_name, several
from hastype.engine.traversal import resolve, unknowns
from hastype.primitives.environments import extended
from hastype.syntax import forms
from hastype.syntax.names import forms_in
from hastype.syntax.rejections import OutOfScope
from hastype.synthesis.sketches import Kind, Sketch, applied, call
from hastype.systems.setting import Setting

_STEPS = 2_000
_MOST_ARGUMENTS = 6


@dataclass(eq=False)
class Template:
    """A sketch with its types.

    `signature` has the type of the whole, and then the type of each hole. A hole under binders has
    a function type, from the types of the bound names. `uses` has the variables in the sketch.
    `cost` bounds the search, and `penalty` only affects the ranking.
    """

    sketch: Sketch
    signature: Node
    cost: int
    penalty: float = 0
    uses: frozenset[str] = frozenset()
    name: str = ""

    @property
    def kind(self) -> Kind:
        return self.sketch.kind


def signature_of(sketch: Sketch, environment: Term, setting: Setting) -> Node | None:
    """The signature that the rules give a sketch, or None if they give none in a few steps.

    Each hole is filled with a new variable, applied to the names that are bound there.
    """
    probes = {fresh_name(): LogicVar() for _ in sketch.holes}
    names = [[fresh_name() for _ in bound] for bound in sketch.binds]
    parts = [
        applied(forms.VAR(x), map(forms.VAR, own)) for x, own in zip(probes, names, strict=True)
    ]
    term, result = sketch.filled(parts, names), LogicVar()
    with setting.budget.portion(_STEPS) as budget:
        search = setting.system.search(budget)
        goal = setting.system.typing, (extended(environment, probes.items()), term, result), None
        try:
            state = search.first(search.start(), goal)
        except OutOfScope:
            return None
        return None if state is None else resolve(several(result, *probes.values()), state)
    return None


def templates_of(
    sketches: Iterable[Sketch], environment: Term, setting: Setting
) -> Iterator[Template]:
    """The sketches that have a type. Each costs 1, but for constants and tuples, which are free."""
    for each in sketches:
        if (signature := signature_of(each, environment, setting)) is not None:
            is_tuple = each.kind is Kind.BUILDER and "×" in signature.args[0].form.name
            is_tuple = is_tuple or each.term.form.name.startswith("`prepend")
            yield Template(each, signature, int(bool(each.holes) and not is_tuple))


def parameters_of(type_: Term) -> tuple[list[Term], Term]:
    """The types of the parameters of a curried function, and that of its result."""
    parameters = []
    while form_of(type_) is forms.ARROW:
        parameters.append(type_.args[0])
        type_ = type_.args[1]
    return parameters, type_


def uses_of(term: Node, environment: Term, setting: Setting) -> list[Template]:
    """The template of a term by itself and, if it is a function, of its call with all arguments."""
    bare = Sketch(Kind.VARIABLE, term)
    if (signature := signature_of(bare, environment, setting)) is None:
        return []
    found = [Template(bare, signature, 0)]
    if 0 < (count := len(parameters_of(signature.args[0])[0])) <= _MOST_ARGUMENTS:
        whole = signature_of(full := call(term, count), environment, setting)
        found += [] if whole is None else [Template(full, whole, 1)]
    return found


def never_returns(signature: Node) -> bool:
    """Whether its result may have any type, whatever it is given, as that of `failwith` may."""
    result, *given = signature.args
    return type(result) is LogicVar and result not in set(unknowns(given, {}))


def is_combinator(signature: Node) -> bool:
    """Whether its type has only variables, arrows and pairs, so that `fun` can say the same."""
    return forms_in([signature]) <= {signature.form, forms.ARROW, forms.PRODUCT}


def components(
    names: Sequence[str], environment: Term, setting: Setting, penalty: float = 0
) -> Iterator[Template]:
    """For each name, the template of its full call, or of the bare name if it is no function."""
    for name in names:
        for each in uses_of(forms.VAR(name), environment, setting)[-1:]:
            if not never_returns(each.signature):
                each.penalty, each.name = penalty, name
                yield each
