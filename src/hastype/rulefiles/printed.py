"""Defines a system whose file, or an ancestor's, has a `grammar` block.

A child may add productions, which changes how its ancestors' rules are to be read. So all of
the files are read again, under the whole grammar.
"""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from hastype.engine.terms import Form, Meta, Node, Term, subterms
from hastype.grammars.block import add_implied_sets, read_sorts
from hastype.grammars.building import collect_productions, give_form, name_sorts
from hastype.grammars.kinds import classify
from hastype.grammars.model import Grammar, Kind, Place, Production, Slot, Sort
from hastype.grammars.parser import GrammarParser
from hastype.grammars.pieces import read_production
from hastype.rulefiles.definitions import Definition, OwnGrammar, Rule, concluded, with_rules
from hastype.rulefiles.helper_rules import Helpers
from hastype.rulefiles.judgement_roles import (
    JudgementRoles,
    Reduction,
    Shape,
    misfit,
    tag_of,
    with_reduction,
)
from hastype.rulefiles.judgements import TYPING, Claim, Function, Judgement
from hastype.rulefiles.operations import Operations
from hastype.rulefiles.outline import Outline, Phrase
from hastype.rulefiles.printed_rules import RuleReader
from hastype.rulefiles.sort_rules import SortRules
from hastype.syntax import forms
from hastype.syntax.reading import located
from hastype.syntax.source import Problem, Source

_FOR_THE_BUILT_IN_NOTATION = ("syntax", "search", "language", "allow", "start")


class Heading(NamedTuple):
    production: Production
    tag: str | None
    line: Phrase
    shape: Shape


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
    return assembly.definition(rules, list(_unbound_binders(rules.values(), grammar)))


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
        name_sorts(grammar, *_term_and_type(headings, grammar))
        cases = [each for sort in grammar.sorts if sort.parent for each in sort.alternatives]
        for production in dict.fromkeys([*grammar.productions, *cases]):
            if production.sort is None or production.sort.kind is not Kind.CONTEXT:
                give_form(production, grammar)
        self.operations, self.helpers = Operations(grammar, has_operations), Helpers()
        starts = {sort.name: each.build() for sort, each in (empty or {}).items()}
        claims, self.roles = _judgements(headings, grammar, starts | self.operations.empty)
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


def shape_of(judgement: Production) -> Shape:
    operands = judgement.operands
    numbers = iter(range(len(operands)))
    pieces = [x if isinstance(x, str) else next(numbers) for x in judgement.pieces]
    sorts = [x.sort.root if isinstance(x, Slot) else None for x in operands]
    trees = [i for i, sort in enumerate(sorts) if sort and sort.kind is Kind.TREE]
    names = [i for i, sort in enumerate(sorts) if sort and sort.kind is Kind.NAMES]
    return Shape(pieces, sorts, trees, names)


def headings_of(files: Sequence[tuple[Source, Outline]], grammar: Grammar) -> list[Heading]:
    headings: list[Heading] = []
    for source, own in files:
        for line in own.directives.get("judgement", ()):
            text, tag = tag_of(line)
            production = read_production(None, text, grammar.stems, Place(source, line.span))
            operands = production.operands
            if not operands or len(operands) == len(production.pieces):
                raise production.place.error("a judgement needs a metavariable and a symbol")
            twin = next(
                (x.production for x in headings if x.production.shape() == production.shape()), None
            )
            if twin is not None and twin.place.source is source:
                message = f"no text could tell this from the judgement `{twin.text}`"
                raise production.place.error(message, Problem("it is declared here", *twin.place))
            if twin is None:
                headings.append(Heading(production, tag, line, shape_of(production)))
                grammar.productions.append(production)
    return headings


def _typings(headings: Sequence[Heading]) -> dict[str, tuple[Heading, int, int]]:
    """The heading of each role, and the slots of its term and type. A tag comes before a shape."""
    found: dict[str, tuple[Heading, int, int]] = {}
    for heading in sorted(headings, key=lambda each: each.tag is None):
        if typing := heading.shape.typing(heading.tag):
            found.setdefault(typing[0], (heading, *typing[1:]))
    if "typing" not in found and "checking" in found:
        found["typing"] = found.pop("checking")
    return found


def _term_and_type(
    headings: Sequence[Heading], grammar: Grammar
) -> tuple[Sort | None, Sort | None]:
    if typing := _typings(headings).get("typing"):
        heading, term, type_ = typing
        return heading.shape.sorts[term], heading.shape.sorts[type_]  # type: ignore[return-value]
    running = [each.shape for each in headings if each.shape.reduction(each.tag)]
    trees = [sort for sort in grammar.roots if sort.kind is Kind.TREE]
    return (running[-1].sorts[running[-1].subject] if running else next(iter(trees), None)), None  # type: ignore[return-value]


def _judgements(
    headings: Sequence[Heading], grammar: Grammar, empty: Mapping[str, Term]
) -> tuple[dict[Form, Judgement], JudgementRoles]:
    claims, roles = {}, JudgementRoles()
    typings = {id(found[0]): (role, *found[1:]) for role, found in _typings(headings).items()}
    for heading in headings:
        production, of = heading.production, heading.production.form
        order: list[int | None] = list(range(len(of.slots)))
        role, term, type_ = typings.get(id(heading), (None, 0, 0))
        if role is not None:
            context = next((i for i in range(term) if of.slots[i] == forms.ENVIRONMENT), None)
            later, others = (
                range(type_ + 1, len(of.slots)),
                [i for i in range(type_) if i not in (context, term)],
            )
            order = [context, term, type_, *later, *others]
        slots = tuple(forms.ENVIRONMENT if i is None else of.slots[i] for i in order)
        places = tuple(order.index(i) for i in range(len(of.slots)))
        pieces = tuple(x if isinstance(x, str) else places[x] for x in heading.shape.pieces)
        new = claims[of] = Judgement(
            (*pieces, *map(str, heading.shape.sorts)),
            slots or (forms.ENVIRONMENT,),
            production.text,
            is_property=heading.tag == "property",
            form=of,
            places=places,
        )
        if role == "checking":
            roles = replace(roles, checking=new)
        elif role == "typing":
            extras = tuple(
                empty.get(of.slots[i]) if i is not None and i < term else None for i in order[3:]
            )
            outputs = (
                _part(production, heading.shape.pieces.index(type_), None, grammar)
                if order[3:4] == [type_ + 1]
                else None
            )
            roles = replace(roles, typing=new, extras=extras, outputs=outputs)
        elif reduction := heading.shape.reduction(heading.tag):
            name, arrow = reduction
            inputs = sum(isinstance(piece, int) for piece in heading.shape.pieces[:arrow])
            sides = (
                _part(production, 0, arrow, grammar),
                _part(production, arrow + 1, None, grammar),
            )
            found = Reduction(new, inputs, heading.shape.subject, sides)
            roles = with_reduction(roles, name, found, is_tagged=heading.tag is not None)
        elif heading.tag not in (None, "property"):
            with located(production.place.source or Source("")):
                raise misfit(heading.tag, heading.line)
    return claims, roles


def _part(production: Production, start: int, end: int | None, grammar: Grammar) -> Form | None:
    """A form that prints some pieces of a judgement. None if they hold just one operand."""
    pieces, spaced = production.pieces[start:end], production.spaced[start:end]
    part = replace(
        production,
        pieces=pieces,
        spaced=[False, *spaced[1:]],
        text=f"{production.text} {start}",
        mark="",
        is_part=True,
    )
    if len(part.operands) == 1:
        return None
    grammar.productions.append(part)
    return give_form(part, grammar)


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


def _unbound_binders(rules: Iterable[Rule], grammar: Grammar) -> Iterator[Problem]:
    """A form whose name a rule adds to a context, though the form says nothing of binding it."""
    by_form = {
        each.form: each
        for each in grammar.productions
        if each.place.source and each.sort and not each.is_shorthand and not each.is_operation
    }
    for rule in rules:
        nodes = [
            x
            for claim in rule.premises
            for arg in claim.args
            for x in subterms(arg)
            if type(x) is Node
        ]
        added = {node.args[1] for node in nodes if node.form is forms.BINDING}
        for node in (x for arg in rule.conclusion.args for x in subterms(arg) if type(x) is Node):
            production = by_form.get(node.form)
            if production is None or production.scopes or node.form.occurrence:
                continue
            for slot, arg in zip(production.operands, node.args, strict=False):
                last = production.operands[-1]
                if (
                    type(arg) is Meta
                    and arg in added
                    and isinstance(slot, Slot)
                    and isinstance(last, Slot)
                    and last is not slot
                ):
                    del by_form[node.form]
                    message = f"rule {rule.name} binds `{slot.word}`, but this form binds nothing"
                    yield Problem(
                        message,
                        *production.place,
                        (f"if it should, write `(bind {slot.word} in {last.word})` after it",),
                    )
                    break
