"""Typing rules as logic programs: infer the type of a term, or find the terms of a type."""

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
from hastype.ocaml.language import OCaml
from hastype.syntax.language import LANGUAGES
from hastype.syntax.rejections import IllTyped
from hastype.syntax.source import InvalidInput

LANGUAGES["ocaml"] = OCaml()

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
