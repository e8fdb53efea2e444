"""The rule files with grammars of their own that tests run on, and random terms in them."""

from pathlib import Path

from hastype.grammars.model import Kind, Slot
from hastype.syntax import sequences

_TESTS = Path(__file__).parents[1]
_FOLDERS = (_TESTS.parent / "examples" / "gallery", _TESTS / "grammars" / "systems")
FILES = {path.stem: path for folder in _FOLDERS for path in sorted(folder.glob("*.rules"))}


def random_term(grammar, sort, depth, random):
    """Any term of a sort, typed or not. Each sort of names has names of its own."""
    if sort.kind is Kind.NAMES:
        return f"{sort}{random.randrange(3)}"
    if sort.kind is Kind.INTEGERS:
        return str(random.randrange(-2, 9))

    def built(production):
        return production.build(*map(operand, production.operands))

    def operand(piece):
        if isinstance(piece, Slot):
            return random_term(grammar, piece.sort, depth - 1, random)
        count = random.randrange(4) if depth > 0 else 0
        return sequences.listed(piece.cons, [built(piece.item) for _ in range(count)])

    def parts(production):
        return sum(isinstance(x, Slot) and not x.sort.is_atom for x in production.operands)

    choices = grammar.of(sort.root)
    fewest = min(map(parts, choices))
    return built(random.choice([x for x in choices if depth > 0 or parts(x) == fewest]))
