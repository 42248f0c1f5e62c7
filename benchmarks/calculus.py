"""The three-loop integral from a cold start, and the cost of integrating many words."""

from pathlib import Path

import hypexp_fast as hx

from .clocks import over_importing_flint, seconds

EXAMPLE = Path(__file__).parents[1] / "examples" / "three_loop.py"


def track_three_loop_cold(order):
    """Over `python -c "import flint"`. The target through eps^5 is 100."""
    return over_importing_flint(str(EXAMPLE), str(order), runs=2)


track_three_loop_cold.params = [5, 7]
track_three_loop_cold.param_names = ["order"]
track_three_loop_cold.unit = "ratio"


def seconds_per_term(order):
    integrand = hx.expand("3F2(1+eps, 2*eps, 3*eps; 2-eps, 1+5*eps; x)", order)
    answer = integrand.integrate("x")
    return seconds(lambda: integrand.integrate("x"), 1) / sum(len(answer.terms(k)) for k in range(order + 1))


def track_cost_per_term_of_a_primitive():
    """At order 12 over that at order 9, with eight times the words. It is 1 if time is linear in the answer."""
    seconds_per_term(3)
    return seconds_per_term(12) / seconds_per_term(9)


track_cost_per_term_of_a_primitive.unit = "ratio"
