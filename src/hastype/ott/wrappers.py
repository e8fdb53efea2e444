"""Makes a sort of names of one that only wraps a name, as `value_name ::= ident` does."""

import re
from dataclasses import replace

from hastype.ott.declarations import Declared, Document


def unwrapped(document: Document) -> Document:
    """Only sorts that are bound or substituted for change: the engine does both with names."""
    names = {x: each for each in document.sorts if each.keyword == "metavar" for x in each.stems}
    wanted = document.bound_stems | {line[2] for line, _ in document.lists["substitutions"]}
    related = {stem for line, _ in document.lists["subrules"] for stem in line}
    rules = (rule for each in document.judgements.values() for _, rule in each.rules)
    lines = [line for rule in rules for line in (*rule.premises, rule.conclusion)]
    lines += (line for each in document.functions for line in each.equations)
    written = " ".join(line.text for line in lines)

    def changed(sort: Declared) -> Declared:
        if len(sort.productions) != 1 or wanted.isdisjoint(sort.stems) or related & {*sort.stems}:
            return sort
        inner = names.get(" ".join(sort.productions[0].words))
        if inner is None or re.search(rf"\b(?:{'|'.join(map(re.escape, inner.stems))})", written):
            return sort
        return Declared("metavar", sort.stems, sort.place, inner.homs)

    return replace(document, sorts=list(map(changed, document.sorts)))
