"""Seeded comparisons with independent oracles."""

import re
from contextlib import suppress
from itertools import product
from random import Random

import pytest
from support.grammar_files import FILES, random_term

from hastype.engine.terms import Node, subterms
from hastype.engine.traversal import variant
from hastype.grammars.lexer import Mode
from hastype.grammars.model import Kind
from hastype.syntax.grammar_printing import GrammarPrinter
from hastype.syntax.source import InvalidInput, Misplaced
from hastype.systems.loader import load, load_text


def parser_of(system):
    return load(str(FILES[system])).grammar.parser


# In `stack`, `-1` is both a number and the negation of one.
@pytest.mark.parametrize("system", sorted(FILES.keys() - {"stack"}))
def test_what_is_printed_reads_back(system):
    parser, random = parser_of(system), Random(1)
    for sort in parser.grammar.roots:
        for depth in (1, 2, 3) * 4 * (sort.kind in (Kind.TREE, Kind.CONTEXT)):
            term = random_term(parser.grammar, sort, depth, random)
            text = GrammarPrinter().show(term, sort.name)
            again = parser.parse(text, (0, len(text)), sort, Mode.TERM, None)
            assert variant(again) == variant(term), text


@pytest.mark.parametrize("system", sorted(FILES))
def test_the_fast_parser_agrees_with_earley(system):
    """On printed terms, and on the same with some parentheses and other tokens left out."""
    parser, random = parser_of(system), Random(4)

    def outcome(parse, *arguments):
        try:
            term = parse(*arguments, None)
        except Misplaced as error:
            return str(error), error.span
        return term, [part.span for part in subterms(term) if type(part) is Node]

    sorts = [sort for sort in parser.grammar.roots if sort.kind in (Kind.TREE, Kind.CONTEXT)]
    for sort, depth in product(sorts, (1, 2, 3) * 3):
        term = random_term(parser.grammar, sort, depth, random)
        whole = GrammarPrinter().show(term, sort.name)
        bare = re.sub(r"\(([^()]*)\)", r" \1 ", whole)
        cut = random.randrange(len(whole) + 1)
        for text in (whole, bare, whole[:cut] + whole[cut + 2 :]):
            span, mode = (0, len(text)), random.choice([Mode.TERM, Mode.STATEMENT])
            with suppress(Misplaced):
                tokens = parser.lexers[mode].tokens(text, span)
                expected = outcome(parser.parse_tokens, tokens, span, sort)
                assert outcome(parser.parse, text, span, sort, mode) == expected, text


@pytest.mark.parametrize(
    ("system", "text"),
    [
        ("lambda", "λf : Bool → Bool. if f true then f (f false) else true"),
        ("subtyping", "(λx : {a : Top}. x.a) {a = unit, b = {}}"),
        ("variants", "let {x, y} = {true, {}} in case x of <a = y> ⇒ y | <b = z> ⇒ z"),
    ],
)
def test_plain_text_needs_no_earley(system, text, monkeypatch):
    parser = parser_of(system)
    monkeypatch.setattr(parser, "earley", None)
    assert parser.parse(text, (0, len(text)), parser.grammar.named("term"), Mode.TERM, None)


def test_sets_agree_with_python(cli):
    random = Random(2)

    def written(names):
        return "{" + ", ".join(names) + "}"

    def expression(depth):
        if not depth:
            names = random.choices("abcd", k=random.randrange(4))
            return written(names), set(names)
        (left, a), (right, b) = expression(depth - 1), expression(random.randrange(depth))
        sign, value = random.choice([("∪", a | b), ("∖", a - b), ("∩", a & b)])
        return f"({left} {sign} {right})", value

    for _ in range(30):
        (left, a), (right, b) = expression(2), expression(1)
        for statement, holds in (
            (f"{left} = {written(sorted(a, reverse=True))}", True),
            (f"{left} ⊆ {right}", a <= b),
            (f"b ∈ {left}", "b" in a),
        ):
            answer = cli("query", statement, "--system", FILES["modal"]).out
            assert answer == ("yes\n" if holds else "no\n"), statement


def test_the_machine_agrees_with_a_direct_interpreter(cli):
    random = Random(3)

    def program(depth, values):
        """Its text and its value. Names are few, so that they hide one another."""
        if not depth:
            return random.choice([*values.items(), *((str(n), n) for n in (1, 20))])
        left, a = program(depth - 1, values)
        if random.random() < 0.4:
            right, b = program(depth - 1, values)
            return f"({left} + {right})", a + b
        name = random.choice("xy")
        body, b = program(depth - 1, values | {name: a})
        return f"((λ{name}. {body}) {left})", b

    for _ in range(20):
        text, value = program(3, {})
        result = cli("eval", "-e", f"⟨{text}, {{}}, halt⟩", "--system", FILES["machine"])
        assert result.out == f"⟨{value}, halt⟩\n", text


@pytest.mark.parametrize("seed", range(40))
def test_a_damaged_file_loads_or_is_refused(seed):
    random = Random(seed)
    system = random.choice(["lambda", "subtyping", "machine", "sequents", "sessions"])
    words = re.findall(r"\w+|\s+|\.\.\.|::=|.", FILES[system].read_text(encoding="utf-8"))
    words[random.randrange(300)] = random.choice(["", " ... ", " | ", "[]", *words[:300:20]])
    try:
        load_text("".join(words), "damaged")
    except InvalidInput as refusal:
        assert str(refusal).startswith("damaged:")
