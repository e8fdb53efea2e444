"""Stops a question just short of the memory that `ulimit -v` allows.

With no memory at all, Python may hang, or fail in ways that cannot be caught.
"""

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_SHARE = 0.85
_SECONDS_BETWEEN_LOOKS = 0.05


@contextmanager
def within_memory() -> Iterator[None]:
    """Raise `MemoryError` near the limit. Only Linux enforces one."""
    if sys.platform != "linux":
        yield
        return
    import resource

    limit, _ = resource.getrlimit(resource.RLIMIT_AS)
    if limit == resource.RLIM_INFINITY:
        yield
        return

    def look(*_: object) -> None:
        with suppress(OSError), open("/proc/self/statm", "rb") as sizes:
            if int(sizes.read().split()[0]) * resource.getpagesize() > _SHARE * limit:
                signal.setitimer(signal.ITIMER_VIRTUAL, 0)
                raise MemoryError

    signal.signal(signal.SIGVTALRM, look)
    signal.setitimer(signal.ITIMER_VIRTUAL, _SECONDS_BETWEEN_LOOKS, _SECONDS_BETWEEN_LOOKS)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
