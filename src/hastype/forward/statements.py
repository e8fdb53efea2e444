"""Reads a statement of any judgement, with terms and types in its slots, and unknowns."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from hastype.engine.agenda import Args, Procedure
from hastype.engine.binders import canonical, free_names, substitute
from hastype.engine.negation import Negation
from hastype.engine.terms import LogicVar, Node, Operand, Span, Term, form_of, fresh_name, several
from hastype.engine.traversal import rewrite, substituted, unknowns
from hastype.forward.carriers import carried_from, carriers_in
from hastype.primitives.environments import extended
from hastype.primitives.schemes import as_scheme, with_unknowns
from hastype.rulefiles.claims import ClaimReader
from hastype.rulefiles.judgements import APPEND, Claim, Judgement
from hastype.rulefiles.patterns import CARRIERS
from hastype.rulefiles.phrases import Phrase
from hastype.syntax import forms
from hastype.syntax.lexer import WORD_PATTERN, Token
from hastype.syntax.names import distinct_nodes, forms_in
from hastype.syntax.parsers import parser_for
from hastype.syntax.reading import likely_notations
from hastype.syntax.rejections import checked
from hastype.syntax.resolve import Resolver
from hastype.syntax.source import InvalidInput, Misplaced, Source
from hastype.systems import defaults
from hastype.systems.setting import Options, Setting

_NAMED = re.compile(rf""""(?:[^"\\]|\\.)*"|(?<![^\WλΛ])(?<!\?)\?({WORD_PATTERN})""")


@dataclass(frozen=True)
class Statement:
    """`unknowns` has, for each name in the order of the text, its variable and its sort.

    `contexts` tells how to print those that are contexts of a grammar, which all have one sort.
    """

    judgement: Judgement
    args: Args
    unknowns: dict[str, tuple[LogicVar, str]]
    negated: bool = False
    contexts: Mapping[str, Operand] = field(default_factory=dict)

    def goals(
        self, setting: Setting, values: Mapping[LogicVar, Term] | None = None
    ) -> list[tuple[Procedure, Args]]:
        """A goal for each call of a function in the statement, and last the statement's own.

        `values` has terms to put for some of its variables.
        """
        system, values, goals = setting.system, values or {}, []
        functions = system.definition.functions if system.grammar else {}

        def called(part: Term) -> Term:
            if type(part) is not Node or part.form not in functions:
                return part
            function, result = functions[part.form], LogicVar()
            inner = tuple(rewrite(arg, called, into_ground=True) for arg in part.args)
            goals.append((system.procedure(function.procedure), function.arguments(inner, result)))
            return result

        whole = several(*self.args)
        if not forms_in([whole]).isdisjoint(functions):
            whole = rewrite(whole, called, into_ground=True)
        goals = [(procedure, substituted(several(*own), values).args) for procedure, own in goals]
        args = tuple(
            system.usable(with_unknowns(arg) if sort == forms.TERM else arg)
            for arg, sort in zip(substituted(whole, values).args, self.judgement.slots, strict=True)
        )
        args = tuple(args[slot] for slot in self.judgement.order or range(len(args)))
        procedure = system.procedure(self.judgement)
        if self.negated:
            named = {variable for variable, _ in self.unknowns.values()}
            own = [
                values.get(x, x)
                for x in unknowns([whole], {})
                if x in unknowns(self.args, {}) and x not in named
            ]
            procedure, args = Negation(procedure, len(own)), (*args, *own)
        return [*goals, (procedure, args)]


def setting_for(source: Source, options: Options) -> Setting:
    """The setting of a statement, whose notation is `lambda` unless it is plainly another."""
    notation = likely_notations(source.text)[0]
    system = options.chosen_system()
    is_ocaml = bool(system and system.vocabulary.ocaml) or "fun " in source.text
    return options.setting(
        defaults.TEXTBOOK, "lambda" if notation == "ocaml" and not is_ocaml else notation
    )


class StatementReader:
    """Reads statements. `?name` is an unknown of any sort, and `_` or `?` is one with no name.

    Unless type variables are `rigid`, each is an unknown too, the same in all that is read. If it
    `assumes`, a statement's own environment extends that of the setting.
    """

    def __init__(self, setting: Setting, *, rigid: bool = False, assumes: bool = False) -> None:
        self.setting, self.assumes = setting, assumes
        self.built_in = None if setting.system.grammar else _BuiltInReader(setting, rigid=rigid)
        self.variables = self.built_in.variables if self.built_in else {}
        self.schemes = self.built_in.schemes if self.built_in else {}
        self._contexts: dict[str, Operand] = {}
        own = setting.system.grammar
        self._carriers = CARRIERS if own is None else carriers_in(own.parser.grammar)

    def read(self, text: str) -> Statement:
        claim, names, variables = (
            self.built_in.read(text) if self.built_in else self._in_grammar(text)
        )
        present = set(unknowns(claim.args, {}))
        named, carried = {}, dict[LogicVar, Term]()
        for span, name in names.items():
            uses = {s: v for (x, s), v in variables.items() if x == name and v in present}
            if not uses:
                raise Misplaced("an unknown cannot stand here", span)
            own, terms = self._at_each_sort(name, uses, span)
            named[name] = terms[own], own
            carried |= {uses[sort]: terms[sort] for sort in uses.keys() - {own}}
        args = list(substituted(several(*claim.args), carried).args)
        for slot in range(len(args) if claim.judgement.primitive else 1) if self.assumes else ():
            args[slot] = self._under_assumptions(args[slot])
        return Statement(claim.judgement, tuple(args), named, claim.negated, self._contexts)

    def _at_each_sort(
        self, name: str, uses: Mapping[str, LogicVar], span: Span | None
    ) -> tuple[str, dict[str, Term]]:
        """The sort of an unknown that every place of it can hold, and its term at each sort.

        That is the sort of one of its places, or else the sort of its stem.
        """
        stem = self.setting.system.definition.roots.get(name.rstrip("0123456789'"))
        for sort in filter(None, (*uses, stem)):
            terms = carried_from(sort, uses.get(sort) or LogicVar(), self._carriers)
            if uses.keys() <= terms.keys():
                return sort, terms
        one, *others = sorted(uses, key=lambda sort: sort not in forms.ATOM_SORTS)
        reached = carried_from(one, uses[one], self._carriers)
        other = next(sort for sort in others if sort not in reached)
        raise Misplaced(f"`?{name}` is used at two sorts, {one} and {other}", span)

    def _in_grammar(self, text: str) -> "_Read":
        from hastype.grammars.building import operand_of
        from hastype.grammars.lexer import Mode
        from hastype.rulefiles.printed_rules import claim_of
        from hastype.systems.own_grammar import GrammarAssumptions

        assumptions = self.setting.assumptions
        assert isinstance(assumptions, GrammarAssumptions)
        names: dict[Span | None, str] = {}
        variables: dict[tuple[str, str], LogicVar] = {}

        def leaf(token: Any, sort: Any) -> Term:
            if len(token.text) == 1:
                return LogicVar()
            names[token.span] = token.text[1:]
            if sort.name == forms.ENVIRONMENT:
                self._contexts[token.text[1:]] = operand_of(sort)
            return variables.setdefault((token.text[1:], sort.name), LogicVar())

        node = assumptions.own.parser.parse(text, (0, len(text)), None, Mode.STATEMENT, leaf)
        assumptions.check(node)
        judgement, args, negated = claim_of(node, assumptions.own.claims, forms.NO_BINDINGS())
        return (
            Claim(judgement, args, text, (0, len(text)), negated),
            dict(sorted(names.items())),
            variables,
        )

    def _under_assumptions(self, environment: Term) -> Term:
        """A written environment, with the setting's assumptions in place of its empty start."""
        if form_of(environment) not in (forms.NO_BINDINGS, forms.BINDING):
            return environment
        links = []
        while form_of(environment) is forms.BINDING:
            links.append(environment.args[1:])
            environment = environment.args[0]
        is_empty = form_of(environment) is forms.NO_BINDINGS
        return extended(self.setting.environment if is_empty else environment, reversed(links))


_Read = tuple[Claim, dict[Span | None, str], dict[tuple[str, str], LogicVar]]
"""A claim, the name of the unknown at each place, and the variable of each name at each sort."""


class _BuiltInReader(ClaimReader):
    """Reads a statement in the built-in notation, with the reader of the premises of rules."""

    most_tokens = 5_000

    def __init__(self, setting: Setting, *, rigid: bool) -> None:
        definition = setting.system.definition
        judgements = [each for each in definition.judgements if each.primitive is None]
        if rigid:
            judgements += [each for each in reversed(definition.judgements) if each.primitive]
        super().__init__("", setting.system.vocabulary, definition.roots, judgements, ())
        self.setting, self.rigid = setting, rigid
        self.variables: dict[str, LogicVar] = {}
        self.schemes: dict[Term, Node] = {}
        self._names: dict[Span | None, str] = {}
        self._unknowns: dict[tuple[str, str], LogicVar] = {}

    def read(self, text: str) -> _Read:
        """Each `?name` is first masked as a word of the same length, so that any
        lexer can read it.
        """
        self._names = {match.span(): match[1] for match in _NAMED.finditer(text) if match[1]}
        self.text = _NAMED.sub(lambda m: "_" + "x" * len(m[1]) if m[1] else m[0], text)
        claim = self.claim(Phrase(text, 0).part(0))
        return claim, self._names, self._unknowns

    def _unknown(self, name: str, sort: str) -> LogicVar:
        return self._unknowns.setdefault((name, sort), LogicVar())

    def environment(self, tokens: list[Token], span: Span) -> Term:
        environment = super().environment(tokens, span)
        if APPEND in forms_in([environment]):
            raise Misplaced("only the start of an environment can be an unknown", span)
        return environment

    def pattern(self, span: Span, sort: str) -> Term:
        text = self.text[span[0] : span[1]]
        if span in self._names or text in ("_", "?"):
            return self._unknown(self._names.get(span) or fresh_name(), sort)
        if sort == forms.ENVIRONMENT:
            raise Misplaced("an environment is written out, or is an unknown such as `?Γ`", span)
        if text == "*":
            return forms.STAR()
        vocabulary, assumptions = self.setting.system.vocabulary, self.setting.assumptions
        is_type = sort in (forms.TYPE, forms.TYPE_NAME)
        notation = self.setting.notation if sort == forms.TERM else "lambda"
        tree = parser_for(notation, vocabulary).parse(
            self.text, forms.TYPE if is_type else forms.TERM, span
        )
        self._mark_unknowns(tree, has_wildcards=notation == "ocaml" and vocabulary.ocaml)
        quantifiers = []
        while tree.form is forms.FORALL and not vocabulary.supports(forms.FORALL):
            quantifiers.append(Resolver(vocabulary).resolve(tree.args[0], forms.TYPE_NAME))
            tree = tree.args[2]
        if sort == forms.TYPE:
            written = assumptions.resolve_type(tree)
        elif sort == forms.TERM:
            try:
                written = assumptions.resolve_term(tree, Source(self.text), notation)
            except InvalidInput as error:
                raise Misplaced(error.problems[0].message, error.problems[0].span) from None
        else:
            written = Resolver(vocabulary).resolve(tree, sort)
        for name in reversed(quantifiers):
            written = forms.FORALL(name, forms.STAR(), written)
        if not self.rigid and not vocabulary.supports(forms.FORALL):
            free = (name for name in free_names(written) if name[0] == forms.TYPE_NAME)
            opened = {name: self.variables.setdefault(name[1], LogicVar()) for name in free}
            written = substitute(written, opened)
        if quantifiers:
            return self.schemes.setdefault(canonical(written), as_scheme(written))
        return written

    def _mark_unknowns(self, tree: Node, *, has_wildcards: bool) -> None:
        """Turn each masked name, hole and `_` of a raw tree into an unknown, in place."""
        nodes = list(distinct_nodes(tree))
        binders = {id(node.args[slot]) for node in nodes for slot, _ in node.form.binds}
        for node in nodes:
            is_word = node.form is forms.WORD
            is_blank = is_word and node.args == ("_",) and not has_wildcards
            name = self._names.get(node.span) if is_word else None
            if name or node.form is forms.HOLE or (is_blank and id(node) not in binders):
                node.form, node.args = (
                    forms.UNKNOWN,
                    (partial(self._unknown, name or fresh_name()),),
                )


def read_statement(source: Source, setting: Setting, *, rigid: bool = True) -> Statement:
    with checked(source):
        return StatementReader(setting, rigid=rigid, assumes=True).read(source.text)
