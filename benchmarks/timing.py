"""What the benchmarks share."""

import gc
import os
import subprocess
import tempfile
import time

_BYTECODE = tempfile.TemporaryDirectory(prefix="hastype-bytecode-")


def seconds(work, repeats=3):
    """The least processor time of a few runs."""
    times = []
    for _ in range(repeats):
        gc.collect()
        started = time.process_time()
        work()
        times.append(time.process_time() - started)
    return min(times)


def in_turns(one, other, rounds):
    """The least time of each of two pieces of work. They alternate, so both meet the same noise."""
    times = [(seconds(one, 1), seconds(other, 1)) for _ in range(rounds)]
    return map(min, zip(*times, strict=True))


def process_seconds(command, repeats=3, **options):
    """The least wall time of a few runs of a command.

    Python keeps its bytecode, as it does for an installed package, whatever the environment says.
    """
    environment = {**os.environ, "PYTHONPYCACHEPREFIX": _BYTECODE.name}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        subprocess.run(command, check=True, capture_output=True, env=environment, **options)
        times.append(time.perf_counter() - started)
    return min(times)


def report(rows):
    for row in rows:
        print(*row, sep=": ", flush=True)
