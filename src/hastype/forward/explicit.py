"""Between implicit and explicit polymorphism: erasure, rank, and elaboration into System F."""

from toolz import groupby
from unification import unify

from hastype.engine.derivations import Recorder, Use, uses
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Node, Term, fresh_name
from hastype.engine.traversal import Recursion, resolve, rewrite, substituted, trampoline, unknowns
from hastype.forward import infer
from hastype.primitives.environments import types_of
from hastype.primitives.schemes import AXIOM, with_unknowns
from hastype.syntax import forms
from hastype.syntax.names import distinct_nodes
from hastype.syntax.source import Source, invalid
from hastype.systems import defaults
from hastype.systems.compiler import metas
from hastype.systems.loader import load
from hastype.systems.setting import Setting
from hastype.systems.system import CompiledSystem

_RAISING_RANK = (forms.FORALL, forms.EXISTS, forms.INTERSECTION)


def needs_built_in(command: str, system: CompiledSystem | None) -> None:
    """Refuse a system whose forms the command knows nothing of."""
    if system is not None and system.grammar is not None:
        raise invalid(
            f"`{command}` works on the built-in terms and types, "
            f"and the system {system.name} has its own grammar"
        )


def erase(term: Node, *, partial: bool = False) -> Node:
    """Drop every type. A partial erasure drops only the arguments of type applications."""

    def erased(part: Term) -> Term:
        while not partial and part.form in (forms.TYPE_LAM, forms.TYPE_APP, forms.ANNOTATED):
            part = part.args[-1 if part.form is forms.TYPE_LAM else 0]
        if partial and part.form is forms.TYPE_APP:
            return part.with_args((part.args[0], forms.TYPE_HOLE()))
        if not partial and part.form is forms.LAM_TYPED:
            return forms.LAM(part.args[0], part.args[2], span=part.span)
        return part

    whole: Node = rewrite(term, lambda p: erased(p) if type(p) is Node else p, into_ground=True)
    return whole


def rank(type_: Node) -> int:
    """The rank of a type: 0 with no quantifier, else 1 more than the most arrows that one is left
    of.
    """
    highest, pending = 0, [(type_, 1)]
    while pending:
        part, depth = pending.pop()
        if type(part) is Node:
            highest = max(highest, depth * (part.form in _RAISING_RANK))
            pending += [
                (arg, depth + (part.form is forms.ARROW and not slot))
                for slot, arg in enumerate(part.args)
            ]
    return highest


def elaborate(term: Node, source: Source, setting: Setting) -> tuple[Node, Node]:
    """The System F term that a derivation in `hm` stands for, and its type."""
    target = load(defaults.ELABORATED).vocabulary
    for node in distinct_nodes(term):
        if node.form.sort == forms.TERM and not target.supports(node.form):
            raise source.error(f"the system system-f has no rule for {node.form.name}", node.span)
    infer.infer(term, source, setting)
    type_ = LogicVar()
    search = setting.system.search(setting.budget, Recorder())
    state = search.first(
        search.start(), setting.system.goal(setting.environment, with_unknowns(term), type_)
    )
    assert state is not None
    return _Elaboration(setting, state).whole(type_)


class _Elaboration:
    """Reads the finished derivation. Each variable that is generalised gets a `Λ`."""

    def __init__(self, setting: Setting, state: State) -> None:
        self.state = state
        self.names: dict[LogicVar, Node] = {}
        typings = (use for use in uses(state) if use.relation is setting.system.typing)
        self.premises: dict[int, list[Use]] = groupby(lambda use: id(use.parent), typings)

    def whole(self, type_: Term) -> tuple[Node, Node]:
        own = self.bind(list(unknowns([type_], self.state.table())))
        term, written = trampoline(self.term(self.premises[id(None)][0])), self.written(type_)
        for name in reversed(own):
            term, written = (
                form(name, forms.STAR(), body)
                for form, body in ((forms.TYPE_LAM, term), (forms.FORALL, written))
            )
        return term, written

    def bind(self, variables: list[LogicVar]) -> list[str]:
        """Give each variable a new name, for a `Λ` to bind."""
        self.names |= {variable: forms.TYPE_VAR(fresh_name()) for variable in variables}
        return [self.names[variable].args[0] for variable in variables]

    def written(self, type_: Term) -> Term:
        """A type as an annotation.

        A variable that nothing generalises may be any type, so is `Unit`.
        """
        unit = forms.UNIT_TYPE()
        return rewrite(
            resolve(type_, self.state),
            lambda p: self.names.get(p, unit) if type(p) is LogicVar else p,
        )

    def arguments(self, name: str, environment: Term, instance: Term) -> list[Term]:
        """What the quantified variables of a name stand for in one instance of its scheme."""
        scheme = self.state.walk(types_of(name, environment, self.state)[0][-1])
        if type(scheme) is Node and scheme.form is AXIOM:
            scheme = scheme.args[0]
        if type(scheme) is not Node or scheme.form is not forms.SCHEME:
            return []
        new = {variable: LogicVar() for variable in scheme.args[0].args}
        matched = unify(substituted(scheme.args[1], new), instance, self.state)
        return [resolve(variable, matched) for variable in new.values()]

    def term(self, use: Use) -> Recursion[Node]:
        environment, node, type_ = use.args
        node, premises = self.state.walk(node), self.premises.get(id(use), [])
        if node.form is forms.VAR:
            for argument in self.arguments(node.args[0], environment, type_):
                node = forms.TYPE_APP(node, self.written(argument))
            return node  # type: ignore[no-any-return]
        if node.form is forms.LET:
            definition, body = premises
            outer = dict(self.names) if self.names else {}
            own = self.bind(self.arguments(node.args[0], body.args[0], definition.args[2]))
            value = yield self.term(definition)
            self.names = outer
            for name in reversed(own):
                value = forms.TYPE_LAM(name, forms.STAR(), value)
            rest = yield self.term(body)
            whole: Node = forms.LET(node.args[0], value, rest)
            return whole
        parts = []
        for premise in premises:
            parts.append((yield self.term(premise)))  # noqa: PERF401
        if node.form in (forms.LAM, forms.LAM_TYPED):
            return forms.LAM_TYPED(
                node.args[0], self.written(self.state.walk(type_).args[0]), parts[0]
            )
        args = [
            parts.pop(0) if sort == forms.TERM else self.written(arg) if sort == forms.TYPE else arg
            for sort, arg in zip(node.form.slots, node.args, strict=True)
        ]
        # `nil` and `inl e` do not show all of their type, so it is written beside them.
        told = metas(arg for _, goal in use.clause.body for arg in goal)
        built: Node = node.form(*args)
        return (
            built
            if metas(use.clause.head[2:]) <= told
            else forms.ANNOTATED(built, self.written(type_))
        )
