"""Check examples/three_loop.py through eps^7 against quadrature, which uses no words and no table of constants.

    python -m tools.check_three_loop

mpmath integrates the unexpanded integrand for eps on a small circle, and Cauchy's formula gives the coefficients.
"""

from __future__ import annotations

import sys

import mpmath
from mpmath import gamma, mpf

from examples.three_loop import bracket

ORDER, POINTS, RADIUS, DIGITS = 7, 16, "0.002", 50
TOLERANCE = 1e-30  # Cauchy's sum is off by about (4 RADIUS)^POINTS, since the nearest pole is at eps = 1/4


def by_quadrature(eps: mpmath.mpc) -> mpmath.mpc:
    constant = gamma(1 - eps) ** 2 / gamma(1 - 2 * eps)

    def integrand(s: mpmath.mpf) -> mpmath.mpc:
        weight = (
            (1 - s) ** (-3 * eps) * s ** (2 * eps - 1) * (constant - s**-eps * mpmath.hyp2f1(eps, -eps, 1 - eps, s))
        )
        x = -((s - 1) ** 2) / (4 * s)
        return weight * mpmath.hyper([1 - 3 * eps, 1 - 2 * eps, 1 - eps], [2 - 4 * eps, mpf(3) / 2 - 2 * eps], x)

    above = 2 ** (8 * eps - 2) * mpmath.pi * gamma(1 - 3 * eps) ** 2 * gamma(1 - eps) ** 5 * gamma(3 * eps)
    below = gamma(2 - 4 * eps) * gamma(mpf(3) / 2 - 2 * eps) ** 2
    return (1 - 5 * eps) * (1 - 4 * eps) * above / below * mpmath.quad(integrand, [0, 1], maxdegree=6)


def main() -> int:
    exact = bracket(ORDER).evaluate(digits=DIGITS)
    with mpmath.workdps(DIGITS):
        # The values at conjugate points are conjugate, so half of the circle is enough.
        circle = [mpf(RADIUS) * mpmath.expjpi(mpf(2 * n + 1) / POINTS) for n in range(POINTS // 2)]
        values = [by_quadrature(eps) for eps in circle]
        errors = []
        for k in range(ORDER + 1):
            numeric = 2 * sum(value / eps**k for value, eps in zip(values, circle)).real / POINTS
            errors.append(abs(numeric / mpf(exact[k].real.mid().str(DIGITS, radius=False)) - 1))
            print(f"eps^{k}  {mpmath.nstr(numeric, 25):>30}  relative difference {mpmath.nstr(errors[-1], 2)}")
    return 0 if all(error < TOLERANCE for error in errors) else 1


if __name__ == "__main__":
    sys.exit(main())
