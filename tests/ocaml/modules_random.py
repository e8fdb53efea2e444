"""Random small changes to programs with modules. Most results still parse, and some type."""

import re

_TOKEN = re.compile(r""""[^"]*"|'\w+'?|[\w']+|[-+*/<>=:@^|&!;]+|\S""")
_STARTS = {"let", "val", "type", "exception", "module", "include", "open"}
_OPENERS, _CLOSERS = {"struct", "sig", "(", "begin"}, {"end", ")"}
_ALIKE = [
    ["int", "bool", "string", "t", "u", "'a", "'b", "elt"],
    ["list", "ref", "option", "t"],
    ["0", "1", "true", "[]", "(ref [])", '"s"'],
]


def _items(tokens):
    """The range of each item, at any depth."""
    found, starts = [], [None]
    for index, token in enumerate([*tokens, "end"]):
        is_start = token in _STARTS and tokens[index - 1] not in (
            "module",
            "with",
            "and",
            "let",
            "=",
        )
        if (is_start or token in _CLOSERS) and starts[-1] is not None:
            found.append((starts[-1], index))
        if is_start:
            starts[-1] = index
        elif token in _OPENERS:
            starts.append(None)
        elif token in _CLOSERS and len(starts) > 1:
            starts.pop()
    return found


def _change_an_item(tokens, rng):
    """Drop, repeat or move it."""
    items = _items(tokens) or [(0, 0)]
    (start, end), (place, _) = rng.choice(items), rng.choice(items)
    item, rest = tokens[start:end], tokens[:start] + tokens[end:]
    match rng.randrange(3):
        case 0:
            return rest
        case 1:
            return tokens[:place] + item + tokens[place:]
    place = place if place <= start else max(start, place - len(item))
    return rest[:place] + item + rest[place:]


def _change_a_word(tokens, rng):
    modules = sorted({each for each in tokens if each[0].isupper()})
    choices = [(i, kind) for i, x in enumerate(tokens) for kind in [*_ALIKE, modules] if x in kind]
    if not choices:
        return tokens
    index, kind = rng.choice(choices)
    return [*tokens[:index], rng.choice(kind), *tokens[index + 1 :]]


_REWRITES = [
    (r" with type (?:'a )?\w+ :?= [\w.']+", ""),
    (r"(type (?:'a )?\w+) = [\w.']+(?: list)?", r"\1"),
    (r"(module \w+) : \w+ =", r"\1 ="),
    (r"(with type (?:'a )?\w+) =", r"\1 :="),
    (r"\([A-Z]\w*(?: : \w+)?\)", "()"),
    (r"\(([A-Z]\w*)\)", r"(struct include \1 end)"),
    (r"= ([A-Z]\w*) (?![(|])", r"= struct include \1 end "),
    (r"\binclude\b", "open"),
    (r"\b[A-Z]\w*\.", ""),
    (r"let (\w+) (\w+) =", r"let \1 = Fun.id @@ fun \2 ->"),
]


def _spelt(tokens):
    return " ".join(tokens).replace(" . ", ".").replace("( ", "(").replace(" )", ")")


def mutated(program, rng):
    if rng.random() < 0.35:
        matches = [(x, new) for old, new in _REWRITES for x in re.finditer(old, program)]
        if matches:
            match, new = rng.choice(matches)
            return program[: match.start()] + match.expand(new) + program[match.end() :]
    change = rng.choice([_change_an_item, _change_a_word])
    return _spelt(change(_TOKEN.findall(program), rng)).replace("(*", "( *").replace("*)", "* )")
