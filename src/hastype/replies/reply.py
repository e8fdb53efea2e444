"""The result of one question, as the command line and `--json` give it."""

import gc
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal

from hastype.engine.budget import OutOfBudget, time_limit
from hastype.render.problems import as_json
from hastype.syntax.rejections import IllTyped
from hastype.syntax.source import InvalidInput, Problem
from hastype.syntax.spelling import own_spellings

Status = Literal["yes", "no", "invalid", "unknown"]
EXIT_CODES: dict[Status, int] = {"yes": 0, "no": 1, "invalid": 2, "unknown": 3}


@dataclass
class Reply:
    """`text` is the answer in the notation of the question, and `fields` the same for JSON.

    `notes` go beside the answer in both. A `remark` says in words what some fields say.
    """

    status: Status
    text: str = ""
    fields: dict[str, Any] = field(default_factory=dict)
    errors: tuple[Problem, ...] = ()
    notes: tuple[Problem, ...] = ()
    remark: str = ""

    def json(self) -> dict[str, Any]:
        problems = {"errors": self.errors, "notes": self.notes}
        listed = {key: [as_json(each) for each in some] for key, some in problems.items() if some}
        return {"status": self.status, **self.fields, **listed}


def replying(question: Callable[[], Reply], timeout: float | None = None) -> Reply:
    """Run a question, and turn each way in which it can end into a reply."""
    try:
        with time_limit(timeout), own_spellings():
            return question()
    except IllTyped as error:
        return Reply("no", errors=error.problems)
    except InvalidInput as error:
        return Reply("invalid", errors=error.problems)
    except OutOfBudget as error:
        return Reply("unknown", errors=(Problem(f"no answer: {error}"),))
    except MemoryError:
        pass  # the error holds on to all that the work made, so there is no room for a reply yet
    gc.collect()
    return Reply("unknown", errors=(Problem("no answer: the memory ran out"),))
