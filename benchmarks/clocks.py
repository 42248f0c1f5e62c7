"""The measurements that the benchmarks share."""

import gc
import os
import subprocess
import sys
import time

# A small parent, since a child starts with the peak of the process that it was forked from.
PEAK = """import resource, subprocess, sys
subprocess.run([sys.executable, *sys.argv[1:]], check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))"""


def process_seconds(*arguments, runs=5):
    """The best wall time of a fresh Python process. It may cache its byte code, as an installed package has."""
    times, environment = [], os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
    for _ in range(runs):
        start = time.perf_counter()
        subprocess.run([sys.executable, *arguments], check=True, capture_output=True, env=environment)
        times.append(time.perf_counter() - start)
    return min(times)


def over_importing_flint(*arguments, runs=5):
    """A fresh Python process, in units of `python -c "import flint"`."""
    return process_seconds(*arguments, runs=runs) / process_seconds("-c", "import flint")


def seconds(work, runs=3):
    """The best processor time of a call. Freeing its result is not timed."""
    times = []
    for _ in range(runs):
        gc.collect()
        start = time.process_time()
        result = work()
        times.append(time.process_time() - start)
        del result
    return min(times)


def megabytes(*arguments):
    """The peak of the largest process, be it the parent or a worker."""
    return float(subprocess.run([sys.executable, "-c", PEAK, *arguments], check=True, capture_output=True).stdout)
