"""The one interface through which the general code reaches a programming language.

A language brings a notation, and may bring forms, primitives, declarations and messages to a
system that names it on a `language` line. The only one is OCaml.
Values that belong to a higher layer pass through here as `Any`.
"""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from importlib import import_module
from typing import Any, NamedTuple, Protocol

from hastype.engine.terms import Form, LogicVar, Term


class Grammar(NamedTuple):
    """Lark's text, what its rules build, its start symbols besides `term` and `type`, its lexer."""

    text: str
    actions: Mapping[str, Callable[..., Any]]
    starts: Sequence[str]
    lexer: Callable[..., Any]


class RuleWords(NamedTuple):
    """What the rules of a system in this language may use, beyond what every system may."""

    roots: Mapping[str, str]
    forms: Sequence[Form]
    judgements: Sequence[Any]
    functions: Mapping[Form, Any]


class Language(Protocol):
    def grammar(self, vocabulary: Any) -> Grammar: ...

    def resolver(self, vocabulary: Any, assumed: Collection[str]) -> Any: ...

    def printer(self, fixed: Mapping[LogicVar, str] | None) -> Any: ...

    def is_name(self, text: str) -> bool:
        """Whether the notation can bind a variable of this name."""

    def bound_names(self, pattern: Term) -> list[str]: ...

    def rule_words(self) -> RuleWords: ...

    def assumptions(self, system: Any, *, for_file: bool) -> Any:
        """An empty `Assumptions` that also reads the language's declarations."""

    def read_components(self, assumptions: Any, source: Any) -> None:
        """Add the items of a file. One that cannot be used is skipped, with a note."""

    def definitions(self, system: Any) -> Any:
        """The `Definitions` that run a term under the language's library alone."""

    def cause(self, conflict: Any, words: Any) -> Any:
        """A `Problem` for a failure that is particular to the language, or None."""

    def random_term(self, type_: Any, setting: Any, size: int, rng: Any) -> Any:
        """A `Sample` in the language's own syntax, for a system that names the language."""

    def slips(self) -> Any:
        """The `Slips` that its programmers make."""


class _Languages(Mapping[str, Language]):
    """Each is the `LANGUAGE` of a module, which is imported when it is first asked for."""

    def __init__(self, **modules: str) -> None:
        self.modules = modules

    def __getitem__(self, name: str) -> Language:
        return import_module(self.modules[name]).LANGUAGE  # type: ignore[no-any-return]

    def __contains__(self, name: object) -> bool:
        return name in self.modules

    def __iter__(self) -> Iterator[str]:
        return iter(self.modules)

    def __len__(self) -> int:
        return len(self.modules)


LANGUAGES = _Languages(ocaml="hastype.ocaml.language")
