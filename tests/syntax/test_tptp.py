"""A TPTP problem is read by TPTP's grammar, which is stricter than that of a typed formula."""

import re

import pytest

from hastype.syntax.formulas import read_formula
from hastype.syntax.source import InvalidInput, Source


def read(text):
    """A text with no full stop at its end is the formula of a conjecture."""
    return read_formula(Source(text if text.endswith(".") else f"fof(c, conjecture, {text})."))


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("p <~> q", "~(p <=> q)"),
        ("p ~| q", "~(p | q)"),
        ("p ~& $true", "~(p & true)"),
        ("~ ~p <= $false", "false -> ~~p"),
        ("p & q & r", "p & (q & r)"),
        ("(p | q | fof) => (cnf => include)", "p | q | fof -> cnf -> include"),
        ("([p, q] --> [r, s])", "p -> q -> r | s"),
        ("[] --> []", "false"),
        ("fof(c, conjecture, r). /* - */ fof(a, lemma, p). fof(b, hypothesis, q).", "p -> q -> r"),
        ("fof(a, axiom, p). fof(-1, negated_conjecture, ~p).", "p -> ~p -> false"),
        ("fof(a, axiom-local, ('p')). fof(c, conjecture, ('r') | 'p').", "p -> r | p"),
        ("fof('50% (of it', axiom, p). cnf(b, axiom, (~p | q)).", "p -> ~p | q -> false"),
        ("p, file('a.p', c), [note(\"a)\", [1.5, -2/3, 1E5]), X:a:[]]", "p"),
        ("p, inference(r, [bind(X, $fot(f(Y)))], [$fof(![X]: X = a)])", "p"),
    ],
)
def test_meanings(text, meaning):
    assert read(text) == read_formula(Source(meaning))


@pytest.mark.parametrize("gap", ["/* ) * ' % \n**/", "% /* ). '\n", "\n\t"])
def test_a_comment_may_stand_between_any_tokens(gap):
    text = " fof ( 'c' , conjecture , ~ p <=> ( q & $true ) , file ( a ) , [ 1 ] ) ."
    assert read(text.replace(" ", gap)) == read(text)


@pytest.mark.parametrize(
    ("text", "marked", "cause"),
    [
        ("p => q => p", "=>", "`=>` after `=>` needs parentheses"),
        ("p <=> q <=> p", "<=>", "needs parentheses"),
        ("p & q | r", "|", "`|` after `&` needs parentheses"),
        ("p & q => r", "=>", "needs parentheses"),
        ("p ~& q ~& r", "~&", "needs parentheses"),
        ("p -> q", "->", "TPTP writes `=>`"),
        ("p ∧ q", "∧", "unexpected character"),
        ("p and q", "and", "syntax error"),
        ("P => P", "P", "is a variable"),
        ("$maybe", "$maybe", "only `$true` and `$false`"),
        ("! [X] : p(X)", "!", "propositional"),
        ("p(a)", "p(", "propositional"),
        ("a = a", "=", "equality"),
        ("'a\\n'", "'", "escapes only"),
        ("p /* q", "/*", "never closed"),
        ("p, file('a',)", ")", "syntax error"),
        ("p, a, b", "b", "syntax error"),
        ("p, $fof", "$fof", "must follow"),
        ("cnf(a, axiom, p | (q & r)).", "q & r", "disjunction"),
        ("include('a.ax', [b]).", "include", "not supported"),
        ("fof(a, conjectrue, p).", "conjectrue", "did you mean `conjecture`"),
        ("tff(a, type, p: $o).", "tff", "only `fof` and `cnf`"),
    ],
)
def test_mistakes(text, marked, cause):
    with pytest.raises(InvalidInput, match=re.escape(cause)) as caught:
        read(text)
    (problem,) = caught.value.problems
    assert problem.source.excerpt(problem.span) == marked
