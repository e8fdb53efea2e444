"""Primitives that find constructors and fields.

As in OCaml, a type that is already known decides between those of one name; otherwise the
latest declaration does. So the answer can depend on the order of premises, but it is always
a real member, and these are sound in every mode in which the name is known.
"""

from collections.abc import Iterator
from typing import Any

from hastype.engine.agenda import Agenda, Args, Outcome, equate
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Node, Term
from hastype.ocaml.datatypes import FIELD_TYPE, Datatype, field_key
from hastype.ocaml.syntax import forms as ml
from hastype.primitives.environments import library_of, types_of
from hastype.primitives.schemes import instantiate
from hastype.syntax import forms

_EXCEPTION = forms.named_type("exn", 0)


def program_of(environment: Term, state: State) -> Any:
    return library_of(environment, state)


def datatype_of(type_: Term, environment: Term, state: State) -> Datatype | None:
    type_, program = state.walk(type_), program_of(environment, state)
    return program.datatype(type_.form) if program and type(type_) is Node else None


def in_scope(key: Term, environment: Term, state: State) -> Iterator[Term]:
    """The schemes of the members with this name, the latest first."""
    if type(key) is str:
        yield from types_of(key, environment, state)[0][::-1]
        program = program_of(environment, state)
        if program and (found := program.find_in(key, environment, state)):
            yield found


def _bare(name: str) -> str:
    return name.rpartition(".")[2]


def signature_of(
    name: Term, owner: Term, environment: Term, state: State, *, field: bool = False
) -> Term:
    """A new instance of the signature of a constructor or a field, or None."""
    if type(name := state.walk(name)) is not str:
        return None
    datatype = datatype_of(owner, environment, state)
    if datatype is not None and name in datatype.members:
        return instantiate(datatype.members[name].scheme, state)
    schemes = list(in_scope(field_key(name) if field else name, environment, state))
    if datatype is not None and datatype.form is _EXCEPTION:
        schemes = [each for each in schemes if _makes_exception(each)] or schemes
    return instantiate(schemes[0], state) if schemes else None


def _makes_exception(signature: Node) -> bool:
    result = signature.args[-1]
    return type(result) is Node and result.form is _EXCEPTION


def constructor(state: State, args: Args, rest: Agenda) -> Outcome:
    environment, name, wanted, owner = args
    found = signature_of(name, owner, environment, state)
    return found and equate(wanted, found, state, rest)


def field(state: State, args: Args, rest: Agenda) -> Outcome:
    environment, label, type_, record = args
    found = signature_of(label, record, environment, state, field=True)
    return found and equate(FIELD_TYPE(record, type_), found, state, rest)


def labels_of(fields: Term, state: State) -> list[str]:
    labels = []
    pending = [fields]
    while pending:
        if type(part := state.walk(pending.pop())) is Node:
            if part.form is ml.AND:
                pending += part.args[::-1]
            elif part.form is ml.FIELD:
                labels.append(part.args[0])
    return labels


def _owners(label: str, environment: Term, state: State) -> Iterator[Datatype]:
    for scheme in in_scope(field_key(label), environment, state):
        signature = scheme.args[1] if scheme.form is forms.SCHEME else scheme
        if datatype := datatype_of(signature.args[0], environment, state):
            yield datatype


def record_for(
    labels: list[str], environment: Term, state: State, *types: Term, exact: bool = False
) -> Datatype | None:
    """The first of `types` that is a record, or else the record type that best has these labels."""
    for type_ in types:
        if (known := datatype_of(type_, environment, state)) and known.is_record:
            return known
    if not labels:
        return None
    bare = set(map(_bare, labels))
    first = next((label for label in labels if "." in label), labels[0])
    return max(
        _owners(first, environment, state),
        key=lambda each: (bare <= set(each.members), exact and bare == set(each.members)),
        default=None,
    )


def _new_instance(record: Datatype) -> Term:
    return record.applied([LogicVar() for _ in record.parameters])


def fits(labels: list[str], record: Datatype | None, exact: bool) -> bool:
    bare = set(map(_bare, labels))
    if record is None or len(bare) < len(labels):
        return False
    return bare == set(record.members) if exact else bare <= set(record.members)


def all_fields(state: State, args: Args, rest: Agenda, exact: bool = True) -> Outcome:
    environment, fields, type_ = args
    labels = labels_of(fields, state)
    record = record_for(labels, environment, state, type_, exact=exact)
    if record is None or not fits(labels, record, exact):
        return None
    return equate(type_, _new_instance(record), state, rest)


def some_fields(state: State, args: Args, rest: Agenda) -> Outcome:
    return all_fields(state, args, rest, exact=False)


def same_but_for(state: State, args: Args, rest: Agenda) -> Outcome:
    """Two instances of one record type, that agree on each field that is not listed."""
    environment, new, old, fields = args
    labels = labels_of(fields, state)
    record = record_for(labels, environment, state, new, old)
    if record is None or not fits(labels, record, exact=False):
        return None
    left, right = [new, old], [_new_instance(record), _new_instance(record)]
    for name, member in record.members.items():
        if name not in map(_bare, labels):
            one, other = instantiate(member.scheme, state), instantiate(member.scheme, state)
            left += [new, old, one.args[1]]
            right += [one.args[0], other.args[0], other.args[1]]
    return equate(tuple(left), tuple(right), state, rest)


def mutable(state: State, args: Args, rest: Agenda) -> Outcome:
    environment, label, type_ = args
    record = datatype_of(type_, environment, state)
    member = record and record.members.get(_bare(state.walk(label)))
    return (state, rest) if member and member.mutable else None


def immutable(state: State, args: Args, rest: Agenda) -> Outcome:
    """No record of the program has a mutable field of this name."""
    label, environment = state.walk(args[0]), args[1]
    program = program_of(environment, state)
    if program and _bare(label) in program.declared.mutable_labels:
        return None
    members = (record.members.get(_bare(label)) for record in _owners(label, environment, state))
    return None if any(member and member.mutable for member in members) else (state, rest)
