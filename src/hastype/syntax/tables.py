"""LALR tables. Lark builds them; a cache on disk saves the next process from doing so."""

import contextlib
import hashlib
import json
import os
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

_FORMAT = "1"


class Tables(NamedTuple):
    """`rows[state][symbol]` is a state to go to or, if negative, `~` the index of a rule.

    A rule is its left side, its length, the name of its action, and the children that the
    action is given. `starts` maps a start symbol to its first and last state.
    """

    rows: list[dict[str, int]]
    rules: list[tuple[str, int, str | None, list[int]]]
    starts: dict[str, tuple[int, int]]
    literals: dict[str, str]


class AmbiguousGrammar(Exception):
    pass


@cache
def tables_for(grammar: str, starts: tuple[str, ...]) -> Tables:
    """A cache file that is missing, damaged or unwritable only costs time."""
    key = _digest(f"{_FORMAT} {starts} {grammar}".encode(errors="replace"))
    path = None
    with contextlib.suppress(OSError, ValueError, TypeError, RuntimeError):
        path = cache_folder() / f"grammar-{key}.json"
        checksum, _, body = path.read_bytes().partition(b"\n")
        if checksum.decode() == _digest(key.encode() + body):
            return Tables(*json.loads(body))
    tables = _build(grammar, list(starts))
    if path is not None:
        body = json.dumps(tables, separators=(",", ":")).encode()
        _write(path, _digest(key.encode() + body).encode() + b"\n" + body)
    return tables


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:32]


def cache_folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "hastype"


def _write(path: Path, data: bytes) -> None:
    draft = path.with_suffix(f".{os.urandom(6).hex()}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(data)
        draft.replace(path)
    except OSError:
        with contextlib.suppress(OSError):
            draft.unlink()


def _build(grammar: str, starts: list[str]) -> Tables:
    from lark import GrammarError, Lark
    from lark.parsers.lalr_analysis import Shift

    try:
        lark = Lark(grammar, parser="lalr", lexer="basic", start=starts, maybe_placeholders=False)
    except GrammarError as error:
        raise AmbiguousGrammar(str(error)) from None
    frontend: Any = lark.parser
    table = frontend.parser.parser.parse_table
    numbers = {rule: index for index, rule in enumerate(lark.rules)}
    rows = [
        {
            str(symbol): target if action is Shift else ~numbers[target]
            for symbol, (action, target) in table.states[state].items()
        }
        for state in range(len(table.states))
    ]
    rules = [
        (
            str(rule.origin.name),
            len(rule.expansion),
            rule.alias and str(rule.alias),
            [i for i, part in enumerate(rule.expansion) if not getattr(part, "filter_out", False)],
        )
        for rule in lark.rules
    ]
    ends = {start: (table.start_states[start], table.end_states[start]) for start in starts}
    return Tables(rows, rules, ends, {t.pattern.value: t.name for t in lark.terminals})
