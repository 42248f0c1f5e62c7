"""The derivative of a letter at any argument."""

from __future__ import annotations

from hypexp_fast.base.coefficient import Coefficient, total
from hypexp_fast.base.exact import differentiate, exact, kernel
from hypexp_fast.hpl.alphabets import letters_as_forms
from hypexp_fast.hpl.arguments import Argument


def pulled_kernel(letter: str, t: Coefficient, name: str) -> Coefficient:
    """f_letter(t) dt/ds, where s is the symbol `name`."""
    return exact(kernel(letter, t.tree)) * differentiate(t, name)


def letter_slope(argument: Argument, letter: str, name: str) -> Coefficient:
    """The derivative of H(letter; t) by a symbol, in the argument's own roots."""
    if argument.roots is None:
        return pulled_kernel(letter, argument.t, name)
    x, (r, q) = argument.x, argument.roots
    divisors = {"z": x, "o": 1 - x, "s": r * (1 - x), "l": x * q, "a": r * q}
    forms = letters_as_forms(argument.alphabet.name)[letter]
    return total(c / divisors[form] for form, c in forms.items()) * differentiate(x, name)
