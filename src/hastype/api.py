"""The public functions. `docs/python.md` describes them."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from copy import copy
from functools import partial
from typing import TYPE_CHECKING, Any

from hastype.engine.binders import canonical
from hastype.engine.budget import DEFAULT_SECONDS
from hastype.engine.goals import Goal
from hastype.engine.terms import LogicVar, Node
from hastype.engine.traversal import variant
from hastype.forward import infer as forward
from hastype.primitives.schemes import with_unknowns
from hastype.relations.system import System as System
from hastype.render.derivation import Derivation as Derivation
from hastype.syntax import printing, reading
from hastype.syntax.forms import ENVIRONMENT, TERM, TYPE
from hastype.syntax.parsed import Parsed
from hastype.syntax.parsers import NOTATIONS
from hastype.syntax.rejections import IllTyped
from hastype.syntax.source import Source, invalid
from hastype.systems import defaults, loader
from hastype.systems.setting import Options, Setting
from hastype.systems.system import CompiledSystem

if TYPE_CHECKING:
    from concurrent.futures import Executor


SystemLike = System | str | os.PathLike[str]


def load_system(
    system: str | os.PathLike[str], *, goals: Mapping[str, Callable[..., Goal]] | None = None
) -> System:
    """A shipped system by its name, or a `.rules` file. A likely typo in it is a warning.

    `goals` gives the meaning of judgements that the file declares and has no rules for. Each
    takes the judgement's parts and returns a kanren goal.
    """
    compiled = loader.load(system)
    if goals:
        compiled = CompiledSystem(compiled.definition, tuple(goals.items()))
    for problem in compiled.warnings:
        warnings.warn(str(problem), stacklevel=2)
    return System(compiled)


def parse_term(text: str, *, system: SystemLike | None = None, syntax: str | None = None) -> Any:
    """A term, in which each hole `?` is a logic variable. `system` adds its own forms."""
    if system is None:
        term = reading.read_term(Source(text), syntax)
    else:
        term, _ = _options(system, syntax).read_term(Source(text))
    return with_unknowns(term, variables=False)


def parse_type(text: str, *, system: SystemLike | None = None) -> Any:
    """A type, whose variables are rigid and in which each `_` is a logic variable."""
    if system is None:
        type_ = reading.read_type(Source(text))
    else:
        type_, _ = _options(system).read_type(Source(text), defaults.LOGIC)
    return with_unknowns(type_, variables=False)


def show(value: Any, *, syntax: str = "ocaml") -> str:
    """The text of a term or a type.

    >>> show(parse_term("fun x -> (x, 1)"), syntax="lambda")
    'λx. (x, 1)'
    """
    if syntax not in NOTATIONS:
        raise invalid(f"unknown syntax `{syntax}`; choose from {', '.join(NOTATIONS)}")
    if isinstance(value, tuple | list):
        raise TypeError("show takes one term or type; `run` returns a tuple of them")
    return printing.show(value, syntax)


def infer(
    term: Any,
    *,
    system: SystemLike | None = None,
    syntax: str | None = None,
    assume: Iterable[str] = (),
    timeout: float | None = DEFAULT_SECONDS,
    engine: str | None = None,
) -> Any:
    """The principal type of a term, given as text or parsed. Raises `IllTyped` if it has none.

    >>> infer("fun f x -> f (f x)")
    ('a -> 'a) -> 'a -> 'a
    """
    found = forward.infer(*_term(term, _options(system, syntax, assume, timeout, engine)))
    return _answer(found.types[0])


def check(
    term: Any,
    type: Any,
    *,
    system: SystemLike | None = None,
    syntax: str | None = None,
    assume: Iterable[str] = (),
    timeout: float | None = DEFAULT_SECONDS,
    engine: str | None = None,
) -> bool:
    """Whether a term has a type, whose variables are rigid.

    >>> check("λx. x", "int -> int"), check("λx. x", "a -> b")
    (True, False)
    """
    try:
        tree, source, setting = _term(term, _options(system, syntax, assume, timeout, engine))
    except IllTyped:
        return False
    return forward.holds(tree, setting.read_type(_source(type, TYPE)), source, setting)


def inhabit(
    type: Any,
    *,
    system: SystemLike | None = None,
    assume: Iterable[str] = (),
    timeout: float | None = DEFAULT_SECONDS,
    engine: str | None = None,
) -> Iterator[Any]:
    """The β-normal, η-long terms of a type, smallest first. `timeout` is for each term.

    Terms that can fail or loop are not given, nor under `ocaml` those that use the library. So
    the end of the iterator does not show that no other term has the type.

    >>> list(inhabit("a -> a -> a"))
    [fun x y -> x, fun x y -> y]
    """
    from hastype.backward.inhabit import Inhabitants
    from hastype.synthesis.derived import derived_for
    from hastype.synthesis.systems import default_system

    source, options = _source(type, TYPE), _options(system, None, assume, timeout, engine)
    wanted, setting = options.read_type(source, default_system([source], options))
    derived = derived_for([wanted], setting)
    return _each_in_time(Inhabitants(wanted, setting, derived=derived), setting)


def query(
    statement: str,
    *,
    system: SystemLike | None = None,
    syntax: str | None = None,
    assume: Iterable[str] = (),
    timeout: float | None = DEFAULT_SECONDS,
    engine: str | None = None,
) -> Iterator[dict[str, Any]]:
    """The solutions of a statement, each a dict from the unknowns' names to their values.

    Its attribute `constraints` lists what must still hold. `timeout` is for each solution.

    >>> next(query("∅ ⊢ (1, ?e) : ?t × Bool", system="stlc"))
    {'e': true, 't': int}
    """
    from hastype.forward.statements import read_statement, setting_for
    from hastype.primitives.exchange import Exchange
    from hastype.relations.query import Solutions

    source = Source(statement)
    setting = setting_for(source, _options(system, syntax, assume, timeout, engine))
    found = Solutions(read_statement(source, setting), source, setting)

    def as_dict(solution: Any) -> _Solution:
        values = _Solution(
            (name, _answer(value) if type(value) is Node else value)
            for name, value in solution.values.items()
        )
        for name, value in solution.values.items():
            if solution.statement.unknowns[name][1] == ENVIRONMENT:
                values[name] = Exchange().outward(value)
        values.constraints = solution.as_text(setting.for_json)[1]
        return values

    return _each_in_time(map(as_dict, found), setting)


class _Solution(dict[str, Any]):
    """The values of a query's unknowns, with the conditions that they must still meet."""

    constraints: list[str]


def derive(
    term: Any,
    *,
    system: SystemLike | None = None,
    syntax: str | None = None,
    assume: Iterable[str] = (),
    timeout: float | None = DEFAULT_SECONDS,
    engine: str | None = None,
) -> object:
    """The derivation of a term's type, to print or to show. Raises `IllTyped` if it has none.

    >>> derive("λx. x")
      ───────────── T-Var
      x : α ⊢ x : α
    ───────────────── T-Abs
    ∅ ⊢ λx. x : α → α
    """
    from hastype.forward.derive import typing_tree

    tree, errors = typing_tree(
        _source(term, TERM), None, _options(system, syntax, assume, timeout, engine)
    )
    if errors:
        raise IllTyped(*errors)
    assert tree is not None
    return Derivation(tree)


def generate(
    type: Any = None,
    *,
    system: SystemLike | None = None,
    size: int = 20,
    seed: int | None = None,
    assume: Iterable[str] = (),
    timeout: float | None = DEFAULT_SECONDS,
    engine: str | None = None,
    executor: Executor | None = None,
) -> Iterator[Any]:
    """Random well-typed terms of about `size` nodes, without end. `timeout` is for each term.

    >>> term = next(generate("int list", seed=1))
    >>> check(term, "int list")
    True
    """
    from hastype.backward.generate import random_terms, some_seed

    options = _options(system, None, assume, timeout, engine)
    source = _source("_" if type is None else type, TYPE)
    _, setting = options.read_type(source, defaults.LOGIC)
    samples = random_terms(source, options, setting, size, some_seed(seed), executor)
    return _each_in_time((sample.term for sample in samples), setting)


def count(
    size: int,
    *,
    normal: bool = False,
    system: SystemLike | None = None,
    timeout: float | None = DEFAULT_SECONDS,
    engine: str | None = None,
    executor: Executor | None = None,
) -> int:
    """How many closed terms of this size have a type.

    >>> count(4), count(4, normal=True)
    (40, 23)
    """
    from hastype.backward.count import count

    return count(
        size, _options(system, timeout=timeout, engine=engine), normal=normal, executor=executor
    )


def refute(
    system: SystemLike,
    *,
    seed: int = 0,
    timeout: float | None = DEFAULT_SECONDS,
    engine: str | None = None,
    executor: Executor | None = None,
) -> Any:
    """A term that the system accepts and that gets stuck. Raises `OutOfBudget` if none is found."""
    from hastype.refutation.refute import Refutation

    options = _options(system, timeout=timeout, engine=engine)
    search = Refutation(options.setting(defaults.REFUTE, "lambda"), seed)
    return (search.find() if executor is None else search.find_with(executor, options)).term


def infer_files(
    paths: Iterable[str | os.PathLike[str]],
    *,
    system: SystemLike | None = None,
    timeout: float | None = DEFAULT_SECONDS,
    engine: str | None = None,
    executor: Executor | None = None,
    program: bool = False,
) -> Iterator[dict[str, Any]]:
    """For each file in turn, the object that `hastype infer --json` prints.

    With `program`, the files are the modules of one program, and are typed in this process.
    """
    from hastype.engine.parallel import in_order
    from hastype.replies.infer import about_file, infer_reply, program_questions
    from hastype.replies.reply import replying

    if program:
        options = _options(system, timeout=timeout, engine=engine)
        questions = program_questions([os.fspath(path) for path in paths])
        return (replying(partial(each, options), timeout).json() for each in questions)
    work = partial(
        about_file, infer_reply, _options(system, timeout=timeout, engine=engine).portable()
    )
    return (reply.json() for reply in in_order(work, map(os.fspath, paths), executor))


_ANY = LogicVar()


def _answer(value: Any) -> Any:
    """A copy of a value that compares equal to any answer which differs from it only in names."""
    if type(value) is not Node:
        return _ANY if type(value) is LogicVar else value
    answer = copy(value)
    answer.key = variant(canonical(value))
    return answer


def _each_in_time(terms: Iterator[Any], setting: Setting) -> Iterator[Any]:
    """The same answers, with the time limit started afresh for each."""
    setting.budget.restart()
    for term in terms:
        yield term
        setting.budget.restart()


def _options(
    system: SystemLike | None,
    syntax: str | None = None,
    assume: Iterable[str] = (),
    timeout: float | None = DEFAULT_SECONDS,
    engine: str | None = None,
) -> Options:
    chosen = system._compiled if isinstance(system, System) else system
    texts = [assume] if isinstance(assume, str) else assume
    return Options(
        chosen, syntax, [Source(text, "<assumption>") for text in texts], timeout, engine=engine
    )


def _source(value: Any, sort: str) -> Source:
    return Source(value) if isinstance(value, str) else Parsed(value, sort)


def _term(term: Any, options: Options) -> tuple[Node, Source, Setting]:
    source = _source(term, TERM)
    tree, setting = options.read_term(source)
    return tree, source, setting
