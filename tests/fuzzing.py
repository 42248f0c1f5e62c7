"""What the fuzz tests share. FUZZ_EXAMPLES=100000 makes a long, freshly seeded run, with caps on each input."""

import os
import resource
import signal
from contextlib import contextmanager

from hypothesis import HealthCheck, settings

LONG = os.environ.get("FUZZ_EXAMPLES")
SECONDS, BYTES = 20, 4 << 30


def fuzz(examples):
    return settings(
        max_examples=int(LONG or examples),
        derandomize=not LONG,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )


def _too_slow(*_):
    raise AssertionError(f"one input took over {SECONDS} s of processor time")


@contextmanager
def capped():
    if not LONG:
        yield
        return
    memory = resource.getrlimit(resource.RLIMIT_AS)
    resource.setrlimit(resource.RLIMIT_AS, (BYTES, memory[1]))
    signal.signal(signal.SIGPROF, _too_slow)
    signal.setitimer(signal.ITIMER_PROF, SECONDS)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        resource.setrlimit(resource.RLIMIT_AS, memory)
