"""Random terms and types, typable or not, made with no help from the rules."""

from hastype.syntax import forms

NAMES = "xyfg"
PURE = [
    *[forms.LAM, forms.APP, forms.LET] * 4,
    *(forms.LET_REC, forms.PAIR, forms.FST, forms.SND, forms.INL, forms.INR, forms.CASE),
    *(forms.IF, forms.PLUS, forms.SUCC, forms.IS_ZERO, forms.CONS, forms.CAR, forms.NULL),
]
ALL = [
    *PURE,
    forms.LAM_TYPED,
    forms.ANNOTATED,
    forms.SEQUENCE,
    forms.ASSIGN,
    forms.DEREF,
    forms.REF,
]
TYPES = [forms.ARROW, forms.ARROW, forms.PRODUCT, forms.SUM, forms.LIST]
_CONSTANTS = [forms.TRUE(), forms.NIL(), forms.UNIT(), forms.NUMBER("0"), forms.NUMBER("7")]


def random_type(rng, depth, choices=TYPES):
    if depth <= 0 or rng.random() < 0.2:
        return rng.choice([forms.INT(), forms.BOOL(), *map(forms.TYPE_VAR, "aab")])
    form = rng.choice(choices)
    if form.binds:
        return form(rng.choice("ab"), forms.STAR(), random_type(rng, depth - 1, choices))
    return form(*(random_type(rng, depth - 1, choices) for _ in form.slots))


def random_term(rng, depth, choices=PURE, scope=()):
    if depth <= 0 or rng.random() < 0.15:
        if scope and rng.random() < 0.8:
            return forms.VAR(rng.choice(scope))
        return rng.choice(_CONSTANTS)
    form = rng.choice(choices)
    args = [rng.choice(NAMES) for _ in form.slots]
    for slot, sort in enumerate(form.slots):
        if sort == forms.TERM:
            bound = tuple(args[binder] for binder, within in form.binds if slot in within)
            args[slot] = random_term(rng, depth - 1, choices, scope + bound)
        elif sort == forms.TYPE:
            args[slot] = random_type(rng, 2)
    return form(*args)
