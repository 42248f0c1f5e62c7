"""HypExp's two integrals, against quadrature and against integration of words."""

import random

import mpmath
import pytest
from mpmath import log

import hypexp_fast as hx


def quadrature(chi, z):
    def function(u):
        return u ** chi[0] * log(u) ** chi[1] * log(1 - u) ** chi[2] * log(1 - u * z) ** chi[3] / (u * z - 1) ** chi[4]

    with mpmath.workdps(30):
        return complex(mpmath.quad(function, [0, 1]))


@pytest.mark.parametrize("seed", range(12))
def test_hypexp_u_is_the_integral_of_its_words(seed):
    rng = random.Random(seed)
    n, m = rng.randint(0, 4), rng.randint(0, 4)
    p = rng.randint(-m, 3)
    assert hx.hypexp_u(n, m, p) == hx.expand(f"log(u)^{n} * log(1-u)^{m} * u^({p})", 0).integrate("u", 0, 1)


def test_hypexp_u_needs_no_table():
    found = hx.hypexp_u(9, 8, -2)
    with mpmath.workdps(40):
        wanted = mpmath.quad(lambda u: log(u) ** 9 * log(1 - u) ** 8 / u**2, [0, 1])
    assert not found.arguments
    assert complex(found.evaluate()[0]) == pytest.approx(complex(wanted), rel=1e-13)


@pytest.mark.parametrize("seed", range(12))
def test_hypexp_int_agrees_with_quadrature(seed):
    rng = random.Random(seed)
    chi = [rng.randint(0, 2) for _ in range(5)]
    text, z = rng.choice([("1/4", 0.25), ("-3", -3), ("2+I", 2 + 1j), ("1/2", 0.5)])
    wanted = pytest.approx(quadrature(chi, z), rel=1e-13)
    assert complex(hx.hypexp_int(*chi, "z").evaluate({"z": text})[0]) == wanted
    assert complex(hx.hypexp_int(*chi, text).evaluate()[0]) == wanted


@pytest.mark.parametrize(
    ("chi", "z"), [((2, 3, 2, 3, 2), -1), ((1, 2, 1, 1, 2), 1), ((0, 1, 0, 0, 1), 1), ((3, 1, 1, 0, 3), 0)]
)
def test_high_weight_and_special_points(chi, z):
    wanted = pytest.approx(quadrature(chi, z), rel=1e-13)
    assert complex(hx.hypexp_int(*chi, z).evaluate()[0]) == wanted
    assert complex(hx.hypexp_int(*chi, "z").subs({"z": z}).evaluate()[0]) == wanted


def test_the_side_of_the_cut():
    assert hx.hypexp_int(0, 0, 0, 0, 1, 2) == hx.expand("I*pi/2", 0)
    assert hx.hypexp_int(0, 0, 0, 0, 1, 2, side="above") == hx.expand("-I*pi/2", 0)


@pytest.mark.parametrize(
    ("function", "arguments", "error", "reason"),
    [
        (hx.hypexp_u, (1, 1, -2), hx.UndefinedError, "u = 0"),
        (hx.hypexp_u, (-1, 1, 0), hx.HypExpError, "negative"),
        (hx.hypexp_u, (1, 1, 0.5), hx.HypExpError, "whole"),
        (hx.hypexp_u, (1000, 1, 0), hx.LimitError, "logarithms"),
        (hx.hypexp_u, (30, 30, 0), hx.LimitError, "work"),
        (hx.hypexp_int, (0, 1, 1, 0, 2, 1), hx.UndefinedError, "u = 1"),
        (hx.hypexp_int, (0, 1, 1, 0, 2, "eps"), hx.HypExpError, "regulator"),
    ],
)
def test_bad_input(function, arguments, error, reason):
    with pytest.raises(error, match=reason):
        function(*arguments)
