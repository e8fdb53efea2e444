"""Where one input of a conversation ends, and the next begins."""

import re
from collections.abc import Callable, Iterable, Iterator

_HAS_CASES = re.compile(r"\b(?:match|function|try|case)\b|^\s*type\s")
_STARTS_AN_ITEM = re.compile(r"(?:let|type|exception|open|val)\b")
_COMMENT = re.compile(r"\(\*.*?\*\)", re.DOTALL)


def awaits_cases(text: str) -> bool:
    """The blackboard notation would take `match l with` for three variables, and so for whole."""
    code = re.sub(r'"(?:[^"\\]|\\.)*"', '""', _COMMENT.sub("", text))
    words = re.findall(r"[\w']+|\S", code)
    is_open = words.count("match") + words.count("try") > words.count("with")
    return is_open or words[-1:] in (["with"], ["function"])


def may_have_more_cases(text: str) -> bool:
    return _HAS_CASES.search(text) is not None and not text.rstrip().endswith(";;")


def grouped(lines: Iterable[str], is_unfinished: Callable[[str], bool]) -> Iterator[str]:
    """An input ends once it is whole. One with cases goes on while lines are indented or `|`."""
    text, is_whole = "", False
    for line in lines:
        if is_whole and not re.match(r"[ \t|]|and\b|;;", line):
            yield text
            text = ""
        text += line
        is_whole = bool(text.strip()) and not is_unfinished(text)
        if (is_whole and not may_have_more_cases(text)) or (text.strip() and not line.strip()):
            yield text
            text, is_whole = "", False
    if text.strip():
        yield text


def items(lines: Iterable[str], is_unfinished: Callable[[str], bool]) -> Iterator[str]:
    """Those of an OCaml file. Each starts at the margin, or after `;;`."""
    text = ""
    for line in (*lines, None):
        is_next = line is None or _STARTS_AN_ITEM.match(line) or text.rstrip().endswith(";;")
        code = _COMMENT.sub("", text).strip()
        if is_next and not code:
            text = ""
        elif is_next and (line is None or not (code.startswith("(*") or is_unfinished(text))):
            yield text
            text = ""
        text += line or ""
