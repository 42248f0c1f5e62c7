"""At ten times the usual size, time and memory should grow no faster than the answer."""

import hypexp_fast as hx

from .clocks import megabytes, seconds

# (text, order) as a function of the size, and the usual size
SIZES = {
    "order": (lambda n: ("2F1(1, 1+eps; 3/2; x)", n), 10),
    "shifts": (lambda n: (f"2F1({n}+eps, 2*eps; 1-eps; x)", 2), 50),
    "parameters": (lambda n: (f"hyper([{'1+eps, ' * (n - 1)}eps], [{'2-eps, ' * (n - 2)}2], x)", 3), 3),
    "nesting": (lambda n: ("1/(1+eps*" * n + "x" + ")" * n, 3), 3),
    "digits": (lambda n: (f"2F1(1+(10^{n}+1)*eps, eps; 2-eps; x)", 4), 200),
}

PROGRAM = "import sys, hypexp_fast as hx; str(hx.expand(sys.argv[1], int(sys.argv[2])))"


def seconds_per_character(text, order):
    def printed():
        return str(hx.expand(text, order))

    return seconds(printed) / (len(text) + len(printed()))


def track_time_at_ten_times(name):
    """For each character read or printed, over the same at the usual size. At most 1 if time is linear."""
    request, size = SIZES[name]
    return seconds_per_character(*request(10 * size)) / seconds_per_character(*request(size))


def track_memory_at_ten_times(name):
    """The peak of the process, over the same at the usual size."""
    request, size = SIZES[name]
    large, usual = (megabytes("-c", PROGRAM, *map(str, request(n))) for n in (10 * size, size))
    return large / usual


track_time_at_ten_times.params = track_memory_at_ten_times.params = list(SIZES)
track_time_at_ten_times.unit = track_memory_at_ten_times.unit = "ratio"
