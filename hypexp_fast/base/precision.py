"""The one place that sets FLINT's precision, which all threads of a process share."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from flint import ctx

_LOCK = threading.RLock()


@contextmanager
def precision(bits: int, length: int | None = None) -> Iterator[None]:
    """Work at `bits`, with series of `length` terms, and leave both as they were found.

    All arithmetic on balls belongs inside this block. Threads take turns; FLINT holds the GIL anyway.
    """
    with _LOCK:
        before = ctx.prec, ctx.cap
        try:
            ctx.prec = bits
            if length is not None:
                ctx.cap = length
            yield
        finally:
            ctx.prec, ctx.cap = before
