"""The forms that the three notations can write. Which of them mean anything is up to the rules."""

from hastype.engine.terms import Form, Notation, form

TERM, TYPE, ENVIRONMENT = "term", "type", "environment"
NAME, TYPE_NAME, LABEL, NUMERAL = "name", "type name", "label", "numeral"
ENTRY, JUDGEMENT = "entry", "judgement"
"""The sorts of a context's entries and of judgements, in a system's own grammar."""


class _AtomSorts:
    def __contains__(self, sort: str) -> bool:
        return sort in (NAME, TYPE_NAME, LABEL, NUMERAL) or sort.startswith(f"{NAME} ")


ATOM_SORTS = _AtomSorts()
"""Sorts whose values are strings. A label is a name that nothing binds.

A grammar's own sort of names is called `name` and then its stems.
"""

_E, _T = TERM, TYPE


def word(name: str, sort: str, slots: tuple[str, ...], layout: str = "call") -> Form:
    """A form that is written `name`, `name(a, b)` or, with the layout `word`, `name a b`."""
    return form(name, sort, slots, notation=Notation((name,), layout, 0, ""))


def named_type(name: str, arity: int) -> Form:
    return word(name, TYPE, (TYPE,) * arity)


VAR = form("variables", _E, (NAME,), occurrence=True)
LAM = form("functions", _E, (NAME, _E), ((0, (1,)),))
LAM_TYPED = form("annotated functions", _E, (NAME, _T, _E), ((0, (2,)),))
APP = form("application", _E, (_E, _E))
LET = form("`let`", _E, (NAME, _E, _E), ((0, (2,)),))
LET_REC = form("`let rec`", _E, (NAME, _E, _E), ((0, (1, 2)),))
ANNOTATED = form("type annotations", _E, (_E, _T))
NUMBER = form("integers", _E, (NUMERAL,))
TRUE = form("`true`", _E)
FALSE = form("`false`", _E)
UNIT = form("`()`", _E)
IF = form("`if`", _E, (_E, _E, _E))
PLUS = form("`+`", _E, (_E, _E))
PAIR = form("pairs", _E, (_E, _E))
CASE = form("case analysis", _E, (_E, NAME, _E, NAME, _E), ((1, (2,)), (3, (4,))))
NIL = form("`nil`", _E)
CONS = form("`cons`", _E, (_E, _E))
DEREF = form("`!`", _E, (_E,))
ASSIGN = form("`:=`", _E, (_E, _E))
SEQUENCE = form("`;`", _E, (_E, _E))
TYPE_LAM = form("`Λ`", _E, (TYPE_NAME, _T, _E), ((0, (2,)),))
TYPE_APP = form("type application", _E, (_E, _T))
HOLE = form("holes", _E)
LOCATION = form("cell", _E, (LABEL,))
"""The value of a reference. Only evaluation makes one."""
INL, INR, FST, SND, ABSURD, SUCC, PRED, IS_ZERO, CAR, CDR, NULL, REF = (
    word(name, _E, (_E,), "word")
    for name in "inl inr fst snd absurd succ pred iszero car cdr null ref".split()
)

TYPE_VAR = form("type variables", _T, (TYPE_NAME,), occurrence=True)
ARROW = form("`→`", _T, (_T, _T))
PRODUCT = form("`×`", _T, (_T, _T))
SUM = form("`+`", _T, (_T, _T))
INTERSECTION = form("`&`", _T, (_T, _T))
FORALL = form("`∀`", _T, (TYPE_NAME, _T, _T), ((0, (2,)),))
EXISTS = form("`∃`", _T, (TYPE_NAME, _T, _T), ((0, (2,)),))
MU = form("`μ`", _T, (TYPE_NAME, _T, _T), ((0, (2,)),))
OPERATOR = form("type operators", _T, (TYPE_NAME, _T, _T), ((0, (2,)),))
OPERATOR_APP = form("application of type operators", _T, (_T, _T))
STAR = form("kinds", _T)
TYPE_HOLE = form("`_`", _T)
INT, BOOL, UNIT_TYPE, EMPTY = (named_type(name, 0) for name in ("int", "bool", "unit", "empty"))
LIST, REF_TYPE = named_type("list", 1), named_type("ref", 1)

SCHEME = form("type schemes", _T, ("quantified", _T))
"""What `gen` makes. Its first argument is a `QUANTIFIED` node of variables that stay unbound."""
QUANTIFIED = form("quantified variables", "quantified")

NO_BINDINGS = form("`∅`", ENVIRONMENT)
BINDING = form("a binding", ENVIRONMENT, (ENVIRONMENT, NAME, _T))
KINDED = form("kinded", _T, (_T,))
"""What an environment binds a type variable to. It holds the kind."""

TERM_WORDS = {
    "true": TRUE,
    "false": FALSE,
    "nil": NIL,
    "cons": CONS,
    "pair": PAIR,
    "deref": DEREF,
    **dict.fromkeys(("left", "Left"), INL),
    **dict.fromkeys(("right", "Right"), INR),
    **{each.name: each for each in (INL, INR, FST, SND, ABSURD, SUCC, PRED, IS_ZERO)},
    **{each.name: each for each in (CAR, CDR, NULL, REF)},
}
TYPE_WORDS = {
    **dict.fromkeys(("int", "Int", "nat", "Nat"), INT),
    **dict.fromkeys(("bool", "Bool"), BOOL),
    **dict.fromkeys(("unit", "Unit", "⊤"), UNIT_TYPE),
    **dict.fromkeys(("empty", "Empty", "Void", "⊥"), EMPTY),
    **dict.fromkeys(("list", "List"), LIST),
    **dict.fromkeys(("ref", "Ref", "pointer"), REF_TYPE),
    **dict.fromkeys(("either", "Either"), SUM),
}

# What parsers give before names are resolved. The last three take any number of arguments.
WORD = form("word", "raw", (LABEL,))
UNKNOWN = form("an unknown", "raw")
"""Its one argument is a function from the sort that is needed to the variable."""
NEGATED = form("`not`", "raw")
BINARY = form("operator", "raw")
SUBSTITUTION = form("substitution", "raw")
ROW = form("words in a row", "raw")
PARENTHESES = form("parentheses", "raw")
COMMAS = form("commas", "raw")


def term_slots(of: Form) -> list[int]:
    """The places of a form's subterms among its arguments."""
    return [slot for slot, sort in enumerate(of.slots) if sort == TERM]
