"""`--jobs`: a pool of processes that lasts as long as one command."""

import functools
import signal
from collections.abc import Callable
from typing import Any

import click


def jobs_option(command: Callable[..., int]) -> Callable[..., int]:
    """Add `--jobs`, and hand `command` an `executor`, or None for one job."""

    @click.option(
        "--jobs", type=click.IntRange(1, 256), default=1, metavar="N", help="Use N processes."
    )
    @functools.wraps(command)
    def with_executor(*, jobs: int, **others: Any) -> int:
        if jobs == 1:
            return command(executor=None, **others)
        from concurrent.futures import ProcessPoolExecutor
        from multiprocessing import active_children

        class Pool(ProcessPoolExecutor):
            """Python 3.11 fails on a cancelled future when workers are stopped."""

            def submit(self, *args: Any, **options: Any) -> Any:
                future = super().submit(*args, **options)
                future.cancel = lambda: False  # type: ignore[method-assign]
                return future

        # Ctrl-C is for this process, which then stops the others.
        pool = Pool(jobs, initializer=signal.signal, initargs=(signal.SIGINT, signal.SIG_IGN))
        before = set(active_children())
        try:
            return command(executor=pool, **others)
        finally:
            for worker in set(active_children()) - before:
                worker.terminate()
            pool.shutdown()

    return with_executor
