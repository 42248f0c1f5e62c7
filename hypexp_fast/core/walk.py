"""The expansion of one polylogarithmic function: its row, dotted with the vector of every word."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from math import comb, prod

from flint import fmpq_mpoly

from hypexp_fast.base.coefficient import IMAGINARY, ONE, Coefficient, common_ring, fraction
from hypexp_fast.base.limits import Limits
from hypexp_fast.base.ring import Ring
from hypexp_fast.core.at_one import move_to_one
from hypexp_fast.core.reduction import Operator, steps
from hypexp_fast.core.row import Row, row_of
from hypexp_fast.hpl.alphabets import Alphabet
from hypexp_fast.hpl.arguments import Roots
from hypexp_fast.hpl.automaton import Automaton, Generated
from hypexp_fast.types.basis import System
from hypexp_fast.types.parameters import Function

_MANY_DIRECTIONS = 2000


def pole_order(function: Function, x: Coefficient) -> int:
    """The deepest pole that the function can have."""
    return function.poles + (x == 1 and function.gap == 0 and function.excess.finite <= 0)


def expand_function(
    function: Function, alphabet: Alphabet, x: Coefficient, roots: Roots | None, order: int, limits: Limits
) -> dict[int, Mapping[tuple[str, ...], Coefficient]]:
    """{power of eps: sum of words}. At x = 1 single words diverge, but their sum does not."""
    system = System(function)
    automaton = system.automaton(alphabet)
    shifts = steps(system)
    limits.check("shifts", shifts, "the sum of the shifts of a function's parameters")
    length = order + pole_order(function, x) - sum([not a.finite for a in function.upper]) + 1
    if length <= 0:
        return {0: {(): ONE}} if order >= 0 else {}
    _check_size(system, automaton, length, shifts, limits)
    operator = Operator(system, length)
    operator.reduce()
    if x == 1:
        move_to_one(operator)
    row = row_of(operator)
    entry = _entries(operator, row, automaton, alphabet, x, roots)
    rescale, orders = system.scale.inverse(), {}
    for n in range(length):
        table: dict[int, Mapping[int, Coefficient]] = {}
        for weight in range(n + max(system.distances) + 1):
            if found := {d: c for d in automaton.counts(weight) if (c := entry(n - weight, d))}:
                table[weight] = found
        words = Generated(automaton, table)
        orders[n + row.lowest] = words if rescale == 1 else words.scaled(rescale ** (n + row.lowest))
    if order >= 0:
        table = dict(orders[0].table) if 0 in orders else {}
        constant = table.pop(0)[0] + 1 if 0 in table else ONE
        orders[0] = Generated(automaton, {0: {0: constant}, **table} if constant else table)
    return dict(orders)


def _check_size(system: System, automaton: Automaton, length: int, shifts: int, limits: Limits) -> None:
    """Count the words before any is made, and estimate the polynomials."""
    symbols, reach = len(system.ring.atoms), max(system.distances)
    degree = max([1, *[int(s.total_degree()) for s in system.upper + system.lower if not isinstance(s, int)]])
    monomials = [comb(n * degree + symbols, symbols) for n in range(length + reach + 1)]
    row = sum(monomials[:length]) * len(system.distances) * (shifts + 1) * (1 + shifts // 50)
    limits.check("terms", row, "the predicted size of a function's rational coefficients")
    size, totals = 0, []
    for weight in range(length + reach):
        counts = automaton.counts(weight)
        totals.append(sum(counts.values()))
        for direction, count in counts.items():
            vector = automaton.directions[direction]
            size += count * max(length - weight + max([d for d, c in zip(system.distances, vector) if c]), 0)
        # So many directions mean exponential growth, and counting to the end would be slow.
        ahead = (
            (totals[-1] / totals[-3]) ** (max(length - weight, 0) / 2)
            if len(counts) > _MANY_DIRECTIONS / (1 + 20 * symbols) and weight > 3
            else 0
        )
        limits.check("terms", max(size, totals[-1] * ahead / 2), "the predicted number of terms")
    size = 0
    for weight in range(length + reach if symbols else 0):
        orders = range(max(weight - reach, 0), length)
        size += len(automaton.states(weight)) * sum([monomials[n] for n in orders]) * (shifts + 1)
        limits.check("terms", size / 50, "the predicted size of the polynomials in the slopes")


def _placed(operator: Operator, ring: Ring, x: Coefficient, degree: int) -> Callable[[fmpq_mpoly], fmpq_mpoly]:
    """The map from the operator's ring to `ring` that puts in x and multiplies by its denominator to `degree`."""
    atoms, context = operator.system.ring.atoms, operator.context
    if x.den is None and len(x.num) == 1 and x.num.total_degree() == 1 and x.num.leading_coefficient() == 1:
        places = {n + 3: ring.position[atom] for n, atom in enumerate(atoms)} | {1: ring.position[x.atoms[0]]}
        return lambda poly: poly.project_to_context(ring.context, places)  # type: ignore[arg-type]
    images = [x.denominator.num, x.num, ring.one, *map(ring.generator, atoms)]

    def place(poly: fmpq_mpoly) -> fmpq_mpoly:
        if x.den is not None:
            poly = context.from_dict({(degree - e[1], *e[1:]): c for e, c in poly.terms()})
        return poly.compose(*images, ctx=ring.context)

    return place


def _entries(
    operator: Operator, row: Row, automaton: Automaton, alphabet: Alphabet, x: Coefficient, roots: Roots | None
) -> Callable[[int, int], Coefficient | None]:
    """The coefficient of a direction, for each difference between the power of eps and the weight."""
    system, slopes = operator.system, operator.system.ring
    used = {j for entries in row.entries for j in entries}
    twists = dict.fromkeys({system.twists[j] for j in used}, ONE)
    for i, k in twists:
        if roots is not None and (i or k):
            twists[i, k] = roots[0] ** i * roots[1] ** k * (-IMAGINARY if alphabet.imaginary and i else ONE)
    ring = common_ring([x, Coefficient(slopes, slopes.one), *twists.values()])
    x = x.into(ring)
    degree = max([int(c.degrees()[1]) for entries in row.entries for c in entries.values()], default=0)
    place = _placed(operator, ring, x, degree)
    divisor = x**operator.m * (1 - x) ** operator.l * x.denominator**degree
    if row.poles:
        divisor *= fraction(ring, place(operator.context.constant(1) * prod(row.poles))) / x.denominator**degree
    inverse = divisor.inverse()
    twists = {twist: (c * inverse).into(ring) for twist, c in twists.items()}
    den = ring.one
    for c in twists.values():
        if c.den is not None:
            den *= c.den / c.den.gcd(den)
    factors = {twist: c.num * (den if c.den is None else den / c.den) for twist, c in twists.items()}
    numerators = {
        (n - system.distances[j], j): place(c) * factors[system.twists[j]]
        for n, entries in enumerate(row.entries)
        for j, c in entries.items()
    }
    known: dict[tuple[int, int], Coefficient | None] = {}
    vectors: dict[int, list[tuple[int, int | fmpq_mpoly]]] = {}

    def entry(offset: int, direction: int) -> Coefficient | None:
        if (offset, direction) not in known:
            if direction not in vectors:
                vector = automaton.directions[direction]
                vectors[direction] = [
                    (j, c if isinstance(c, int) else ring.take(c, slopes)) for j, c in enumerate(vector) if c
                ]
            parts = [numerators[offset, j] * c for j, c in vectors[direction] if (offset, j) in numerators]
            known[offset, direction] = (
                fraction(ring, sum(parts[1:], parts[0]), None if den.is_one() else den) if parts else None
            )
        return known[offset, direction]

    return entry
