"""Writing a file so that it is either whole or as it was."""

from __future__ import annotations

import os
import signal
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import IO

from hypexp_fast.base.errors import HypExpError


def write_text(path: str | os.PathLike[str], chunks: Iterable[str]) -> None:
    write_bytes(path, (chunk.encode() for chunk in chunks))


def write_stream(file: IO[str], chunks: Iterable[str]) -> None:
    """Write to the caller's open file. That cannot be undone, so it may hold a part of the text after an error."""
    for chunk in chunks:
        try:
            file.write(chunk)
        except BrokenPipeError:
            raise
        except (OSError, ValueError) as error:
            raise HypExpError(
                f"cannot write {file!r}: {error}; give a path, or a file that is open for writing UTF-8"
            ) from error


def write_bytes(path: str | os.PathLike[str], chunks: Iterable[bytes]) -> None:
    """Write beside `path`, then rename it. A device or pipe is written in place."""
    if not os.fspath(path) or "\0" in os.fsdecode(path):
        raise HypExpError(f"{os.fspath(path)!r} cannot be the name of a file; choose another path")
    target = os.path.realpath(path)
    in_place = os.path.exists(path) and not os.path.isfile(path)
    try:
        with _temporary(os.path.dirname(target)) as temporary:
            with open(path if in_place else temporary, "wb") as file:
                file.writelines(chunks)
            if not in_place:
                with suppress(FileNotFoundError):
                    os.chmod(temporary, os.stat(target).st_mode)
                os.replace(temporary, target)
    except OSError as error:
        raise HypExpError(f"cannot write {os.fspath(path)}: {error.strerror}; choose another path") from error


@contextmanager
def _temporary(folder: str) -> Iterator[str]:
    """A path that is cleared afterwards, or before a SIGTERM ends the process.

    The signal is caught only meanwhile, since a handler would have to wait for a long call of FLINT.
    """
    path, caught = os.path.join(folder, f".{os.urandom(6).hex()}.part"), False

    def clear() -> None:
        with suppress(OSError):
            os.remove(path)
        if caught:
            signal.signal(signal.SIGTERM, signal.SIG_DFL)

    def end(*_: object) -> None:
        clear()
        signal.raise_signal(signal.SIGTERM)

    if signal.getsignal(signal.SIGTERM) == signal.SIG_DFL:
        with suppress(ValueError):  # only the main thread may
            signal.signal(signal.SIGTERM, end)
            caught = True
    try:
        yield path
    finally:
        clear()
