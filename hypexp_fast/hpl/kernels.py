"""The kernel of a letter at t(s), as a sum of kernels of s."""

from __future__ import annotations

from hypexp_fast.base import tree
from hypexp_fast.base.coefficient import ZERO, Coefficient, atom
from hypexp_fast.base.exact import differentiate, exact, kernel


def pulled_kernel(letter: str, t: Coefficient, name: str) -> Coefficient:
    """f_letter(t) dt/ds, where s is the symbol `name`."""
    return exact(kernel(letter, t.tree)) * differentiate(t, name)


def as_letters(form: Coefficient, name: str) -> dict[str, Coefficient] | None:
    """A function of s as a sum of the kernels 0, 1, -1, i+ and i-, or None if it is no such sum.

    >>> as_letters(exact(1 / tree.symbol("s") / (1 + tree.symbol("s"))), "s")
    {'0': 1, '-1': -1}
    """
    symbol = tree.symbol(name)
    cleared = form * (atom(symbol) - atom(symbol) ** 5)
    if name in cleared.denominator.symbols:
        return None
    parts = cleared.powers_of(symbol)
    if any(n > 4 or name in c.symbols for n, c in parts.items()):
        return None
    c0, c1, c2, c3, c4 = (parts.get(n, ZERO) for n in range(5))
    even, odd = c0 + c2 + c4, c1 + c3
    image = {"0": 4 * c0, "1": odd + even, "-1": odd - even, "i+": c1 - c3, "i-": 2 * c2 - even}
    return {letter: (c / 4).trimmed() for letter, c in image.items() if c}
