"""References for the numerical routes that share no code with them."""

import mpmath
import pytest
from flint import arb


def midpoint(ball):
    return mpmath.mpc(*(mpmath.ldexp(*map(int, part.mid().man_exp())) for part in (ball.real, ball.imag)))


@pytest.fixture
def cauchy():
    """Laurent coefficients of a function of eps, from its values in mpmath on a small circle; good to 35 digits."""

    def coefficients(function, lowest, order):
        count = order - lowest + 5
        with mpmath.workdps(45 + 10 * (order - lowest)):
            circle = [mpmath.expjpi(mpmath.mpf(4 * k + 1) / (2 * count)) / 10**10 for k in range(count)]
            samples = [function(eps) for eps in circle]
            return {n: mpmath.fsum(f / e**n for f, e in zip(samples, circle)) / count for n in range(lowest, order + 1)}

    return coefficients


@pytest.fixture
def agree():
    """Assert that {power: ball} is tight, and equal to {power: ball or mpmath number}. Missing powers are 0."""

    def check(balls, wanted, digits=28, note=""):
        with mpmath.workdps(digits + 30):
            tolerance = mpmath.mpf(10) ** -digits
            for k, ball in balls.items():
                assert ball.rad() <= arb(10) ** -digits * (abs(ball.mid()) + arb(10) ** -100), f"{note} eps^{k}: {ball}"
            for k in {*balls, *wanted}:
                got, want = (v.get(k, 0) for v in (balls, wanted))
                got, want = (midpoint(v) if hasattr(v, "rad") else v for v in (got, want))
                assert abs(got - want) <= tolerance * (abs(want) + 1e-3), f"{note} eps^{k}: {got}, not {want}"

    return check
