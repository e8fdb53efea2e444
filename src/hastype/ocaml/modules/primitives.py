"""The functions and side conditions on signatures that `language ocaml` lets a rule use.

They look names up and make copies. All need their arguments known, as they are in a program.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import compress
from typing import Any

from hastype.engine.agenda import Agenda, Args, Outcome, Primitive, equate
from hastype.engine.equality import EQUAL
from hastype.engine.state import State
from hastype.engine.terms import Form, LogicVar, Node, Term, form_of
from hastype.engine.traversal import resolve, unknowns
from hastype.ocaml.datatypes import Datatype, declared_type
from hastype.ocaml.members import program_of
from hastype.ocaml.modules import constraints, copying, shapes
from hastype.ocaml.modules.declaring import declared
from hastype.ocaml.modules.reading import read
from hastype.ocaml.modules.signatures import Module, components, key_of, order, seeing
from hastype.ocaml.syntax import forms as ml
from hastype.ocaml.syntax import module_forms as mf
from hastype.ocaml.syntax.lexer import unsupported
from hastype.ocaml.syntax.module_forms import DATATYPE, DECLARATION, MODULE, PHRASE, SIGNATURE
from hastype.ocaml.syntax.scoping import bound_by, free_variables
from hastype.ocaml.variable_names import note_names
from hastype.primitives.environments import extended, types_of
from hastype.rulefiles.judgements import Function, Judgement, judgement
from hastype.syntax import forms
from hastype.syntax.forms import ENVIRONMENT, LABEL, TERM, TYPE
from hastype.syntax.names import distinct_nodes, forms_in

ROOTS = {**ml.ROOTS, **mf.ROOTS}
STAYS_LOCAL = "no type of Γ or τ is newer than α"

_IN_FUNCTOR = "functor body"
"""The key under which an environment says whether it is that of an ordinary functor's body."""


def module_of(signature: Term, state: State) -> Module:
    """The module at a path. For any other signature, a module that has no name in the program."""
    signature = state.walk(signature)
    if signature.form is mf.PATH:
        return state.walk(signature.args[0]).args[0]  # type: ignore[no-any-return]
    known = state.search.caches.setdefault(Module, {})
    if id(signature) not in known:
        known[id(signature)] = signature, Module("…", resolve(signature, state), can_alias=False)
    return known[id(signature)][1]  # type: ignore[no-any-return]


def _scope(state: State, environment: Term) -> Any:
    return program_of(environment, state).scope_in(environment, state)


def _module_in(state: State, environment: Term, name: str) -> Term:
    module = _scope(state, environment).module(name)
    return module and module.node


def _module_type_in(state: State, environment: Term, name: str) -> Term:
    return _scope(state, environment).entry(f"module type {name}")


def _declared(state: State, environment: Term, written: mf.Written) -> Term:
    program = program_of(environment, state)
    return declared(written, _scope(state, environment), program.system.vocabulary)


def _read_in(state: State, environment: Term, term: Term) -> Term:
    program = program_of(environment, state)
    return read(term, _scope(state, environment), program.system.vocabulary, state)


def _exported(state: State, yielded: Node, written: Node) -> Term:
    from hastype.ocaml.modules.exports import Exports

    exports = Exports()
    for item in mf.items_of(resolve(written, state)):
        first, yielded = map(state.walk, yielded.args)
        exports.add(first := resolve(first, state), item.span)
        if item.form is mf.DEFINE:
            note_names(mf.let_of(item), dict(each.args for each in components(first)), state)
    return exports.signature(state)


def _new_module(state: State, name: str, signature: Node, *, can_alias: bool = True) -> Term:
    module = Module(name, resolve(signature, state), can_alias=can_alias)
    module.name_parts()
    return module.node


def _alias(state: State, name: str, module: Module) -> Term:
    return copying.alias(name, module, state).node


def _new_module_type(state: State, name: str, signature: Node) -> Term:
    return Module(name, resolve(signature, state)).node


def _with_submodule(state: State, signature: Node, path: str, actual: Node) -> Term:
    return constraints.with_module(state, signature, path, module_of(actual, state))


def _instance_of(state: State, module_type: Module) -> Term:
    copy = copying.Copier(state).signature(module_type.signature)
    copy.alias = mf.PATH(module_type.node)
    return copy


def _renewed(state: State, signature: Node) -> Term:
    """OCaml reaches the library through aliases, so that `module type of List` keeps its types."""
    module = module_of(signature, state)
    if module.is_library:
        return copying.strengthened(module, state)
    return copying.Copier(state).signature(module.signature)


def _applied(state: State, signature: Node, argument: Node) -> Term:
    from hastype.ocaml.modules.hiding import applied_to_nameless

    functor = module_of(signature, state)
    if functor.signature.form is mf.GENERATIVE:
        return copying.Copier(state).signature(functor.signature.args[0])
    actual = module_of(argument, state)
    if form_of(state.walk(argument)) is not mf.PATH:
        return applied_to_nameless(functor, actual, state)
    if form_of(state.walk(signature)) is not mf.PATH:
        return copying.applied_once(functor, actual, state)
    return mf.PATH(copying.applied(functor, actual, state).node)


def _realised(state: State, signature: Node, actual: Node) -> Term:
    return copying.Copier(state).signature(resolve(signature, state), module_of(actual, state))


def _lists(state: State, args: Args, rest: Agenda) -> Outcome:
    """An `external` is also a `val`, and an alias is also a `module`."""
    wanted = state.walk(args[1])
    name = state.walk(wanted.args[0])
    found = module_of(args[0], state).component(key_of(wanted.form(name, *wanted.args[1:])))
    if found is not None and (found.form, wanted.form) in _ALSO:
        found = wanted.form(*found.args[:2])
    return None if found is None else equate(wanted, found, state, rest)


_ALSO = ((mf.EXTERNAL, mf.VAL), (mf.ALIAS, mf.SUBMODULE))


def varies_as(state: State, actual: Datatype, formal: Datatype) -> bool:
    """Whether a type has the variance and the injectivity that a signature claims for it."""
    if formal.declaration.manifest is not None and not formal.is_made_abstract:
        return True  # the signature says what the type is, and claims nothing more
    variances = zip(actual.variance, formal.variance, strict=False)
    is_injective = all(compress(actual.injective, formal.injective))
    return is_injective and not any(own & ~allowed for own, allowed in variances)


def is_in_functor(state: State, environment: Term) -> bool:
    marks = types_of(_IN_FUNCTOR, environment, state)[0]
    return bool(marks) and form_of(marks[-1]) is forms.TRUE


def _marked(is_inside: bool, state: State, environment: Term) -> Term:
    if is_in_functor(state, environment) == is_inside:
        return environment
    return extended(environment, [(_IN_FUNCTOR, forms.TRUE() if is_inside else forms.FALSE())])


def _makes_types(state: State, signature: Node) -> bool:
    """Whether it has a type that is no abbreviation, or a module type."""
    signature = resolve(signature, state)
    while signature.form is not mf.SIG:
        signature = signature.args[-1]
    for each in components(signature):
        if each.form is mf.MODULE_TYPE:
            return True
        if each.form is mf.TYPE_ITEM and each.args[1].args[0].expansion is None:
            return True
        if each.form is mf.SUBMODULE and _makes_types(state, each.args[1].args[0].signature):
            return True
    return False


def newer_types(state: State, environment: Term, type_: Term, mark: str) -> Iterator[Form]:
    """The types newer than the name `mark` in `type_`, or in a variable of the environment."""
    reached = [type_, *unknowns([environment], {})]
    for form in forms_in(resolve(each, state) for each in reached):
        if (datatype := declared_type(form)) and datatype.born > _moment(mark):
            yield form


def _stays_local(state: State, environment: Term, type_: Term, mark: str) -> bool:
    """An abbreviation of the module may be in `type_`, which then prints as its expansion."""
    for node in distinct_nodes(resolve(type_, state)):
        if node.alias and (datatype := declared_type(node.alias.form)):
            datatype.is_gone |= datatype.born > _moment(mark)
    return not any(newer_types(state, environment, type_, mark))


def _ignores(state: State, item: Node, pattern: Term) -> bool:
    """Which parts of a local module are looked at is not tracked, so any use is refused."""
    names = set(bound_by(resolve(pattern, state)))
    for use in free_variables(resolve(item, state)) if names else ():
        if use.args[0] in names:
            raise unsupported("local modules that use a name before `let rec` defines it", use.span)
    return True


def _moment(new_name: str) -> int:
    """When a name was made, by the clock that also dates types."""
    return int(new_name.rpartition("#")[2])


def _known(state: State, args: Args, sorts: tuple[str, ...]) -> list[Any] | None:
    """The arguments, each Python object out of its term. None, with a note, if one is unknown."""
    found = list(map(state.walk, args))
    if any(type(x) is LogicVar and sort != TYPE for x, sort in zip(found, sorts, strict=False)):
        state.search.leave_out("modules and signatures are not searched for")
        return None
    held = (MODULE, DATATYPE, DECLARATION)
    return [x.args[0] if sort in held else x for x, sort in zip(found, sorts, strict=False)]


def _function(
    name: str, sort: str, slots: tuple[str, ...], compute: Callable[..., Term]
) -> tuple[Form, Function]:

    def run(state: State, args: Args, rest: Agenda) -> Outcome:
        given = _known(state, args, slots)
        result = given and compute(state, *given)
        return None if result is None else equate(args[-1], result, state, rest)

    return forms.word(name, sort, slots), Function(Primitive(name, run))


def _test(text: str, holds: Callable[..., object]) -> Judgement:
    slots = judgement(text, roots=ROOTS).slots

    def run(state: State, args: Args, rest: Agenda) -> Outcome:
        given = _known(state, args, slots)
        return (state, rest) if given and holds(state, *given) else None

    return judgement(text, Primitive(text, run), roots=ROOTS)


JUDGEMENTS = (
    judgement("S = S", EQUAL, roots=ROOTS),
    judgement("P = P", EQUAL, roots=ROOTS),
    judgement("S lists d", Primitive("lists", _lists), roots=ROOTS),
    _test("S is a structure", lambda s, found: form_of(module_of(found, s).signature) is mf.SIG),
    _test("P can have another name", lambda _, module: module.can_alias),
    _test("δ has no members", lambda _, datatype: datatype.is_abstract),
    _test("δ varies as δ says", varies_as),
    _test(STAYS_LOCAL, _stays_local),
    _test("it is known to ignore p", _ignores),
    _test("Γ is in a functor", is_in_functor),
    _test("S makes new types", _makes_types),
)
FUNCTIONS = dict(
    [
        _function("module_in", MODULE, (ENVIRONMENT, LABEL), _module_in),
        _function("module_type_in", MODULE, (ENVIRONMENT, LABEL), _module_type_in),
        _function("seeing", ENVIRONMENT, (ENVIRONMENT, SIGNATURE), seeing),
        _function("entering_functor", ENVIRONMENT, (ENVIRONMENT,), partial(_marked, True)),
        _function("leaving_functor", ENVIRONMENT, (ENVIRONMENT,), partial(_marked, False)),
        _function("order", TYPE, (MODULE,), lambda _, module: order(module.signature)),
        _function("declared", SIGNATURE, (ENVIRONMENT, DECLARATION), _declared),
        _function("read_in", TERM, (ENVIRONMENT, TERM), _read_in),
        _function("exported", SIGNATURE, (SIGNATURE, PHRASE), _exported),
        _function("new_module", MODULE, (LABEL, SIGNATURE), _new_module),
        _function("alias", MODULE, (LABEL, MODULE), _alias),
        _function("original", MODULE, (MODULE,), lambda _, module: module.original.node),
        _function("parameter", MODULE, (LABEL, SIGNATURE), partial(_new_module, can_alias=False)),
        _function("new_module_type", MODULE, (LABEL, SIGNATURE), _new_module_type),
        _function("signature_of", SIGNATURE, (MODULE,), lambda _, module: module.signature),
        _function(
            "strengthened", SIGNATURE, (MODULE,), lambda s, module: copying.strengthened(module, s)
        ),
        _function("instance_of", SIGNATURE, (MODULE,), _instance_of),
        _function("renewed", SIGNATURE, (SIGNATURE,), _renewed),
        _function("applied", SIGNATURE, (SIGNATURE, SIGNATURE), _applied),
        _function("realised", SIGNATURE, (SIGNATURE, SIGNATURE), _realised),
        _function("with_types", SIGNATURE, (SIGNATURE, SIGNATURE), constraints.with_type),
        _function("with_submodule", SIGNATURE, (SIGNATURE, LABEL, SIGNATURE), _with_submodule),
        _function("removed", SIGNATURE, (SIGNATURE, LABEL), constraints.removed),
        _function("equation", TYPE, (DATATYPE,), lambda _, datatype: shapes.equation(datatype)),
        _function("members", TYPE, (DATATYPE,), lambda _, datatype: shapes.members(datatype)),
        _function(
            "arguments", TYPE, (TYPE,), lambda s, scheme: shapes.arguments(resolve(scheme, s))
        ),
    ]
)
