"""Checks declarations of types and exceptions, and works out their members and variance."""

import graphlib
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import compress

from hastype.engine.terms import Form, LogicVar, Node, Span, Term, form_of, several, subterms
from hastype.engine.traversal import unknowns
from hastype.ocaml.annotations import ScopedResolver
from hastype.ocaml.datatypes import FIELD_TYPE, NEGATIVE, POSITIVE, Datatype, Member, field_key
from hastype.ocaml.modules import shapes
from hastype.ocaml.scope import TypeScope
from hastype.ocaml.syntax import forms as ml
from hastype.ocaml.syntax import items
from hastype.ocaml.syntax.symbols import BUILT_IN_CONSTRUCTORS
from hastype.primitives.schemes import scheme_of, without_quantifiers
from hastype.syntax import forms
from hastype.syntax.actions import raw
from hastype.syntax.forms import TYPE
from hastype.syntax.rejections import BadDeclaration
from hastype.syntax.vocabulary import Vocabulary

_FLIPPED = {0: 0, POSITIVE: NEGATIVE, NEGATIVE: POSITIVE, POSITIVE | NEGATIVE: POSITIVE | NEGATIVE}
_EXCEPTION = forms.named_type("exn", 0)()


def check_distinct(named: Iterable[tuple[str, Span]], what: str) -> None:
    seen: Counter[str] = Counter()
    for name, span in named:
        seen[name] += 1
        if seen[name] > 1:
            raise BadDeclaration(f"the {what} `{name}` is declared twice", span)


class Declarer:
    """Reads declarations in `scope`. Those of a library file have its `prefix`, such as `List.`.

    `outer` has the locally abstract types around the declarations.
    """

    def __init__(
        self,
        scope: TypeScope,
        vocabulary: Vocabulary,
        prefix: str | None = None,
        outer: Mapping[str, LogicVar] | None = None,
    ) -> None:
        self.scope, self.vocabulary, self.prefix = scope, vocabulary, prefix
        self.outer = dict(outer or {})

    def value(self, tree: Node) -> Term:
        """The scheme of a `val` or an `external`."""
        variables: dict[str, LogicVar] = {}
        resolver = ScopedResolver(self.scope, self.vocabulary, variables, strict=True)
        resolver.quantified.append(self.outer)
        type_ = resolver.resolve(without_quantifiers(tree), TYPE)
        self.scope.declared.variable_names |= {each: name for name, each in variables.items()}
        return self._closed(type_)

    def _closed(self, type_: Term) -> Term:
        variables = list(unknowns([type_], {}))
        own = [each for each in variables if each not in self.outer.values()]
        return scheme_of(own, type_, closed=own == variables) if own else type_

    def types(self, group: items.Types) -> list[Datatype]:
        check_distinct(((each.name, each.span) for each in group.declarations), "type")
        new = {each.name: self._skeleton(each) for each in group.declarations}
        entries = {f"type {name}": datatype.node for name, datatype in new.items()}
        inside = self.scope.inner(entries.get) if group.recursive else self.scope
        for datatype in _abbreviations_in_order(new) if group.recursive else new.values():
            if (manifest := datatype.declaration.manifest) is not None:
                datatype.expansion = self._resolver(inside, datatype).resolve(manifest, TYPE)
        inline = [record for each in new.values() for record in self._add_members(inside, each)]
        self._infer_variance([*new.values(), *inline])
        self._infer_injectivity([*new.values(), *inline])
        for datatype in new.values():
            datatype.group = group
        return list(new.values())

    def exception(self, constructor: items.Constructor) -> Member:
        owner = Datatype.new(items.TypeDeclaration("exn", (), constructor.span))
        return self._constructor(self.scope, owner, constructor, _EXCEPTION, [])

    def _skeleton(self, declaration: items.TypeDeclaration) -> Datatype:
        bare = [each.lstrip("+-!") for each in declaration.parameters]
        check_distinct(((each, declaration.span) for each in bare if each != "_"), "parameter")
        datatype = Datatype.new(declaration)
        if self.prefix is not None:
            full = self.prefix + declaration.name
            datatype.form = forms.SUM if full == "either" else forms.named_type(full, len(bare))
        self.scope.declared.types[datatype.form] = datatype
        return datatype

    def _resolver(self, scope: TypeScope, datatype: Datatype) -> ScopedResolver:
        names = [each.lstrip("+-!'") for each in datatype.declaration.parameters]
        variables = dict(zip(names, datatype.parameters, strict=True))
        resolver = ScopedResolver(scope, self.vocabulary, variables, strict=True, closed=True)
        resolver.quantified.append(self.outer)
        return resolver

    def _add_members(self, scope: TypeScope, datatype: Datatype) -> list[Datatype]:
        """Returns the types of the inline records among the members."""
        declaration = datatype.declaration
        result = datatype.applied(datatype.parameters)
        inline: list[Datatype] = []
        check_distinct(((c.name, c.span) for c in declaration.constructors or ()), "constructor")
        check_distinct(((f.name, f.span) for f in declaration.fields or ()), "field")
        for constructor in declaration.constructors or ():
            if constructor.name in BUILT_IN_CONSTRUCTORS and self.prefix is None:
                scope.declared.redefined.add(constructor.name)
            member = self._constructor(scope, datatype, constructor, result, inline)
            datatype.members[constructor.name] = member
        for field in declaration.fields or ():
            signature = FIELD_TYPE(
                result, self._resolver(scope, datatype).resolve(field.type, TYPE)
            )
            datatype.members[field.name] = Member(signature, self._closed(signature), field.mutable)
            if field.mutable and self.prefix is None:
                scope.declared.mutable_labels.add(field.name)
        if datatype.members and datatype.expansion is not None and self.prefix is None:
            self._check_repeats(datatype)
        return inline

    def _check_repeats(self, datatype: Datatype) -> None:
        """`type t = u = A | B` must list the members of `u`."""
        from hastype.forward.comparing import are_equal

        form = form_of(datatype.expansion)
        original = self.scope.datatype(form) if form else None
        if original is None or not are_equal(_outline(original), _outline(datatype)):
            message = "this definition does not match the type that it repeats"
            raise BadDeclaration(message, datatype.declaration.span)

    def _constructor(
        self,
        scope: TypeScope,
        owner: Datatype,
        constructor: items.Constructor,
        result: Term,
        inline: list[Datatype],
    ) -> Member:
        resolver, arguments = self._resolver(scope, owner), constructor.arguments
        if constructor.fields:
            name = f"{owner.declaration.name}.{constructor.name}"
            declaration = items.TypeDeclaration(
                name, owner.declaration.parameters, constructor.span, fields=constructor.fields
            )
            record = self._skeleton(declaration)
            record.parameters, record.is_inline = owner.parameters, True
            self._add_members(scope, record)
            inline.append(record)
            signature = ml.UNARY(record.applied(owner.parameters), result)
        elif len(arguments) > 1:
            signature = ml.NARY(resolver.resolve(raw(forms.COMMAS, None, *arguments), TYPE), result)
        elif arguments:
            signature = ml.UNARY(resolver.resolve(arguments[0], TYPE), result)
        else:
            signature = ml.NULLARY(result)
        return Member(signature, self._closed(signature))

    def _infer_variance(self, group: Sequence[Datatype]) -> None:
        """The least fixed point. It ends because a variance can grow only twice."""
        for datatype in group:
            declaration = datatype.declaration
            parts = declaration.manifest, declaration.constructors, declaration.fields
            signs = {"+": POSITIVE, "-": NEGATIVE}
            unmarked = POSITIVE | NEGATIVE if all(part is None for part in parts) else 0
            datatype.variance = tuple(
                signs.get(each[0], unmarked) for each in declaration.parameters
            )
        changed = True
        while changed:
            changed = False
            for datatype in group:
                found = dict(zip(datatype.parameters, datatype.variance, strict=True))
                for variable, variance in self._occurrences(datatype):
                    if variable in found:
                        found[variable] |= variance
                changed |= tuple(found.values()) != datatype.variance
                datatype.variance = tuple(found.values())
        for datatype in group:
            for name, variance in zip(
                datatype.declaration.parameters, datatype.variance, strict=True
            ):
                if name[0] in "+-" and variance == POSITIVE | NEGATIVE:
                    message = f"the parameter {name} does not have the variance that it claims"
                    raise BadDeclaration(message, datatype.declaration.span)

    def _infer_injectivity(self, group: Sequence[Datatype]) -> None:
        """A variant or a record determines its parameters, and an abstract type the marked ones."""
        for datatype in group:
            marks = datatype.declaration.parameters
            datatype.injective = tuple("!" in each or not datatype.is_abstract for each in marks)
        for datatype in (x for x in group if x.is_abstract and x.expansion is not None):
            found = self._determined_by(datatype.expansion, group)
            datatype.injective = tuple(each in found for each in datatype.parameters)
            for name, holds in zip(
                datatype.declaration.parameters, datatype.injective, strict=True
            ):
                if "!" in name and not holds:
                    message = f"the parameter {name} is not injective, as it claims to be"
                    raise BadDeclaration(message, datatype.declaration.span)

    def _determined_by(self, type_: Term, group: Sequence[Datatype]) -> set[LogicVar]:
        """The variables that occur in a type under injective parameters alone.

        As in OCaml, an earlier abbreviation counts as it did when it was declared.
        """
        found, pending, seen = set(), [type_], set()
        while pending:
            if type(part := pending.pop()) is LogicVar:
                found.add(part)
            elif type(part) is Node and not part.ground and id(part) not in seen:
                seen.add(id(part))
                if part.alias and self.scope.datatype(part.alias.form) not in (None, *group):
                    part = part.alias
                datatype = self.scope.datatype(part.form)
                pending += compress(part.args, datatype.injective) if datatype else part.args
        return found

    def _occurrences(self, datatype: Datatype) -> Iterator[tuple[LogicVar, int]]:
        pending = [(datatype.expansion, POSITIVE)]
        for signature, _, mutable in datatype.members.values():
            if signature.form is FIELD_TYPE:
                pending.append((signature.args[1], POSITIVE | (NEGATIVE if mutable else 0)))
            elif signature.form is not ml.NULLARY:
                pending.append((signature.args[0], POSITIVE))
        seen = set()
        while pending:
            part, sign = pending.pop()
            if type(part) is LogicVar:
                yield part, sign
            elif type(part) is Node and not part.ground and (id(part), sign) not in seen:
                seen.add((id(part), sign))
                for arg, inner in zip(part.args, self._variance_of(part.form), strict=False):
                    same, flipped = sign * (inner & POSITIVE), _FLIPPED[sign] * (inner >> 1)
                    # Under an invariant type, even a parameter that is never used is invariant.
                    pending.append((arg, sign if sign == POSITIVE | NEGATIVE else same | flipped))

    def _variance_of(self, form: Form) -> Sequence[int]:
        if datatype := self.scope.datatype(form):
            return datatype.variance
        if form is forms.ARROW:
            return NEGATIVE, POSITIVE
        if form in (forms.PRODUCT, ml.PREPEND_TYPE, forms.SCHEME):
            return POSITIVE, POSITIVE
        return [POSITIVE | NEGATIVE] * len(form.slots)


def _outline(datatype: Datatype) -> Node:
    """The type and its members as one term, for comparing."""
    return several(shapes.equation(datatype), shapes.members(datatype) or "abstract")


def _abbreviations_in_order(group: dict[str, Datatype]) -> list[Datatype]:
    """Each abbreviation after those that it mentions."""
    mentions = {
        name: [part for part in subterms(manifest) if type(part) is str and part in group]
        for name, datatype in group.items()
        if (manifest := datatype.declaration.manifest) is not None
    }
    try:
        return [group[name] for name in graphlib.TopologicalSorter(mentions).static_order()]
    except graphlib.CycleError as cycle:
        declaration = group[cycle.args[1][0]].declaration
        message = f"the abbreviation `{declaration.name}` is defined in terms of itself"
        raise BadDeclaration(message, declaration.span) from None


def bindings_of(datatypes: Iterable[Datatype]) -> list[tuple[str, Term]]:
    """The types of a group, and their constructors and fields, of which the first type's win."""
    found: list[tuple[str, Term]] = []
    for datatype in reversed(list(datatypes)):
        found.append((f"type {datatype.declaration.name}", datatype.node))
        for name, member in datatype.members.items():
            found.append((field_key(name) if datatype.is_record else name, member.scheme))
    return found
