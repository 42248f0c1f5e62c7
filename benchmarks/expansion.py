"""Expanding one function, with all its terms listed, and whole expressions."""

import json
from pathlib import Path

import hypexp_fast as hx

from .clocks import megabytes, over_importing_flint, seconds

SMALL = {
    "vertex": ("2F1(1, 1+eps; 3/2; x)", 2),
    "integer 2F1": ("2F1(2-3*eps, 2+2*eps; 3-3*eps; x)", 2),
    "small 3F2": ("3F2(1+eps, 2-eps, 3*eps; 2+2*eps, 3-eps; x)", 4),
}
LARGE = {
    "integer 3F2": ("3F2(1+eps, 2-eps, 3*eps; 2+2*eps, 3-eps; x)", 14),
    "3^0_1": ("3F2(1-3*eps, 1-2*eps, 1-eps; 2-4*eps, 3/2-2*eps; x)", 10),
    "4^3_3": ("4F3(1/2+eps, 3/2+2*eps, -1/2+3*eps, 1-eps; 3/2-2*eps, 5/2+5*eps, 1/2+4*eps; x)", 10),
    "symbolic 3F2": ("3F2(1+a*eps, 2+b*eps, c*eps; 2+d*eps, 3+f*eps; x)", 8),
    "symbolic 3^1_1": ("3F2(1/2+a*eps, 1+b*eps, 1+c*eps; 1/2+d*eps, 1+f*eps; x)", 9),
    "shifts": ("2F1(100+eps, -50+2*eps; 151/2+3*eps; x)", 4),
}
GROWING = LARGE["integer 3F2"][0]  # 2^(order + 1) terms
PUBLISHED = Path(__file__).parents[1] / "tests" / "cases" / "published.jsonl"


def listed(text, order):
    series = hx.expand(text, order)
    return [list(series.terms(k).items()) for k in range(series.lowest, order + 1)]


def time_smoke(case):
    listed(*SMALL[case])


def timeraw_fresh(case):
    """In a fresh process, after one unrelated small call, so that no cache helps."""
    text, order = (SMALL | LARGE)[case]
    work = f"s = hx.expand({text!r}, {order}); kept = [list(s.terms(k).items()) for k in range(s.lowest, {order + 1})]"
    return work, "import gc, hypexp_fast as hx; hx.expand('2F1(eps, 7*eps; 1+eps; x)', 2); gc.collect(); gc.enable()"


time_smoke.params, timeraw_fresh.params = list(SMALL), list(SMALL | LARGE)


def track_cost_per_term():
    """At 10^6 terms over that at 10^4. It is 1 if time is linear in the answer."""
    return seconds(lambda: listed(GROWING, 19)) / 2**20 / (seconds(lambda: listed(GROWING, 12)) / 2**13)


HELD = """import sys, hypexp_fast as hx
series = hx.expand(sys.argv[1], int(sys.argv[2]))
for k in range(series.order + 1):
    for _ in series.terms(k).items():
        pass"""
MILLION = {"shared words": (GROWING, 19), "distinct words": ("2F1(eps, 2*eps; 1+5*eps; x)", 21)}


def track_bytes_per_term(case):
    """What listing a result of 2^20 terms adds to the peak of a process. The target is 250."""
    text, order = MILLION[case]
    return megabytes("-c", HELD, text, str(order)) - megabytes("-c", HELD, text, "1")


track_bytes_per_term.params = list(MILLION)


def track_command_line(case):
    """Over `python -c "import flint"`. The target is 3 for the vertex, and 10 for the others."""
    text, order = SMALL["vertex"]
    for entry in map(json.loads, PUBLISHED.read_text().splitlines()):
        if case in entry["name"]:
            text, order = entry["expr"], entry["order"]
    return over_importing_flint("-m", "hypexp_fast", "expand", text, "-n", str(order))


track_command_line.params = ["vertex", "tadpole", "form factor"]


def track_argument_one():
    """An integer 4F3 at 1 through weight 12, over the same at a symbol. The target is 3."""
    text = "4F3(eps, 2*eps, -3*eps, 5*eps; 1+7*eps, 1-eps, 1+4*eps; {})"
    return seconds(lambda: listed(text.format(1), 12), 5) / seconds(lambda: listed(text.format("x"), 12), 5)


FACTORS = {"numbers": "{0}", "symbols": "c{0}"}


def track_long_sum(factor):
    """A sum of 1000 products of a Gamma function and a pFq, over a sum of 100. The target is 12."""
    term = FACTORS[factor] + "*gamma({1}+{2}*eps)*2F1({1}+eps, {0}*eps; {3}-{2}*eps; x)"

    def text(count):
        return "+".join(term.format(n + 1, n % 3, n % 7 + 1, n % 4 + 1) for n in range(count))

    return seconds(lambda: hx.expand(text(1000), 2), 2) / seconds(lambda: hx.expand(text(100), 2), 2)


track_long_sum.params = list(FACTORS)
track_bytes_per_term.unit = "bytes"
track_cost_per_term.unit = track_command_line.unit = track_argument_one.unit = track_long_sum.unit = "ratio"
