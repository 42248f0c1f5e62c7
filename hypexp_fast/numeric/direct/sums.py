"""The defining series sum t_n x^n, with t_(n+1)/t_n = prod(a + n) / ((n + 1) prod(b + n)): finite, in a disc, and at 1.

Parameters are power series of one length. Where b + n vanishes at eps = 0, its leading zeros must be exact.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import log, prod

from flint import acb, acb_series, arb, ctx

from hypexp_fast.base.limits import Limits
from hypexp_fast.numeric.direct.laurent import Laurent, TooWideError, from_roots, small_radius

Parameters = Sequence[Laurent]


def partial_sum(upper: Parameters, lower: Parameters, x: Laurent, count: int) -> tuple[Laurent, Laurent]:
    """(the sum of the terms 0 to count, the last of them)."""
    total = term = Laurent.of([1], x.series.prec)
    for n in range(count):
        ratio = x * (acb(1) / (n + 1))
        for a in upper:
            ratio *= a + n
        for b in lower:
            ratio /= b + n
        term *= ratio
        total += term
    return total, term


def in_disc(upper: Parameters, lower: Parameters, x: Laurent, limits: Limits) -> Laurent:
    """The convergent sum. We step over the poles; Arb sums the rest and bounds its tail by a geometric series."""
    skip = max([0, *[1 - n for b in lower if (n := b.whole) is not None]])
    total, term = partial_sum(upper, lower, x, skip)
    above, below = [(a + skip).series for a in upper], [(b + skip).series for b in lower]
    if skip:
        above.append(acb_series([1], prec=x.end))
        below.append(acb_series([skip + 1], prec=x.end))
    count = _count([complex(a[0]) for a in above], [1, *[complex(b[0]) for b in below]], x, limits)
    rest = Laurent(acb_series.hypgeom(above, below, x.series, n=count))
    return total + term * (rest - 1) if skip else rest


def _count(above: list[complex], below: list[complex], x: Laurent, limits: Limits) -> int:
    """How many terms are worth adding. This is an estimate, on which only the width of the result depends.

    The coefficient of eps^k may first occur in term k, so sizes are measured from there. The count also brings
    the ratio in Arb's tail bound below 1.
    """
    if not x[0].is_finite():
        raise TooWideError
    log_x = -float(ctx.prec) if x[0].is_zero() else float(x[0].abs_upper().log())
    spread, margin = max(map(abs, below)), max(-0.2, log_x / 2) if len(above) == len(below) else -0.2
    bits = ctx.prec + _cancellation(x[0], len(below) - len(above))
    n, size, start = 0, 0.0, None
    while True:
        if start is None and n >= x.end:
            start = size
        if start is not None and size < start - (ctx.prec + x.end) * log(2) and n > spread + 1:
            excess = sum(log(1 + (abs(a) + spread) / (n - spread)) for a in above)
            if log_x + excess - (len(below) - len(above)) * log(n - spread) < margin:
                return n
        limits.check("terms", n * x.end * (1 + bits / 1000), "the predicted work for a hypergeometric series")
        ratio = prod(max(abs(a + n), 1) / max(abs(b + n), 1) for a, b in zip(above, below))
        step = 1 + n // 32
        size += step * (log_x + log(ratio) - sum(log(max(abs(b + n), 1)) for b in below[len(above) :]))
        n += step


def _cancellation(x: acb, gap: int) -> float:
    """The bits that an entire series will lose, so that hopeless work is refused before the precision has risen.

    With y = x^(1/gap) its terms reach exp(gap |y|), and its sum only exp(gap Re y), or a power of x.
    """
    if not gap or not x.abs_lower() > 1:
        return 0
    y = x.mid().root(gap)
    return min(float(gap * (abs(y) - y.real.max(arb(0)))) / log(2), 1e200)


def at_one(upper: Parameters, lower: Parameters, excess: Laurent) -> Laurent:
    """The sum at x = 1 for P = len(upper) = len(lower) + 1, continued analytically in excess = sum(b) - sum(a).

    Let A(n) = prod(n + a) and B(n) = n prod(n + b - 1), so that t_(n+1) B(n+1) = t_n A(n). The polynomial
    W_k = (n + k) B - n A has degree P and the leading coefficient excess + k - (P - 1), and it telescopes:

        sum over n >= N of t_n W_k(n) / (n)_(k+1)  =  t_N B(N) / (N)_k.

    Write the tail as the sum of t_n r(n) / (n)_k with r of degree below P. Going from k to k + 1 multiplies r by
    n + k, and a multiple of W_k brings its degree down again. What is left falls like 1/binomial(N + k, k).

    Its terms have ratios of at most exp(c/(n - beta)) n/(n + k), where beta bounds the norms of 1 and each b, and
    c = P + the sum of the norms of a - b, with 1 as the last b. If c (N + k)/(N - beta) <= k - 2, all ratios are at
    most n/(n + 2), and the sum is at most N + 1 times the first term.
    """
    size, one, radius = len(upper), Laurent.of([1], excess.end), small_radius([*upper, *lower])
    beta = max(b.norm(radius) for b in [*lower, one])
    c = sum(((a - b).norm(radius) for a, b in zip(upper, [*lower, one])), arb(size))
    count = int(float(2 * beta + 4 * c)) + ctx.prec
    total, term = partial_sum(upper, lower, one, count)
    goal = total.norm(radius) * arb(2) ** -ctx.prec

    above, below = from_roots(upper, one), from_roots([one * 0, *[b - 1 for b in lower]], one)
    difference = [one * 0, *[b - a for a, b in zip(above, below)]]  # n (B - A)
    rest = from_roots([one * j for j in range(size - 1)], one)
    k, weight, tail = size - 1, 1 / acb(count).rising(size - 1), one * 0
    last = term.norm(radius)
    while True:
        if k % 4 == 0 and c * (count + k) / (count - beta) < k - 2:
            first = sum((r.norm(radius) * count**j for j, r in enumerate(rest)), arb(0)) * abs(weight) * last
            if first * (count + 1) < goal or k > 2 * count:
                break
        multiple = rest[-1] / (excess + (k - size + 1))
        tail += multiple * weight
        raised = [rest[0] * k, *[r * k + s for r, s in zip(rest[1:], rest)]]
        rest = [r - multiple * (b * k + d) for r, b, d in zip(raised, below, difference)]
        weight /= count + k
        k += 1
    for b in lower:
        tail *= b + (count - 1)
    return (total + term * (tail * count - 1)).widened(first * (count + 1), radius)
