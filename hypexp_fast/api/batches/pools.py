"""Where chunks run. A pool puts a `Report` on its queue for each chunk, or an exception if the batch cannot go on."""

from __future__ import annotations

import os
import threading
import time
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from functools import partial
from queue import SimpleQueue
from typing import Any

from hypexp_fast import __version__
from hypexp_fast.api.batches.workers import Chunk, Job, Report, Worker, run_chunk
from hypexp_fast.base.errors import HypExpError

_RECOUNT = 2.0  # seconds between looks at the size of a cluster, whose workers come and go


def processors() -> int:
    """Those that this process may use, which in a cluster's job are not all of the machine's."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class LocalPool:
    """A thread for each worker. They are daemons, so an unfinished batch never keeps Python from exiting."""

    def __init__(self, job: Job, jobs: int | None) -> None:
        self.job, self.width = job, jobs or processors()
        self.reports: SimpleQueue[Report | Exception] = SimpleQueue()
        self._chunks: SimpleQueue[Chunk | None] = SimpleQueue()
        self._workers: list[Worker] = []

    def submit(self, chunk: Chunk) -> None:
        self._chunks.put(chunk)
        if len(self._workers) < self.width:
            self._workers.append(worker := Worker())
            threading.Thread(target=self._drive, args=(worker,), daemon=True).start()

    def _drive(self, worker: Worker) -> None:
        try:
            while (chunk := self._chunks.get()) is not None:
                for report in worker.run(self.job, chunk):
                    self.reports.put(report)
        except OSError as error:
            self.reports.put(HypExpError(f"cannot start a worker process: {error}; run fewer jobs at once"))
        except Exception as error:
            self.reports.put(error)

    def close(self) -> None:
        for worker in self._workers:
            worker.close()
            self._chunks.put(None)


class BorrowedPool:
    """The caller's executor or Dask client, which is left running."""

    def __init__(self, job: Job, jobs: int | None, executor: Any) -> None:
        self.job, self._client = job, executor if hasattr(executor, "get_executor") else None
        self.reports: SimpleQueue[Report | Exception] = SimpleQueue()
        self._executor = executor if self._client is None else executor.get_executor(pure=False)
        self._width: int = jobs or getattr(executor, "_max_workers", None) or processors()
        self._recount = float("inf") if jobs or self._client is None else 0.0
        self._futures: set[Future[Report]] = set()

    @property
    def width(self) -> int:
        if self._client is not None and time.monotonic() >= self._recount:
            with _stopping():
                self._width = max(sum(self._client.nthreads().values()), 1)
            self._recount = time.monotonic() + _RECOUNT
        return self._width

    def submit(self, chunk: Chunk) -> None:
        with _stopping():
            future = self._executor.submit(run_chunk, self.job, chunk, __version__)
        self._futures.add(future)
        future.add_done_callback(partial(self._finished, chunk))

    def _finished(self, chunk: Chunk, future: Future[Report]) -> None:
        self._futures.discard(future)
        try:
            self.reports.put(future.result())
        except HypExpError as error:
            self.reports.put(error)
        except Exception as error:
            if type(error).__name__ == "KilledWorker":
                self._lost(chunk)
            else:
                self.reports.put(_stopped(error))

    def _lost(self, chunk: Chunk) -> None:
        """Dask gives up on a task after several of its workers were lost. Halve it, until one entry is to blame."""
        if len(chunk) == 1:
            message = (
                "it was running each time that one of the cluster's workers was lost; give them more memory or time"
            )
            self.reports.put(Report([(chunk[0][0], HypExpError(message))], [], 0))
            return
        middle = len(chunk) // 2
        self.reports.put(Report([], [], 0, halves=(chunk[:middle], chunk[middle:])))

    def close(self) -> None:
        for future in list(self._futures):
            with suppress(Exception):
                future.cancel()


def _stopped(error: BaseException) -> HypExpError:
    reason = f"{type(error).__name__}: {error}".removesuffix(": ")
    return HypExpError(f"the executor has stopped working ({reason}); start it again, with hypexp-fast on its workers")


@contextmanager
def _stopping() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        raise _stopped(error) from error
