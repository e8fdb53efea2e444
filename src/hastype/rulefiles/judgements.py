"""Judgements and functions: what the lines of a rule can say."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from hastype.engine.agenda import Procedure
from hastype.engine.equality import DIFFER, EQUAL
from hastype.engine.negation import Negation
from hastype.engine.relations import Patience, Relation
from hastype.engine.terms import Form, Meta, Span, Term, form
from hastype.primitives import arithmetic, conjunctions, evaluation, lookup, quantifiers
from hastype.primitives.generalisation import COPY, GEN, GEN_EACH, INST, RELAX
from hastype.primitives.lookup import LOOKUP, UNBOUND
from hastype.primitives.substitution import OCCURS_FREE, SUBSTITUTE_TERM, SUBSTITUTE_TYPE
from hastype.syntax import forms, productions
from hastype.syntax.forms import ATOM_SORTS, ENVIRONMENT, NAME, NUMERAL, TERM, TYPE, TYPE_NAME
from hastype.syntax.lexer import RARER_SYMBOLS, normal_spelling, own_symbol
from hastype.syntax.printing import PRETTY

_SIGNS = PRETTY | {"!=": "≠", "notin": "∉", "==": "≡", "=/=": "≢"}
_SHARED_SPELLINGS = frozenset(map(normal_spelling, RARER_SYMBOLS))


class Helper(NamedTuple):
    """Marks a judgement that stands for a piece of notation, and that no derivation shows.

    Any of its `subjects` can drive it. If it `shrinks` them all, it can never loop.
    `relation` is the class that runs its rules.
    """

    subjects: tuple[int, ...]
    patience: Patience = Patience.WAITS
    shrinks: bool = True
    relation: type[Relation] = Relation


@dataclass(frozen=True)
class Judgement:
    """A sentence with slots. Rules define it, unless it has a `primitive`.

    `order` lists the slots in the order that the primitive takes them. A `test` binds nothing,
    so it waits for the premises that do. In a system's own grammar it is printed as a node of
    `form`, over the slots that `places` lists.
    """

    pieces: tuple[str | int, ...]
    slots: tuple[str, ...]
    text: str = field(compare=False)
    primitive: Procedure | None = field(default=None, compare=False)
    order: tuple[int, ...] | None = field(default=None, compare=False)
    test: bool = field(default=False, compare=False)
    is_property: bool = field(default=False, compare=False)
    form: Form | None = field(default=None, compare=False)
    places: tuple[int, ...] = field(default=(), compare=False)
    helper: Helper | None = field(default=None, compare=False)
    symbols: tuple[str, ...] = field(default=(), kw_only=True)
    """The literal pieces as they are declared, if one of them stands for several, as `->` does."""

    @property
    def subject(self) -> int:
        """The slot by which rules are picked: the first that holds a tree and no environment."""
        if self.helper is not None:
            return self.helper.subjects[0]
        trees = (i for i, x in enumerate(self.slots) if x != ENVIRONMENT and x not in ATOM_SORTS)
        return next(trees, 0)

    def is_like(self, other: "Judgement") -> bool:
        """Whether the two differ at most in such symbols as `→` and `⇒`."""
        return (self.pieces, self.slots) == (other.pieces, other.slots)

    def written(self, values: Sequence[str]) -> str:
        """The judgement with these texts in its slots."""
        own = iter(self.symbols)
        pieces = [p if isinstance(p, int) else next(own, p) for p in self.pieces]
        words = [values[p] if isinstance(p, int) else _SIGNS.get(p, p) for p in pieces]
        words = ["∈" if word == "in" and "∈" in self.text else word for word in words]
        text = words[0]
        for before, piece, word in zip(self.pieces, self.pieces[1:], words[1:], strict=False):
            is_call = piece == "(" and (isinstance(before, int) or before.isalpha())
            text += word if is_call or before == "(" or piece in (")", ",") else f" {word}"
        return text


def judgement(
    text: str,
    primitive: Procedure | None = None,
    *,
    roots: Mapping[str, str] = productions.ROOTS,
    order: tuple[int, ...] | None = None,
    test: bool = False,
) -> Judgement:
    pieces, slots, _ = productions.template(text, roots)
    literals = productions.literals(text, roots) if _SHARED_SPELLINGS.intersection(pieces) else ()
    symbols = tuple(map(own_symbol, literals))
    return Judgement(pieces, slots, text, primitive, order, test, symbols=symbols)


@dataclass(frozen=True)
class Claim:
    """A premise or a conclusion: a judgement about patterns."""

    judgement: Judgement
    args: tuple[Term, ...]
    text: str
    span: Span
    negated: bool = False
    mentions: tuple[tuple[Meta, Span | None], ...] = ()


@dataclass(frozen=True)
class Function:
    """What a form in a pattern computes: the last argument of a primitive or of a judgement.

    It runs after the premises about the slots in `waits`. One that `is_pattern` also takes
    its result apart, so in a conclusion it runs before the premises.
    """

    procedure: Procedure | Judgement
    waits: tuple[int, ...] = ()
    is_pattern: bool = False
    order: tuple[int, ...] | None = None

    def arguments(self, args: tuple[Term, ...], result: Term) -> tuple[Term, ...]:
        """In the `order` that the procedure takes them."""
        args = (*args, result)
        return tuple(args[slot] for slot in self.order) if self.order else args


TYPING = judgement("Γ ⊢ e : τ")
COVARIANCE = judgement("τ is covariant in τ")
"""Rules define it, and `relax` consults it."""
EVALUATION = judgement("e ⇓ v")
BUILT_IN = (
    TYPING,
    EVALUATION,
    COVARIANCE,
    judgement("x : τ ∈ Γ", LOOKUP),
    judgement("(x : τ) ∈ Γ", LOOKUP),
    judgement("Γ(x) = τ", LOOKUP, order=(1, 2, 0)),
    judgement("x ∈ fv(e)", OCCURS_FREE, test=True),
    judgement("x ∉ fv(e)", Negation(OCCURS_FREE), test=True),
    judgement("x ∉ Γ", UNBOUND, test=True),
    judgement("x ∉ dom(Γ)", UNBOUND, test=True),
    judgement("α :: κ ∈ Γ", quantifiers.KIND_OF),
    judgement("α ∉ ftv(Γ)", quantifiers.STAYS_ABSENT, test=True),
    judgement("α ∉ ftv(τ)", quantifiers.STAYS_ABSENT, test=True),
    judgement("α is new", quantifiers.NEW_NAME),
    judgement("σ ≡ σ", quantifiers.SAME_SCHEME),
    judgement("σ ≢ σ", quantifiers.OTHER_SCHEME),
    judgement("σ offers τ", conjunctions.OFFERS),
    *(judgement(text, test) for text, test in conjunctions.TESTS.items()),
    judgement("v holds v", evaluation.READ),
    judgement("v is set to v", evaluation.WRITE),
    *(judgement(f"{root} = {root}", EQUAL) for root in "xneτΓ"),
    *(judgement(f"{root} ≠ {root}", DIFFER) for root in "xneτ"),
)

APPEND = form("`Γ, Δ`", ENVIRONMENT, (ENVIRONMENT, ENVIRONMENT))
SUBSTITUTIONS = {
    (name, sort): form("substitution", sort, (name, value, sort))
    for name, value in ((NAME, TERM), (TYPE_NAME, TYPE))
    for sort in (TERM, TYPE)
}
FUNCTIONS: dict[Form, Function] = {
    forms.word("gen", TYPE, (ENVIRONMENT, TYPE)): Function(GEN, (1,)),
    forms.word("gen", ENVIRONMENT, (ENVIRONMENT, ENVIRONMENT)): Function(GEN_EACH, (1,)),
    forms.word("inst", TYPE, (TYPE,)): Function(INST, (0,)),
    forms.word("relax", TYPE, (ENVIRONMENT, TYPE)): Function(RELAX, (1,)),
    forms.word("copy", TERM, (ENVIRONMENT, TERM)): Function(COPY),
    forms.word("anything", TYPE, ()): Function(quantifiers.ANYTHING),
    forms.word("known", TYPE, (TYPE,)): Function(quantifiers.KNOWN),
    forms.word("normal", TYPE, (TYPE,)): Function(quantifiers.NORMAL),
    forms.word("all", TYPE, (TYPE,)): Function(conjunctions.ALL),
    forms.word("simple", TYPE, (TYPE,)): Function(conjunctions.SIMPLE),
    forms.word("error", TERM, ()): Function(evaluation.ERROR),
    forms.word("new", TERM, (TERM,)): Function(evaluation.NEW),
    **{
        forms.word(each.name, TERM, (NUMERAL, NUMERAL)): Function(arithmetic.giving_a_term(each))
        for each in arithmetic.OPERATIONS
    },
    APPEND: Function(lookup.APPEND, is_pattern=True),
    **{
        each: Function(SUBSTITUTE_TERM if name == NAME else SUBSTITUTE_TYPE)
        for (name, _), each in SUBSTITUTIONS.items()
    },
}
