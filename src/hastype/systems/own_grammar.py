"""Reads the terms, types and assumptions of a question in a system's own grammar."""

from typing import Any

from hastype.engine.budget import Budget
from hastype.engine.terms import Form, LogicVar, Span, Term, form_of
from hastype.grammars.lexer import Mode, Token
from hastype.grammars.model import Kind, Repeat, Slot, Sort
from hastype.primitives.environments import extended
from hastype.primitives.schemes import with_unknowns
from hastype.rulefiles.phrases import lines_of
from hastype.syntax import forms, sequences
from hastype.syntax.names import distinct_nodes, forms_in
from hastype.syntax.parsed import Parsed
from hastype.syntax.reading import located
from hastype.syntax.source import InvalidInput, Misplaced, Source
from hastype.systems.assumptions import Assumptions
from hastype.systems.system import CompiledSystem, lacking


class GrammarAssumptions(Assumptions):
    def __init__(self, system: CompiledSystem) -> None:
        super().__init__(system)
        assert system.grammar is not None
        self.own, self.grammar = system.grammar, system.grammar.parser.grammar

    def read(self, source: Source) -> None:
        """Add entries of the first context, one or several on a line."""
        context = next((x for x in self.grammar.roots if x.kind is Kind.CONTEXT), None)
        if context is None:
            raise source.error(
                f"the grammar of {self.system.name} has no context to assume in", None
            )
        for line in lines_of(source.text):
            chain, bindings = self.parse(source, context, line.phrase.span), []
            while form_of(chain) is forms.BINDING:
                chain, *binding = chain.args
                bindings.append(tuple(binding))
            self.environment = extended(self.environment, reversed(bindings))

    def sort_called(self, name: str) -> Sort:
        is_shared = name == forms.TYPE and self.system.roles.typing is not None
        sort = self.grammar.named(self.system.definition.start.slots[2] if is_shared else name)
        if sort is None:
            raise lacking(self.system, "typing", "Γ ⊢ t : T")
        return sort

    def read_term(self, source: Source) -> Any:
        if isinstance(source, Parsed):
            return self.admitted(source, forms.TERM)
        return self.parse(source, self.sort_called(forms.TERM))

    def read_type(self, source: Source) -> Any:
        """A type, perhaps with the outputs that a typing has after it."""
        sort, outputs = self.sort_called(forms.TYPE), self.system.roles.outputs
        if isinstance(source, Parsed):
            return self.admitted(source, forms.TYPE)
        try:
            type_ = self.parse(source, sort, holes=False)
        except InvalidInput:
            if outputs is None:
                raise
            return self.parse(source, outputs, holes=False)
        return forms.TYPE_HOLE() if type(type_) is LogicVar else type_

    def admitted(self, source: Parsed, sort: str) -> Any:
        known = {each.form for each in self.grammar.productions if hasattr(each, "form")}
        known |= {forms.HOLE, forms.TYPE_HOLE, forms.TYPE_VAR}
        known.update(filter(None, [self.system.roles.outputs]))
        for node in distinct_nodes(source.tree):
            if node.form.sort == sort and node.form not in known:
                parse = "parse_term" if sort == forms.TERM else "parse_type"
                message = f"{self.system.name} has no {node.form.name}; give `{parse}` the system"
                raise source.error(message, node.span)
        return source.tree

    def parse(
        self, source: Source, what: Sort | Form, span: Span | None = None, *, holes: bool = True
    ) -> Any:
        """An unknown term is a hole, if `holes` are wanted. Any other unknown is a variable."""
        variables: dict[tuple[str, Sort], LogicVar] = {}

        def leaf(token: Token, sort: Sort) -> Term:
            if holes and sort.name == forms.TERM:
                return forms.HOLE(span=token.span)
            return (
                variables.setdefault((token.text, sort), LogicVar())
                if len(token.text) > 1
                else LogicVar()
            )

        with located(source):
            term = self.own.parser.parse(
                source.text, span or (0, len(source.text)), what, Mode.TERM, leaf
            )
            self.check(term)
            for node in distinct_nodes(term):
                if node.form in self.system.definition.functions:
                    raise Misplaced(
                        "the elements of a set and the keys of a map must be known here", node.span
                    )
        return term

    def check(self, term: Term) -> None:
        """A slot that the grammar gives to a sub-grammar must hold one of its cases."""
        pending, narrow = list(self.grammar.productions), {}
        for each in pending:
            pending += [x.item for x in each.operands if isinstance(x, Repeat)]
            slots = [
                (i, x.sort)
                for i, x in enumerate(each.operands)
                if isinstance(x, Slot) and x.sort.parent
            ]
            if (
                slots
                and hasattr(each, "form")
                and each.form.sort != forms.JUDGEMENT
                and not each.is_operation
            ):
                narrow[each.form] = slots
        search = self.system.search(Budget())
        for node in distinct_nodes(term) if narrow else ():
            for slot, sort in narrow.get(node.form, ()):
                part = with_unknowns(sequences.unpacked(node)[slot])
                goal = self.system.procedure(self.own.cases[sort]), (part,), None
                if (
                    forms_in([part]).isdisjoint(self.system.definition.functions)
                    and search.first(search.start(), goal) is None
                ):
                    raise Misplaced(
                        f"the grammar needs a `{sort}` here", getattr(part, "span", node.span)
                    )
