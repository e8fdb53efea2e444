"""The small terms with holes that programs are built from. Only their syntax is known here."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum
from functools import reduce

from hastype.engine.terms import Form, LogicVar, Meta, Node, Term, form_of
from hastype.engine.traversal import substituted
from hastype.ocaml.datatypes import Datatype
from hastype.ocaml.program import Program
from hastype.ocaml.syntax import forms as ml
from hastype.syntax import forms
from hastype.syntax.names import forms_in
from hastype.systems.roles import roles_of
from hastype.systems.setting import Setting

_LITERALS = {
    "int": [forms.NUMBER("0"), forms.NUMBER("1")],
    "bool": [forms.TRUE(), forms.FALSE()],
    "unit": [forms.UNIT()],
    "string": [ml.STRING('""')],
    "char": [ml.CHAR("' '")],
    "float": [ml.FLOAT("0."), ml.FLOAT("1.")],
    "int32": [ml.INT32("0l")],
    "int64": [ml.INT64("0L")],
    "nativeint": [ml.NATIVEINT("0n")],
    "list": [forms.NIL()],
    "array": [ml.ARRAY(forms.NIL())],
}
_MOST_TYPES = 40


class Kind(Enum):
    """What a sketch does.

    A `BUILDER` is a constructor with arguments, a `BRANCH` a `match` or `if`.
    """

    VARIABLE, CONSTANT, BUILDER, PROJECTION, CALL, BRANCH, FUNCTION = range(7)


@dataclass(frozen=True, eq=False)
class Sketch:
    """A term with `holes`. `binds` has, for each hole, the unknown names that are bound in it."""

    kind: Kind
    term: Node
    holes: tuple[LogicVar, ...] = ()
    binds: tuple[tuple[LogicVar, ...], ...] = ()

    def filled(self, parts: Sequence[Term], names: Sequence[Sequence[str]] = ()) -> Node:
        """The term with `parts` in its holes, and `names` for the names that each hole is under."""
        values: dict[LogicVar, Term] = dict(zip(self.holes, parts, strict=True))
        for unknown, chosen in zip(self.binds, names, strict=False):
            values.update(zip(unknown, chosen, strict=True))
        return substituted(self.term, values) if values else self.term


def sketch(kind: Kind, count: int, make: Callable[..., Node]) -> Sketch:
    """The sketch that `make` builds from `count` holes, with no binders."""
    holes = tuple(LogicVar() for _ in range(count))
    return Sketch(kind, make(*holes), holes, ((),) * count)


def applied(function: Term, args: Iterable[Term]) -> Node:
    return reduce(forms.APP, args, function)  # type: ignore[no-any-return]


def call(function: Node, count: int) -> Sketch:
    return sketch(Kind.CALL, count, lambda *args: applied(function, args))


def _tuple(*parts: Term) -> Term:
    if len(parts) == 1:
        return parts[0]
    return reduce(lambda rest, part: ml.PREPEND(part, rest), parts[-3::-1], forms.PAIR(*parts[-2:]))


def width_of(type_: Term) -> int:
    """How many parts a tuple has. Any other type has one."""
    width = 1
    while form_of(type_) is ml.PREPEND_TYPE:
        width, type_ = width + 1, type_.args[1]
    return width + (form_of(type_) is forms.PRODUCT)


def _match(patterns: Sequence[Sketch]) -> Sketch:
    """A `match` with an arm for each pattern. The holes of a pattern become its variables."""
    scrutinee, bodies = LogicVar(), [LogicVar() for _ in patterns]
    binds = [tuple(LogicVar() for _ in each.holes) for each in patterns]
    arms = [
        ml.ARM(pattern.filled([forms.VAR(name) for name in names]), body)
        for pattern, names, body in zip(patterns, binds, bodies, strict=True)
    ]
    cases = reduce(lambda rest, arm: ml.OR(arm, rest), arms[-2::-1], arms[-1])
    return Sketch(Kind.BRANCH, ml.MATCH(scrutinee, cases), (scrutinee, *bodies), ((), *binds))


def datatypes_in(types: Iterable[Term], program: Program) -> dict[Form, Datatype | None]:
    """The forms of these types, and of the types that their declarations mention."""
    found = dict.fromkeys(sorted(forms_in(types), key=lambda form: form.name), None)
    pending = list(found)
    for form in pending:
        datatype = found[form] = program.datatype(form)
        inner = forms_in(x.signature for x in datatype.members.values()) if datatype else set()
        if len(pending) < _MOST_TYPES:
            pending += sorted(inner.difference(pending), key=lambda form: form.name)
    return found


def sketches_for(types: Sequence[Term], setting: Setting) -> Iterator[Sketch]:
    """The ways to build the types that a question is about, and to take them apart."""
    program = setting.assumptions
    if not isinstance(program, Program):
        yield from _of_the_rules(setting)
        return
    yield sketch(Kind.BUILDER, 2, forms.PAIR)
    yield sketch(Kind.BRANCH, 3, forms.IF)
    yield from (sketch(Kind.PROJECTION, 1, each) for each in (forms.FST, forms.SND))
    for form, datatype in datatypes_in([*types, forms.BOOL()], program).items():
        yield from (Sketch(Kind.CONSTANT, each) for each in _LITERALS.get(form.name, ()))
        if form is forms.LIST:
            yield (cons := sketch(Kind.BUILDER, 2, forms.CONS))
            yield _match([Sketch(Kind.CONSTANT, forms.NIL()), cons])
        elif form is ml.PREPEND_TYPE:
            for width in range(3, 7):
                yield (built := sketch(Kind.BUILDER, width, _tuple))
                yield _match([built])
        elif form is forms.REF_TYPE:
            yield sketch(Kind.BUILDER, 1, forms.REF)
            yield sketch(Kind.PROJECTION, 1, forms.DEREF)
        elif form.name == "lazy_t":
            yield (delayed := sketch(Kind.BUILDER, 1, ml.LAZY))
            yield _match([delayed])
        elif datatype is not None and datatype.members and form.name not in _LITERALS:
            yield from _declared(datatype, program)


def _declared(datatype: Datatype, program: Program) -> Iterator[Sketch]:
    """The sketches of a record or a variant.

    A name has its module in front unless it is in scope.
    """
    path, first = datatype.form.name.rpartition(".")[0], next(iter(datatype.members))
    key = f".{first}" if datatype.is_record else first
    is_plain = not path or program.knows(key, datatype.form)
    names = {name if is_plain else f"{path}.{name}": x for name, x in datatype.members.items()}
    if datatype.is_record:

        def record(*parts: Term) -> Node:
            fields = [ml.FIELD(name, part) for name, part in zip(names, parts, strict=True)]
            return ml.RECORD(reduce(lambda rest, x: ml.AND(x, rest), fields[-2::-1], fields[-1]))

        yield sketch(Kind.BUILDER, len(names), record)
        for name in names:
            yield sketch(Kind.PROJECTION, 1, lambda whole: ml.GET(whole, name))  # noqa: B023
        return
    cases = []
    for name, member in names.items():
        shape = member.signature
        if shape.form is ml.NULLARY:
            cases.append(Sketch(Kind.CONSTANT, ml.CONSTANT(name)))
        else:
            width = width_of(shape.args[0]) if shape.form is ml.NARY else 1
            cases.append(sketch(Kind.BUILDER, width, lambda *x: ml.CONSTRUCT(name, _tuple(*x))))  # noqa: B023
    yield from (*cases, _match(cases))


def _of_the_rules(setting: Setting) -> Iterator[Sketch]:
    """The sketches of a system other than OCaml's: the forms of its introductions
    and eliminations.
    """
    roles = roles_of(setting.system)
    kinds = dict.fromkeys(roles.introductions, Kind.BUILDER)
    for rule in roles.eliminations:
        is_projection = rule.of is forms.PRODUCT
        kinds[rule.clause] = (
            Kind.BRANCH if rule.branches else Kind.PROJECTION if is_projection else Kind.CALL
        )
    for clause, kind in kinds.items():
        subject = clause.head[1]
        if form_of(subject) in (None, forms.LAM, forms.APP, forms.ABSURD):
            continue
        form, binders = subject.form, dict(subject.form.binds)
        args = [LogicVar() if type(arg) is Meta else arg for arg in subject.args]
        args = [
            "0" if sort == forms.NUMERAL else arg
            for sort, arg in zip(form.slots, args, strict=True)
        ]
        slots = forms.term_slots(form)
        binds = tuple(tuple(args[b] for b, scope in binders.items() if i in scope) for i in slots)
        is_plain = all(
            sort in (forms.TERM, forms.NUMERAL) or i in binders for i, sort in enumerate(form.slots)
        )
        if (
            is_plain
            and all(type(args[i]) is LogicVar for i in slots)
            and (kind is Kind.BRANCH or not binders)
        ):
            yield Sketch(
                kind if slots else Kind.CONSTANT, form(*args), tuple(args[i] for i in slots), binds
            )
