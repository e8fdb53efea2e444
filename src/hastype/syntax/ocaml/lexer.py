"""OCaml's tokens. Comments and attributes are dropped, and features out of scope are named."""

import re
from collections.abc import Iterator, Mapping

from hastype.engine.terms import Span
from hastype.syntax.lexer import SPACE_PATTERN, Kinds, Token, any_of, unexpected_character
from hastype.syntax.source import Misplaced

_LOWER, _UPPER = r"(?:[a-z_ß-öø-ÿ]|[α-κμ-ω])[\w']*", r"[A-ZÀ-ÖØ-Þ][\w']*"
_OPERATOR_CHARACTER = r"[-!$%&*+./:<=>?@^|~]"
_ESCAPE = r"""\\(?:[\\'"ntbr ]|[0-9]{3}|x[0-9a-fA-F]{2}|o[0-3][0-7]{2})"""
_CHAR = rf"'(?:[^\\']|{_ESCAPE})'"
_STRING = r'"(?:[^"\\]|\\.)*+"|\{(?P<tag>[a-z_]*)\|.*?\|(?P=tag)\}'
_INTEGER = r"0[xX][0-9a-fA-F][0-9a-fA-F_]*|0[oO][0-7][0-7_]*|0[bB][01][01_]*|[0-9][0-9_]*"
_FLOAT = (
    r"0[xX][0-9a-fA-F][0-9a-fA-F_]*(?=[.pP])(?:\.[0-9a-fA-F_]*)?(?:[pP][-+]?[0-9][0-9_]*)?"
    r"|[0-9][0-9_]*(?=\.|[eE][-+]?[0-9])(?:\.[0-9_]*)?(?:[eE][-+]?[0-9][0-9_]*)?"
)
_IN_COMMENT = re.compile(rf'\(\*|\*\)|{_STRING}|"|[\w\']*\w\'|{_CHAR}', re.DOTALL)
_IN_ATTRIBUTE = re.compile(rf"[\[\]]|{_STRING}|{_CHAR}", re.DOTALL)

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
_INFIX_WORDS = frozenset({"mod", "land", "lor", "lxor", "lsl", "lsr", "asr", "or"})
_OUT_OF_SCOPE = {
    **dict.fromkeys(("module", "struct", "sig", "include"), "module definitions"),
    **dict.fromkeys(("object", "class", "method", "new", "inherit", "initializer"), "objects"),
    **dict.fromkeys(("virtual", "#", "{<", ":>"), "objects"),
    **dict.fromkeys(("`", "[<", "[>"), "polymorphic variants"),
    "functor": "functors",
    "constraint": "type constraints",
    "private": "private types",
    "[%": "extension nodes",
}
KEYWORDS = frozenset(
    "and as assert begin do done downto else end exception external false for fun function if in "
    "lazy let match mutable nonrec of open rec then to true try type val when while with".split()
).union(_INFIX_WORDS, _OUT_OF_SCOPE)


def unsupported(feature: str, span: Span | None) -> Misplaced:
    return Misplaced(f"{feature} are not supported", span)


class OCamlLexer:
    def __init__(self, literals: Mapping[str, Kinds]) -> None:
        self.literals = literals
        unusual = [
            text for text in literals if not re.fullmatch(rf"\w+|{_OPERATOR_CHARACTER}+", text)
        ]
        self.pattern = re.compile(
            rf"{SPACE_PATTERN}*+(?:(?P<comment>\(\*)|(?P<attribute>\[@)"
            rf"|(?P<BINDER>(?:let|and)[-$&*+/<=>@^|]{_OPERATOR_CHARACTER}*)"
            rf"|(?P<NAME>(?:{_UPPER}\.)*{_LOWER})"
            rf"|(?P<MODULE>(?:{_UPPER}\.)+(?=\s*[(\[{{]))|(?P<UPPER>(?:{_UPPER}\.)*{_UPPER})"
            rf"|(?P<FLOAT>{_FLOAT})|(?P<NUMBER>(?:{_INTEGER})[lLn]?)"
            rf"|(?P<STRING>{_STRING})|(?P<CHAR>{_CHAR})|(?P<TYPE_NAME>['’][^\W\d][\w']*)"
            rf"|(?P<label>[~?](?:[a-z_][\w']*|(?=\([a-z_][\w']*\s*[:=])))"
            rf"|(?P<symbol>\[[<>%]|\{{<|{any_of(unusual)}|:[:=>]?|\.\.?|{_OPERATOR_CHARACTER}+|.)|\Z)",
            re.DOTALL,
        )

    def tokens(self, text: str, span: Span) -> Iterator[Token]:
        position, end = span
        while (match := self.pattern.match(text, position, end)) and (kind := match.lastgroup):
            word, place = match[kind], match.span(kind)
            position = place[1]
            if kind == "comment":
                position = _skip(_IN_COMMENT, "(*", "*)", text, place, "comment")
            elif kind == "attribute":
                position = _skip(_IN_ATTRIBUTE, "[", "]", text, place, "attribute")
            elif kind == "NAME" and word not in KEYWORDS:
                yield Token(self.literals.get(word, ("NAME",)), word, place)
            elif word == "#" and (directive := _directive(text, place[0])):
                position = directive.end()
                yield Token(("DIRECTIVE",), directive[0], directive.span())
            else:
                word = _PASTED.get(word, word)
                if kind == "TYPE_NAME":
                    word = f"'{word[1:]}"
                yield Token(self._kinds(kind, word, place, text), word, place)

    def _kinds(self, kind: str, word: str, place: Span, text: str) -> Kinds:
        if kind == "label":
            raise unsupported("labelled and optional arguments", place)
        if kind == "UPPER":
            return (*self.literals.get(word, ("UPPER",)), "TYPE_NAME")
        if kind == "BINDER":
            return ("LET_OPERATOR" if word[0] == "l" else "AND_OPERATOR",)
        if kind in ("NUMBER", "FLOAT") and text[place[1] : place[1] + 1].isalpha():
            raise Misplaced("syntax error: a letter follows this number", place)
        if kind not in ("NAME", "symbol"):
            return (kind,)
        kinds = self.literals.get(word, ())
        if word in _OUT_OF_SCOPE and not kinds:
            is_functor = re.compile(r"\s+\w+\s*\(\s*\w+\s*:").match(text, place[1])
            raise unsupported("functors" if is_functor else _OUT_OF_SCOPE[word], place)
        if word in _INFIX_WORDS or word in ("!=", ":=", "::") or word[0] in "=<>|&$@^+-*/%":
            if word not in ("|", "->", "<-", "|]", "/\\"):
                kinds += ("INFIX",)
        elif word[0] in "!~?" and word not in ("~", "?"):
            kinds += ("PREFIX",)
        if word == '"':
            raise Misplaced("syntax error: this string is never closed", place)
        if not kinds:
            raise unexpected_character(word, place)
        return kinds


def _directive(text: str, start: int) -> re.Match[str] | None:
    """A `#` that begins a line or follows `;;`, with the rest of its directive."""
    before = text[text.rfind("\n", 0, start) + 1 : start].strip()
    if before and not before.endswith(";;"):
        return None
    return re.compile(r"#[ \t]*(?:[a-z_]+|\d+|!)(?:[^\n;]|;(?!;))*").match(text, start)


def _skip(
    pattern: re.Pattern[str], opener: str, closer: str, text: str, at: Span, what: str
) -> int:
    """The end of a construct that nests, and may hold strings."""
    depth = 1
    for match in pattern.finditer(text, at[1]):
        if match[0] == '"':
            raise Misplaced(f"syntax error: a string in this {what} is never closed", at)
        depth += (match[0] == opener) - (match[0] == closer)
        if not depth:
            return match.end()
    raise Misplaced(f"syntax error: this {what} is never closed", at)
