"""Series of whole functions, words and rational factors together, formed in balls so that their terms cancel."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from itertools import accumulate, repeat
from math import ceil, comb, log
from operator import mul
from typing import Any, NamedTuple

from flint import acb, acb_mat, acb_poly, acb_series, arb, ctx, fmpq_poly, fmpq_series

from hypexp_fast.base.precision import precision
from hypexp_fast.base.tree import Node
from hypexp_fast.hpl.words import Word
from hypexp_fast.numeric.charts import ROOTS, Chart, Recurrence, residues
from hypexp_fast.numeric.values import ball
from hypexp_fast.numeric.words import chart_constant, encode, sided_log

RADIUS = 0.53  # of the disc in each chart that a series must serve
LEVELS = 5  # of precision


class Row(NamedTuple):
    """The sum of constant * numerator(t) * H(word; t) / denominator(t). The poles are centres of charts."""

    numerators: Mapping[tuple[Word, Node], fmpq_poly]
    denominator: fmpq_poly

    @property
    def degree(self) -> int:
        return max(poly.degree() for poly in (self.denominator, *self.numerators.values()))


class Local(NamedTuple):
    """u^valuation * sum of lines[k][n] * u^n * log(u)^k. The lines have one length; none at all means not known."""

    valuation: int
    lines: list[list[acb]]


def _in_chart(poly: fmpq_poly, chart: Chart, degree: int) -> tuple[fmpq_poly, fmpq_poly]:
    """The real and imaginary part of poly(t), times the denominator of t(u) to the power `degree`."""
    if not chart.steps:
        return poly, fmpq_poly()
    turns = [ROOTS[chart.root * k % 4] for k in range(len(poly))]
    parts = []
    for units in [int(v.real) for v in turns], [int(v.imag) for v in turns]:
        part = fmpq_poly([c * unit for c, unit in zip(poly.coeffs(), units)])
        part = part(fmpq_poly([-1, 2])) if chart.steps == 1 else part  # (1-u)/(1+u) is 2/(1+u) - 1
        part = fmpq_poly([part[degree - k] for k in range(degree + 1)])
        parts.append(part(fmpq_poly([1, 1])) if chart.steps == 1 else part)
    return parts[0], parts[1]


def _balls(real: Sequence[Any], imaginary: Sequence[Any], length: int) -> acb_series:
    return acb_series(acb_poly(list(real)) + acb_poly(list(imaginary)) * acb(0, 1), prec=length)


class _Words:
    """Sums of words as series in one chart."""

    def __init__(self, words: frozenset[str], chart: Chart, turn: int, bits: int, length: int) -> None:
        self.bits, self.length, self.residues = bits, length, residues(chart)
        self.constant, self.recurrence = chart_constant(chart, turn, words, bits), Recurrence(chart, bits, length)
        self.held: dict[str, acb_series] = {"": acb_series([1], prec=length)}

    def regular(self, word: str) -> acb_series:
        if len(self.held) > self.recurrence.room:
            self.held = {"": self.held[""]}
            self.recurrence.held.clear()
        if word not in self.held:
            first, margin = sum(letter not in self.residues for letter in word), arb(0, 8 ** len(word))
            parts = ([0] * first + [margin + c for c in part[first:]] for part in self.recurrence.series(word))
            self.held[word] = _balls(next(parts), next(parts), self.length) * acb(arb((1, -self.bits)))
        return self.held[word]

    def sum(self, weights: Mapping[str, acb]) -> dict[int, acb_series]:
        """{k: the factor of log(u)^k} in P(u) exp(R log u) Z."""
        gathered: dict[tuple[int, str], acb] = {}
        for word, weight in weights.items():
            for start in range(len(word) + 1):
                factor = weight
                for end in range(start, len(word) + 1):
                    if (rest := self.constant.get(word[end:])) is not None:
                        key = end - start, word[:start]
                        gathered[key] = gathered.get(key, 0) + factor * rest
                    if word[end : end + 1] not in self.residues:
                        break
                    factor = factor * acb(self.residues[word[end]]) / (end - start + 1)
        lines: dict[int, acb_series] = {}
        for (k, prefix), weight in gathered.items():
            lines[k] = self.regular(prefix) * weight + lines.get(k, 0)
        return lines


def working_bits(rows: Sequence[Row], level: int) -> int:
    height = max(poly.numer().height_bits() for row in rows for poly in row.numerators.values())
    return (160 << level) + height + 4 * max(len(word) for row in rows for word, _ in row.numerators)


def about_centre(rows: Sequence[Row], chart: Chart, turn: int, level: int) -> list[Local]:
    """The rows' series about u = 0. Each level doubles the precision and the length."""
    bits, length = working_bits(rows, level), (104 << level) + max(row.degree for row in rows)
    with precision(bits, length):
        words = _Words(frozenset(encode(word) for row in rows for word, _ in row.numerators), chart, turn, bits, length)
        constant = cache(ball)
        found = []
        for row in rows:
            alike: dict[str, tuple[fmpq_poly, dict[str, acb]]] = {}  # words with proportional numerators add first
            for (word, node), poly in row.numerators.items():
                lead = poly.leading_coefficient()
                weights = alike.setdefault(str(poly / lead), (poly / lead, {}))[1]
                weights[encode(word)] = weights.get(encode(word), 0) + constant(node) * lead
            lines: dict[int, acb_series] = {}
            degree = row.degree
            for poly, weights in alike.values():
                real, imaginary = _in_chart(poly, chart, degree)
                factor = _balls(real.coeffs(), imaginary.coeffs(), length)
                for k, line in words.sum(weights).items():
                    lines[k] = line * factor + lines.get(k, 0)
            pole, inverse = _inverse(*_in_chart(row.denominator, chart, degree), length)
            padded = [[*(lines.get(k, 0) * inverse).coeffs(), *[acb(0)] * length] for k in range(max(lines) + 1)]
            found.append(_without_zeros(-pole, [line[:length] for line in padded]))
        return found


def _inverse(real: fmpq_poly, imaginary: fmpq_poly, length: int) -> tuple[int, acb_series]:
    """(m, u^m / polynomial). It is inverted exactly, because the radii of balls would grow with every term."""
    m = next(n for n in range(length) if real[n] or imaginary[n])
    a, b = (fmpq_series(part.coeffs()[m:], prec=length) for part in (real, imaginary))
    scale = 1 / (a * a + b * b)
    return m, _balls((a * scale).coeffs(), (-b * scale).coeffs(), length)


def _without_zeros(valuation: int, lines: list[list[acb]]) -> Local:
    """Drop the leading terms that have cancelled: they hold 0, and are negligible beside the first that does not."""
    columns = list(zip(*lines))
    first = next((n for n, column in enumerate(columns) if not all(c.contains(0) for c in column)), None)
    if first is None:
        return Local(0, [])
    negligible = max(c.abs_lower() for c in columns[first]) * arb((1, -90))
    if not all(c.rad() < negligible for column in columns[: first + 1] for c in column):
        return Local(0, [])
    return Local(valuation + first, [line[first:] for line in lines])


@lru_cache(maxsize=64)
def _binomials(length: int, count: int) -> acb_mat:
    return acb_mat([[comb(n, j) for j in range(count)] for n in range(length)])


def about_point(local: Local, centre: acb, side: int, radius: float) -> Local:
    """The Taylor series in h at u = centre * (1 + h), at the precision and length in force.

    `side` is that of a centre on the negative axis. The terms that `local` lacks widen the constant term, by as much
    as they can add for |h| <= radius and |u| <= RADIUS.
    """
    if not local.lines:
        return local
    count, outer = ctx.cap, min(float(abs(centre)) * (1 + radius), RADIUS)
    length = min(len(local.lines[0]), 8 * ceil(len(local.lines[0]) * log(RADIUS) / log(outer) / 8) + 24)
    with precision(ctx.prec + length // 2):  # each product of complex balls loses up to half a bit
        powers = list(accumulate(repeat(centre, length - 1), mul, initial=acb(1)))
    shifted = acb_mat([list(map(mul, line, powers)) for line in local.lines]) * _binomials(length, count)
    step = acb_series([1, 1], prec=count).log()
    logarithm, total = step + sided_log(centre, side), acb_series([], prec=count)
    for line, taylor in zip(reversed(local.lines), reversed(shifted.tolist())):
        tail = arb(0, (16 * sum((abs(line[n]) * arb(outer) ** n for n in range(length)[-4:]), arb(0))).upper())
        total = total * logarithm + acb_series(taylor, prec=count) + acb(tail, tail)
    total *= (step * local.valuation).exp() * centre**local.valuation
    return Local(0, [[total[j] for j in range(count)]])
