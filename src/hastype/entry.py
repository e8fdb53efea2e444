"""Starts the command. The rest is imported late, so that Ctrl-C is caught from the first."""

import gc
import io
import os
import sys

_INVALID, _UNKNOWN = 2, 3
_INTERRUPTED = "no answer: interrupted"


def main() -> None:
    try:
        _prepare_streams()
        sys.unraisablehook = _unraisable
        gc.disable()  # the imports make no garbage; the command turns the collector on again
        from hastype.cli.main import main as command

        command()
    except KeyboardInterrupt:
        _interrupted()
    except RuntimeError as error:
        # Python 3.11 wraps whatever is raised while it makes a class.
        if not isinstance(error.__cause__, KeyboardInterrupt):
            raise
        _interrupted()
    except OSError as error:
        # A file that cannot be read is reported where it is read, so this is most often a write.
        is_write = error.filename is None and error.strerror
        cause = f"cannot write the output: {error.strerror}" if is_write else error
        _end(f"error: {cause}", _INVALID)


def _prepare_streams() -> None:
    """A terminal keeps its own encoding. A file or a pipe gets UTF-8, which we can read again."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:  # the caller closed it
            setattr(sys, name, open(os.devnull, mode))  # noqa: SIM115
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            encoding = stream.encoding if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


def _unraisable(event: "sys.UnraisableHookArgs") -> None:
    """Python would print a Ctrl-C that falls in a clean-up, and then go on."""
    if event.exc_type is KeyboardInterrupt:
        _interrupted()
    else:
        sys.__unraisablehook__(event)


def _interrupted() -> None:
    if "--json" in sys.argv:
        problem = f'{{"message": "{_INTERRUPTED}", "span": [1, 0, 1, 0]}}'
        _end(f'{{"status": "unknown", "errors": [{problem}]}}', _UNKNOWN, is_json=True)
    else:
        _end(f"error: {_INTERRUPTED}", _UNKNOWN)


def _end(text: str, code: int, *, is_json: bool = False) -> None:
    """Exit at once: `sys.exit` would try again to write what is left, and report that failure."""
    try:
        print(text, file=sys.stdout if is_json else sys.stderr, flush=True)
    finally:
        os._exit(code)
