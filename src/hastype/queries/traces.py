"""The replies of `trace` and `unify`."""

import re
from collections.abc import Sequence

from unification import unify as kanren_unify

from hastype.classroom import robinson, shapes
from hastype.classroom.algorithms import ALGORITHMS
from hastype.classroom.types import Equation, Failure, Scheme, Work, variables
from hastype.engine.binders import substitute
from hastype.engine.clauses import Clause
from hastype.engine.derivations import Recorder, Use
from hastype.engine.relations import Relation
from hastype.engine.search import UNIT, Agenda, Args, Branch, Procedure
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Node, Term, fresh_name
from hastype.engine.traversal import resolve, rewrite
from hastype.queries.derive import Statements
from hastype.queries.inhabit import finished
from hastype.queries.replies import Reply
from hastype.queries.setting import Options, Setting
from hastype.render import latex
from hastype.syntax import forms
from hastype.syntax.names import distinct_nodes
from hastype.syntax.parsers import parser_for
from hastype.syntax.printing import printer_for, show
from hastype.syntax.reading import located, notation_of_type
from hastype.syntax.resolve import Resolver
from hastype.syntax.source import Problem, Source, invalid
from hastype.syntax.vocabulary import PLAIN
from hastype.systems.environments import visible
from hastype.systems.loader import load
from hastype.systems.recursive import unfolded
from hastype.systems.schemes import with_unknowns

_DEEPEST = 120
_MOST_SEARCH_STEPS = 400


def _reply(
    steps: Sequence[tuple[int, str]], last: Sequence[str], format: str, *errors: Problem
) -> Reply:
    whole = [*steps, *((0, line) for line in last)]
    text = (
        latex.lines(whole)
        if format == "latex"
        else "\n".join("  " * depth + line for depth, line in whole)
    )
    fields = {"steps": [{"depth": depth, "text": line} for depth, line in steps], "text": text}
    return Reply("no" if errors else "yes", text, fields, errors)


def trace(source: Source, options: Options, algorithm: str, format: str = "text") -> Reply:
    term, setting = options.read_term(source, "hm")
    if setting.system.name not in {each.name for each in load("hm").definition.lineage()}:
        raise invalid("the textbook algorithms are for `hm`; `--algorithm search` runs any system")
    _check_fits(term, source)
    holes: dict[LogicVar, Node] = {}

    def named(part: Term) -> Term:
        return (
            holes.setdefault(part, forms.TYPE_VAR(fresh_name(f"τ{len(holes) + 1}")))
            if type(part) is LogicVar
            else part
        )

    environment = {}
    for name, entry in visible(setting.environment, setting.system.search(setting.budget).start()):
        body = rewrite(
            entry.args[0].args[1] if entry.args[0].form is forms.SCHEME else entry.args[0], named
        )
        environment[name] = Scheme(tuple(variables(body)), body)
    term = rewrite(with_unknowns(term, variables=False), named)
    work = Work(
        setting.budget,
        setting.notation,
        {n.args[0] for n in distinct_nodes(term) if n.form is forms.TYPE_VAR},
    )
    try:
        type_ = with_unknowns(ALGORITHMS[algorithm](term, environment, work))
    except Failure as failure:
        return _reply(
            work.steps, (), format, Problem(str(failure), source, failure.span or term.span)
        )
    reply = _reply(work.steps, [f"the type is {show(type_, setting.notation)}"], format)
    reply.fields["type"] = show(type_)
    return reply


def _check_fits(term: Node, source: Source) -> None:
    pending = [(term, 0)]
    while pending:
        node, depth = pending.pop()
        if node.form.sort == forms.TERM and node.form not in shapes.KNOWN:
            raise source.error(f"the textbook algorithms do not cover {node.form.name}", node.span)
        if depth > _DEEPEST:
            raise source.error(f"a term to trace may be at most {_DEEPEST} deep", node.span)
        pending += [(arg, depth + 1) for arg in node.args if type(arg) is Node]


class _Narrator(Recorder):
    """Writes down each rule that fits a goal, and each dead end."""

    def __init__(self, setting: Setting) -> None:
        super().__init__()
        self.system, self.statements = setting.system, Statements(setting, abbreviate=False)
        self.steps: list[tuple[int, str]] = []
        self.bound: float | None = None

    def say(self, use: Use | None, text: str) -> None:
        self.steps.append((sum(1 for _ in use.outward()) if use else 0, text))

    @property
    def is_full(self) -> bool:
        return len(self.steps) >= _MOST_SEARCH_STEPS

    def apply(
        self, relation: Relation, clause: Clause, state: State, args: Args, rest: Agenda
    ) -> Branch | None:
        branch = super().apply(relation, clause, state, args, rest)
        search = state.search
        if not self.is_full and search.guessed and search.bound != self.bound:
            self.bound = search.bound
            self.say(None, f"guessing up to {search.bound // UNIT:.0f} nodes")
        is_guess = type(state.walk(args[relation.subject])) is LogicVar
        if not self.is_full and (branch is not None or not is_guess):
            goal = self.statements.statement(self.statements.judgements[relation], args, state)
            self.say(
                self.open_use(state),
                f"{goal}   {'try' if branch else 'does not fit'} {clause.name}",
            )
        return branch

    def failed(self, state: State, procedure: Procedure | None, args: Args) -> None:
        use = self.open_use(state)
        if procedure is not None and not self.is_full and use is not None:
            claims = zip(use.clause.body, self.system.claims_of[use.clause], strict=True)
            premise = next((claim.text for (callee, _), claim in claims if callee is procedure), "")
            cause = (
                "" if isinstance(procedure, Relation) or not premise else f"{premise} fails, so "
            )
            self.say(use, f"{cause}back up")


def search(
    source: Source | None, type_source: Source | None, options: Options, format: str = "text"
) -> Reply:
    """The relation at work, up to its first answer. With no term it runs backward."""
    term, setting = options.read_term(source or Source("?"), "hm")
    type_ = (
        with_unknowns(setting.read_type(type_source), variables=False)
        if type_source
        else LogicVar()
    )
    if source is None:
        setting = options.setting("hm", "lambda")
    narrator, subject = _Narrator(setting), with_unknowns(term)
    narrator.statements.printer.type_names.reserve(type_)
    run = setting.system.search(setting.budget, narrator)
    state = run.first(run.start(), setting.system.goal(setting.environment, subject, type_))
    last = [f"… only the first {_MOST_SEARCH_STEPS} steps are shown"] * narrator.is_full
    if state is None:
        return _reply(
            narrator.steps, last, format, Problem("there is no derivation", source, term.span)
        )
    found, type_ = finished(subject, state), resolve(type_, state)
    reply = _reply(
        narrator.steps,
        [*last, f"found {show(found, setting.notation)} : {show(type_, setting.notation)}"],
        format,
    )
    reply.fields |= {"term": show(found), "type": show(type_)}
    return reply


def _equations(source: Source) -> list[Equation]:
    text = re.sub(r"^(\s*)\{(.*)\}(\s*)$", r"\1 \2 \3", source.text, flags=re.DOTALL)
    cuts, depth = [-1], 0
    for match in re.finditer(r"[(),;\n]", text):
        depth += (match[0] == "(") - (match[0] == ")")
        cuts += [match.start()] * (not depth and match[0] in ",;\n")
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


def unify(
    source: Source, options: Options, format: str = "text", *, recursive: bool = False
) -> Reply:
    """Robinson's algorithm gives the steps, and kanren the answer."""
    equations = _equations(source)
    work = Work(options.budget())
    try:
        eliminated = robinson.unify(equations, work.say, recursive=recursive)
    except Failure as failure:
        return _reply(
            work.steps, (), format, Problem(f"no unifier: {failure}", source, (0, len(source.text)))
        )
    names = {name: LogicVar() for name in variables(*(side for pair in equations for side in pair))}
    opened = {(forms.TYPE_NAME, name): variable for name, variable in names.items()}
    sides = [tuple(unfolded(substitute(side, opened)) for side in pair) for pair in equations]
    has_cycles = recursive or any(
        node.form is forms.MU for pair in equations for t in pair for node in distinct_nodes(t)
    )
    state = load("equirec" if has_cycles else "lambda").search(work.budget).start()
    state = kanren_unify(
        tuple(left for left, _ in sides), tuple(right for _, right in sides), state
    )
    images = {name: resolve(variable, state) for name, variable in names.items()}
    back = {images[name]: forms.TYPE_VAR(name) for name in names if name not in eliminated}
    images = {
        name: rewrite(image, lambda part: back.get(part, part) if type(part) is LogicVar else part)
        for name, image in images.items()
    }

    def shown(notation: str) -> dict[str, str]:
        printer = printer_for(notation)
        for each in back.values():
            printer.type_names.reserve(each)
        return {
            (f"'{name}" if f"'{name}" in source.text else name): printer.show(image)
            for name, image in images.items()
        }

    pairs = [
        f"{name} ↦ {image}"
        for name, image in shown(notation_of_type(source.text)).items()
        if name != image.lstrip("'") and name != image
    ]
    reply = _reply(work.steps, [f"the most general unifier is [{', '.join(pairs)}]"], format)
    reply.fields["substitution"] = shown("ocaml")
    return reply
