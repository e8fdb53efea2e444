"""Finds a rule file and its ancestors."""

import os
from functools import lru_cache
from pathlib import Path

from hastype.rulefiles.definitions import Definition
from hastype.rulefiles.outline import Outline, header, outline
from hastype.rulefiles.phrases import Phrase
from hastype.syntax.reading import located
from hastype.syntax.source import (
    InvalidInput,
    Source,
    did_you_mean,
    invalid,
    with_encoding_as_cause,
)
from hastype.syntax.spelling import own_spellings
from hastype.systems.includes import JoinedSource, joined_text
from hastype.systems.stored import stored, version_of
from hastype.systems.system import CompiledSystem

_PACKAGE = Path(__file__).resolve().parents[1]
RULES = _PACKAGE / "rules" if (_PACKAGE / "rules").is_dir() else _PACKAGE.parents[1] / "rules"
"""The shipped systems: inside the package in a wheel, and beside `src` in a checkout."""

_OTT = ".ott"

Lineage = tuple[tuple[str, str], ...]
"""The name and text of each file, from the first ancestor down."""


def built_in_names() -> list[str]:
    return sorted(
        name.removesuffix(".rules") for name in os.listdir(RULES) if name.endswith(".rules")
    )


def load(system: str | os.PathLike[str] | Lineage) -> CompiledSystem:
    """A shipped system by name, or a file. A file that has changed is read again."""
    if isinstance(system, tuple):
        return _compiled(system)
    name = os.fspath(system)
    if isinstance(system, str) and name in built_in_names():
        return _shipped(name, version_of(RULES))
    for path in (name, f"{name}.rules"):
        if os.path.exists(path) or name.lower().endswith((".rules", _OTT)):
            return _from_file(Path(path))
    hint = (
        did_you_mean(name, built_in_names()) or f"; the systems are {', '.join(built_in_names())}"
    )
    raise invalid(f"there is no system or file `{name}`{hint}")


def _from_file(path: Path) -> CompiledSystem:
    """A lineage keeps only texts, so after an error the file is asked for its encoding."""
    try:
        return _compiled(_lineage(path))
    except InvalidInput as error:
        first, *others = error.problems
        name = first.source.name if first.source else ""
        if os.path.isfile(name) and Source.read(name).is_guessed:
            raise InvalidInput(with_encoding_as_cause(first), *others) from None
        raise


def _lineage(path: Path) -> Lineage:
    if path.name.lower().endswith(_OTT):
        return ((str(path), Source.read(path).text),)
    files: dict[Path, tuple[str, Source]] = {}
    while True:
        source = JoinedSource(joined_text(path, RULES), str(path))
        with located(source):
            parts = header(source)
        files[path.resolve()] = parts.name.text, source
        own = tuple((source.name, source.text) for _, source in reversed(files.values()))
        if parts.parent is None:
            return own
        if parts.parent.text.lower().endswith(_OTT):
            return (*_ott_parents(parts.parent, source, path), *own)
        parent = _parent_path(parts.parent.text, path)
        if parent is None:
            hint = did_you_mean(parts.parent.text, built_in_names())
            message = (
                f"the parent `{parts.parent.text}` is no shipped system and no file beside this"
            )
            raise source.error(message + hint, parts.parent.span)
        if parent.resolve() in files:
            names = [name for name, _ in files.values()][list(files).index(parent.resolve()) :]
            cycle = " extends ".join([*names, names[0]])
            raise source.error(f"the parents form a cycle: {cycle}", parts.parent.span)
        path = parent


def _ott_parents(names: Phrase, source: Source, child: Path) -> Lineage:
    found: dict[str, str] = {}
    for name in names.split(r"\s*,\s*|(?<=\.ott)\s+"):
        path = child.parent / name.text
        if not name.text.lower().endswith(_OTT) or not os.path.isfile(path):
            raise source.error(f"the parent `{name.text}` is no Ott file beside this", name.span)
        found |= _lineage(path)
    return tuple(found.items())


def _parent_path(name: str, child: Path) -> Path | None:
    """A file beside the child comes first, so a new shipped system never changes a user's."""
    filename = name if name.endswith(".rules") else f"{name}.rules"
    beside = child.parent / filename
    shipped = RULES / filename if name in built_in_names() else None
    if os.path.isfile(beside) and not (shipped and os.path.samefile(beside, child)):
        return beside
    return shipped


@lru_cache(maxsize=128)
def _outlined(name: str, text: str) -> tuple[Source, Outline]:
    source = JoinedSource(text, name)
    with located(source):
        return source, outline(source)


@lru_cache(maxsize=128)
def _extended(parent: Definition | None, name: str, text: str) -> Definition:
    source, parts = _outlined(name, text)
    with located(source):
        if parent is not None and (inherited := _declared_judgements(parent)):
            parts = outline(source, inherited)
        if "grammar" not in parts.directives and (parent is None or parent.grammar is None):
            from hastype.rulefiles import built_in

            return built_in.define(source, parts, parent)
        from hastype.rulefiles import printed

        return printed.define(source, parts, parent)


def _declared_judgements(system: Definition) -> list[str]:
    outlines = (_outlined(x.source.name, x.source.text)[1] for x in system.lineage() if x.source)
    return [line.text for each in outlines for line in each.directives.get("judgement", ())]


@lru_cache(maxsize=64)
def _shipped(name: str, version: str) -> CompiledSystem:
    return stored(name, version, lambda: _compile(_lineage(RULES / f"{name}.rules")))


@lru_cache(maxsize=64)
def _compiled(lineage: Lineage) -> CompiledSystem:
    last = Path(lineage[-1][0])
    is_shipped = last.parent == RULES and last.stem in built_in_names()
    return load(last.stem) if is_shipped and _lineage(last) == lineage else _compile(lineage)


def _compile(lineage: Lineage) -> CompiledSystem:
    with own_spellings():  # those of a rule file are not the question's
        if lineage[0][0].lower().endswith(_OTT):
            return CompiledSystem(_from_ott(lineage))
        definition = None
        for name, text in lineage:
            definition = _extended(definition, name, text)
        assert definition is not None
        return CompiledSystem(definition)


def _from_ott(lineage: Lineage) -> Definition:
    """The files are read as one, so each ancestor is no more than its name and its text."""
    from hastype.ott import document, system

    sources = [Source(text, name) for name, text in lineage]
    merged = document.read_document([each for each in sources if each.name.lower().endswith(_OTT)])
    judgements, last = list(system.judgement_texts(merged)), None
    for source in sources:
        if source.name.lower().endswith(_OTT):
            last = Definition(Path(source.name).stem, "", source, last)
            continue
        with located(source):
            own = outline(source, judgements)
        judgements += (line.text for line in own.directives.get("judgement", ()))
        last = Definition(own.name.text, own.summary, source, last, own=own)
    assert last is not None
    return system.define(last, merged)


def built_in_outlines() -> list[Outline]:
    """The shipped systems, each after its parent."""
    lineages = sorted(_lineage(RULES / f"{name}.rules") for name in built_in_names())
    return [_outlined(*lineage[-1])[1] for lineage in lineages]


def load_text(text: str, name: str) -> CompiledSystem:
    """A system that is in no file. Its parent can only be a shipped one."""
    source, parts = _outlined(name, text)
    if parts.parent is None:
        return _compiled(((name, text),))
    if parts.parent.text not in built_in_names():
        raise source.error(
            f"the parent `{parts.parent.text}` is no shipped system", parts.parent.span
        )
    return _compiled((*_lineage(RULES / f"{parts.parent.text}.rules"), (name, text)))
