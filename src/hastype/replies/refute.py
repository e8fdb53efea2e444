"""The replies of `refute`."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor

from hastype.engine.budget import OutOfBudget
from hastype.engine.terms import Meta, Term
from hastype.forward.comparing import are_equal
from hastype.refutation.conjectures import Conjecture
from hastype.refutation.counterexamples import Counterexample
from hastype.refutation.refute import Refutation
from hastype.render.statements import Statements
from hastype.replies.eval import ending
from hastype.replies.reply import Reply
from hastype.syntax import sequences
from hastype.syntax.printing import printer_for, show
from hastype.syntax.source import Problem, invalid
from hastype.systems import defaults
from hastype.systems.setting import Options, Setting


def _setting(options: Options) -> Setting:
    if options.assumed:
        raise invalid("`refute` looks for closed terms, so it takes no assumptions")
    return options.setting(defaults.REFUTE, "lambda")


def refute_reply(options: Options, seed: int = 0, executor: Executor | None = None) -> Reply:
    setting = _setting(options)
    search = Refutation(setting, seed)
    notes = tuple(map(Problem, _limits(search)))
    try:
        found = search.find() if executor is None else search.find_with(executor, options)
    except (OutOfBudget, KeyboardInterrupt) as stop:
        unused = search.trials.unexercised()
        unused = [name for name in unused if name not in search.trials.rules_left_out()]
        reply = _nothing_found(stop, f"{search.tried:,} terms", search.tried, unused)
        reply.notes += notes
        return reply
    notation = setting.for_json.notation
    printer = printer_for(notation)
    fields: dict[str, object] = {
        "term": show(found.term, notation),
        "type": printer.show(found.type),
    }
    if found.stuck:
        fields["stuck"] = ending(found.stuck, notation)
    if breach := found.breach:
        fields["fails"] = "preservation"
        fields["step"] = {
            "from": show(breach.before, notation),
            "to": show(breach.after, notation),
            "rules": breach.rules,
            "type": breach.found and printer.show(breach.found),
        }
    elif found.lacks_progress:
        fields["fails"] = "progress"
    text = "\n".join(_lines(found, setting.notation))
    return Reply("yes", text, fields | {"tried": search.tried}, notes=notes)


def _limits(search: Refutation) -> Iterator[str]:
    """Notes on what the search cannot test in this system."""
    if left_out := search.trials.rules_left_out():
        yield f"no evaluation rule goes with {', '.join(left_out)}, so no term used them"
    if not search.trials.tests_progress:
        yield "progress is not tested, since the system has no values: a sort with the stem `v`"


def _lines(found: Counterexample, notation: str) -> Iterator[str]:
    shown = printer_for(notation).show
    yield shown(found.term)
    yield f"  has type {shown(found.type)}"
    if breach := found.breach:
        if not are_equal(breach.before, found.term):
            yield f"  and steps to {shown(breach.before)}, which has that type too"
        now = f"has type {shown(breach.found)}" if breach.found else "has no type"
        rules = ", ".join(breach.rules)
        yield f"  preservation fails: by {rules} it steps to {shown(breach.after)}"
        yield f"  which {now}"
    if found.stuck and found.lacks_progress:
        yield f"  progress fails: `{shown(found.stuck.term)}` is no value, and takes no step"
    elif found.stuck:
        yield f"  and is {ending(found.stuck, notation)}"


def _nothing_found(stop: BaseException, among: str, tried: int, unused: list[str]) -> Reply:
    message = f"no counterexample among {among}: {str(stop) or 'the search was interrupted'}"
    notes = (Problem(f"never exercised: {', '.join(unused)}"),) * bool(unused)
    return Reply("unknown", "", {"tried": tried, "unexercised": unused}, (Problem(message),), notes)


def conjecture_reply(name: str, options: Options, seed: int = 0) -> Reply:
    setting = _setting(options)
    search = Conjecture(name, setting, seed)
    try:
        case = search.find()
    except (OutOfBudget, KeyboardInterrupt) as stop:
        among = f"{search.tried:,} cases that meet the premises"
        reply = _nothing_found(stop, among, search.tried, search.coverage.names_of_unused())
        reply.fields["undecided"] = search.undecided
        undecided = Problem(f"the conclusion was not decided in {search.undecided:,} of them")
        reply.notes += (undecided,) * bool(search.undecided)
        return reply
    if case is None:
        text = f"{name} holds in each of the {search.tried:,} cases that meet its premises"
        return Reply("no", text, {"tried": search.tried})
    metas, values = [*search.metas, *search.free], [*case.args, *search.some_values()]
    texts = _texts(metas, values, setting)
    lines = [f"{name} fails for", *(f"  {x} = {text}" for x, text in texts.items())]
    for meta in search.free:
        lines[lines.index(f"  {meta.name} = {texts[meta.name]}")] = f"  any {meta.name}"
    fields = {"counterexample": _texts(metas, values, setting.for_json), "tried": search.tried}
    return Reply("yes", "\n".join(lines), fields)


def _texts(metas: Sequence[Meta], values: Sequence[Term], setting: Setting) -> dict[str, str]:
    """The text of the value of each metavariable, by its name."""
    statements = Statements(setting, abbreviate=False, names_unknowns=True)
    state = setting.system.search(setting.budget).start()

    def text(value: Term, sort: str) -> str:
        if sort == sequences.SEQUENCE:
            return ", ".join(text(item, "") for item in sequences.items(value))
        return value if type(value) is str else statements.value(value, sort, state)

    pairs = zip(metas, values, strict=True)
    return {meta.name: text(value, meta.sort) for meta, value in pairs if meta.name[0] != "["}
