"""Asks a question under each reading of an ambiguous text, so that `no` is true of them all."""

from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from typing import Concatenate, ParamSpec

from hastype.grammars.tie_breaks import MOST_TIES, TIE, taking_reading
from hastype.replies.reply import Reply
from hastype.syntax import forms
from hastype.syntax.parsed import Parsed
from hastype.syntax.rejections import IllTyped
from hastype.syntax.source import InvalidInput, Problem, Source
from hastype.systems.setting import Options

MOST_READINGS = 64

_Rest = ParamSpec("_Rest")
_Ask = Callable[Concatenate[Source, _Rest], Reply]


def in_any_reading(*, is_term: bool = True) -> Callable[[_Ask[_Rest]], _Ask[_Rest]]:
    """Make a question try the other readings of its text before it answers `no`.

    The text is a term if `is_term`, and otherwise a statement. One of the question's arguments must
    be its `Options`.
    """

    def decorate(ask: _Ask[_Rest]) -> _Ask[_Rest]:
        @wraps(ask)
        def asked(source: Source, /, *args: _Rest.args, **named: _Rest.kwargs) -> Reply:
            options = next(x for x in (*args, *named.values()) if isinstance(x, Options))

            def other() -> Reply | None:
                return _other(lambda text: ask(text, *args, **named), source, options, is_term)

            def answer() -> Reply:
                try:
                    reply = ask(source, *args, **named)
                except IllTyped:
                    if found := other():
                        return found
                    raise
                return (other() or reply) if reply.status == "no" else reply

            try:
                return answer()
            except InvalidInput as error:
                is_tie = any(x.message.startswith(TIE) for x in error.problems)
                if is_tie and _is_ott(options) and (found := _of_tied_readings(answer)):
                    return found
                raise

        return asked

    return decorate


def _is_ott(options: Options) -> bool:
    """Whether the system is an Ott file's. In a `grammar` block a tie is the author's to mend."""
    system = options.chosen_system()
    return bool(system and system.grammar and system.grammar.text)


def _of_tied_readings(answer: Callable[[], Reply]) -> Reply | None:
    """The reply of the best of the tied readings: `yes`, or else `unknown`, or else `no`.

    None if a reading is invalid or not all were tried, so that the tie must be reported.
    """
    replies = list[Reply]()
    for index in range(MOST_TIES):
        with taking_reading(index) as tie:
            try:
                reply = answer()
            except IllTyped as error:
                reply = Reply("no", errors=error.problems)
            except InvalidInput:
                return None
        replies.append(
            replace(reply, notes=(*reply.notes, Problem(f"this is read as `{tie.shown}`")))
        )
        if reply.status == "yes":
            return replies[-1]
        if index + 1 >= tie.count:
            break
    return min(replies, key=lambda each: each.status == "no") if tie.is_complete else None


def _other(
    ask: Callable[[Source], Reply], source: Source, options: Options, is_term: bool
) -> Reply | None:
    """The first `yes` among the other readings, or else an `unknown` if there is one."""
    system = None if isinstance(source, Parsed) else options.chosen_system()
    if system is None or system.grammar is None:
        return None
    from hastype.ott.readings import other_readings

    parser, undecided = system.grammar.parser, None
    sort = parser.grammar.named(forms.TERM) if is_term else None
    for count, text in enumerate(other_readings(parser, source.text, sort)):
        if count == MOST_READINGS:
            message = f"no answer: this has over {count} readings; mark the productions meant"
            return Reply("unknown", errors=(Problem(message),))
        try:
            reply = ask(Source(text, source.name))
        except (IllTyped, InvalidInput):
            continue
        reply = replace(reply, notes=(*reply.notes, Problem(f"this is read as `{text.strip()}`")))
        if reply.status == "yes":
            return reply
        undecided = undecided or (reply if reply.status == "unknown" else None)
    return undecided
