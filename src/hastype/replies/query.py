"""The reply of `query`."""

from hastype.forward.statements import read_statement, setting_for
from hastype.relations.query import Solution, Solutions
from hastype.replies.listing import Listing
from hastype.replies.readings import in_any_reading
from hastype.replies.reply import Reply
from hastype.syntax.resolve import count_of
from hastype.syntax.source import Source
from hastype.systems.setting import Options


@in_any_reading(is_term=False)
def query_reply(source: Source, options: Options, listing: Listing) -> Reply:
    setting = setting_for(source, options)
    statement = read_statement(source, setting)
    found, constraints = Solutions(statement, source, setting), []

    def shown(solution: Solution) -> tuple[dict[str, str], str]:
        values, conditions = solution.as_text(setting)
        line = "    ".join(f"?{name} = {value}" for name, value in values.items()) or "yes"
        line += f"    where {', '.join(conditions)}" * bool(conditions)
        values, conditions = solution.as_text(setting.for_json)
        constraints.append(conditions)
        return values, line

    reply = listing.of("solutions", map(shown, found), "no")
    listed = len(reply.fields["solutions"])
    reply.fields["complete"] = complete = found.is_complete()
    if any(constraints):
        reply.fields["constraints"] = constraints[:listed]
    if listed and statement.unknowns:
        whole = "the only solution" if listed == 1 else f"all {listed} solutions"
        reply.remark = whole if complete else f"{count_of(listed, 'solution')}; there may be more"
    return reply
