"""The command line. Each command is a module of this package with `add_arguments` and `run`, loaded on use."""

from __future__ import annotations

import argparse
import os
import re
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from io import StringIO, TextIOBase

from hypexp_fast import __version__
from hypexp_fast.base.errors import HypExpError

COMMANDS = {
    "expand": "expand an expression exactly",
    "eval": "give certified numbers for the coefficients",
    "check": "set the exact result against the independent numerical route",
    "plot": "plot the real and imaginary parts of each order",
    "batch": "expand every entry of a file into a folder, in parallel",
}
_BAD_INPUT, _INTERRUPTED, _CLOSED_PIPE = 2, 130, 141
_OPTION = re.compile(r"-[hno]|-n=?-?\d+|--[a-z].*|--?", re.DOTALL)


class _Closed(TextIOBase):
    """In place of a standard output that the shell has closed."""

    def write(self, text: str) -> int:
        raise OSError("standard output is closed; open it, or write to a file with -o")


def _parser(command: str | None) -> argparse.ArgumentParser:
    description = "Expand hypergeometric functions in the dimensional regulator, into harmonic polylogarithms."
    parser = argparse.ArgumentParser(prog="hypexp-fast", description=description, allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"hypexp-fast {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name in [command] if command in COMMANDS else COMMANDS:
        summary = COMMANDS[name]
        subparser = commands.add_parser(name, help=summary, description=summary.capitalize() + ".", allow_abbrev=False)
        if name == command:
            module = import_module(f"hypexp_fast.cli.{name}")
            module.add_arguments(subparser)
            subparser.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    given = list(sys.argv[1:] if argv is None else argv)
    # A space keeps argparse from taking an expression that starts with a minus sign for an option.
    given = [f" {word}" if word.startswith("-") and not _OPTION.fullmatch(word) else word for word in given]
    sys.stdout, sys.stderr = sys.stdout or _Closed(), sys.stderr or StringIO()
    for stream in sys.stdout, sys.stderr:
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    arguments = _parser(given[0] if given else None).parse_args(given)
    for name, value in vars(arguments).items():
        if isinstance(value, str) and value.startswith(" -"):
            setattr(arguments, name, value[1:])
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: print(f"hypexp-fast: note: {message}", file=sys.stderr)
            status = int(arguments.run(arguments))
        sys.stdout.flush()
        return status
    except HypExpError as error:
        print(f"hypexp-fast: error: {error}", file=sys.stderr)
        return _BAD_INPUT
    except KeyboardInterrupt:
        print("hypexp-fast: interrupted", file=sys.stderr)
        return _INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python complains again as it exits
        return _CLOSED_PIPE
    except OSError as error:
        print(f"hypexp-fast: error: {error}", file=sys.stderr)
        return _BAD_INPUT
