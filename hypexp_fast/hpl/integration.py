"""Primitives of words times algebraic functions, in one variable x.

Here a word is an iterated integral in x over the *forms*

    0: 1/x    1: 1/(1-x)    -1: 1/(1+x)    i+: 2/(1+x^2)    i-: 2x/(1+x^2)
    s: 1/(sqrt(x) (1-x))    a: 1/(sqrt(x) sqrt(1-x))    k: 1/(x sqrt(1-x)) - 1/x

which span the letters of every alphabet at x. Only 0 is not integrable at x = 0, so a word that ends in zeros holds
powers of log(x) and of no other logarithm. Coefficients are any constants that add and multiply by rationals.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

from flint import fmpq

from hypexp_fast.base.errors import UnsupportedError
from hypexp_fast.hpl.partial_fractions import Fraction, Fractions, hermite, product
from hypexp_fast.hpl.words import Word, add_to

Sum = dict[Word, Any]
Integrand = dict[Fraction, Sum]  # the words that each basis function multiplies

MIXED = "its primitive needs both a square root and a pole at -1 or +-i, which no alphabet has"
UNIT = Fraction(0)
FORMS: Mapping[str, Mapping[Fraction, int]] = {
    "0": {Fraction(1): 1},
    "1": {Fraction(1, 0, 1): 1},
    "-1": {Fraction(1, 0, 2): 1},
    "i+": {Fraction(1, 0, 3): 2},
    "i-": {Fraction(1, 1, 3): 2},
    "s": {Fraction(1, 0, 1, (1, 0)): 1},
    "a": {Fraction(0, 0, 0, (1, 1)): 1},
    "k": {Fraction(1, 0, 0, (0, 1)): 1, Fraction(1): -1},
}
# The inverse of FORMS
AS_FORMS: Mapping[Fraction, Mapping[str, fmpq]] = {
    **{f: {form: fmpq(1, c)} for form, kernel in FORMS.items() if form != "k" for f, c in kernel.items()},
    Fraction(1, 0, 0, (0, 1)): {"k": fmpq(1), "0": fmpq(1)},
}


class OutsideAlphabet(UnsupportedError):
    """An integrand cannot be written in the forms of one variable. Another variable may still do."""


def accumulate(total: Sum, words: Mapping[Word, Any], factor: Any = 1, prefix: Word = ()) -> None:
    """total += factor * words, each with `prefix` put before it, in place."""
    plain = factor == 1
    for word, c in words.items():
        add_to(total, prefix + word, c if plain else c * factor)


def with_logarithms(parts: Sequence[Mapping[Word, Any]], logarithm: Mapping[str, Any]) -> Sum:
    """sum_n parts[n] * L^n / n! as words, where L is a sum of letters.

    By Horner's rule, so that all words share each product with L.

    >>> with_logarithms([{}, {("1",): 1}], {"0": 1})
    {('0', '1'): 1, ('1', '0'): 1}
    """
    total: Sum = dict(parts[-1])
    for n in range(len(parts) - 1, 0, -1):
        following: Sum = dict(parts[n - 1])
        for letter, factor in logarithm.items():
            scale = factor * fmpq(1, n)
            for word, c in total.items():
                value, run = c * scale, 1
                for place in range(len(word) + 1):
                    if word[place : place + 1] == (letter,):  # the next place gives the same word
                        run += 1
                    else:
                        add_to(following, (*word[:place], letter, *word[place:]), value if run == 1 else value * run)
                        run = 1
        total = following
    return total


@lru_cache(maxsize=4096)
def _by_parts(f: Fraction, form: str) -> Fractions:
    """-g * form, for the exact part g' of f."""
    result: dict[Fraction, fmpq] = {}
    for g, c in hermite(f)[0].items():
        for kernel, d in FORMS[form].items():
            for h, e in product(g, kernel).items():
                add_to(result, h, -c * d * e)
    return result


def primitive(integrand: Mapping[Fraction, Mapping[Word, Any]]) -> Integrand:
    """A primitive, by parts: if f = g' + form, then f H(b, w) integrates to g H(b, w) + H(form, b, w) - int g b H(w).

    Weights are taken from the top down, so each pair of function and word is met once.

    >>> primitive({UNIT: {("0",): 1}})[Fraction(0, 1)]  # x log(x) - x
    {('0',): 1, (): -1}
    """
    levels: defaultdict[int, Integrand] = defaultdict(lambda: defaultdict(dict))
    for f, words in integrand.items():
        for word, c in words.items():
            levels[len(word)][f][word] = c
    result: Integrand = defaultdict(dict)
    for weight in range(max(levels, default=-1), -1, -1):
        simple: Integrand = defaultdict(dict)
        for f, words in levels.pop(weight, {}).items():
            exact, rest = hermite(f)
            for g, c in rest.items():
                accumulate(simple[g], words, c)
            for g, c in exact.items():
                accumulate(result[g], words, c)
            if exact and weight:
                tails: defaultdict[str, Sum] = defaultdict(dict)
                for word, c in words.items():
                    tails[word[0]][word[1:]] = c
                for form, tail in tails.items():
                    for h, c in _by_parts(f, form).items():
                        accumulate(levels[weight - 1][h], tail, c)
        for g, words in simple.items():
            if words and g not in AS_FORMS:
                raise OutsideAlphabet(MIXED)
            for form, c in AS_FORMS.get(g, {}).items():
                accumulate(result[UNIT], words, c, (form,))
    return {f: words for f, words in result.items() if words}
