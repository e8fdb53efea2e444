"""Random well-typed terms. Term number i depends only on the seed and on i."""

import itertools
import random
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from functools import partial
from random import Random
from typing import NamedTuple

from hastype.backward.normal_forms import name_hints
from hastype.backward.random_rules import RandomRules
from hastype.backward.sampling import Sampler
from hastype.backward.styles import stand_in, usual_style
from hastype.engine.agenda import goals_of
from hastype.engine.budget import OutOfBudget
from hastype.engine.derivations import Recorder
from hastype.engine.parallel import Packed, in_order, packed, unpacked
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Node, Term, subterms, written_size
from hastype.engine.traversal import resolve, rewrite
from hastype.forward.derive import shown_uses
from hastype.primitives.schemes import rigid, with_unknowns
from hastype.syntax import forms
from hastype.syntax.grammar_printing import with_readable_names
from hastype.syntax.language import LANGUAGES
from hastype.syntax.names import with_readable_binders
from hastype.syntax.sequences import has_repeated_labels
from hastype.syntax.source import Source
from hastype.systems import defaults
from hastype.systems.setting import Options, Setting

_TRIES = 300
_TRIES_FOR_SIZE, _TRIES_AT_ANY_TYPE = 12, 3
_SMALL = 12
_STEPS_A_NODE = 40
_BATCH, _RECENT, _MOST_SKIPPED = 8, 100, 5
_LARGEST_ANNOTATION, _LARGEST_TYPE = 60, 20_000

_NONE_FOUND = f"{_TRIES} random tries in a row found no term, and the type may have none"

Sent = tuple[Packed, Packed, Counter[str]] | OutOfBudget


class Sample(NamedTuple):
    term: Node
    type: Term
    rules: Counter[str]


def size_of(term: Term) -> int:
    nodes = (part for part in subterms(term) if type(part) is Node)
    return sum(node.form.sort == forms.TERM and node.form is not forms.VAR for node in nodes)


def _exceeds(type_: Term, nodes: int) -> bool:
    return written_size(type_, nodes + 1) > nodes


def draw(sampler: Sampler, state: State, goal: tuple[Term, Term, Term], size: int) -> State | None:
    """One try, with a limit on its steps that does not depend on the clock."""
    outer, found = sampler.budget, None
    with outer.portion(_STEPS_A_NODE * (size + 15)) as sampler.budget:
        found = sampler.sample(state, goal, size)
    sampler.budget = outer
    return found


def completed(term: Term, state: State, rng: Random) -> Node:
    """The term with something in each place that the rules left open, and `_` for a long type."""
    fillers: dict[str, Callable[[], Term]] = {
        forms.NUMERAL: lambda: str(rng.choice((0, 0, 1, 1, 2, 3, rng.randrange(100)))),
        forms.TYPE: forms.UNIT_TYPE,
        forms.TERM: lambda: rng.choice(
            (forms.TRUE(), forms.NUMBER("0"), forms.LAM("x", forms.VAR("x")))
        ),
    }
    chosen: dict[LogicVar, Term] = {}

    def settle(part: Term) -> Term:
        if type(part) is Node:
            if part.form.sort == forms.TYPE and _exceeds(part, _LARGEST_ANNOTATION):
                return forms.TYPE_HOLE()
            for sort, arg in zip(part.form.slots, part.args, strict=False):
                if type(arg) is LogicVar and arg not in chosen:
                    chosen[arg] = fillers.get(sort, lambda: "x")()
        return chosen.get(part, part) if type(part) is LogicVar else part

    return rewrite(resolve(term, state), settle, into_ground=True)  # type: ignore[no-any-return]


def random_term(type_: Node | None, setting: Setting, size: int, seed: int, index: int) -> Sample:
    """Raises `OutOfBudget` if none is found."""
    system, rng = setting.system, Random(f"{seed} {index}")
    if system.grammar is not None:
        return _by_any_rules(type_, setting, size, rng)
    if system.vocabulary.ocaml:
        return LANGUAGES["ocaml"].random_term(type_, setting, size, rng)  # type: ignore[no-any-return]
    teachers = [system, *stand_in(system)]
    rng.shuffle(teachers)
    samplers = [Sampler(each, setting.budget, rng, usual_style(each)) for each in teachers]
    best: tuple[int, Sample] | None = None
    for attempt in range(_TRIES):
        if best is not None and (best[0] <= size // 5 or attempt >= _TRIES_FOR_SIZE):
            break
        if type_ is None and best is None and size > _SMALL and attempt == _TRIES_AT_ANY_TYPE:
            # The type of a large term may well be too long, so take that of a small one.
            type_ = rigid(random_term(None, setting, _SMALL, seed, index).type)
        term, sampler = LogicVar(), samplers[attempt % len(samplers)]
        sampler.patience += 5
        # After many failures, aim lower: a small term is better than none.
        aim = size >> (attempt // (_TRIES // 6))
        state = draw(
            sampler, sampler.start(), (setting.environment, term, _wanted(type_, setting)), aim
        )
        if state is None:
            continue
        found = completed(term, state, rng)
        distance = abs(size_of(found) - size)
        if best is None or distance < best[0]:
            found = with_readable_binders(found, "ocaml", name_hints(state))
            if sample := _checked(found, type_, setting):
                best = distance, sample
    if best is None:
        raise OutOfBudget(_NONE_FOUND)
    return best[1]


def _by_any_rules(type_: Node | None, setting: Setting, size: int, rng: Random) -> Sample:
    """Each term has its own favourite rules, which makes the terms more varied."""
    system, best = setting.system, list[tuple[int, Sample]]()
    for attempt in range(_TRIES):
        if best and (best[0][0] <= size // 5 or attempt >= 2 * _TRIES_FOR_SIZE):
            break
        term = LogicVar()
        search = RandomRules(system, setting.budget, rng, lambda _: rng.uniform(0.5, 2))
        goals = list(goals_of(system.goal(setting.environment, term, _wanted(type_, setting))))
        state = search.solved(goals, size >> (attempt // (_TRIES // 6)))
        state = search.completed(state, [(term, forms.TERM)])
        if (
            state is None
            or not (found := resolve(term, state)).ground
            or has_repeated_labels(found)
        ):
            continue
        distance = abs(size_of(found) - size) + _excess_of_types(found, size)
        distance += (1 + size // 5) * _is_dull(found)
        if not best or distance < best[0][0]:
            sample = _checked(with_readable_names(found), type_, setting)
            best = [(distance, sample)] if sample else best
    if not best:
        raise OutOfBudget(_NONE_FOUND)
    return best[0][1]


def _is_dull(term: Node) -> bool:
    """Whether it binds names and uses none, or is little more than one form over and over."""
    nodes = [x for x in subterms(term) if type(x) is Node and x.form.sort == forms.TERM]
    counts = Counter(node.form for node in nodes)
    is_idle = any(x.binds for x in counts) and not any(x.occurrence for x in counts)
    return is_idle or (len(nodes) > _SMALL // 2 and max(counts.values()) > 0.7 * len(nodes))


def _excess_of_types(term: Node, size: int) -> int:
    """Types take none of a term's room, so a side premise may have made them far too large."""
    nodes = (part for part in subterms(term) if type(part) is Node)
    return max(0, sum(node.form.sort == forms.TYPE for node in nodes) - 3 * size - 4)


def _wanted(type_: Node | None, setting: Setting) -> Term:
    return setting.system.usable(with_unknowns(type_ or forms.TYPE_HOLE(), variables=False))


def _checked(term: Node, type_: Node | None, setting: Setting) -> Sample | None:
    """Type the finished term again, forward."""
    wanted = _wanted(type_, setting)
    with setting.budget.portion(10 * _STEPS_A_NODE * (size_of(term) + 15)) as budget:
        search = setting.system.search(budget, Recorder())
        state = search.first(
            search.start(), setting.system.goal(setting.environment, with_unknowns(term), wanted)
        )
        if state is not None and not _exceeds(found := resolve(wanted, state), _LARGEST_TYPE):
            return Sample(
                term, found, Counter(use.clause.name for use in shown_uses(state, setting.system))
            )
    return None


def random_terms(
    source: Source | None,
    options: Options,
    setting: Setting,
    size: int,
    seed: int,
    executor: Executor | None = None,
) -> Iterator[Sample]:
    """`source` is the text of the type, and `setting` what `options` gave for it."""
    if executor is None:
        type_ = setting.read_type(source) if source else None
        samples = (random_term(type_, setting, size, seed, index) for index in itertools.count())
    else:
        work = partial(_batch, source, options.portable(), size, seed)
        batches = in_order(work, itertools.count(0, _BATCH), executor, setting.budget)
        samples = (_received(each) for batch in batches for each in batch)
    for count, sample in enumerate(_varied(samples) if setting.system.grammar else samples, 1):
        setting.budget.status = f"{count:,} terms"
        yield sample


def _varied(samples: Iterable[Sample]) -> Iterator[Sample]:
    """A small grammar often repeats itself. A repeat is given only after several in a row."""
    recent: deque[Node] = deque(maxlen=_RECENT)
    skipped = 0
    for sample in samples:
        skipped = skipped + 1 if sample.term in recent and skipped < _MOST_SKIPPED else 0
        if not skipped:
            recent.append(sample.term)
            yield sample


def _batch(source: Source | None, options: Options, size: int, seed: int, first: int) -> list[Sent]:
    setting = options.setting(defaults.LOGIC, "ocaml")
    type_, sent = setting.read_type(source) if source else None, list[Sent]()
    try:
        for index in range(first, first + _BATCH):
            term, its_type, rules = random_term(type_, setting, size, seed, index)
            sent.append((packed(term), packed(its_type), rules))
    except OutOfBudget as stop:
        sent.append(stop)
    return sent


def _received(sent: Sent) -> Sample:
    if isinstance(sent, OutOfBudget):
        raise sent
    return Sample(unpacked(sent[0]), unpacked(sent[1]), sent[2])


def some_seed(seed: int | None) -> int:
    return random.SystemRandom().randrange(1_000_000) if seed is None else seed
