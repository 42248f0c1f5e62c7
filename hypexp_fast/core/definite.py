"""Integrals of ordinary functions, order by order: the choice of a variable, and the end points."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import TypeVar

from hypexp_fast.base import tree
from hypexp_fast.base.coefficient import ONE, ZERO, Coefficient, atom
from hypexp_fast.base.errors import UndefinedError, UnsupportedError
from hypexp_fast.base.exact import exact
from hypexp_fast.base.limits import Limits
from hypexp_fast.base.ring import Radical
from hypexp_fast.core.in_terms_of import in_terms_of
from hypexp_fast.core.integrands import Chart, Function, has_roots
from hypexp_fast.core.series import Series, add, aligned
from hypexp_fast.core.substitution import substitute
from hypexp_fast.hpl import terms
from hypexp_fast.hpl.end_points import Scale
from hypexp_fast.hpl.integration import primitive
from hypexp_fast.hpl.terms import Terms
from hypexp_fast.hpl.variable import OutsideAlphabet, moebius
from hypexp_fast.numeric.point import Sides
from hypexp_fast.numeric.values import is_nonzero

T = TypeVar("T")
Bounds = tuple[Coefficient, Coefficient]
Functions = Mapping[int, Function]  # by the power of the regulator


def depends_on(series: Series, name: str) -> bool:
    return any(name in a.tree.symbols for a in series.arguments) or any(
        name in c.symbols for part in series.orders.values() for c in terms.coefficients_of(part)
    )


class Integrator:
    """Integrals over the symbol `name`."""

    def __init__(self, name: str, sides: Sides, limits: Limits) -> None:
        self.name, self.sides, self.limits, self.x = name, sides, limits, atom(tree.symbol(name))

    def at(self, series: Series, point: Coefficient) -> Series:
        if point == self.x or not depends_on(series, self.name):
            return series
        return substitute(series, {self.name: point.factored_tree}, self.sides, self.limits)

    def indefinite(self, series: Series) -> Series:
        chart, functions = self._primitive(series, None)
        return _written(chart, functions, series.order)

    def definite(self, series: Series, a: Coefficient, b: Coefficient) -> Series:
        if a == b:
            return Series({}, series.order)
        if a and b and (ratio := (a / b).rational) is not None and ratio < 0:
            return add([self.definite(series, a, ZERO), self.definite(series, ZERO, b)])
        return self._on_interval(series, (a, b), Integrator._between)

    def near(self, series: Series, end: int) -> dict[Scale, Series]:
        """The terms that do not vanish at x = 0 or 1, as seen from 0 < x < 1, by their scale (hpl/end_points.py)."""

        def local(self: Integrator, series: Series, bounds: Bounds) -> dict[Scale, Series]:
            for_ends = [self.x, 1 - self.x]
            chart, functions = self._read(series, bounds, [(v, True) for v in for_ends], density=False)
            return _near(chart, functions, end if chart.variable.value == self.x else 1 - end, series.order)

        return self._on_interval(series, (ZERO, ONE), local)

    def _on_interval(self, series: Series, bounds: Bounds, task: Callable[[Integrator, Series, Bounds], T]) -> T:
        """Do a task; if its words need it, after bringing them to the argument x or -x on the interval."""
        try:
            return task(self, series, bounds)
        except OutsideAlphabet as error:
            numbers = [number for end in bounds if (number := end.rational) is not None and abs(number) <= 1]
            if len(numbers) < 2:
                raise
            if sum(numbers) < 0:
                mirror = {self.name: -tree.symbol(self.name + "'")}
                series = substitute(series, mirror, self.sides, self.limits)
                self = Integrator(self.name + "'", self.sides.substituted(mirror), self.limits)
                bounds = -bounds[1], -bounds[0]
            try:
                return task(self, in_terms_of(series, self.name, self.sides, self.limits), bounds)
            except UnsupportedError:
                raise error from None

    def _variables(self, series: Series, bounds: Bounds | None) -> Iterator[tuple[Coefficient, bool]]:
        """(v, whether words may be moved to it) in the order of preference."""
        coefficients = (c for part in series.orders.values() for c in terms.coefficients_of(part))
        radicals = sorted({a for c in coefficients for a in c.atoms if isinstance(a, Radical)})
        values = [self.x, *(a.x for a in sorted(series.arguments)), -self.x]
        values += [v for r in radicals for u in [Coefficient(r.below, r.num, r.den)] for v in (u, 1 - u)]
        found = [v for v in dict.fromkeys(values) if moebius(v, self.name)]
        if bounds is None:
            yield from ((v, rebasing) for rebasing in (False, True) for v in found)
            return
        places = {v: ends for v in found if (ends := self._ends(v, bounds)) is not None}
        if not places:
            raise UnsupportedError(
                f"cannot integrate from {bounds[0]} to {bounds[1]}: bounds must be symbolic, or rational numbers "
                "from -1 to 1; integrate to a symbol and substitute it, if no singular point lies on the way"
            )
        negative = {v: any((end.rational or 0) < 0 for end in ends) for v, ends in places.items()}
        numeric = all(end.rational is not None for end in bounds)
        for v in sorted(places, key=lambda v: numeric and negative[v]):
            yield v, not negative[v]

    def _ends(self, v: Coefficient, bounds: Bounds) -> Bounds | None:
        """The bounds in v, unless the path between them is known to cross one of its singular points."""
        a, b, c, d = moebius(v, self.name) or ()
        if not all(c * end + d for end in bounds):
            return None
        first, second = ((a * end + b) / (c * end + d) for end in bounds)
        if any(not end.symbols and (end.rational is None or abs(end.rational) > 1) for end in (first, second)):
            return None
        if c and not (any(end.symbols for end in bounds) and (first.symbols or second.symbols)):
            return None
        return None if second and ((first / second).rational or 0) < 0 else (first, second)

    def _read(
        self, series: Series, bounds: Bounds | None, variables: list[tuple[Coefficient, bool]], *, density: bool
    ) -> tuple[Chart, Functions]:
        """The series in the first of the variables that can express it."""
        reasons = []
        for v, rebasing in variables:
            ends = self._ends(v, bounds) if bounds else None
            fixed = any(pair and not pair[0].symbols and not pair[1].symbols for pair in (bounds, ends))
            chart = self._chart(series, v, (bounds[0] + bounds[1]) / 2 if bounds and fixed else self.x, rebasing)
            try:
                return chart, {k: chart.read(part, density=density) for k, part in series.orders.items()}
            except OutsideAlphabet as error:
                reasons.append(error)
        raise OutsideAlphabet(
            f"the integrand is not a sum of words in {self.name} over one alphabet: {reasons[0]}; "
            f"change the variable with subs, or bring the words to the argument {self.name} with in_terms_of"
        )

    def _chart(self, series: Series, v: Coefficient, inside: Coefficient, rebasing: bool) -> Chart:
        """`inside` is a point of the path, where constants that are written with x get their values."""

        def settle(part: Terms) -> Terms:
            return self.at(Series({0: part}, 0), inside)[0]

        return Chart(self.name, v, series.arguments, settle, rebasing, self.sides, self.limits)

    def _primitive(self, series: Series, bounds: Bounds | None) -> tuple[Chart, Functions]:
        chart, functions = self._read(series, bounds, list(self._variables(series, bounds)), density=True)
        return chart, {k: {key: primitive(part) for key, part in f.items()} for k, f in functions.items()}

    def _between(self, series: Series, bounds: Bounds) -> Series:
        chart, functions = self._primitive(series, bounds)
        v, order = chart.variable.value, series.order
        ends = self._ends(v, bounds) or ()
        if any((end.rational or 0) < 0 for end in ends) and _has_moving_constants(functions, self.name):
            raise UnsupportedError(
                f"the roots or logarithms of the integrand may change their branch at {v} = 0, between {bounds[0]} "
                f"and {bounds[1]}; integrate from there to each bound separately"
            )
        limits, regular = [Series({}, order)], []
        for sign, point, end in zip((-1, 1), bounds, ends):
            if end == 1 and any(map(has_roots, functions.values())):
                self._check_root(chart, point)
            if end in (0, 1):
                local = _near(chart, functions, 1 if end else 0, order)
            elif end == -1 and _is_singular_at_minus_one(functions):
                written = _written(chart, functions, order)
                mirror = self._chart(written, -v, chart.variable.place_of(-ONE / 2), False)
                local = _near(mirror, {k: mirror.read(part) for k, part in written.orders.items()}, 1, order)
            else:
                regular.append((sign, point))
                continue
            limits.append(self._finite(local, point, order).scale(sign))
        if not regular:
            return add(limits)
        written = _written(chart, functions, order)
        # Constants that are written with x take the value that they have at the regular end.
        return add(self.at(add([written.scale(sign), *limits]), point) for sign, point in regular)

    def _check_root(self, chart: Chart, point: Coefficient) -> None:
        root = tree.substitute(chart.variable.roots[0].tree, {self.name: point.tree})
        if (value := exact(root, self.limits, self.sides.positive)) != 1:
            raise UnsupportedError(
                f"the value at {self.name} = {point} depends on the sign of {value}; declare its symbols with positive="
            )

    def _finite(self, local: Mapping[Scale, Series], point: Coefficient, order: int) -> Series:
        for (p, n), series in local.items():
            if (p, n) != (0, 0):
                distance = exact(tree.symbol(self.name) - point.tree)
                growth = tree.call("log", tree.call("abs", distance.tree)) ** n if n else tree.ONE
                growth *= tree.call("abs", distance.tree) ** (tree.HALF * p) if p else tree.ONE
                where = f"the end point {self.name} = {point}"
                if not any(map(is_surely_nonzero, series.orders.values())):
                    raise UnsupportedError(
                        f"cannot decide whether the integral converges at {where}: its divergent part holds constants "
                        "beyond the tables, and seems to vanish; ask for a lower order"
                    )
                raise UndefinedError(
                    f"the integral diverges at {where}, like {growth} at order {series.valuation} of the regulator; "
                    f"if the regulator makes it finite, expand with distributions={self.name!r} before integrating"
                )
        return local.get((0, 0), Series({}, order))


def is_surely_nonzero(part: Terms) -> bool:
    """Words at numbers beyond the tables are not independent, so a sum of them is tested numerically."""
    return all(a.tree.symbols for a in terms.arguments_of(part)) or is_nonzero(terms.terms_tree(part))


def _written(chart: Chart, functions: Functions, order: int) -> Series:
    return aligned(Series({k: chart.write(function) for k, function in functions.items()}, order))[0]


def _near(chart: Chart, functions: Functions, end: int, order: int) -> dict[Scale, Series]:
    found: dict[Scale, dict[int, Terms]] = {}
    for k, function in functions.items():
        for scale, value in chart.near(function, end).items():
            found.setdefault(scale, {})[k] = value
    return {scale: aligned(Series(found[scale], order))[0] for scale in sorted(found, key=lambda s: (s[0], -s[1]))}


def _is_singular_at_minus_one(functions: Functions) -> bool:
    return any(
        f.poles[2] or any("-1" in word for word in words)
        for function in functions.values()
        for integrand in function.values()
        for f, words in integrand.items()
    )


def _has_moving_constants(functions: Functions, name: str) -> bool:
    return any(
        any(name in argument.tree.symbols for argument, _ in key)
        or any(name in c.symbols for words in integrand.values() for c in words.values())
        for function in functions.values()
        for key, integrand in function.items()
    )
