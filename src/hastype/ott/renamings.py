"""The ways to write a statement with other names for what its patterns bind."""

from collections.abc import Iterator, Sequence
from itertools import count, islice, product

from hastype.engine.terms import Meta, Node, Term
from hastype.grammars.lexer import Mode
from hastype.ott.binding import Bindings
from hastype.ott.parser import OttParser
from hastype.syntax.grammar_printing import GrammarPrinter
from hastype.syntax.source import Misplaced

_MOST_CHOICES = 2_000


def renamings(parser: OttParser, text: str) -> Iterator[str]:
    """The patterns of its last operand get names that patterns bind in the other operands."""
    bindings = parser.bindings
    if not bindings.scopes:
        return
    try:
        tree = parser.parse(
            text, (0, len(text)), None, Mode.STATEMENT, lambda x, _: Meta(x.text, "")
        )
    except Misplaced:
        return
    if type(tree) is not Node or len(tree.args) < 2:
        return
    *others, last = tree.args
    known = list(dict.fromkeys(x for each in others for x in _bound(bindings, each)))
    own = _bound(bindings, last)
    options = [dict.fromkeys([name, *(x for of, x in known if of == sort)]) for sort, name in own]
    shape = _nameless(bindings, last)
    for names in islice(product(*options), 1, _MOST_CHOICES):
        new = _named(bindings, last, names)
        if _nameless(bindings, new) == shape:  # no name is captured
            yield GrammarPrinter().show(tree.with_args((*others, new)))


def _bound(bindings: Bindings, term: Term) -> list[tuple[str, str]]:
    found: list[tuple[str, str]] = []

    def note(name: tuple[str, str], _: Node) -> str:
        found.append(name)
        return name[1]

    bindings.apart(term, note)
    return found


def _named(bindings: Bindings, term: Term, names: Sequence[str]) -> Term:
    rest = iter(names)
    return bindings.apart(bindings.hidden(term), lambda name, _: next(rest, name[1]))


def _nameless(bindings: Bindings, term: Term) -> str:
    numbers = count()
    return GrammarPrinter().show(bindings.apart(term, lambda *_: f"bound{next(numbers)}″"))
