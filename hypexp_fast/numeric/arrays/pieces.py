"""The functions of one argument on arrays: series rounded to floating point, built for the regions that are hit.

One series about the centre of each chart has the powers and logarithms split off, and so serves at every distance
from a singular point. Where its terms cancel even in long doubles, as they do for large parameters, a Taylor series
about a point of a grid takes over.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache

import numpy as np

from hypexp_fast.base import tree
from hypexp_fast.hpl.arguments import Argument
from hypexp_fast.numeric.arrays.floats import (
    Array,
    Estimate,
    Floats,
    Real,
    distinct_rows,
    extended,
    in_noise,
    midpoints,
    narrowed,
    real_if_possible,
    roundoff,
)
from hypexp_fast.numeric.arrays.series import RADIUS, Local, Row, about_centre, about_point, working_bits
from hypexp_fast.numeric.arrays.variables import coordinate
from hypexp_fast.numeric.charts import CODES, Chart, residues

_LEVELS = 5
_RINGS, _RINGS_PER_OCTAVE = 256, 4  # bounds are tabulated at these radii
_BLOCK = 1024  # points in one matrix product: its powers stay in the cache, and BLAS does not start threads
_GRID_BITS, _GRID_RADIUS = 5, 0.047  # of the centres of Taylor series, and the largest relative distance from one
_TOO_ROUGH = 2e-14


class Piece:
    """Series for all rows, with tables that bound their sums."""

    def __init__(self, series: Sequence[Local], radius: float) -> None:
        self.radius, self.valuations = radius, [local.valuation for local in series]
        self.places = [(n, k) for n, local in enumerate(series) for k in reversed(range(len(local.lines)))]
        self.unknown = [n for n, local in enumerate(series) if not local.lines]
        length = max((len(local.lines[0]) for local in series if local.lines), default=1)
        coefficients = np.zeros((len(self.places), length), np.clongdouble)
        slack = np.zeros(coefficients.shape, np.longdouble)  # radii, and the last terms for the tail
        for i, (n, k) in enumerate(self.places):
            line = series[n].lines[k]
            end = len(line)
            coefficients[i, :end], slack[i, :end] = midpoints(line), extended([c.rad() for c in line])
            slack[i, :end][-4:] += 4 * abs(coefficients[i, :end][-4:])
        sizes, exponents = abs(coefficients), np.arange(length)
        radii = radius * np.exp2(-np.arange(_RINGS, dtype=np.longdouble) / _RINGS_PER_OCTAVE)
        powers = np.cumprod(np.vstack([np.ones_like(radii), np.tile(radii, (length - 1, 1))]), axis=0)
        slopes = np.array([abs(exponents + self.valuations[n]) + k for n, k in self.places]).reshape(sizes.shape)
        majorant, derivative, doubt = sizes @ powers, (sizes * slopes) @ powers, slack @ powers
        scale = np.zeros((len(series), _RINGS), np.longdouble)
        np.maximum.at(scale, [n for n, _ in self.places], majorant)
        scale = scale[[n for n, _ in self.places]]
        self.is_sharp = not self.unknown and bool((doubt[:, 0] <= 2.0**-68 * scale[:, 0]).all())
        self.tables: dict[Real, tuple[Array, Array, Array, Array]] = {}
        for real in np.float64, np.longdouble:
            unit = roundoff(real)
            # the number of terms that matter on every eighth ring, and so on those inside it
            counts = [
                1
                + np.flatnonzero((sizes * powers[:, ring] > unit / 16 * majorant[:, [ring]]).any(axis=0)).max(initial=0)
                for ring in range(0, 32, 2)
            ]
            fixed = unit * (2 * majorant + derivative / 2) + doubt
            rounded = narrowed(real_if_possible(coefficients), real)
            self.tables[real] = rounded, np.array(counts), fixed.astype(real), derivative.astype(real)

    def __call__(self, u: Array, drift: Array, side: Array, real: Real) -> Estimate:
        """The rows at u, whose relative error is `drift`. `side` is the sign of the angle of u."""
        coefficients, counts, fixed, derivative = self.tables[real]
        size = abs(u)
        ring = np.fmin(np.fmax(_RINGS_PER_OCTAVE * np.log2(self.radius / size.astype(float)), 0), _RINGS - 1).astype(
            int
        )
        lines = _polynomials(coefficients[:, : counts[min(ring.min() // 2, len(counts) - 1)]], u)
        bounds = fixed.take(ring, axis=1) + derivative.take(ring, axis=1) * drift
        values, errors = (
            [np.zeros(len(u), real)] * len(self.valuations),
            [np.full(len(u), np.inf)] * len(self.valuations),
        )
        logarithm = _logarithm(u, size, side) if any(k for _, k in self.places) else u
        stretch, previous = abs(logarithm), None
        for (n, _), line, bound in zip(self.places, lines, bounds):
            values[n] = values[n] * logarithm + line if n == previous else line
            errors[n] = errors[n] * stretch + bound if n == previous else bound
            previous = n
        factors = {m: u**m for m in set(self.valuations) if m}
        for n, m in enumerate(self.valuations):
            if m:
                values[n], errors[n] = (
                    values[n] * factors[m],
                    errors[n] * (abs(factors[m]) + 2**60 * np.finfo(real).tiny),
                )
        return Estimate(np.array(values), np.array(errors))


def _polynomials(coefficients: Array, u: Array) -> Array:
    count = coefficients.shape[1]
    values = np.empty((len(coefficients), len(u)), np.result_type(coefficients, u))
    buffer = np.ones((count, min(len(u), _BLOCK)), u.dtype)
    for start in range(0, len(u), _BLOCK):
        step = u[start : start + _BLOCK]
        powers, known = buffer[:, : len(step)], 1
        while known < count:
            np.multiply(powers[: min(known, count - known)], step, out=powers[known : 2 * known])
            step, known = step * step, 2 * known
        values[:, start : start + _BLOCK] = coefficients @ powers
    return values


def _logarithm(u: Array, size: Array, side: Array) -> Array:
    if not np.iscomplexobj(u) and (u > 0).all():
        return np.log(size)  # type: ignore[no-any-return]
    return np.log(size) + 1j * (side * abs(np.angle(u)))


def _groups(labels: Array) -> Iterator[tuple[int, Array]]:
    """Each label that occurs, with its places."""
    order = np.argsort(labels, kind="stable")
    for places in np.split(order, np.flatnonzero(np.diff(labels[order])) + 1):
        yield int(labels[places[0]]), places


class Functions:
    """The rows of one argument."""

    def __init__(self, argument: Argument, rows: Sequence[Row]) -> None:
        self.argument, self.rows = argument, rows
        self.letters = {CODES[letter] for row in rows for word, _ in row.numerators for letter in word}
        self._coordinate = lru_cache(maxsize=9)(lambda chart: coordinate(argument, chart))
        self._series = lru_cache(maxsize=8)(lambda chart, turn, level: about_centre(rows, chart, turn, level))
        self._central = lru_cache(maxsize=13)(self._build_central)
        self._taylor = lru_cache(maxsize=max(4096 // len(rows), 16))(self._build_taylor)

    def __call__(self, floats: Floats, refine: bool) -> Estimate:
        """Arrays of shape (rows, points)."""
        t = floats(self._coordinate(Chart())).value
        size = abs(t)
        root = np.where(abs(t.real) >= abs(t.imag), 2 * (t.real < 0), 1 + 2 * (t.imag < 0))
        labels = np.where(size > 0.52, root + np.where(size < 1.93, 4, 8), 0).astype(np.uint8)
        parts = []
        for label, places in _groups(labels):
            chart = Chart(*divmod(label, 4))
            if chart.steps:
                there = floats.taking(places)
                u, error = there(self._coordinate(chart))
            else:
                there = floats
                u, error = (np.broadcast_to(part, t.shape)[places] for part in floats(self._coordinate(chart)))
            u = real_if_possible(u)
            side = self._side(chart, Estimate(u, error), there)
            drift = np.where((abs(u) <= RADIUS) & (side == side), error / abs(u), np.inf)
            for below, some in _groups((side < 0) & (chart.steps == 2)):
                key = chart, 1 if below else -1
                parts.append((places[some], self._in_chart(key, u[some], drift[some], side[some], floats.real, refine)))
        values = np.empty((len(self.rows), len(t)), np.result_type(*[part.value for _, part in parts]))
        errors = np.empty(values.shape, floats.real)
        for places, part in parts:
            for n in range(len(self.rows)):
                values[n, places], errors[n, places] = part.value[n], part.error[n]
        return Estimate(values, errors)

    def _side(self, chart: Chart, u: Estimate, floats: Floats) -> Array:
        """The sign of the angle of u, which says on which side the path passes the chart's root; nan if not clear."""
        side = np.where(u.value.imag < 0, -1.0, 1.0)
        if not chart.steps or self.letters.isdisjoint(residues(Chart(1, chart.root))):
            return side
        beyond = (u.value.real < 0) | (chart.steps == 2)
        on_cut, argument = beyond & (u.value.imag == 0), self.argument
        side[beyond & in_noise(u)] = np.nan
        if not on_cut.any():
            return side
        if argument.roots:
            side[on_cut] = floats.side(1 - argument.x.factored_tree, on_cut) * (argument.alphabet.turn or np.nan)
        elif chart.root % 2:
            side[on_cut] = np.nan if floats.sides else 2 - chart.root
        else:
            side[on_cut] = floats.side(1 + tree.mul(chart.root - 1, argument.tree), on_cut)
        return side

    def _in_chart(
        self, key: tuple[Chart, int], u: Array, drift: Array, side: Array, real: Real, refine: bool
    ) -> Estimate:
        values, errors = self._central(*key)(u, drift, side, real)
        if not refine:
            return Estimate(values, errors)
        rough = np.flatnonzero(~(errors <= _TOO_ROUGH * abs(values)).all(axis=0) & (drift < _TOO_ROUGH))
        rough = rough[abs(u[rough]) > 1e-300]
        if not len(rough):
            return Estimate(values, errors)
        spacing = np.ldexp(1.0, np.frexp(abs(u[rough]))[1] - _GRID_BITS)
        centres = np.round((u[rough] / spacing).astype(complex)) * spacing
        cells, labels = distinct_rows([centres, side[rough]])
        values = values.astype(np.result_type(real, np.complex64))
        for label, some in _groups(labels):
            centre, places = real_if_possible(cells[label, 0]), rough[some]
            h = (u[places] - centre) / centre
            h[h == 0] = 2.0**-80  # so that its relative error has a meaning
            piece = self._taylor(*key, complex(centre), int(cells[label, 1].real))
            values[:, places], errors[:, places] = piece(h, drift[places] / abs(h) + roundoff(real), side[places], real)
        return Estimate(values, errors)

    def _build_central(self, chart: Chart, turn: int) -> Piece:
        return _sharpest(lambda level: Piece(self._series(chart, turn, level), RADIUS))

    def _build_taylor(self, chart: Chart, turn: int, centre: complex, side: int) -> Piece:
        count = 22 + max(row.degree for row in self.rows) // 5

        def build(level: int) -> Piece:
            bits, series = working_bits(self.rows, level), self._series(chart, turn, level)
            return Piece([about_point(s, centre, side, count + 4 * level, bits) for s in series], _GRID_RADIUS)

        return _sharpest(build)


def _sharpest(build: Callable[[int], Piece]) -> Piece:
    """The piece of the first level that is good enough. One that is not says so in its bounds."""
    for level in range(_LEVELS):
        if (piece := build(level)).is_sharp:
            break
    return piece
