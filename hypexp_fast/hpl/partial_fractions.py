"""The algebraic functions that multiply words in an integrand, and their primitives.

They are rational functions of x with poles at 0, 1, -1 and +-i, divided by sqrt(x), sqrt(1-x), both or neither.
Partial fractions give a basis of them over the rationals. Hermite's reduction writes each as a derivative plus
simple fractions, which are the kernels of letters.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from hypexp_fast.hpl.words import add_to

Twist = tuple[int, int]  # whether sqrt(x) and sqrt(1-x) divide
Poles = tuple[int, ...]  # the powers of `DIVISORS` in a denominator

DIVISORS = (fmpq_poly([0, 1]), fmpq_poly([1, -1]), fmpq_poly([1, 1]), fmpq_poly([1, 0, 1]))


class Fraction(NamedTuple):
    """x^degree / DIVISORS[pole]^order, over the roots in `twist`. For order 0 it is a power of x, and pole is 0."""

    order: int
    degree: int = 0
    pole: int = 0
    twist: Twist = (0, 0)

    @property
    def poles(self) -> Poles:
        return tuple(self.order * (n == self.pole) for n in range(len(DIVISORS)))


Fractions = Mapping[Fraction, fmpq]


@lru_cache(maxsize=4096)
def monomial(half_x: int, half_rest: int, poles: Poles) -> Fractions:
    """sqrt(x)^half_x * sqrt(1-x)^half_rest over the divisors, in the basis.

    >>> {f.poles: c for f, c in monomial(0, 0, (1, 1, 0, 0)).items()}
    {(1, 0, 0, 0): 1, (0, 1, 0, 0): 1}
    """
    twist = half_x % 2, half_rest % 2
    orders = [poles[0] - (half_x + 1) // 2, poles[1] - (half_rest + 1) // 2, *poles[2:]]
    top = bottom = fmpq_poly([1])
    for divisor, order in zip(DIVISORS, orders):
        top, bottom = top * divisor ** max(-order, 0), bottom * divisor ** max(order, 0)
    found = {Fraction(0, degree, 0, twist): c for degree, c in enumerate((top // bottom).coeffs()) if c}
    for pole, (divisor, highest) in enumerate(zip(DIVISORS, orders)):
        if highest > 0:
            modulus = divisor**highest
            rest = top * (bottom // modulus).xgcd(modulus)[1] % modulus
            for order in range(highest, 0, -1):
                rest, digit = divmod(rest, divisor)
                found |= {Fraction(order, degree, pole, twist): c for degree, c in enumerate(digit.coeffs()) if c}
    return found


def product(f: Fraction, g: Fraction) -> Fractions:
    half_x = 2 * (f.degree + g.degree) - f.twist[0] - g.twist[0]
    return monomial(half_x, -f.twist[1] - g.twist[1], tuple(m + n for m, n in zip(f.poles, g.poles)))


@lru_cache(maxsize=4096)
def _derivative(f: Fraction) -> Fractions:
    logarithmic: dict[Fraction, fmpq] = {}
    add_to(logarithmic, Fraction(1), f.degree - fmpq(f.twist[0], 2))
    add_to(logarithmic, Fraction(1, 0, 1), fmpq(f.twist[1], 2))
    for degree, c in enumerate(DIVISORS[f.pole].derivative().coeffs()):
        add_to(logarithmic, Fraction(1, degree, f.pole), -f.order * c)
    result: dict[Fraction, fmpq] = {}
    for g, c in logarithmic.items():
        for h, d in product(f, g).items():
            add_to(result, h, c * d)
    return result


def _leading_primitive(f: Fraction) -> Fraction | None:
    """A function whose derivative is f plus simpler ones; None if there is none."""
    if f.order > 1:
        return f._replace(order=f.order - 1, degree=1 - f.degree if f.pole == 3 else 0)
    if f.order == 0:
        return None if f.degree == 0 and f.twist == (1, 1) else f._replace(degree=f.degree + 1)
    if f.pole < 2 and f.twist[f.pole]:
        return Fraction(0, f.pole * f.twist[0], 0, f.twist)
    return None


@lru_cache(maxsize=4096)
def hermite(f: Fraction) -> tuple[Fractions, Fractions]:
    """(g, simple) with f = g' + simple, where no sum of the simple fractions is a derivative."""
    primitive: dict[Fraction, fmpq] = {}
    simple: dict[Fraction, fmpq] = {}
    rest = {f: fmpq(1)}
    while rest:
        top = max(rest)
        if (g := _leading_primitive(top)) is None:
            add_to(simple, top, rest.pop(top))
            continue
        slope = _derivative(g)
        scale = rest[top] / slope[top]
        add_to(primitive, g, scale)
        for h, c in slope.items():
            add_to(rest, h, -scale * c)
    return primitive, simple
