"""Robinson's unification, one equation at a time."""

from collections.abc import Callable, Iterable

from hastype.syntax import forms
from hastype.teaching.types import Equation, Failure, Substitution, apply, compose, text, variables


def unify(
    equations: Iterable[Equation], say: Callable[[str], None], *, recursive: bool = False
) -> Substitution:
    """With `recursive`, a variable that occurs in its type becomes a `μ` type.

    Those are unfolded as needed. An equation that comes round again is then taken to hold.
    """
    pending = list(equations)[::-1]
    solution: Substitution = {}
    unfolded: set[Equation] = set()
    while pending:
        left, right = pending.pop()
        shown = f"{text(left)} = {text(right)}"
        if left == right or (left, right) in unfolded:
            say(f"{shown}: the sides are the same, so drop it")
        elif forms.TYPE_VAR in (left.form, right.form):
            variable, type_ = (left, right) if left.form is forms.TYPE_VAR else (right, left)
            name = variable.args[0]
            if name in variables(type_):
                if not recursive:
                    say(f"{shown}: {text(variable)} occurs in {text(type_)}, so fail")
                    raise Failure(f"{text(variable)} cannot equal {text(type_)}, which contains it")
                type_ = forms.MU(name, forms.STAR(), type_)
            say(f"{shown}: substitute {text(variable)} ↦ {text(type_)}")
            step = {name: type_}
            pending = [(apply(step, a), apply(step, b)) for a, b in pending]
            unfolded = {(apply(step, a), apply(step, b)) for a, b in unfolded}
            solution = compose(step, solution)
        elif forms.MU in (left.form, right.form):
            say(f"{shown}: unfold")
            unfolded.add((left, right))
            left, right = (
                apply({t.args[0]: t}, t.args[2]) if t.form is forms.MU else t for t in (left, right)
            )
            pending.append((left, right))
        elif left.form is right.form:
            say(f"{shown}: the same form, so equate the parts")
            pending += reversed(list(zip(left.args, right.args, strict=True)))
        else:
            say(f"{shown}: different forms, so fail")
            raise Failure(f"{text(left)} cannot equal {text(right)}")
    return solution
