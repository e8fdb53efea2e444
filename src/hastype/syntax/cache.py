"""A cache on disk. A file that is missing, stale, damaged or unwritable only costs time."""

import contextlib
import os
import zlib
from collections.abc import Callable
from pathlib import Path


def cache_folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "hastype"


def cached(kind: str, inputs: str, make: Callable[[], bytes]) -> bytes:
    """What `make` gives, which must depend only on `inputs`.

    A file holds a checksum, then the inputs themselves, then the result.
    """
    key = inputs.encode(errors="backslashreplace") + b"\0"
    path = None
    with contextlib.suppress(OSError, RuntimeError):
        path = cache_folder() / f"{kind}-{zlib.crc32(key):08x}"
        stored = path.read_bytes()
        if stored[4:].startswith(key) and stored[:4] == _checksum(stored[4:]):
            return stored[4 + len(key) :]
    result = make()
    if path is not None:
        _write(path, _checksum(key + result) + key + result)
    return result


def _checksum(data: bytes) -> bytes:
    return zlib.crc32(data).to_bytes(4)


def _write(path: Path, data: bytes) -> None:
    draft = path.with_suffix(f".{os.urandom(6).hex()}")
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        draft.write_bytes(data)
        draft.replace(path)
    except OSError:
        with contextlib.suppress(OSError):
            draft.unlink()
