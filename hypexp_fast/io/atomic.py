"""Writing a file so that it is either whole or as it was."""

from __future__ import annotations

import os
from collections.abc import Iterable
from contextlib import suppress

from hypexp_fast.base.errors import HypExpError


def write_text(path: str | os.PathLike[str], chunks: Iterable[str]) -> None:
    write_bytes(path, (chunk.encode() for chunk in chunks))


def write_bytes(path: str | os.PathLike[str], chunks: Iterable[bytes]) -> None:
    """Write beside `path`, then rename it. A device or pipe is written in place."""
    target = os.path.realpath(path)
    in_place = os.path.exists(path) and not os.path.isfile(path)
    temporary = os.path.join(os.path.dirname(target), f".{os.urandom(6).hex()}.part")
    try:
        with open(path if in_place else temporary, "wb") as file:
            file.writelines(chunks)
        if not in_place:
            with suppress(FileNotFoundError):
                os.chmod(temporary, os.stat(target).st_mode)
            os.replace(temporary, target)
    except OSError as error:
        raise HypExpError(f"cannot write {os.fspath(path)}: {error.strerror}; choose another path") from error
    finally:
        with suppress(OSError):
            os.remove(temporary)
