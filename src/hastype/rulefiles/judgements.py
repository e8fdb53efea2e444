"""Judgements and functions: what the lines of a rule can say."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from hastype.engine.search import Negation, Procedure
from hastype.engine.terms import Form, Meta, Span, Term, form
from hastype.primitives import basic, conjunctions, evaluation, quantifiers
from hastype.syntax import forms, productions
from hastype.syntax.forms import ATOM_SORTS, ENVIRONMENT, NAME, NUMERAL, TERM, TYPE, TYPE_NAME


@dataclass(frozen=True)
class Judgement:
    """A sentence with slots. Rules define it, unless it has a `primitive`.

    `order` lists the slots in the order that the primitive takes them. A `test` binds nothing,
    so it waits for the premises that do.
    """

    pieces: tuple[str | int, ...]
    slots: tuple[str, ...]
    text: str = field(compare=False)
    primitive: Procedure | None = field(default=None, compare=False)
    order: tuple[int, ...] | None = field(default=None, compare=False)
    test: bool = field(default=False, compare=False)
    is_property: bool = field(default=False, compare=False)

    @property
    def subject(self) -> int:
        """The slot by which rules are picked: the first that holds a tree and no environment."""
        trees = (i for i, sort in enumerate(self.slots) if sort not in {ENVIRONMENT, *ATOM_SORTS})
        return next(trees, 0)


def judgement(
    text: str,
    primitive: Procedure | None = None,
    *,
    roots: Mapping[str, str] = productions.ROOTS,
    order: tuple[int, ...] | None = None,
    test: bool = False,
) -> Judgement:
    pieces, slots, _ = productions.template(text, roots)
    return Judgement(pieces, slots, text, primitive, order, test)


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
    """What a form in a pattern computes. It runs after the premises about the slots in `waits`."""

    primitive: Procedure
    waits: tuple[int, ...] = ()


TYPING = judgement("Γ ⊢ e : τ")
COVARIANCE = judgement("τ is covariant in τ")
"""Rules define it, and `relax` consults it."""
EVALUATION = judgement("e ⇓ v")
BUILT_IN = (
    TYPING,
    EVALUATION,
    COVARIANCE,
    judgement("x : τ ∈ Γ", basic.LOOKUP),
    judgement("(x : τ) ∈ Γ", basic.LOOKUP),
    judgement("Γ(x) = τ", basic.LOOKUP, order=(1, 2, 0)),
    judgement("x ∈ fv(e)", basic.OCCURS_FREE, test=True),
    judgement("x ∉ fv(e)", Negation(basic.OCCURS_FREE), test=True),
    judgement("x ∉ Γ", basic.UNBOUND, test=True),
    judgement("x ∉ dom(Γ)", basic.UNBOUND, test=True),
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
    *(judgement(f"{root} = {root}", basic.EQUAL) for root in "xneτΓ"),
    *(judgement(f"{root} ≠ {root}", basic.DIFFER) for root in "xneτ"),
)

APPEND = form("`Γ, Δ`", ENVIRONMENT, (ENVIRONMENT, ENVIRONMENT))
SUBSTITUTIONS = {
    (name, sort): form("substitution", sort, (name, value, sort))
    for name, value in ((NAME, TERM), (TYPE_NAME, TYPE))
    for sort in (TERM, TYPE)
}
FUNCTIONS: dict[Form, Function] = {
    forms.word("gen", TYPE, (ENVIRONMENT, TYPE)): Function(basic.GEN, (1,)),
    forms.word("gen", ENVIRONMENT, (ENVIRONMENT, ENVIRONMENT)): Function(basic.GEN_EACH, (1,)),
    forms.word("inst", TYPE, (TYPE,)): Function(basic.INST, (0,)),
    forms.word("relax", TYPE, (ENVIRONMENT, TYPE)): Function(basic.RELAX, (1,)),
    forms.word("copy", TERM, (ENVIRONMENT, TERM)): Function(basic.COPY),
    forms.word("anything", TYPE, ()): Function(quantifiers.ANYTHING),
    forms.word("known", TYPE, (TYPE,)): Function(quantifiers.KNOWN),
    forms.word("normal", TYPE, (TYPE,)): Function(quantifiers.NORMAL),
    forms.word("all", TYPE, (TYPE,)): Function(conjunctions.ALL),
    forms.word("simple", TYPE, (TYPE,)): Function(conjunctions.SIMPLE),
    forms.word("error", TERM, ()): Function(evaluation.ERROR),
    forms.word("new", TERM, (TERM,)): Function(evaluation.NEW),
    **{
        forms.word(each.name, TERM, (NUMERAL, NUMERAL)): Function(each)
        for each in evaluation.ARITHMETIC
    },
    APPEND: Function(basic.APPEND),
    **{
        each: Function(basic.SUBSTITUTE_TERM if name == NAME else basic.SUBSTITUTE_TYPE)
        for (name, _), each in SUBSTITUTIONS.items()
    },
}
