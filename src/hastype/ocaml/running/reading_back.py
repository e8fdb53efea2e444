"""Turns a value back into a term that a program could hold, with no cells or environments."""

from hastype.engine.terms import Node, Term
from hastype.engine.traversal import Recursion, trampoline
from hastype.ocaml.running import sources, values
from hastype.ocaml.running.machine import Machine
from hastype.ocaml.running.words import (
    CELLS,
    CLOSURE,
    FORCED,
    MUTABLE,
    PRIMITIVE,
    RECURSIVE,
    SUSPENDED,
)
from hastype.ocaml.syntax import forms as ml
from hastype.ocaml.syntax.scoping import free_variables
from hastype.primitives.evaluation import CannotRun
from hastype.syntax import forms


def identity(value: Node) -> object:
    """A key for a value.

    Each lookup of a recursive function makes a closure, and all share a key.
    """
    return tuple(map(id, value.args)) if value.form is CLOSURE else id(value)


class Reader:
    """Reads values back. Where a value contains itself, the inner occurrence becomes a hole.

    Functions are left as they are unless it `reads_functions`, and cells unless it `reads_cells`.
    """

    def __init__(self, machine: Machine, reads_functions: bool, reads_cells: bool = True) -> None:
        self.machine, self.reads_functions, self.reads_cells = machine, reads_functions, reads_cells
        self.done: dict[object, tuple[Node, Node]] = {}

    def read(self, value: Node) -> Node:
        return trampoline(self.visit(value))

    def visit(self, node: Node) -> Recursion[Node]:
        key = identity(node), self.reads_functions
        if key not in self.done:
            self.done[key] = node, forms.HOLE()
            self.done[key] = node, (yield self.converted(node))
        return self.done[key][1]

    def converted(self, node: Node) -> Recursion[Term]:
        machine, form = self.machine, node.form
        if form in (CLOSURE, PRIMITIVE):
            if not self.reads_functions:
                return node
            if name := machine.definitions.names.get(identity(node)):
                return forms.VAR(name)
            return (yield self.closure(*node.args) if form is CLOSURE else self.primitive(node))
        if form in (MUTABLE, SUSPENDED, forms.LOCATION, CELLS) and not self.reads_cells:
            return node.args[0] if form is MUTABLE else node
        if form is CELLS:
            return ml.ARRAY((yield self.visit(machine.elements_of(node) or forms.HOLE())))
        if form in (MUTABLE, SUSPENDED, forms.LOCATION):
            held = machine.read(node if form is forms.LOCATION else node.args[0]) or forms.HOLE()
            if form is not SUSPENDED:
                contents = yield self.visit(held)
                return contents if form is MUTABLE else forms.REF(contents)
            return ml.LAZY((yield self.suspension(held)))
        args = []
        for arg in node.args:
            is_term = type(arg) is Node and arg.form.sort == forms.TERM
            args.append((yield self.visit(arg)) if is_term else arg)
        is_same = all(new is old for new, old in zip(args, node.args, strict=True))
        return node if is_same else node.with_args(tuple(args))

    def suspension(self, held: Node) -> Recursion[Term]:
        """The term inside a `lazy`: its code if it is not yet forced, and otherwise its outcome."""
        if held.form is CLOSURE:
            outer, self.reads_functions = self.reads_functions, True
            code = yield self.closure(*held.args)
            self.reads_functions = outer
            return code
        ending = held.args[0] if held.form is FORCED else held
        if ending.form is ml.RAISED:
            return forms.APP(forms.VAR("raise"), (yield self.visit(ending.args[0])))
        return (yield self.visit(ending))

    def primitive(self, node: Node) -> Recursion[Term]:
        """A built-in operation by its name in the library, applied to the arguments that it has."""
        operation, last_first = node.args
        call = forms.VAR(sources.external_name(operation))
        for arg in reversed(list(values.items_of(last_first))):
            call = forms.APP(call, (yield self.visit(arg)))
        return call

    def closure(self, code: Node, environment: Node) -> Recursion[Term]:
        """The code, inside a `let` of what it uses from its environment."""
        if environment.form is RECURSIVE:
            functions = environment.args[1].args
            named = list(zip(functions[::2], functions[1::2], strict=True))
            if own := [name for name, each in named if each is code]:
                bindings = [ml.EQUALS(forms.VAR(name), each) for name, each in named]
                code = ml.LET_REC_ALL(ml.with_and(bindings), forms.VAR(own[0]))
                environment = environment.args[0]
        bindings = []
        for name in dict.fromkeys(each.args[0] for each in free_variables(code)):
            try:
                found = self.machine.lookup(environment, name)
            except CannotRun:
                continue
            if found is not None and (term := (yield self.visit(found))) != forms.VAR(name):
                bindings.append(ml.EQUALS(forms.VAR(name), term))
        return ml.LET_ALL(ml.with_and(bindings), code) if bindings else code
