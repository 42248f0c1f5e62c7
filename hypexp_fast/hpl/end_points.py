"""The terms of an integrand or a primitive (see hpl/integration.py) that do not vanish at x = 0 or x = 1.

With u the distance from the end point, a *scale* (p, n) stands for u^(p/2) log(u)^n / n!.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from functools import lru_cache

from flint import fmpq, fmpq_poly

from hypexp_fast.hpl.integration import FORMS, Integrand, Sum
from hypexp_fast.hpl.near import Scale, scale_primitive
from hypexp_fast.hpl.partial_fractions import DIVISORS, Fraction
from hypexp_fast.hpl.words import Word, add_to

Local = Mapping[Scale, fmpq]


def leading_terms(function: Integrand, end: int, top: int) -> dict[Scale, Sum]:
    """The coefficient of each scale through u^(top/2), as a sum of words at the end point with log(u) set to 0.

    Near 1, a word splits in all ways into an outer part, integrated from 1, and an inner part, which is a constant.

    >>> leading_terms({Fraction(2): {("1",): 1}}, 0, 0)  # -log(1-x) / x^2 = 1/x + 1/2 + ...
    {(-2, 0): {(): 1}, (0, 0): {(): 1/2}}
    """
    found: defaultdict[Scale, Sum] = defaultdict(dict)
    for f, words in function.items():
        for word, c in words.items():
            for n in range(0 if end else len(word), len(word) + 1):
                if not (local := _term(f, word[:n], end, top)):
                    break  # a longer outer part vanishes at least as fast
                for scale, factor in local.items():
                    add_to(found[scale], word[n:], c if factor == 1 else c * factor)
    return {scale: words for scale, words in sorted(found.items()) if words}


def _lowest(f: Fraction, end: int) -> int:
    return 2 * (f.degree * (end == 0) - f.poles[end]) - f.twist[end]


@lru_cache(maxsize=1 << 14)
def _term(f: Fraction, word: Word, end: int, top: int) -> Local:
    """f times the iterated integral of a word from the end point."""
    depth = top - _lowest(f, end)
    result: dict[Scale, fmpq] = {}
    if depth >= 0:
        for (p, n), c in _iterated(word, end, depth).items():
            for k, d in enumerate(_taylor(f, end, depth // 2 + 1)[: (depth - p) // 2 + 1]):
                add_to(result, (top - depth + p + 2 * k, n), c * d)
    return result


@lru_cache(maxsize=1 << 14)
def _iterated(word: Word, end: int, top: int) -> Local:
    if not word:
        return {(0, 0): fmpq(1)}
    slope: dict[Scale, fmpq] = {}
    for f, sign in FORMS[word[0]].items():
        for (p, n), c in _term(f, word[1:], end, top - 2).items():
            add_to(slope, (p + 2, n), c * (-sign if end else sign))
    return scale_primitive(slope, 2)


@lru_cache(maxsize=4096)
def _taylor(f: Fraction, end: int, count: int) -> list[fmpq]:
    """The first Taylor coefficients in u of f without its power of u."""
    exponents = [fmpq(-n) for n in f.poles]
    exponents[0] += f.degree - fmpq(f.twist[0], 2)
    exponents[1] -= fmpq(f.twist[1], 2)
    series = fmpq_poly([1])
    for place, (divisor, exponent) in enumerate(zip(DIVISORS, exponents)):
        if exponent and place != end:
            base = divisor(DIVISORS[end]).coeffs()
            power = [base[0] ** int(exponent.floor())]  # a root is only taken of 1
            for n in range(1, count):
                steps = (((exponent + 1) * k - n) * b * power[n - k] for k, b in enumerate(base) if 0 < k <= n)
                power.append(sum(steps, fmpq(0)) / (n * base[0]))
            series = (series * fmpq_poly(power)).truncate(count)
    return series.coeffs()
