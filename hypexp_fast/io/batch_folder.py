"""The output folder of a batch, which knows which of its files are whole and up to date.

`.state/journal` has a line for each result: its file, a fingerprint of the request, and the checksum of the text. The
line is written before the file gets its name, and a file counts only if it matches. So a crash at any point, and a
file that was changed or deleted since, all lead to the entry being done again.
"""

from __future__ import annotations

import errno
import hashlib
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress

from hypexp_fast.base.errors import HypExpError
from hypexp_fast.io.atomic import write_text


def fingerprint(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:32]


class Folder:
    """Get one from `open_folder`. The names of files must be safe, as `read_batch` makes sure."""

    def __init__(self, path: str, resources: ExitStack) -> None:
        self.path, state = path, os.path.join(path, ".state")
        os.makedirs(state, exist_ok=True)
        _lock(resources.enter_context(open(os.path.join(state, "lock"), "ab")).fileno(), path)  # noqa: SIM115
        self._part, journal = os.path.join(state, "part"), os.path.join(state, "journal")
        self._known: dict[str, str] = {}
        with suppress(FileNotFoundError), open(journal, encoding="utf-8", errors="replace") as lines:
            for line in lines:
                name, _, record = line.rstrip("\n").partition("\t")
                self._known[name] = record
        write_text(journal, (f"{name}\t{record}\n" for name, record in self._known.items()))
        self._journal = resources.enter_context(open(journal, "ab", buffering=0))  # noqa: SIM115
        resources.callback(_remove, self._part)

    def keeps(self, name: str, request: str | None) -> bool:
        """Whether the file answers this request. One that we wrote for another is removed, lest it be taken for it."""
        if (record := self._known.pop(name, None)) is None:
            return False
        path = os.path.join(self.path, name)
        if record.startswith(f"{request}\t"):
            with suppress(OSError), open(path, "rb") as file:
                return record == f"{request}\t{hashlib.file_digest(file, 'sha256').hexdigest()}"
        _remove(path)
        return False

    def write(self, name: str, request: str, chunks: Iterable[bytes]) -> None:
        checksum = hashlib.sha256()
        with open(self._part, "wb") as file:
            for chunk in chunks:
                checksum.update(chunk)
                file.write(chunk)
        self._journal.write(f"{name}\t{request}\t{checksum.hexdigest()}\n".encode())
        os.replace(self._part, os.path.join(self.path, name))  # a link of that name is replaced, not followed


@contextmanager
def open_folder(path: str) -> Iterator[Folder]:
    with ExitStack() as resources:
        try:
            folder = Folder(path, resources)
        except OSError as error:
            raise HypExpError(f"cannot write to the folder {path}: {error.strerror}; choose another") from error
        yield folder


def _remove(path: str) -> None:
    with suppress(OSError):
        os.remove(path)


def _lock(descriptor: int, path: str) -> None:
    """The system releases the lock however we end. Some file systems of clusters have no locks, and get none."""
    if sys.platform != "win32":
        import fcntl

        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            if error.errno == errno.EWOULDBLOCK:
                raise HypExpError(
                    f"another batch is writing to {path}; wait for it, or choose another folder"
                ) from None
