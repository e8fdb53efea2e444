"""Text from a PDF, made plain: one character for one, so that every place stays where it is."""

import re
import unicodedata

_SIGNS = {
    "\N{MINUS SIGN}": "-",
    "\N{HYPHEN}": "-",
    "\N{NON-BREAKING HYPHEN}": "-",
    "\N{LEFT SINGLE QUOTATION MARK}": "'",
    "\N{RIGHT SINGLE QUOTATION MARK}": "'",
    "\N{PRIME}": "'",
    "\N{RATIO}": ":",
    "\N{OHM SIGN}": "Ω",
    "\N{PLANCK CONSTANT}": "h",
    **dict.fromkeys("\xa0\u2004\u2005\u2006\u2007\u2008\u2009\u200a\u202f\u205f", " "),
}
"""Wide spaces are left as they are: they separate premises, as two plain spaces do."""

_OWN_ALPHABETS = re.compile("SCRIPT|FRAKTUR|DOUBLE-STRUCK")
"""A letter in one of these is a symbol of its own, as `𝒟` is beside `D`."""

_PASTED = re.compile(rf"[{''.join(_SIGNS)}\U0001d400-\U0001d7ff]|\N{{EN DASH}}(?=>)")
_CURLY = r"[“”][^“”\"\n]*”"
_ANY = re.compile(rf"{_PASTED.pattern}|[“”∆]")
_LOOSE_QUOTE = re.compile(r"(?<![\w’])(?<![‘’] \w )’ (?=[a-z](?! ’(?! \w)))")
_LOOSE_PRIME = re.compile(r"(?<=\w) ′(?!\w)")
"""A PDF may set a space between a letter and its quote or prime."""

_RULE_FILE = re.compile(r"(?:\s|#.*+)*+system[^\S\n]+\S+(?:[^\S\n]+extends\s.*|\s*#.*)?\s*$", re.M)
_LITERAL = (
    r'"(?:[^"\\]|\\.)*+"|\{(?P<tag>[a-z_]*+)\|(?:.*?\|(?P=tag)\}|.*)'
    r"|'(?:[^\\']|\\.[0-9a-fA-F]{0,3})'"
)
_IN_PROGRAM = re.compile(
    rf"(?P<word>\w[\w']*)|{_LITERAL}|(?P<curly>{_CURLY})"
    r"|(?P<comment>\(\*(?!\s*(?:\)|⇒|[-=\N{MINUS SIGN}]>)))",
    re.DOTALL,
)
_IN_COMMENT = re.compile(rf"\(\*|\*\)|\w[\w']*|{_LITERAL}", re.DOTALL)


def plain(text: str) -> str:
    """The text as it would be typed. A program's strings, characters and comments stay."""
    if text.isascii() or not _ANY.search(text):
        return text
    is_delta = not re.search(r"[\w)] ?∆ ?[\w(]", text)  # between operands, it is an operator
    if _RULE_FILE.match(text):
        text = re.sub(_CURLY, lambda match: f'"{match[0][1:-1]}"', text)
        return _typed(text, is_delta)
    parts: list[str] = []
    done = position = 0
    while match := _IN_PROGRAM.search(text, position):
        position = _end_of_comment(text, match.end()) if match["comment"] else match.end()
        if not match["word"]:
            kept = f'"{match[0][1:-1]}"' if match["curly"] else text[match.start() : position]
            parts += _typed(text[done : match.start()], is_delta), kept
            done = position
    return "".join([*parts, _typed(text[done:], is_delta)])


def _typed(text: str, is_delta: bool) -> str:
    text = _LOOSE_QUOTE.sub(" '", _LOOSE_PRIME.sub("' ", text))
    text = _PASTED.sub(lambda match: _plain_character(match[0]), text)
    return text.replace("\N{INCREMENT}", "Δ") if is_delta else text


def _plain_character(character: str) -> str:
    if character < "\U0001d400":
        return _SIGNS.get(character, "-")
    parts = unicodedata.decomposition(character).split()
    if not parts or _OWN_ALPHABETS.search(unicodedata.name(character)):
        return character
    return chr(int(parts[1], 16))


def _end_of_comment(text: str, start: int) -> int:
    """Comments nest, and may hold strings."""
    depth = 1
    for match in _IN_COMMENT.finditer(text, start):
        depth += (match[0] == "(*") - (match[0] == "*)")
        if not depth:
            return match.end()
    return len(text)
