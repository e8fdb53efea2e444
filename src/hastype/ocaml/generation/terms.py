"""Random OCaml terms. Each is printed, read back and typed again before it is given."""

from collections import Counter
from collections.abc import Callable
from random import Random
from typing import TypeVar

from hastype.backward.generate import Sample, size_of
from hastype.engine.agenda import unify
from hastype.engine.budget import OutOfBudget
from hastype.engine.derivations import Recorder
from hastype.engine.relations import Relation
from hastype.engine.terms import LogicVar, Node, Term, form_of, subterms, written_size
from hastype.engine.traversal import resolve, rewrite, unknowns
from hastype.forward.derive import shown_uses
from hastype.ocaml.datatypes import expanded
from hastype.ocaml.generation.holes import Hole, Names
from hastype.ocaml.generation.search import CORE_ONLY, RandomOCaml
from hastype.ocaml.program import Program
from hastype.ocaml.syntax import forms as ml
from hastype.ocaml.syntax import module_forms as mf
from hastype.primitives.environments import visible
from hastype.primitives.schemes import with_unknowns
from hastype.syntax import forms
from hastype.syntax.printing import show
from hastype.syntax.reading import parse_raw
from hastype.syntax.rejections import IllTyped, OutOfScope
from hastype.syntax.source import InvalidInput, Source
from hastype.systems.setting import Setting
from hastype.systems.system import CompiledSystem

T = TypeVar("T")

_TRIES, _TRIES_FOR_SIZE = 300, 6
_STEPS_A_NODE = 30
_LONG_ANNOTATION, _LARGEST_TYPE = 16, 20_000
_NONE_FOUND = f"{_TRIES} random tries in a row found no term, and the type may have none"


_OF_MODULES = (mf.LET_ITEM, mf.EXPORTS, mf.UNREAD)


def typing_rules(system: CompiledSystem) -> list[str]:
    """The names of the rules that can stand in the typing derivation of a text with no module."""
    relations, names = [system.typing], []
    for relation in relations:
        for clause in relation.clauses:
            if form_of(clause.head[relation.subject]) in (*CORE_ONLY, *_OF_MODULES):
                continue
            names += [] if clause in system.hidden else [clause.name]
            for callee, _ in clause.body:
                if isinstance(callee, Relation) and callee not in relations:
                    relations.append(callee)
    return names


def drawn(hole: Hole, wanted: Term, setting: Setting, rng: Random) -> Node | None:
    """Try once to draw a term. The limit is in steps, so the result depends only on the seed."""
    program = setting.assumptions
    assert isinstance(program, Program)
    with setting.budget.portion(_STEPS_A_NODE * (hole.room + 15)) as budget:
        start = setting.system.search(budget).start()
        names = Names({name for name, _ in visible(program.environment, start)})
        term, state = RandomOCaml(program, budget, rng, names).filled(
            hole, program.environment, wanted
        )
        if state is not None:
            found: Node = rewrite(resolve(term, state), _shortened, into_ground=True)
            return found
    return None


def _shortened(part: Term) -> Term:
    """Replace a long annotation by an unknown, which prints as `_`."""
    is_annotated = form_of(part) in (forms.ANNOTATED, forms.LAM_TYPED)
    if is_annotated and written_size(part.args[1], _LONG_ANNOTATION) == _LONG_ANNOTATION:
        return part.with_args((part.args[0], LogicVar(), *part.args[2:]))
    return part


def text_of(term: Node, rng: Random) -> str:
    """The text of a term. Unknowns in annotations print as `_`, but now and then one is named."""
    annotations = [
        part.args[1]
        for part in subterms(term)
        if form_of(part) in (forms.ANNOTATED, forms.LAM_TYPED)
    ]
    named = list(unknowns(annotations, {}))[:1] if rng.random() < 0.3 else []
    return show(ml.SCOPED(named[0] if named else forms.UNIT_TYPE(), term), "ocaml")


def typed(term: Node, wanted: Term, setting: Setting) -> Sample | None:
    """Type a term forward. As in `let _ = term`, it gets no help from the wanted type."""
    system, type_ = setting.system, LogicVar()
    with setting.budget.portion(40 * _STEPS_A_NODE * (size_of(term) + 15)) as budget:
        search = system.search(budget, Recorder())
        state = search.first(search.start(), system.goal(setting.environment, term, type_))
        if state is None or (state := unify(type_, wanted, state)) is False:
            return None
        if written_size(found := resolve(type_, state), _LARGEST_TYPE) < _LARGEST_TYPE:
            # Abbreviations do not survive the way from another process, so none are kept here.
            rules = Counter(each.clause.name for each in shown_uses(state, system))
            return Sample(expanded(term), expanded(found), rules)
    return None


def best_of(size: int, draw: Callable[[int], Node | None], check: Callable[[Node], T | None]) -> T:
    """Draw terms, and give the result of `check` for the one that is nearest to `size`.

    `draw` takes a size to aim at. Raises `OutOfBudget` if no term passes the check.
    """
    best: tuple[int, T] | None = None
    aim = size - min(size // 6, 10)  # the last parts overrun their room
    for attempt in range(_TRIES):
        if best is not None and (best[0] <= size // 4 or attempt >= _TRIES_FOR_SIZE):
            break
        try:
            # After many failures, aim lower: a small term is better than none.
            if (term := draw(aim >> (attempt // (_TRIES // 10)))) is None:
                continue
            failing = sum(map(_is_assert_false, subterms(term)))
            distance = abs(size_of(term) - size) + 5 * failing
            if (best is None or distance < best[0]) and (found := check(term)) is not None:
                best = distance, found
        except (InvalidInput, IllTyped, OutOfScope):
            continue
    if best is None:
        raise OutOfBudget(_NONE_FOUND)
    return best[1]


def _is_assert_false(term: Term) -> bool:
    return form_of(term) is ml.ASSERT and form_of(term.args[0]) is forms.FALSE


def random_term(type_: Node | None, setting: Setting, size: int, rng: Random) -> Sample:
    """A term of about this size, and of the given type if there is one."""

    def wanted() -> Term:
        return with_unknowns(type_ or forms.TYPE_HOLE(), variables=False)

    def read_back(term: Node) -> Sample | None:
        source = Source(text_of(term, rng))
        tree = parse_raw(source, "ocaml", setting.system.vocabulary)
        return typed(setting.assumptions.resolve_term(tree, source, "ocaml"), wanted(), setting)

    return best_of(size, lambda room: drawn(Hole(room=room), wanted(), setting, rng), read_back)
