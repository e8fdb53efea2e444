"""OCaml's tokens. Comments and attributes are dropped, and features out of scope are named."""

import re
from collections.abc import Iterator, Mapping

from hastype.engine.terms import Span
from hastype.ocaml.syntax.symbols import INFIX_WORDS, OPERATOR_CHARACTER, is_infix, is_prefix
from hastype.syntax.lexer import DECLARED, SPACE_PATTERN, Kinds, Token, any_of, unexpected_character
from hastype.syntax.source import Misplaced

_LOWER, _UPPER = r"(?:[a-z_ß-öø-ÿ]|[α-κμ-ω])[\w']*", r"[A-ZÀ-ÖØ-Þ][\w']*"
_PATH = rf"(?>[A-Z][a-z][\w']*\s*\.\s*|{_UPPER}\.)"  # in `forall A. A`, there is no module `A`
_MODULE = r"[A-Z][\w']*+(?:\.[A-Z][\w']*+)*+"
_ARGUMENTS = rf"(?: ?\({_MODULE}(?: ?\([A-Z][\w.'()]*?\))*\))+"  # as in `Set.Make(Int).t`
_ESCAPE = r"""\\(?:[\\'"ntbr ]|[0-9]{3}|x[0-9a-fA-F]{2}|o[0-3][0-7]{2})"""
_CHAR = rf"'(?:[^\\']|{_ESCAPE})'"
_STRING = r'"(?:[^"\\]|\\.)*+"|\{(?P<tag>[a-z_]*)\|.*?\|(?P=tag)\}'
_INTEGER = r"0[xX][0-9a-fA-F][0-9a-fA-F_]*|0[oO][0-7][0-7_]*|0[bB][01][01_]*|[0-9][0-9_]*"
_FLOAT = (
    r"0[xX][0-9a-fA-F][0-9a-fA-F_]*(?=[.pP])(?:\.[0-9a-fA-F_]*)?(?:[pP][-+]?[0-9][0-9_]*)?"
    r"|[0-9][0-9_]*(?=\.|[eE][-+]?[0-9])(?:\.[0-9_]*)?(?:[eE][-+]?[0-9][0-9_]*)?"
)
_UNCLOSED = r'(?P<unclosed>"|\{[a-z_]*\|)'
_IN_COMMENT = re.compile(
    rf"\(\*|\*\)|{_STRING}|{_UNCLOSED}|[A-Za-z_][\w\']*|\'\'|{_CHAR}", re.DOTALL
)
_IN_ATTRIBUTE = re.compile(
    rf"\(\*|[\[\]]|[A-Za-z_][\w\']*|{_STRING}|{_UNCLOSED}|{_CHAR}", re.DOTALL
)

_PASTED = {
    **dict.fromkeys("→⟶➔⇒", "->"),
    "←": "<-",
    "×": "*",
    "∗": "*",
    "−": "-",
    "–": "-",
    "≤": "<=",
    "≥": ">=",
    "≠": "<>",
    "∀": "forall",
    "∃": "exists",
    "∷": "::",
    "≔": ":=",
    "Λ": "/\\",
    "λ": "\\",
}
_OUT_OF_SCOPE = {
    **dict.fromkeys(("object", "class", "method", "new", "inherit", "initializer"), "objects"),
    **dict.fromkeys(("virtual", "#", "{<"), "objects"),
    **dict.fromkeys(("`", "[<", "[>"), "polymorphic variants"),
    "~": "labelled and optional arguments",
    ":>": "coercions",
    ".{": "big arrays",
    "constraint": "type constraints",
    "private": "private types",
    "[%": "extension nodes",
}
KEYWORDS = frozenset(
    "and as assert begin do done downto else end exception external false for fun function if in "
    "functor include lazy let match module mutable nonrec of open rec sig struct then to true try "
    "type val when while with".split()
).union(INFIX_WORDS, _OUT_OF_SCOPE)
_DIRECTIVES = frozenset(
    "use mod_use use_output load load_rec require directory cd quit trace untrace untrace_all "
    "print_depth print_length install_printer remove_printer warnings warn_error rectypes labels "
    "principal show show_val show_type thread camlp4o help".split()
)
_DIRECTIVE = re.compile(r"#[ \t]*([a-z_]+|\d+|!)(?:[^\n;]|;(?!;))*")
_TYPE_OF = re.compile(r"\s+type\s+of\b")
_GAP = re.compile(r"\s*(\(\*)?")
_COMMENT_IN_PATH = re.compile(r"\s*(?:\.\s*)?\(\*")
_BINDERS = re.compile(r"\s*\(?\s*['’]|(?:\s+\w+){1,64}+\s*(?:\.|::)")
_ATTRIBUTE = re.compile(r"\s*(\[@@)(?!@)")


def unsupported(feature: str, span: Span | None) -> Misplaced:
    return Misplaced(f"{feature} are not supported", span)


class OCamlLexer:
    def __init__(self, literals: Mapping[str, Kinds]) -> None:
        self.literals = literals
        unusual = [
            text for text in literals if not re.fullmatch(rf"\w+|{OPERATOR_CHARACTER}+", text)
        ]
        self.pattern = re.compile(
            rf"{SPACE_PATTERN}*+(?:(?P<comment>\(\*)|(?P<attribute>\[@)"
            rf"|(?P<BINDER>(?:let|and)[-$&*+/<=>@^|]{OPERATOR_CHARACTER}*)"
            rf"|(?P<NAME>(?:{_PATH}*{_UPPER}{_ARGUMENTS}\.)?{_PATH}*{_LOWER})"
            rf"|(?P<OPENER>{_PATH}+(?=\s*[(\[{{]))|(?P<UPPER>{_PATH}*{_UPPER})"
            rf"|(?P<FLOAT>{_FLOAT})|(?P<NUMBER>(?:{_INTEGER})[lLn]?)"
            rf"|(?P<STRING>{_STRING})|(?P<CHAR>{_CHAR})|(?P<TYPE_NAME>['’][^\W\d][\w']*)"
            rf"|(?P<label>[~?](?:[a-z_][\w']*|(?=\([a-z_][\w']*\s*[:=])))"
            rf"|(?P<index>\.[!$%&*+/>?@^]{OPERATOR_CHARACTER}*[(\[{{])"
            rf"|(?P<symbol>\[[<>%]|\{{<|\.\{{|{any_of(unusual)}|:[:=>]?|\.\.?|{OPERATOR_CHARACTER}+|.)|\Z)",
            re.DOTALL,
        )

    def tokens(self, text: str, span: Span) -> Iterator[Token]:
        position, end = span
        previous = ";;"
        while (match := self.pattern.match(text, position, end)) and (kind := match.lastgroup):
            word, place = match[kind], match.span(kind)
            position = place[1]
            if kind == "comment":
                position = _skip(_IN_COMMENT, "(*", "*)", text, place, "comment")
            elif kind == "attribute":
                position = _skip(_IN_ATTRIBUTE, "[", "]", text, place, "attribute")
            elif word == "#" and (directive := _directive(text, place[0], previous)):
                position = directive.end()
                if not directive[1].isdigit():
                    previous = ";;"
                    yield Token(("DIRECTIVE",), directive[0], directive.span())
            else:
                if kind in ("OPENER", "UPPER") and _COMMENT_IN_PATH.match(text, position):
                    kind, word, position = self._around_comments(kind, word, text, (position, end))
                    place = place[0], position
                if kind in ("NAME", "OPENER", "UPPER"):
                    word = "".join(word.split())
                if kind == "NAME" and word not in KEYWORDS:
                    kinds = self._name_kinds(word, text, position)
                else:
                    if kind == "TYPE_NAME":
                        word = f"'{word[1:]}"
                    elif word == "=>" and "⇒" in self.literals:
                        word = "⇒"
                    elif word not in self.literals:
                        word = _PASTED.get(word, word)
                    if feature := self._refused(kind, word, previous, text, position):
                        raise unsupported(feature, place)
                    kinds = self._kinds(kind, word, place, text)
                previous = word
                yield Token(kinds, word, place)

    def _around_comments(self, kind: str, word: str, text: str, rest: Span) -> tuple[str, str, int]:
        """The kind, text and end of a path like `List.(* c *)length` that begins with `word`."""
        position, end = rest
        while kind in ("OPENER", "UPPER"):
            after = position if kind == "OPENER" else _past_comments(text, position)
            if kind == "UPPER" and not (dot := re.compile(r"\.(?!\.)").match(text, after)):
                break
            position = position if kind == "OPENER" else dot.end()  # type: ignore[union-attr]
            kind, word = "OPENER", word.rstrip(". \t\n") + "."
            match = self.pattern.match(text, _past_comments(text, position), end)
            if match is None or match.lastgroup not in ("NAME", "OPENER", "UPPER"):
                break
            kind, word, position = match.lastgroup, word + match[match.lastgroup], match.end()
        return kind, word, position

    def _name_kinds(self, word: str, text: str, end: int) -> Kinds:
        """A quantifier is a name like any other, unless its binders follow."""
        if word in ("forall", "exists", "mu") and not _BINDERS.match(text, end):
            return ("NAME",)
        return self.literals.get(word, ("QUALIFIED" if "." in word else "NAME",))

    def _refused(self, kind: str, word: str, previous: str, text: str, end: int) -> str | None:
        """The feature out of scope that this token begins."""
        if kind == "label":
            return _OUT_OF_SCOPE["~"]
        if kind == "index":
            return "indexing operators"
        if word in ("module", "val") and previous == "(" and not _TYPE_OF.match(text, end):
            return "first-class modules"
        if word in KEYWORDS and word.isalpha() and re.fullmatch(r"%\w", text[end : end + 2]):
            return _OUT_OF_SCOPE["[%"]
        kinds = self.literals.get(word, ())
        return (
            _OUT_OF_SCOPE.get(word)
            if not kinds or (word == "~" and DECLARED not in kinds)
            else None
        )

    def _kinds(self, kind: str, word: str, place: Span, text: str) -> Kinds:
        if kind == "UPPER":
            return (*self.literals.get(word, ("UPPER",)), "TYPE_NAME")
        if kind == "BINDER":
            return ("LET_OPERATOR" if word[0] == "l" else "AND_OPERATOR",)
        if kind in ("NUMBER", "FLOAT") and text[place[1] : place[1] + 1].isalpha():
            raise Misplaced("syntax error: a letter follows this number", place)
        if kind not in ("NAME", "symbol"):
            return (kind,)
        kinds = self.literals.get(word, ())
        if is_infix(word) or word == "::":
            if word not in ("|", "->", "<-", "|]", "/\\"):
                kinds += ("INFIX",)
        elif is_prefix(word) and (word == "!" or not kinds):
            kinds += ("PREFIX",)
        if word == '"':
            raise Misplaced("syntax error: this string is never closed", place)
        if not kinds:
            raise unexpected_character(word, place)
        return kinds


def _directive(text: str, start: int, previous: str) -> re.Match[str] | None:
    """The directive that this `#` begins. After a term, only a known one is no method call."""
    match = _DIRECTIVE.match(text, start)
    if previous == ";;":
        if match is None or match[1] in KEYWORDS:
            message = "syntax error: `#` is the prompt of the toplevel, and no part of a program"
            raise Misplaced(message, (start, start + 1))
        return match
    begins_line = not text[text.rfind("\n", 0, start) + 1 : start].strip()
    return (
        match if match and begins_line and (match[1] in _DIRECTIVES or match[1].isdigit()) else None
    )


def _past_comments(text: str, position: int) -> int:
    """Where the next token begins."""
    while (gap := _GAP.match(text, position)) and gap[1]:
        position = _skip(_IN_COMMENT, "(*", "*)", text, gap.span(1), "comment")
    return gap.end() if gap else position


def attributes_after(text: str, position: int) -> list[str]:
    """The attributes `[@@…]` of the item that ends here."""
    found = []
    while match := _ATTRIBUTE.match(text, position):
        position = _skip(_IN_ATTRIBUTE, "[", "]", text, match.span(1), "attribute")
        found.append(text[match.start(1) : position])
    return found


def _skip(
    pattern: re.Pattern[str], opener: str, closer: str, text: str, at: Span, what: str
) -> int:
    """The end of a construct that nests, and may hold strings."""
    depth, position = 1, at[1]
    while match := pattern.search(text, position):
        position = match.end()
        if match[0] == "(*" != opener:
            position = _skip(_IN_COMMENT, "(*", "*)", text, match.span(), "comment")
        if match["unclosed"]:
            raise Misplaced(f"syntax error: a string in this {what} is never closed", at)
        depth += (match[0] == opener) - (match[0] == closer)
        if not depth:
            return match.end()
    raise Misplaced(f"syntax error: this {what} is never closed", at)
