"""The one cache on disk. A file that is missing, stale, damaged or unwritable only costs time.

Reading a file runs no code: it can make only plain data, and objects of the classes that the
caller lists.
"""

import contextlib
import io
import os
import pickle
import zlib
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")

MAX_BYTES = 16_000_000


def cache_folder() -> Path:
    """A relative `XDG_CACHE_HOME` is ignored, as its specification says."""
    chosen = Path(os.environ.get("XDG_CACHE_HOME", ""))
    return (chosen if chosen.is_absolute() else Path.home() / ".cache") / "hastype"


def cached(
    kind: str,
    inputs: str,
    make: Callable[[], T],
    makers: Sequence[Any] = (),
    shared: Sequence[object] = (),
) -> T:
    """What `make` gives, which must depend only on `inputs`.

    `makers` are the classes and functions that may build its parts. The `shared` objects are
    stored by their numbers, and come back as themselves.
    A file holds a checksum, then the inputs, then the result.
    """
    key = inputs.encode(errors="backslashreplace") + b"\0"
    path = None
    with contextlib.suppress(Exception):  # a foreign file can fail to load in any way
        path = cache_folder() / f"{kind}-{zlib.crc32(key):08x}"
        stored = path.read_bytes()
        if stored.startswith(key, 4) and stored[:4] == _checksum(stored[4:]):
            return _Reader(stored[4 + len(key) :], makers, shared).load()  # type: ignore[no-any-return]
    result = make()
    if path is not None:
        _Writer(buffer := io.BytesIO(), shared).dump(result)
        data = key + buffer.getvalue()
        _write(path, _checksum(data) + data)
    return result


class _Reader(pickle.Unpickler):
    def __init__(self, data: bytes, makers: Sequence[Any], shared: Sequence[object]) -> None:
        super().__init__(io.BytesIO(data))
        self.makers = {(each.__module__, each.__qualname__): each for each in makers}
        self.shared = shared

    def find_class(self, module: str, name: str) -> Any:
        return self.makers[module, name]

    def persistent_load(self, number: Any) -> object:
        return self.shared[number]


class _Writer(pickle.Pickler):
    def __init__(self, file: io.BytesIO, shared: Sequence[object]) -> None:
        super().__init__(file)
        self.numbers = {id(value): number for number, value in enumerate(shared)}

    def persistent_id(self, value: Any) -> int | None:
        return self.numbers.get(id(value))


def _checksum(data: bytes) -> bytes:
    return zlib.crc32(data).to_bytes(4)


def _write(path: Path, data: bytes) -> None:
    draft = path.with_suffix(f".{os.urandom(6).hex()}")
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        draft.write_bytes(data)
        draft.replace(path)
        _prune(path.parent)
    except OSError:
        with contextlib.suppress(OSError):
            draft.unlink()


def _prune(folder: Path) -> None:
    """Delete the oldest files until the rest fit in `MAX_BYTES`."""
    ours = (each for kind in ("grammar", "system") for each in folder.glob(f"{kind}-*"))
    files = sorted(((each.stat(), each) for each in ours), key=lambda pair: -pair[0].st_mtime)
    total = 0
    for status, path in files:
        total += status.st_size
        if total > MAX_BYTES:
            path.unlink(missing_ok=True)
