"""Partial fractions, primitives and end points, against numbers from mpmath and exact Taylor series."""

import random
from itertools import product

import mpmath
import pytest
from flint import fmpq

from hypexp_fast.base.errors import UnsupportedError
from hypexp_fast.hpl.end_points import leading_terms
from hypexp_fast.hpl.integration import FORMS, UNIT, primitive, with_logarithms
from hypexp_fast.hpl.partial_fractions import Fraction, hermite, monomial
from hypexp_fast.hpl.partial_fractions import product as times
from hypexp_fast.hpl.words import add_to, shuffle

TWISTS = list(product((0, 1), repeat=2))


def number(c):
    c = fmpq(c)
    return mpmath.mpf(int(c.p)) / int(c.q)


def value(fractions, x):
    divisors = (x, 1 - x, 1 + x, 1 + x * x)
    return sum(
        number(c) * x**f.degree / divisors[f.pole] ** f.order / mpmath.sqrt(x ** f.twist[0] * (1 - x) ** f.twist[1])
        for f, c in fractions.items()
    )


def random_fraction(rng, twist, poles=4):
    pole, order = rng.randrange(poles), rng.randint(0, 3)
    return (
        Fraction(order, rng.randint(0, pole == 3), pole, twist) if order else Fraction(0, rng.randint(0, 3), 0, twist)
    )


@pytest.mark.parametrize("seed", range(20))
def test_partial_fractions_keep_the_value(seed):
    rng = random.Random(seed)
    a, b, poles = rng.randint(-5, 7), rng.randint(-5, 7), tuple(rng.randint(-1, 3) for _ in range(4))
    with mpmath.workdps(40):
        x = mpmath.mpf(3) / 7
        divisor = mpmath.fprod(d**n for d, n in zip((x, 1 - x, 1 + x, 1 + x * x), poles))
        assert abs(value(monomial(a, b, poles), x) - mpmath.sqrt(x**a * (1 - x) ** b) / divisor) < 1e-30


@pytest.mark.parametrize("twist", TWISTS)
def test_hermite_reduction_is_a_derivative_plus_simple_fractions(twist):
    rng = random.Random(1)
    with mpmath.workdps(40):
        x = mpmath.mpf(2) / 7
        for _ in range(40):
            f = random_fraction(rng, twist)
            exact, simple = hermite(f)
            slope = mpmath.diff(lambda t, exact=exact: value(exact, t), x)
            assert abs(slope + value(simple, x) - value({f: 1}, x)) < 1e-25, f
            assert all(g.order <= 1 for g in simple)


@pytest.mark.parametrize("seed", range(20))
def test_the_derivative_of_a_primitive_is_the_integrand(seed):
    rng = random.Random(seed)
    rooted = seed % 2
    forms = ["0", "1", "s", "a", "k"] if rooted else ["0", "1", "-1", "i+", "i-"]
    integrand = {}
    for _ in range(3):
        f = random_fraction(rng, rng.choice(TWISTS), 2) if rooted else random_fraction(rng, (0, 0))
        integrand.setdefault(f, {})[tuple(rng.choices(forms, k=rng.randint(0, 3)))] = fmpq(rng.randint(1, 9))
    with mpmath.workdps(40):
        x, slopes = mpmath.mpf(2) / 7, {}  # words are independent, so compare the factor of each
        for f, words in primitive(integrand).items():
            slope = mpmath.diff(lambda t, f=f: value({f: 1}, t), x)
            for word, c in words.items():
                add_to(slopes, word, slope * number(c))
                for kernel, d in FORMS[word[0]].items() if word else ():
                    add_to(slopes, word[1:], value(times(f, kernel), x) * number(c * d))
        for f, words in integrand.items():
            for word, c in words.items():
                add_to(slopes, word, -value({f: c}, x))
        assert all(abs(rest) < 1e-22 for rest in slopes.values())


def test_a_root_with_a_pole_at_minus_one_is_refused():
    with pytest.raises(UnsupportedError, match="no alphabet"):
        primitive({Fraction(1, 0, 2, (0, 1)): {(): fmpq(1)}})


def test_powers_of_a_logarithm_multiply_by_shuffle():
    word = ("0", "1", "0")
    assert with_logarithms([{}, {}, {}, {word: fmpq(1)}], {"0": 1}) == shuffle(word, ("0",) * 3)


def test_terms_at_zero_follow_the_taylor_series():
    """Li2(x) / x^3, and 2 asin(sqrt(x)) / x^(3/2)."""
    assert leading_terms({Fraction(3): {("0", "1"): fmpq(1)}}, 0, 2) == {
        (2 * n - 6, 0): {(): fmpq(1, n * n)} for n in range(1, 5)
    }
    assert leading_terms({Fraction(1, 0, 0, (1, 0)): {("a",): fmpq(1)}}, 0, 0) == {
        (-2, 0): {(): 2},
        (0, 0): {(): fmpq(1, 3)},
    }


def test_terms_at_one_follow_the_reflection_formula():
    """Li2(1-u) = zeta(2) + u log(u) - u + ..., where H(1; 1) is 0."""
    assert leading_terms({UNIT: {("0", "1"): fmpq(1)}}, 1, 2) == {
        (0, 0): {("0", "1"): 1},
        (2, 0): {("1",): -1, (): -1},
        (2, 1): {(): 1},
    }
