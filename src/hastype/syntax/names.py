"""Readable names for what has none: made-up binders, and unknown types."""

import itertools
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping

from hastype.engine.binders import Name, rebind
from hastype.engine.terms import Form, LogicVar, Node, Term, form_of, is_fresh_name
from hastype.syntax import forms
from hastype.syntax.language import LANGUAGES
from hastype.syntax.lexer import WORD_PATTERN

_LATIN, _GREEK = "abcdefghijklmnopqrstuvwxyz", "αβγδεζηθικνξπρφχψω"
_FAMILIES = {
    "x": ("x", "y", "z", "w", "u", "v"),
    "f": ("f", "g", "h", "k"),
    "p": ("p", "q", "r"),
    "xs": ("xs", "ys", "zs"),
    "n": ("n", "m"),
    "b": ("b", "c"),
    "s": ("s", "t"),
}
_HINTS = {
    forms.ARROW: "f",
    forms.PRODUCT: "p",
    forms.LIST: "xs",
    forms.INT: "n",
    forms.BOOL: "b",
    forms.SUM: "s",
    forms.REF_TYPE: "r",
}
_KEYWORDS = {
    "lambda": "let rec in ni if then else fi case of",
    "tiny": "let nonrec in end if then else fi fun",
}


def numbered(stems: Iterable[str]) -> Iterator[str]:
    """The stems, then the stems with 1, with 2, and so on."""
    for number in itertools.count():
        yield from (f"{stem}{number or ''}" for stem in stems)


def forms_in(terms: Iterable[Term]) -> set[Form]:
    return {node.form for term in terms for node in distinct_nodes(term)}


def hint_for(type_: Term) -> str:
    """The usual name for a variable of this type."""
    return _HINTS.get(type_.form, "x") if type(type_) is Node else "x"


def names_like(type_: Term) -> Iterator[str]:
    """The usual names for a variable of this type, without end."""
    if (form := form_of(type_)) is not None and form.name.isalpha() and form not in _HINTS:
        return numbered([form.name[0].lower()])
    return numbered(_FAMILIES.get(hint := hint_for(type_), (hint,)))


def _validity(notation: str) -> Callable[[str], bool]:
    if notation in LANGUAGES:
        return LANGUAGES[notation].is_name
    keywords = _KEYWORDS[notation].split()
    return lambda name: name not in keywords and bool(re.fullmatch(WORD_PATTERN, name))


def with_readable_binders(
    term: Term, notation: str, hints: Mapping[str, str] | None = None
) -> Term:
    """Rename each bound variable that is made up, or that `notation` would misread.

    `hints` gives a made-up name the name that it should be like. No new name hides another.
    """
    binders: set[Term] = set()
    taken, words = set(), set()
    for node in distinct_nodes(term):
        form = node.form
        binders.update(node.args[slot] for slot, _ in form.binds if form.slots[slot] == forms.NAME)
        if form is forms.VAR:
            taken.add(node.args[0])
        elif form.sort == forms.TERM:
            words.add(form)
    if not binders:
        return term
    reserved = {word for word, form in forms.TERM_WORDS.items() if form in words}
    if forms.CASE in words and notation == "tiny":
        reserved.add("decide")
    reserved.update(str(piece) for form in words if form.notation for piece in form.notation.pieces)
    is_valid = _validity(notation)
    bad = {
        name for name in binders if type(name) is str and (name in reserved or not is_valid(name))
    }
    if not bad:
        return term
    taken |= binders | reserved
    supplies: dict[str, Iterator[str]] = {}

    def rename(name: Name, _: int) -> str:
        sort, old = name
        if sort != forms.NAME or old not in bad:
            return old
        hint = (hints or {}).get(old) or old.partition("#")[0].lower()
        hint = hint if re.fullmatch(r"[a-z][a-z0-9_]*", hint) else "x"
        supply = supplies.setdefault(hint, numbered(_FAMILIES.get(hint, (hint,))))
        new = next(new for new in supply if new not in taken and is_valid(new))
        taken.add(new)
        return new

    return rebind(term, rename)


def distinct_nodes(term: Term) -> Iterator[Node]:
    """Each node of `term` once, however often it is shared."""
    pending, seen = [term], set()
    while pending:
        part = pending.pop()
        if type(part) is Node and id(part) not in seen:
            seen.add(id(part))
            yield part
            pending += part.args


class TypeNames:
    """Names for type variables, kept the same over all that one answer prints."""

    def __init__(self, notation: str, fixed: Mapping[LogicVar, str] | None = None) -> None:
        self.ocaml = notation == "ocaml"
        self.given: dict[Term, str] = dict(fixed or {})
        self.taken = Counter(self.given.values())
        self.supply = numbered(_LATIN if self.ocaml else _GREEK)

    def reserve(self, term: Term) -> None:
        """Keep the names that `term` already uses for their owners."""
        for node in distinct_nodes(term):
            for sort, name in zip(node.form.slots, node.args, strict=False):
                if sort == forms.TYPE_NAME and self._is_usable(name):
                    self.given[name] = name
                    self.taken[name] += 1

    def _is_usable(self, name: Term) -> bool:
        if type(name) is not str or is_fresh_name(name):
            return False
        if name not in self.given and self.taken[name]:
            return False
        return not self.ocaml or bool(re.fullmatch(r"[A-Za-z_]\w*", name, re.ASCII))

    def __call__(self, variable: Term) -> str:
        name = self.given.get(variable)
        if name is None:
            hint = variable.partition("#")[0] if type(variable) is str else ""
            if not hint or self.taken[hint] or not self._is_usable(hint):
                hint = next(new for new in self.supply if not self.taken[new])
            name = self.given[variable] = hint
            self.taken[name] += 1
        bare = re.fullmatch(r"[A-Za-zΑ-Ωα-ω][\d₀-₉]*['′″]*", name)
        return name if bare and not self.ocaml else f"'{name}"
