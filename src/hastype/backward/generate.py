"""Random well-typed terms. Term number i depends only on the seed and on i."""

import itertools
import random
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from functools import partial
from random import Random

from hastype.backward.grammar_terms import term_in_grammar
from hastype.backward.normal_forms import name_hints
from hastype.backward.samples import STEPS_A_NODE, Sample, checked, exceeds, size_of, wanted_type
from hastype.backward.sampling import Sampler
from hastype.backward.styles import stand_in, usual_style
from hastype.engine.budget import OutOfBudget
from hastype.engine.parallel import Packed, in_order, packed, unpacked
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Node, Term
from hastype.engine.traversal import resolve, rewrite
from hastype.primitives.schemes import rigid
from hastype.syntax import forms
from hastype.syntax.language import LANGUAGES
from hastype.syntax.names import with_readable_binders
from hastype.syntax.source import Source
from hastype.systems import defaults
from hastype.systems.setting import Options, Setting

__all__ = ["Sample", "random_term", "random_terms", "size_of", "some_seed"]

_TRIES = 300
_TRIES_FOR_SIZE, _TRIES_AT_ANY_TYPE = 12, 3
_SMALL = 12
_BATCH, _RECENT, _MOST_SKIPPED = 8, 100, 15
_LARGEST_ANNOTATION = 60

_NONE_FOUND = f"{_TRIES} random tries in a row found no term, and the type may have none"

Sent = tuple[Packed, Packed, Counter[str]] | OutOfBudget


def draw(sampler: Sampler, state: State, goal: tuple[Term, Term, Term], size: int) -> State | None:
    """One try, with a limit on its steps that does not depend on the clock."""
    outer, found = sampler.budget, None
    with outer.portion(STEPS_A_NODE * (size + 15)) as sampler.budget:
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
            if part.form.sort == forms.TYPE and exceeds(part, _LARGEST_ANNOTATION):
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
        if sample := term_in_grammar(type_, setting, size, rng, _TRIES):
            return sample
        raise OutOfBudget(_NONE_FOUND)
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
            sampler, sampler.start(), (setting.environment, term, wanted_type(type_, setting)), aim
        )
        if state is None:
            continue
        found = completed(term, state, rng)
        distance = abs(size_of(found) - size)
        if best is None or distance < best[0]:
            found = with_readable_binders(found, "ocaml", name_hints(state))
            if sample := checked(found, type_, setting):
                best = distance, sample
    if best is None:
        raise OutOfBudget(_NONE_FOUND)
    return best[1]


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
    """Skip a term that was given lately, unless many in a row were, as in a small grammar."""
    recent: deque[int] = deque(maxlen=_RECENT)
    skipped = 0
    for sample in samples:
        skipped = skipped + 1 if hash(sample.term) in recent and skipped < _MOST_SKIPPED else 0
        if not skipped:
            recent.append(hash(sample.term))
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
