"""The `hastype` command."""

from hastype.cli.main import main

__all__ = ["main"]
