"""What the spelling of a name says: whether it is an operator or a constructor, and which kind."""

import re

from hastype.syntax import operators

OPERATOR_CHARACTER = r"[-!$%&*+./:<=>?@^|~]"
INFIX_WORDS = frozenset({"mod", "land", "lor", "lxor", "lsl", "lsr", "asr", "or"})
BUILT_IN_CONSTRUCTORS = frozenset({"[]", "(::)", "()", "true", "false"})
_QUALIFIED = re.compile(r"((?:[^\W\d_][\w']*\.)*)(.*)", re.DOTALL)


def split_path(name: str) -> tuple[str, str]:
    """The modules, with their dots, and the rest.

    >>> split_path("Stdlib.+.")
    ('Stdlib.', '+.')
    """
    match = _QUALIFIED.fullmatch(name)
    assert match is not None
    return match[1], match[2]


def is_constructor(name: str) -> bool:
    return name.rpartition(".")[2][:1].isupper() or name == "(::)"


def is_infix(name: str) -> bool:
    return name in INFIX_WORDS or name in ("!=", ":=") or name[0] in "=<>|&$@^+-*/%"


def is_prefix(name: str) -> bool:
    return name[0] in "!~?" and name not in ("~", "?", "!=")


def is_operator(name: str) -> bool:
    """Whether the name needs parentheses to stand alone."""
    return is_infix(name) or is_prefix(name) or bool(re.match(r"(let|and)[^\w']", name))


def precedence(symbol: str) -> tuple[int, str]:
    """The level and associativity of an infix operator, which its first characters decide."""
    if symbol == ":=":
        return operators.ASSIGN, "right"
    if symbol in ("||", "or"):
        return 20, "right"
    if symbol in ("&&", "&"):
        return 30, "right"
    if symbol.startswith("**") or symbol in ("lsl", "lsr", "asr"):
        return 80, "right"
    if symbol[0] in "=<>|&$!":
        return 40, "left"
    if symbol[0] in "@^":
        return 45, "right"
    return (operators.PLUS if symbol[0] in "+-" else operators.TIMES), "left"
