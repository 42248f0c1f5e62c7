"""The main loop of a worker process, and its messages, which are pickles with their length in front.

The parent sends (function, items). The worker answers `STARTED`, then gives an outcome for each item in turn. Once a
chunk has taken `SLICE` seconds it answers `STOPPED` instead, so that other workers can share the rest.
"""

from __future__ import annotations

import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Callable
from typing import IO, Any

from hypexp_fast.base.errors import HypExpError

STARTED, STOPPED = b"started", b"stopped"
SLICE = 0.25
_PR_SET_PDEATHSIG = 1


def send(stream: IO[bytes], message: bytes) -> None:
    stream.write(len(message).to_bytes(8))
    stream.write(message)
    stream.flush()


def receive(stream: IO[bytes]) -> bytes | None:
    """None once the other end has gone."""
    size = int.from_bytes(header := stream.read(8))
    return message if len(header) == 8 and len(message := stream.read(size)) == size else None


def _end_with(parent: int) -> None:
    """Linux ends us even inside FLINT. Elsewhere a thread does, as soon as Python runs again."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
    threading.Thread(target=watch, daemon=True).start()


def _outcome(function: Callable[[Any], object], item: object) -> object:
    try:
        return function(item)
    except HypExpError as error:
        return error
    except MemoryError:
        return HypExpError("its worker ran out of memory; lower the order, or run fewer jobs at once")
    except Exception as error:
        return HypExpError(f"it met a fault in hypexp-fast ({type(error).__name__}: {error}); please report this entry")


def serve(parent: int) -> None:
    requests, answers = sys.stdin.buffer, os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY) if sys.stderr is None else 2, 1)  # FLINT prints its last words there
    _end_with(parent)
    try:
        while (request := receive(requests)) is not None:
            function, items = pickle.loads(request)
            send(answers, STARTED)
            end = time.monotonic() + SLICE
            for n, item in enumerate(items):
                if n and time.monotonic() > end:
                    send(answers, STOPPED)
                    break
                send(answers, pickle.dumps(_outcome(function, item)))
    except BrokenPipeError:
        os._exit(1)
