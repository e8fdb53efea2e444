"""How a question spells the built-in types, so that its answer can say `Nat` if it did."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from hastype.engine.terms import Form
from hastype.syntax import forms

_WORDS: ContextVar[dict[Form, str] | None] = ContextVar("spellings", default=None)
_PLAIN_TYPES = (forms.INT, forms.BOOL, forms.UNIT_TYPE)


@contextmanager
def own_spellings() -> Iterator[None]:
    """Within this, a type is printed as it was first read. Nothing is kept afterwards."""
    token = _WORDS.set({})
    try:
        yield
    finally:
        _WORDS.reset(token)


def note(form: Form, word: str) -> None:
    words = _WORDS.get()
    if words is not None and forms.TYPE_WORDS.get(word) is form:
        words.setdefault(form, word)


def spelled(form: Form) -> str | None:
    """The question's word for a type. One that writes `int` is answered with `bool` too."""
    words = _WORDS.get() or {}
    if form in words or form not in _PLAIN_TYPES:
        return words.get(form)
    others = [words[each] for each in _PLAIN_TYPES if each in words]
    return form.name if others and all(map(str.islower, others)) else None
