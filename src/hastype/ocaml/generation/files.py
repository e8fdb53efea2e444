"""Random OCaml files: some declarations, and then definitions that the rules find."""

import itertools
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from random import Random
from typing import Any, NamedTuple

from hastype.backward.generate import size_of
from hastype.engine.parallel import in_order
from hastype.engine.terms import LogicVar, Node
from hastype.ocaml.files import typed_file
from hastype.ocaml.generation import stock
from hastype.ocaml.generation.holes import Hole
from hastype.ocaml.generation.terms import best_of, drawn, text_of, typed
from hastype.ocaml.program import Program
from hastype.ocaml.syntax import items
from hastype.syntax import forms
from hastype.syntax.reading import parse_raw
from hastype.syntax.source import Source
from hastype.systems.setting import Options, Setting

_NODES_A_DEFINITION, _MOST_DEFINITIONS = 15, 12


class File(NamedTuple):
    text: str
    signature: str
    size: int
    rules: Counter[str]


def random_files(
    options: Options, setting: Setting, size: int, seed: int, executor: Executor | None = None
) -> Iterator[File]:
    """Files without end. `setting` must be the one that `options` gives."""
    work = partial(random_file, setting, size, seed)
    if executor is not None:
        work = partial(_in_another_process, options.portable(), size, seed)
    for count, file in enumerate(in_order(work, itertools.count(), executor, setting.budget), 1):
        setting.budget.status = f"{count:,} files"
        yield file


def _in_another_process(options: Options, size: int, seed: int, index: int) -> File:
    return random_file(options.setting("ocaml", "ocaml"), size, seed, index)


def random_file(setting: Setting, size: int, seed: int, index: int) -> File:
    """The file depends only on `seed` and `index`. Raises `OutOfBudget` if none is found."""
    rng = Random(f"{seed} {index}")
    declarations = _declarations(rng)
    declared = _read("\n".join(declarations), setting)[0]

    def draw(room: int) -> Node | None:
        count = min(2 + room // _NODES_A_DEFINITION, _MOST_DEFINITIONS)
        return drawn(Hole(room=room, definitions=count), LogicVar(), declared, rng)

    def read_back(term: Node) -> File | None:
        lines, rest = list(declarations), term
        while rest.form is not forms.UNIT:
            alone = rest.with_args((*rest.args[:-1], forms.UNIT()))
            lines.append(text_of(alone, rng).removesuffix(" in ()"))
            rest = rest.args[-1]
        text = "\n".join(lines)
        its_setting, whole = _read(text, setting)
        if (sample := typed(whole, LogicVar(), its_setting)) is None:
            return None
        interface = "\n".join(typed_file(Source(text), _empty(setting)).lines)
        # Without an interface, `ocamlc` refuses a file whose types keep a weak variable.
        return (
            None if "'_weak" in interface else File(text, interface, size_of(whole), sample.rules)
        )

    return best_of(size, draw, read_back)


def _empty(setting: Setting) -> Setting:
    """The setting with no declarations, ready to read a file."""
    return replace(setting, assumptions=Program(setting.system, for_file=True))


def _read(text: str, setting: Setting) -> tuple[Setting, Node]:
    """A setting with the declarations of a file, and its definitions as one term."""
    source, setting = Source(text), _empty(setting)
    program, definitions = setting.assumptions, []
    assert isinstance(program, Program)
    parsed: Any = parse_raw(source, "ocaml", setting.system.vocabulary, "file")
    for item in parsed:
        if isinstance(item, items.Definition):
            definitions.append(program.resolve_term(item.term, source, "ocaml"))
        else:
            program.declare(item)
    whole = forms.UNIT()
    for let in reversed(definitions):
        whole = let.with_args((*let.args[:-1], whole))
    return setting, whole


def _declarations(rng: Random) -> list[str]:
    """A variant, a record, perhaps more types, and an exception. No two members share a name."""
    kinds = ["variant", "record", *rng.sample(("variant", "record", "alias"), rng.randrange(3))]
    rng.shuffle(kinds)
    lines, known = [], list[str]()
    for number, kind in enumerate(kinds, 1):
        parameter = ["'a"] if kind != "alias" and rng.random() < 0.5 else []
        name = " ".join([*parameter, f"t{number}"])
        others = [*known, *parameter * 3]
        if kind == "variant":
            # Only the later constructors are recursive, so that the type has a finite value.
            body = " | ".join(
                _constructor(f"{letter}{number}", rng, others + [name] * 2 * (letter != "A"))
                for letter in "ABCD"[: rng.randint(2, 4)]
            )
        elif kind == "record":
            fields = (_field(f"{x}{number}", rng, others) for x in "lmn"[: rng.randint(1, 3)])
            body = f"{{ {'; '.join(fields)} }}"
        else:
            body = stock.written_type(rng, others)
        lines.append(f"type {name} = {body}")
        known.append(name.replace("'a", rng.choice(("int", "bool", "string"))))
    return [*lines, f"exception {_constructor('Stop', rng, known)}"]


def _constructor(name: str, rng: Random, others: list[str]) -> str:
    carried = [stock.written_type(rng, others) for _ in range(rng.choice((0, 1, 1, 2, 3)))]
    return f"{name} of {' * '.join(carried)}" if carried else name


def _field(label: str, rng: Random, others: list[str]) -> str:
    is_polymorphic = rng.random() < 0.1
    type_ = "'b. 'b -> 'b list" if is_polymorphic else stock.written_type(rng, others)
    return f"{'mutable ' * (rng.random() < 0.3)}{label} : {type_}"
