"""Takes out of a signature the types that nothing outside it can name.

These are the types of a functor's argument that has no name, those of an `open struct … end`, and
included ones that a later item hides. A declared type that mentions one loses its definition.
A value or an exception that mentions one is an error.
"""

from collections.abc import Iterable, Mapping

from hastype.engine.state import State
from hastype.engine.terms import Node, Span, Term
from hastype.ocaml.datatypes import Datatype, declared_type, inline_record
from hastype.ocaml.modules.copying import Copier
from hastype.ocaml.modules.signatures import Module, key_of, parts_of
from hastype.ocaml.syntax import module_forms as mf
from hastype.syntax.names import distinct_nodes
from hastype.syntax.rejections import BadDeclaration
from hastype.syntax.source import Misplaced


def applied_to_nameless(functor: Module, argument: Module, state: State) -> Node:
    """The result of a functor, for an argument such as `struct … end`."""
    parameter, result = functor.signature.args
    hider = _Hider(state, [argument, *(part for _, part in argument.parts())], {})
    hider.pair(parameter.args[0], argument)
    return hider.signature(result)


def without(hidden: list[Node], signature: Node, spans: Mapping[str, Span], state: State) -> Node:
    """The signature, with no mention of the `hidden` components. `spans` places its own."""
    if not (nameless := [part for _, part in parts_of(hidden)]):
        return signature
    hider = _Hider(state, nameless, spans)
    copy = hider.signature(signature)
    return copy if hider.has_changed else signature


class _Hider(Copier):
    def __init__(
        self, state: State, nameless: Iterable[Datatype | Module], spans: Mapping[str, Span]
    ) -> None:
        super().__init__(state)
        self.nameless, self.spans = set(nameless), spans
        self.has_changed = False
        self.around: list[Node] = []  # the components that are being copied, the outermost first
        self.is_parameter = False  # whether they are inside what a functor asks for
        self.abbreviated: set[Datatype] = set()  # the nameless types that some type stood for

    def _parameter(self, old: Module) -> Module:
        self.is_parameter = not self.is_parameter
        new = super()._parameter(old)
        self.is_parameter = not self.is_parameter
        return new

    def _component(self, component: Node, actual: Module | None) -> Node:
        self.around.append(component)
        copy = super()._component(component, actual)
        if copy.form in (mf.VAL, mf.EXTERNAL, mf.EXCEPTION) and (lost := self._lost(copy.args[1])):
            raise self._error(lost)
        if copy.form is mf.ALIAS and self._is_nameless(copy.args[1].args[0].original):
            module, self.has_changed = self._own(component.args[1].args[0]), True
            module.same_as = None
            copy = mf.SUBMODULE(copy.args[0], module.node)
        self.around.pop()
        return copy

    def _fill(self, old: Datatype) -> None:
        super()._fill(old)
        new = self.types[old.form]
        if new.is_inline:
            return
        if lost := self._lost(new.expansion):
            self._check_can_forget(new, lost)
            self.abbreviated.add(lost)
            new.expansion, new.is_made_abstract = None, True
            self._fill_members(old)  # their result is now the type itself
        if lost := self._lost(*(member.signature for member in new.members.values())):
            self._check_can_forget(new, lost)
            new.members = {}
            new.declaration = new.declaration._replace(constructors=None, fields=None)

    def _check_can_forget(self, datatype: Datatype, lost: Datatype) -> None:
        """A functor may promise less than it gives, but may not ask for less than it needs."""
        self.has_changed = True
        if self.is_parameter or self._is_in_module_type():
            raise self._error(lost, datatype.declaration.name)

    def _is_in_module_type(self) -> bool:
        return any(each.form is mf.MODULE_TYPE for each in self.around)

    def _lost(self, *types: Term) -> Datatype | None:
        """The first nameless type that they mention, if there is one."""
        for node in (node for each in types for node in distinct_nodes(each)):
            if record := inline_record(node):
                if lost := self._lost(*(x.signature.args[1] for x in record.members.values())):
                    return lost
            elif datatype := declared_type(node.form):
                is_of_nameless = datatype.instance and self._is_nameless(datatype.instance[0])
                if datatype in self.nameless or is_of_nameless:
                    return datatype
        return None

    def _is_nameless(self, module: Module) -> bool:
        """`F(X)` has no name if `F` or `X` has none."""
        return module in self.nameless or any(map(self._is_nameless, module.applied or ()))

    def _error(self, lost: Datatype, *type_name: str) -> Misplaced:
        """For the innermost component that is being copied, or for a type inside it."""
        names = [each.args[0] for each in self.around if type(each.args[0]) is str]
        path, name = ".".join([*names, *type_name]), lost.form.name
        span = self.spans.get(key_of(self.around[0])) if self.around else None
        cause = f"`{path}` mentions the type `{name}`, which has no name outside"
        if self._is_in_module_type():
            return Misplaced(f"abstract module types are not supported, and {cause}", span)
        if lost in self.abbreviated and not self.is_parameter:
            # OCaml accepts this if its unifications happen to leave the abbreviation there.
            return Misplaced(
                f"{cause} but for an abbreviation; that is not supported, "
                f"so annotate `{path}` or name the module",
                span,
            )
        message = f"the type of `{path}` would take the type `{name}` out of its scope"
        return BadDeclaration(message, span)
