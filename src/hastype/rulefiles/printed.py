"""Defines a system whose file, or an ancestor's, has a `grammar` block.

A child may add productions, which changes how its ancestors' rules are to be read. So all of
the files are read again, under the whole grammar.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from hastype.engine.terms import Form
from hastype.grammars.block import add_implied_sets, read_sorts
from hastype.grammars.building import collect_productions, give_form, name_sorts
from hastype.grammars.kinds import classify
from hastype.grammars.model import Grammar, Kind, Place, Production, Slot, Sort
from hastype.grammars.parser import GrammarParser
from hastype.grammars.pieces import read_production
from hastype.rulefiles.definitions import Definition, OwnGrammar, Rule, concluded, with_rules
from hastype.rulefiles.headings import Heading, headings_of, judgements_of, term_and_type
from hastype.rulefiles.helper_rules import Helpers
from hastype.rulefiles.judgements import TYPING, Claim, Function
from hastype.rulefiles.lint import unbound_binders
from hastype.rulefiles.operations import Operations
from hastype.rulefiles.outline import Outline
from hastype.rulefiles.phrases import Phrase
from hastype.rulefiles.printed_rules import RuleReader
from hastype.rulefiles.sort_rules import SortRules
from hastype.syntax.reading import located
from hastype.syntax.source import Problem, Source

_FOR_THE_BUILT_IN_NOTATION = ("syntax", "search", "language", "allow", "start")


def define(source: Source, outline: Outline, parent: Definition | None) -> Definition:
    if parent is not None and parent.grammar is None:
        message = (
            f"a `grammar` block gives the whole language, and {parent.name} has the built-in one"
        )
        raise source.error(message, outline.directives["grammar"][0].span)
    refuse_built_in_notation(source, outline)
    system = Definition(outline.name.text, outline.summary, source, parent, own=outline)
    files = [(each.source, each.own) for each in system.lineage() if each.source and each.own]
    lines = [
        Place(text, line.span) for text, own in files for line in own.directives.get("grammar", ())
    ]
    stems, whole = read_sorts(lines), "\n".join(text.text for text, _ in files)
    add_implied_sets(stems, re.sub(r"(?m)^\s*#.*", "", whole))
    grammar = Grammar(stems)
    classify(grammar.sorts, whole)
    collect_productions(grammar)
    assembly = Assembly(system, grammar, headings_of(files, grammar))
    assembly.declare_functions()
    assembly.read_with(GrammarParser(grammar))
    rules = assembly.read_files({})
    return assembly.definition(rules, list(unbound_binders(rules.values(), grammar)))


def refuse_built_in_notation(source: Source, outline: Outline) -> None:
    for keyword in _FOR_THE_BUILT_IN_NOTATION:
        for line in outline.directives.get(keyword, ()):
            raise source.error(
                f"`{keyword}` is for the built-in notation, and this system has a grammar",
                line.span,
            )


class Assembly:
    """From a grammar and its judgements to a system. The methods are to be called in order.

    `empty` has the production that starts each sort which serves as a context, yet is none.
    """

    def __init__(
        self,
        system: Definition,
        grammar: Grammar,
        headings: Sequence[Heading],
        has_operations: bool = True,
        empty: Mapping[Sort, Production] | None = None,
    ) -> None:
        assert system.source is not None
        self.system, self.grammar = system, grammar
        self.files = [(x.source, x.own) for x in system.lineage() if x.source and x.own]
        name_sorts(grammar, *term_and_type(headings, grammar))
        cases = [each for sort in grammar.sorts if sort.parent for each in sort.alternatives]
        for production in dict.fromkeys([*grammar.productions, *cases]):
            if production.sort is None or production.sort.kind is not Kind.CONTEXT:
                give_form(production, grammar)
        self.operations, self.helpers = Operations(grammar, has_operations), Helpers()
        starts = {sort.name: each.build() for sort, each in (empty or {}).items()}
        claims, self.roles = judgements_of(headings, grammar, starts | self.operations.empty)
        nothing = Claim(TYPING, (), "", (0, 0))
        self.like = Rule("", (), nothing, system.name, system.source, (0, 0))
        self.sort_rules = SortRules(grammar, self.operations, self.helpers, self.like)
        self.helpers.functions |= self.operations.functions
        self.claims = self.operations.judgements | claims
        self.conjectures: dict[str, Rule] = {}

    def declare_functions(self, known: Sequence[Production] = ()) -> None:
        """A heading may repeat one of the `known` productions, to give that its meaning."""
        self.declared = [
            _function(text, each.header, self.grammar, known)
            for text, own in self.files
            for each in own.functions
        ]
        self.helpers.functions |= {each.form: Function(TYPING) for each in self.declared}

    def read_with(self, parser: GrammarParser) -> None:
        self.parser, self.values = parser, self.sort_rules.add_rules(parser)

    def read_files(self, rules: dict[str, Rule]) -> dict[str, Rule]:
        """The `rules` so far, with those of the rule files."""
        equations: dict[Form, tuple[RuleReader, Sequence[Phrase]]] = {}
        declared = iter(self.declared)
        for text, own in self.files:
            reader = RuleReader(text, own.name.text, self.parser, self.claims, self.helpers)
            equations |= {next(declared).form: (reader, x.equations) for x in own.functions}
            with located(text):
                rules = with_rules(rules, own, lambda each: concluded(reader.rule(each)))  # noqa: B023
                self.conjectures |= {x.name.text: reader.rule(x) for x in own.conjectures}
        for function, (reader, written) in equations.items():
            with located(reader.source):
                reader.define_function(function, written)
        return rules

    def definition(self, rules: Mapping[str, Rule], warnings: Sequence[Problem]) -> Definition:
        helpers, stems = self.helpers, self.grammar.stems
        values = (helpers.cases.get(stems[x]) for x in ("v", "value", "val", "V") if x in stems)
        return replace(
            self.system,
            roots={stem: sort.name for stem, sort in stems.items()},
            judgements=(*reversed(self.claims.values()), *helpers.judgements),
            functions=helpers.functions,
            rules=rules,
            helpers=tuple(helpers.rules),
            conjectures=self.conjectures,
            start=self.roles.typing or TYPING,
            roles=replace(self.roles, values=next(values, None)),
            grammar=OwnGrammar(
                self.parser, self.claims, helpers.cases, self.values, tuple(warnings)
            ),
        )


def _function(
    source: Source, header: Phrase, grammar: Grammar, known: Sequence[Production]
) -> Production:
    whole = read_production(None, header.text, grammar.stems, Place(source, header.span))
    result = whole.pieces[-1]
    if whole.pieces[-2:-1] != ["="] or not isinstance(result, Slot) or len(whole.operands) < 2:
        raise whole.place.error("a function is declared as in `function join(T, T) = T`")
    text = header.text.rpartition("=")[0].strip()
    production = replace(
        whole,
        sort=result.sort.root,
        pieces=whole.pieces[:-2],
        spaced=whole.spaced[:-2],
        text=text,
        is_operation=True,
    )
    for other in known:
        if (other.sort, other.shape()) == (production.sort, production.shape()):
            return other
    for other in grammar.of(result.sort.root):
        if other.shape() == production.shape():
            message = f"no text could tell this function from the production `{other.text}`"
            raise whole.place.error(message, Problem("it is declared here", *other.place))
    grammar.productions.append(production)
    give_form(production, grammar)
    return production
