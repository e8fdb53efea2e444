"""Says why a module has no signature, or does not match one."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile

from hastype.engine.derivations import Failure, Use
from hastype.engine.state import State
from hastype.engine.terms import Node, Span, Term, form_of
from hastype.engine.traversal import resolve
from hastype.forward.explain.causes import similar
from hastype.forward.explain.conflict import Conflict, outward, span_of, subject_of
from hastype.forward.explain.wording import Wording
from hastype.ocaml.datatypes import Datatype, expanded
from hastype.ocaml.members import program_of
from hastype.ocaml.modules import primitives
from hastype.ocaml.modules.printing import ModulePrinter
from hastype.ocaml.modules.signatures import components, key_of
from hastype.ocaml.primitives import covers
from hastype.ocaml.signatures import SignaturePrinter
from hastype.ocaml.syntax import items
from hastype.ocaml.syntax import module_forms as mf
from hastype.primitives.environments import unchain
from hastype.syntax import forms
from hastype.syntax.resolve import count_of
from hastype.syntax.source import Problem, shortened

_PROVIDED, MATCHED = "d is provided by S", "S is matched by S"
_WIDEST = 200


def module_cause(conflict: Conflict, words: Wording) -> Problem | None:
    """None if what failed is a term."""
    failure, typing = conflict.failure, words.setting.system.typing
    if getattr(failure.procedure, "name", None) == primitives.STAYS_LOCAL:
        environment, type_, mark = map(failure.state.walk, failure.args)
        name = next(primitives.newer_types(failure.state, environment, type_, mark)).name
        message = f"the type `{name}` would be used outside the module that declares it"
        return words.problem(message, span_of(failure.use))
    uses = list(takewhile(lambda use: use.relation is not typing, outward(failure.use)))
    written = next((use for use in uses if _sort_of(use) == mf.PHRASE), None)
    if written is None:
        return None
    phrase = subject_of(written)
    if phrase.form is mf.NAMED:
        return _undefined(written, words)
    if phrase.form in (mf.OPEN, mf.INCLUDE, mf.INCLUDE_TYPE):
        quoted = words.quote(phrase.args[0].span)
        return words.problem(f"{quoted} is a functor, and has no items", phrase.args[0].span)
    if (found := mismatch(failure)) is None:
        return words.problem(_misuse(phrase, failure, words), phrase.span)
    keys, reason = found
    module = phrase.args[1] if phrase.form is mf.APPLY else phrase.args[0]
    if phrase.form is mf.APPLY:
        start = f"the argument does not match what {words.quote(phrase.args[0].span)} takes"
    elif phrase.form is mf.ASCRIBE:
        is_named = phrase.args[1].form is mf.NAMED
        signature = f"`{phrase.args[1].args[0]}`" if is_named else "its signature"
        start = f"the module does not match {signature}"
    else:
        return words.problem(f"this constraint does not fit the signature: {reason}", phrase.span)
    return words.problem(f"{start}: {reason}", place_of(keys, module))


def _sort_of(use: Use) -> str | None:
    form = form_of(subject_of(use))
    return form.sort if form else None


def _undefined(use: Use, words: Wording) -> Problem:
    phrase, environment, state = subject_of(use), use.args[0], use.before
    name, program = phrase.args[0], program_of(environment, state)
    scope = program.scope_in(environment, state)
    kind, other = (
        ("module type", "module") if "means" in use.relation.name else ("module", "module type")
    )
    if kind == "module" or "." in name:
        scope.check_module(name if kind != "module" else f"{name}.x", phrase.span)
    keys = (str(key) for key, _ in unchain(environment, state)[0])
    known = [key.rpartition(" ")[2] for key in keys if key.rpartition(" ")[0] == kind]
    known += sorted(program.library.paths) if kind == "module" else []
    notes = [f"a similar name is `{each}`" for each in similar(name, known)[:1]]
    if scope.entry(f"{other} {name}") is not None:
        notes = [f"`{name}` is a {other}, and a {kind} is needed here"]
    return words.problem(f"the {kind} `{name}` is not defined", phrase.span, *notes)


def _misuse(phrase: Node, failure: Failure, words: Wording) -> str:
    """Why a phrase has no signature, when no matching of signatures failed."""
    if phrase.form is mf.WITH_MODULE:
        return f"the signature has no module `{phrase.args[1]}`"
    if phrase.form is not mf.APPLY:
        return f"the rules of {words.setting.system.name} give this no signature"
    quoted = words.quote(phrase.args[0].span)
    if "accepts" not in getattr(failure.procedure, "name", ""):
        return f"{quoted} makes new types, so only a functor that takes `()` can apply it"
    is_generative = any(form_of(failure.state.walk(x)) is mf.GENERATIVE for x in failure.args)
    return f"{quoted} takes `()`, not a module" if is_generative else f"{quoted} is not a functor"


def mismatch(failure: Failure) -> tuple[list[str], str] | None:
    """The keys that lead to the component at which matching failed, and the reason in words."""
    inner = takewhile(lambda use: _sort_of(use) != mf.PHRASE, outward(failure.use))
    uses = [use for use in inner if use.relation.name in (_PROVIDED, MATCHED)]
    if not uses:
        return None
    state = failure.state
    wanted = [
        resolve(subject_of(use), state) for use in uses[::-1] if use.relation.name == _PROVIDED
    ]
    keys = [key_of(each) for each in wanted if each.form is not mf.VERBATIM]
    name = ".".join(key.rpartition(" ")[2] for key in keys)
    actual = primitives.module_of(uses[0].args[1], state)
    if uses[0].relation.name == MATCHED:
        subject = f"`{name}`" if name else "it"
        is_functor = actual.signature.form is not mf.SIG
        if is_functor and subject_of(uses[0]).form is not mf.SIG:
            return keys, f"{subject} and the signature differ on whether the argument is `()`"
        what = "a functor, not a structure" if is_functor else "not a functor"
        return keys, f"{subject} is {what}"
    kind = keys[-1].rpartition(" ")[0] or "value"
    if (found := actual.component(keys[-1])) is None:
        own = (key.rpartition(" ") for key in map(key_of, components(actual.signature)))
        alike = similar(wanted[-1].args[0], (x for k, _, x in own if (k or "value") == kind))
        hint = f"; it has `{alike[0]}`" if alike else ""
        return keys, f"the {kind} `{name}` is missing{hint}"
    return keys, _difference(name, resolve(found, state), wanted[-1], state)


def _difference(name: str, found: Node, wanted: Node, state: State) -> str:
    printer = ModulePrinter()
    if wanted.form is mf.VAL or wanted.form is found.form is mf.EXTERNAL:
        types = SignaturePrinter(is_whole=False)
        own, asked = (shortened(types.scheme(x.args[1]), _WIDEST) for x in (found, wanted))
        in_full = types.scheme(expanded(wanted.args[1]))
        asked += f", that is {shortened(in_full, _WIDEST)}" * (in_full != asked)
        if _is_instance(found.args[1], wanted.args[1], state):
            is_weak = "'_weak" in own
            why = "is not polymorphic" if is_weak else "is too specific"
            return f"`{name}` {why}: it has type {own}, and the signature asks for {asked}"
        return f"`{name}` has type {own}, but the signature asks for {asked}"
    if wanted.form is mf.TYPE_ITEM:
        one, other = found.args[1].args[0], wanted.args[1].args[0]
        if len(one.parameters) != len(other.parameters):
            takes = count_of(len(one.parameters), "argument")
            given = len(other.parameters) or "none"
            return f"the type `{name}` takes {takes}, but the signature gives it {given}"
        if other.is_abstract and not primitives.varies_as(state, one, other):
            return f"the type `{name}` does not have the variance that the signature gives it"
        wanted = mf.TYPE_ITEM(wanted.args[0], _as_written(other).node)
    own, asked = (shortened(printer.show(each), _WIDEST) for each in (found, wanted))
    return f"it has `{own}`, but the signature says `{asked}`"


def _as_written(datatype: Datatype) -> Datatype:
    """A type of a signature, less the equation that matching gave it."""
    return replace(datatype, expansion=None) if datatype.declaration.manifest is None else datatype


def _is_instance(special: Term, general: Term, state: State) -> bool:
    """Whether the module's type is one that the signature's would allow."""
    return form_of(general) is forms.SCHEME and covers(state, (general, special), None) is not None


def place_of(keys: Sequence[str], module: Node) -> Span | None:
    """The item that the keys lead to, as far as the module is written out."""
    while module.form in (mf.ASCRIBE, mf.ABSTRACT, mf.OVER_UNIT):
        module = module.args[0 if module.form is mf.ASCRIBE else -1]
    if module.form is not mf.STRUCTURE or module.span is None:
        return module.span
    for item in reversed(mf.items_of(module.args[0])) if keys else ():
        if keys[0] in _keys_of(item):
            is_inside = item.form is mf.MODULE_IS and keys[1:]
            return place_of(keys[1:], item.args[1]) if is_inside else item.span
    return module.span


def _keys_of(item: Node) -> list[str]:
    if item.form in (mf.MODULE_IS, mf.MODULE_TYPE_IS):
        return [f"module {'type ' * (item.form is mf.MODULE_TYPE_IS)}{item.args[0]}"]
    match item.args[0].args[0].item if item.form is mf.DECLARE else None:
        case items.Types(declarations):
            return [f"type {each.name}" for each in declarations]
        case items.NewException(constructor):
            return [f"exception {constructor.name}"]
        case items.Value(name):
            return [name]
    return mf.defined_by(item)
