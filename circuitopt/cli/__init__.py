"""The command line: arguments in, one library call, text out."""

from circuitopt.cli.commands import main

__all__ = ["main"]
