"""Functions at argument 1 against the classical sums, whose Gamma functions are expanded apart from any word."""

import random
from fractions import Fraction

import pytest

import hypexp_fast as hx


def gammas(above, below):
    return f"({'*'.join(f'gamma({z})' for z in above)})/({'*'.join(f'gamma({z})' for z in below)})"


def gauss(a, b, c):
    """A 3F2 that is a sum of two 2F1, so that it does not take the short cut."""
    first = gammas([c, f"{c}-{a}-{b}"], [f"{c}-{a}", f"{c}-{b}"])
    return f"3F2({a}, {b}, 3+7*eps; {c}, 2+7*eps; 1)", f"{first}*(1 + {a}*{b}/(2+7*eps)/({c}-{a}-{b}-1))"


def dixon(a, b, c):
    above = [f"1+{a}/2", f"1+{a}/2-{b}-{c}", f"1+{a}-{b}", f"1+{a}-{c}"]
    below = [f"1+{a}", f"1+{a}-{b}-{c}", f"1+{a}/2-{b}", f"1+{a}/2-{c}"]
    return f"3F2({a}, {b}, {c}; 1+{a}-{b}, 1+{a}-{c}; 1)", gammas(above, below)


def watson(a, b, c):
    above = ["1/2", f"{c}+1/2", f"({a}+{b}+1)/2", f"{c}+(1-{a}-{b})/2"]
    below = [f"({a}+1)/2", f"({b}+1)/2", f"{c}+(1-{a})/2", f"{c}+(1-{b})/2"]
    return f"3F2({a}, {b}, {c}; ({a}+{b}+1)/2, 2*{c}; 1)", gammas(above, below)


def whipple(a, c, d):
    e = f"(2*{c}+1-{d})"
    below = [f"({a}+{d})/2", f"({a}+{e})/2", f"(1-{a}+{d})/2", f"(1-{a}+{e})/2"]
    return f"3F2({a}, 1-{a}, {c}; {d}, {e}; 1)", f"pi*2^(1-2*{c})*{gammas([d, e], below)}"


def parameters(rng, halves):
    slopes = rng.sample([1, -4, 10, 23, -51], 3)
    return [f"({Fraction(2 * rng.randint(-2, 3) + half, 2)} + {slope}*eps)" for half, slope in zip(halves, slopes)]


# Which of the three parameters are half-integers, such that the right-hand side has no quarters.
EXACT = [(gauss, h) for h in [(0, 0, 0), (1, 0, 1), (1, 0, 0), (0, 0, 1), (1, 1, 1)]]
EXACT += [(dixon, h) for h in [(0, 0, 0), (0, 1, 0), (0, 1, 1)]]
EXACT += [(watson, h) for h in [(0, 0, 0), (0, 0, 1)]] + [(whipple, (0, 0, 0)), (whipple, (0, 1, 0))]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("formula", "halves"), EXACT)
def test_classical_sums_hold_exactly(formula, halves, seed):
    function, closed = formula(*parameters(random.Random(f"{formula.__name__} {halves} {seed}"), halves))
    want = hx.expand(closed, 2)
    order = want.lowest + 2
    assert hx.expand(function, order) == want.truncate(order), function


@pytest.mark.parametrize("formula", [gauss, dixon, watson, whipple])
def test_symbolic_slopes(formula):
    function, closed = formula("(1 + a*eps)", "(b*eps)", "(2 + c*eps)")
    assert hx.expand(function, 2) == hx.expand(closed, 2)


@pytest.mark.parametrize("kind", [(p, r, s) for p in (3, 4) for r in range(p + 1) for s in range(p) if abs(r - s) <= 1])
def test_every_type_against_the_numerical_route(kind):
    size, r, s = kind
    rng = random.Random(str(kind))
    upper = [f"{rng.randint(-2, 3)} + {int(k < r)}/2 - {rng.randint(1, 2)}*eps" for k in range(size)]
    lower = [f"{rng.randint(0, 3)} + {int(k < s)}/2 + {rng.randint(1, 3)}*eps" for k in range(size - 1)]
    text = f"hyper([{', '.join(upper)}], [{', '.join(lower)}], 1)"
    got, want = hx.expand(text, 1).evaluate(), hx.expand_numeric(text, 1)
    assert got.keys() == want.keys()
    assert all(abs(got[k] - want[k]) < 1e-25 * (1 + abs(want[k])) for k in want), text


def test_gauss_serves_any_2f1():
    assert hx.expand("2F1(1/3 + eps, 1/5; 2; 1)", 1) == hx.expand("gamma(22/15-eps)/gamma(5/3-eps)/gamma(9/5)", 1)
    assert hx.expand("2F1(1/2, 1/2 + eps; 2; 1)", 0) == "4/pi"


def test_words_above_the_tables_still_evaluate():
    text = "3F2(1/2 + eps, 1 - eps, 1 + 2*eps; 3/2 + 3*eps, 3/2 - eps; 1)"
    series = hx.expand(text, 5)
    assert series.arguments and abs(series.evaluate()[5] - hx.expand_numeric(text, 5)[5]) < 1e-20


@pytest.mark.parametrize("text", ["2F1(1, 1+eps; 2+eps; 1)", "3F2(1, 1, 3/2+eps; 2, 1+eps; 1)", "1F0(2;; 1)"])
def test_a_sum_that_diverges_for_all_eps_is_refused(text):
    with pytest.raises(hx.UndefinedError):
        hx.expand(text, 1)
