"""Reads equations between types, and solves them step by step."""

import re
from collections.abc import Collection, Iterator, Sequence

from toolz import valmap
from unification import unify as kanren_unify

from hastype.engine.binders import substitute
from hastype.engine.budget import Budget
from hastype.engine.search import Search
from hastype.engine.terms import LogicVar, Term
from hastype.engine.traversal import resolve, rewrite
from hastype.primitives.recursive import folded, unfolded
from hastype.syntax import forms
from hastype.syntax.names import distinct_nodes
from hastype.syntax.parsers import parser_for
from hastype.syntax.reading import located
from hastype.syntax.resolve import Resolver
from hastype.syntax.source import Source
from hastype.syntax.vocabulary import PLAIN
from hastype.teaching.types import Equation, variables


def _unwrapped(text: str) -> str:
    """Blank out the wrapping of `{…}`, `∅`, `unify({…})` or `𝒰(S, T)`, keeping every offset."""
    call = re.fullmatch(r"(\s*(?:unify|mgu|𝒰|U)\s*\()(.*)\)\s*", text, re.DOTALL)
    if call and all(depth >= 0 for _, depth in _depths(call[2])):
        text = " " * len(call[1]) + call[2]
        commas = [at for at, depth in _depths(text) if text[at] == "," and not depth]
        if len(commas) == 1 and not re.search("[=≡]", text):
            text = f"{text[: commas[0]]}={text[commas[0] + 1 :]}"
    text = re.sub(r"^(\s*)\{(.*)\}(\s*)$", r"\1 \2 \3", text, flags=re.DOTALL)
    return "" if text.strip() == "∅" else text


def _depths(text: str) -> Iterator[tuple[int, int]]:
    """The place of each bracket and separator, and how many brackets are open after it."""
    depth = 0
    for match in re.finditer(r"[(),;\n]", text):
        depth += (match[0] == "(") - (match[0] == ")")
        yield match.start(), depth


def read_equations(source: Source) -> list[Equation]:
    text = _unwrapped(source.text)
    cuts = [-1, *(at for at, depth in _depths(text) if not depth and text[at] in ",;\n")]
    equations = []
    for start, end in zip(cuts, [*cuts[1:], len(text)], strict=True):
        signs = list(re.compile(r"(?<!<)=(?!>)|≡").finditer(text, start + 1, end))
        if not text[start + 1 : end].strip():
            continue
        if len(signs) != 1:
            raise source.error(
                "an equation is two types with one `=` between them", (start + 1, end)
            )
        with located(source):
            sides = (start + 1, signs[0].start()), (signs[0].end(), end)
            left, right = (
                Resolver(PLAIN).resolve(
                    parser_for("lambda", PLAIN).parse(text, forms.TYPE, s), forms.TYPE
                )
                for s in sides
            )
        for node in (node for side in (left, right) for node in distinct_nodes(side)):
            if (node.form.binds and node.form is not forms.MU) or node.form in (
                forms.TYPE_HOLE,
                forms.OPERATOR_APP,
            ):
                raise source.error(
                    f"first-order unification does not cover {node.form.name}", node.span
                )
        equations.append((left, right))
    return equations


def most_general_unifier(
    equations: Sequence[Equation], eliminated: Collection[str], budget: Budget, *, recursive: bool
) -> dict[str, Term]:
    """The unifier that kanren finds, written in the variables that Robinson's steps left free."""
    names = {name: LogicVar() for name in variables(*(side for pair in equations for side in pair))}
    opened = {(forms.TYPE_NAME, name): variable for name, variable in names.items()}
    sides = [tuple(unfolded(substitute(side, opened)) for side in pair) for pair in equations]
    has_cycles = recursive or any(
        node.form is forms.MU for pair in equations for t in pair for node in distinct_nodes(t)
    )
    search = Search(budget)
    if has_cycles:
        search.occurs_check, search.fold = False, folded
    state = search.start()
    state = kanren_unify(
        tuple(left for left, _ in sides), tuple(right for _, right in sides), state
    )
    images = valmap(lambda variable: resolve(variable, state), names)
    back = {images[name]: forms.TYPE_VAR(name) for name in names if name not in eliminated}
    return {
        name: rewrite(image, lambda part: back.get(part, part) if type(part) is LogicVar else part)
        for name, image in images.items()
    }
