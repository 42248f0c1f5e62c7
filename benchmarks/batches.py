"""Batches of small entries, and the memory of long runs. Each figure comes from fresh processes."""

import tempfile
from functools import partial
from pathlib import Path

from .clocks import megabytes, process_seconds

ENTRIES = 10_000
LOOP = "import sys, hypexp_fast as hx\nfor line in open(sys.argv[1]): hx.expand(line, 2)"
MANY = "import sys, hypexp_fast as hx\nfor s in hx.expand_many(open(sys.argv[1]), 2, jobs={}): s.order"
WRITING_LOOP = """import os, sys, hypexp_fast as hx
os.mkdir(sys.argv[2])
for n, line in enumerate(open(sys.argv[1])):
    with open(f"{sys.argv[2]}/{n}.txt", "w") as file:
        print(hx.expand(line, 2), file=file)"""


def entry(n):
    """No two are alike: each has its own slope and its own symbol."""
    return f"2F1({n % 2 + 1}+eps, {n + 1}*eps; {n % 3 + 1}-eps; x{n})"


def measure(meter, route, count=ENTRIES, jobs=1):
    """`meter` of the arguments of a Python process that expands so many entries."""
    with tempfile.TemporaryDirectory() as folder:
        source, out = Path(folder, "entries.txt"), Path(folder, "out")
        source.write_text("".join(entry(n) + "\n" for n in range(count)))
        arguments = {
            "loop": ["-c", LOOP, source],
            "writing loop": ["-c", WRITING_LOOP, source, out],
            "expand_many": ["-c", MANY.format(jobs), source],
            "batch": ["-m", "hypexp_fast", "batch", source, "-n", "2", "-o", out, "--jobs", str(jobs)],
        }
        return meter(*arguments[route])


def seconds(route, jobs=1):
    """The best of three runs. Each has a folder of its own, or a batch would find its work done."""
    return min(measure(partial(process_seconds, runs=1), route, jobs=jobs) for _ in range(3))


def track_one_worker(route):
    """Over a plain loop, which for `batch` writes the files too. The target is 1.3."""
    return seconds(route) / seconds("writing loop" if route == "batch" else "loop")


def track_two_workers(route):
    """How many times as fast as one. The target is 1.6, with two idle processors."""
    return seconds(route) / seconds(route, jobs=2)


def track_memory_growth(route):
    """The peak at 10,000 entries over that at 1,000. It is 1 if memory is flat."""
    return measure(megabytes, route) / measure(megabytes, route, ENTRIES // 10)


def track_streaming_memory():
    """The peak of `expand -o` on a result of 1.2 * 10^7 terms. The target is 500."""
    text = "3F2(1+eps, 2-eps, 3*eps; 2+2*eps, 3-eps; x)"
    with tempfile.TemporaryDirectory() as folder:
        flags = ["-n", "22", "--limit", "terms=2e7", "-o", Path(folder, "result.txt")]
        return megabytes("-m", "hypexp_fast", "expand", text, *flags)


track_one_worker.params = track_two_workers.params = ["expand_many", "batch"]
track_memory_growth.params = ["loop", "expand_many", "batch"]
track_one_worker.unit = track_two_workers.unit = track_memory_growth.unit = "ratio"
track_streaming_memory.unit = "MB"
track_one_worker.timeout = track_two_workers.timeout = track_memory_growth.timeout = 900
track_streaming_memory.timeout = 1200
