"""Entries go out in chunks that are sized by the time the last ones took, and are read only as they are needed."""

from __future__ import annotations

import numbers
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from itertools import islice
from typing import Any

from hypexp_fast.api import options
from hypexp_fast.api.batches.pools import BorrowedPool, LocalPool
from hypexp_fast.api.batches.workers import Chunk, Job
from hypexp_fast.base.errors import HypExpError

_SECONDS_A_CHUNK, _LARGEST_CHUNK = 0.1, 128
_AHEAD = 1024  # entries for each worker that may be done while an earlier one is still awaited


class Batch:
    """How a function is to be run on many items. The options are checked at once."""

    def __init__(self, function: Callable[[Any], Any], executor: Any, timeout: Any, jobs: Any) -> None:
        is_number = isinstance(timeout, numbers.Real) and not isinstance(timeout, bool)
        if timeout is not None and not (is_number and timeout > 0):
            raise HypExpError(f"the timeout {timeout!r} is not a length of time; give a positive number of seconds")
        self.jobs = None if jobs is None else options.read_count(jobs, "jobs")
        if self.jobs is not None and self.jobs < 1:
            raise HypExpError(f"{jobs} jobs can do nothing; give 1 or more")
        if executor is not None and (isinstance(executor, type) or not hasattr(executor, "submit")):
            raise HypExpError(
                f"executor={executor!r} is neither an Executor nor a Dask client; give one, or leave it out"
            )
        self.job, self.executor = Job(function, None if timeout is None else float(timeout)), executor

    def run(self, items: Iterable[Any], *, ordered: bool) -> Generator[tuple[int, Any], None, None]:
        """(the number of an item, its result or HypExpError). An item that is a HypExpError is its own outcome."""
        job, jobs = self.job, self.jobs
        pool = LocalPool(job, jobs) if self.executor is None else BorrowedPool(job, jobs, self.executor)
        failure: list[Exception] = []
        fresh, again = enumerate(_until_failure(items, failure)), deque[tuple[int, Any]]()
        done: dict[int, Any] = {}
        size, running, read, given, exhausted = 1, 0, 0, 0, False
        with closing(pool):
            while not exhausted or given < read:
                while running < 2 * pool.width and (again or (not exhausted and read - given < _AHEAD * pool.width)):
                    chunk: Chunk = [again.popleft() for _ in range(min(size, len(again)))]
                    if not chunk:
                        taken = list(islice(fresh, size))
                        read, exhausted = read + len(taken), len(taken) < size
                        done.update([entry for entry in taken if isinstance(entry[1], HypExpError)])
                        chunk = [entry for entry in taken if entry[0] not in done]
                    if chunk:
                        pool.submit(chunk)
                        running += 1
                if running and not (given in done if ordered else done):
                    if isinstance(report := pool.reports.get(), Exception):
                        raise report
                    running += len(report.halves) - report.final
                    for half in report.halves:
                        pool.submit(half)
                    done.update(report.outcomes)
                    again.extend(report.left)
                    fitting = _SECONDS_A_CHUNK * len(report.outcomes) / max(report.seconds, 1e-6)
                    size = max(min(int(fitting), 2 * size, _LARGEST_CHUNK), 1)
                while given in done if ordered else done:
                    number = given if ordered else next(iter(done))
                    given += 1
                    yield number, done.pop(number)
        if failure:
            raise failure[0]


def _until_failure(items: Iterable[Any], failure: list[Exception]) -> Iterator[Any]:
    """The input is read ahead, so an exception in it must wait for the outcomes of the items before it."""
    try:
        yield from items
    except Exception as error:
        failure.append(error)
