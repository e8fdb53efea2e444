"""Typing rules as logic programs: infer the type of a term, or find the terms of a type."""

# Nothing is imported until it is used, so that the command starts, and can be stopped, at once.
from importlib import import_module

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from hastype.api import (
        System,
        check,
        count,
        derive,
        generate,
        infer,
        infer_files,
        inhabit,
        load_system,
        parse_term,
        parse_type,
        query,
        refute,
        show,
    )
    from hastype.engine.budget import OutOfBudget
    from hastype.syntax.rejections import IllTyped
    from hastype.syntax.source import InvalidInput

__all__ = [
    "IllTyped",
    "InvalidInput",
    "OutOfBudget",
    "System",
    "check",
    "count",
    "derive",
    "generate",
    "infer",
    "infer_files",
    "inhabit",
    "load_system",
    "parse_term",
    "parse_type",
    "query",
    "refute",
    "show",
]

_HOMES = {
    "IllTyped": "hastype.syntax.rejections",
    "InvalidInput": "hastype.syntax.source",
    "OutOfBudget": "hastype.engine.budget",
}
"""The public names that are not in `hastype.api`."""


def __getattr__(name: str) -> "Any":
    if name not in __all__:
        raise AttributeError(f"module 'hastype' has no attribute '{name}'")
    found = globals()[name] = getattr(import_module(_HOMES.get(name, "hastype.api")), name)
    return found


def __dir__() -> list[str]:
    return __all__
