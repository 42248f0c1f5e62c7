"""The variable v of an integral, and the passage between coefficients in x and the functions of v that we integrate.

v is x itself or a fraction (a x + b)/(c x + d), such as -x, 1-x or s/(4 m^2). No branch is ever chosen here. A root
such as sqrt(x (x-1)) is written as sqrt(v) sqrt(1-v) times their quotient, which is constant between cuts and is
carried along as a constant.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from itertools import compress
from math import prod

from hypexp_fast.base import tree
from hypexp_fast.base.coefficient import ONE, Coefficient, atom, total
from hypexp_fast.base.exact import differentiate, exact
from hypexp_fast.base.limits import DEFAULT_LIMITS, Limits
from hypexp_fast.base.powers import Names
from hypexp_fast.base.rational_functions import divided_out, is_rational, moebius
from hypexp_fast.base.ring import Radical
from hypexp_fast.hpl.arguments import Argument, Roots, roots_of
from hypexp_fast.hpl.integration import AS_FORMS, UNIT, OutsideAlphabet
from hypexp_fast.hpl.kernels import letter_slope
from hypexp_fast.hpl.partial_fractions import DIVISORS, Fraction, monomial
from hypexp_fast.hpl.words import add_to


class Variable:
    """`value` is v(x). `settle` is applied to each constant that is written with x; `roots` are those of v and 1-v."""

    def __init__(
        self,
        name: str,
        value: Coefficient,
        settle: Callable[[Coefficient], Coefficient],
        limits: Limits,
        positive: Names = frozenset(),
        roots: Roots | None = None,
    ) -> None:
        self.name, self.value, self.settle, self.limits, self.positive = name, value, settle, limits, positive
        self._roots, self._symbol = roots, atom(tree.symbol(name))
        entries = moebius(value, name)
        assert entries is not None
        self.entries = entries
        self._divisors = [total(self._symbol**n * c for n, c in enumerate(d.coeffs())) for d in DIVISORS]
        self.jumps: set[int] = set()  # the values of v at which a constant that is written with x may change
        self._radicals: dict[Radical, tuple[Coefficient, tuple[int, ...]]] = {}

    @cached_property
    def roots(self) -> Roots:
        return self._roots or roots_of(self.value, self.positive)

    @cached_property
    def _step(self) -> Coefficient:
        """dx/dv."""
        return differentiate(self.value, self.name).inverse()

    def place_of(self, v: Coefficient) -> Coefficient:
        """The x at which the variable is v."""
        a, b, c, d = self.entries
        return (d * v - b) / (a - c * v)

    def rewritten(self, c: Coefficient) -> Coefficient:
        """A rational function of x as one of v, with the symbol x standing for v."""
        if self.value == self._symbol or self.name not in c.symbols:
            return c
        place = self.place_of(self._symbol).factored_tree
        return exact(tree.substitute(c.tree, {self.name: place}), self.limits, self.positive)

    def function(self, f: Fraction) -> Coefficient:
        """A basis function, in x."""
        return self._product((2 * f.degree - f.twist[0], -f.twist[1], 0, 0)) * self._product(
            tuple(-2 * n for n in f.poles)
        )

    def _product(self, halves: tuple[int, ...]) -> Coefficient:
        """The product of the divisors at v, each to half the given power."""
        v = self.value
        whole = prod((p ** (n // 2) for p, n in zip((v, 1 - v, 1 + v, 1 + v * v), halves) if n // 2), start=ONE)
        return prod((self.roots[place] for place in (0, 1) if halves[place] % 2), start=whole)

    def _factored(self, c: Coefficient, what: str) -> tuple[tuple[int, ...], Coefficient]:
        """(the power of each divisor, a constant) for a function of v that is their product."""
        if self.name not in c.symbols:
            return (0,) * len(DIVISORS), c
        exponents = []
        for divisor in self._divisors:
            n, c = divided_out(c, divisor)
            exponents.append(n)
        if self.name in c.symbols:
            factor = next(p for p, _ in c.factors()[1] if self.name in p.symbols)
            shown = exact(tree.substitute(factor.tree, {self.name: self.value.tree})).numerator
            line = moebius(shown, self.name)
            place = f"at {self.name} = {-line[1] / line[0]}" if line else f"where {shown} = 0"
            raise OutsideAlphabet(
                f"it has {what} {place}, outside the alphabet, whose points are {self.value} = 0, +-1 and +-i"
            )
        return tuple(exponents), c

    def _radical(self, root: Radical) -> tuple[Coefficient, tuple[int, ...]]:
        """(constant, halves) such that the root is the constant times `_product(halves)`."""
        if root not in self._radicals:
            radicand = Coefficient(root.below, root.num, root.den)
            if root.index == 2 and is_rational(radicand, self.name):
                halves = self._factored(self.rewritten(radicand), "a branch point")[0]
                if not halves[2] % 2 and not halves[3] % 2:
                    constant = atom(root) * self._product(tuple(-n for n in halves))
                    if self.name in constant.symbols:
                        self.jumps.update(compress((0, 1, -1), halves))
                    self._radicals[root] = self.settle(constant), halves
                    return self._radicals[root]
            raise OutsideAlphabet(
                f"it holds {root}, and the alphabet has only the square roots of {self.value} and {1 - self.value}"
            )
        return self._radicals[root]

    def fractions(self, c: Coefficient) -> dict[Fraction, Coefficient]:
        """A coefficient as constants times basis functions of v."""
        if self.name not in c.symbols:
            return {UNIT: c} if c else {}
        pieces = [(c, ONE, (0,) * len(DIVISORS))]
        for node in c.atoms:
            if self.name not in node.symbols or node.head == "symbol":
                continue
            if not isinstance(node, Radical):
                raise OutsideAlphabet(f"it holds {node}, which is neither a word nor an algebraic function")
            constant, halves = self._radical(node)
            pieces = [
                (part, outer * constant**n, tuple(a + n * b for a, b in zip(before, halves)))
                for whole, outer, before in pieces
                for n, part in whole.powers_of(node).items()
            ]
        result: dict[Fraction, Coefficient] = {}
        for part, constant, halves in pieces:
            part = self.rewritten(part)
            poles, divisor = self._factored(part.denominator, "a pole")
            powers = part.numerator.powers_of(tree.symbol(self.name))
            self.limits.check("shifts", max(*powers, sum(poles)), f"the degree of the integrand in {self.name}")
            constant = constant if divisor == 1 else constant / divisor
            poles = (*poles[:2], poles[2] - halves[2] // 2, poles[3] - halves[3] // 2)
            for n, value in powers.items():
                value = value.trimmed() * constant
                for f, number in monomial(2 * n + halves[0], halves[1], poles).items():
                    add_to(result, f, value if number == 1 else value * number)
        return result

    def density(self, c: Coefficient) -> dict[Fraction, Coefficient]:
        """c dx as basis functions times dv."""
        return self.fractions(c if self._step == 1 else c * self._step)

    def forms(self, slope: Coefficient) -> dict[str, Coefficient]:
        """slope dx as a sum of the forms of v."""
        found: dict[str, Coefficient] = {}
        for f, c in self.density(slope).items():
            if f not in AS_FORMS:
                raise OutsideAlphabet("it is no sum of the letters of one alphabet")
            for form, number in AS_FORMS[f].items():
                add_to(found, form, c * number)
        return {form: c.trimmed() for form, c in found.items()}

    def image(self, argument: Argument, letter: str) -> dict[str, Coefficient]:
        """A letter at any argument, as a sum of the forms of v."""
        try:
            return self.forms(letter_slope(argument, letter, self.name))
        except OutsideAlphabet as error:
            raise OutsideAlphabet(
                f"it holds the letter {letter} at the argument {argument.tree}, and {error}"
            ) from None


def as_letters(kernel: Coefficient, name: str) -> dict[str, Coefficient] | None:
    """A function of the symbol as a sum of the kernels 0, 1, -1, i+ and i-, or None if it is no such sum.

    >>> as_letters(exact(1 / tree.symbol("s") / (1 + tree.symbol("s"))), "s")
    {'0': 1, '-1': -1}
    """
    if not is_rational(kernel, name):
        return None
    try:
        return Variable(name, atom(tree.symbol(name)), lambda c: c, DEFAULT_LIMITS).forms(kernel)
    except OutsideAlphabet:
        return None
