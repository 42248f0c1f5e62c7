"""Words over forms in x (see hpl/integration.py): to and from the alphabets, at x = 1, and under x -> 1-x."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cache, lru_cache
from math import factorial
from typing import Any

from flint import fmpq

from hypexp_fast.base import powers
from hypexp_fast.base.coefficient import ONE, Coefficient
from hypexp_fast.base.errors import UnsupportedError
from hypexp_fast.base.limits import Limits
from hypexp_fast.hpl import terms
from hypexp_fast.hpl.align import Images
from hypexp_fast.hpl.alphabets import ALPHABETS, FOURTH_ROOTS, INTEGER, Alphabet, X, Y, letters_as_forms, phase
from hypexp_fast.hpl.arguments import Argument, argument_at
from hypexp_fast.hpl.constants import reduce_words
from hypexp_fast.hpl.integration import Sum, accumulate
from hypexp_fast.hpl.maps import at_infinity, pull_back
from hypexp_fast.hpl.terms import Key, Terms, Words
from hypexp_fast.hpl.words import TO_INTEGER, TO_PM, Word, add_to, extract

# The five forms of hpl/alphabets.py in ours, and back
_OURS: Images = {"z": {"0": 1}, "o": {"1": 1}, "s": {"s": 1}, "a": {"a": 1}, "l": {"k": 1, "0": 1}}
_THEIRS: Images = {"0": {"z": 1}, "1": {"o": 1}, "s": {"s": 1}, "a": {"a": 1}, "k": {"l": 1, "z": -1}}
_REFLECTED: Images = {"0": {"1": -1}, "1": {"0": -1}, "s": {"k": -1, "0": -1}, "k": {"s": -1, "1": 1}, "a": {"a": -1}}
_ROOTED = {frozenset("s"): ALPHABETS["sqrt"], frozenset("a"): Y, frozenset("k"): ALPHABETS["omega"]}
# log(1-x), in units of log 2, where the logarithm that diverges in the alphabet's own variable is set to 0
_OFFSETS = {"sqrt": 1, "omega": -2}


def _composed(first: Images, second: Images) -> Images:
    images: dict[str, dict[str, Any]] = {}
    for letter, middle in first.items():
        images[letter] = {}
        for b, c in middle.items():
            for a, d in second[b].items():
                add_to(images[letter], a, c * d)
    return images


@cache
def as_forms(name: str) -> Images:
    """The letters of an alphabet at t(x) as forms. The plain alphabets all go by the name "x"."""
    return TO_INTEGER if name == "x" else _composed(letters_as_forms(name), _OURS)


@cache
def _as_letters(name: str) -> Images:
    if name not in ALPHABETS:
        return TO_PM if name == FOURTH_ROOTS.name else {}
    alphabet = ALPHABETS[name]
    letters = {form: {a: phase(alphabet, a) * c for a, c in image.items()} for form, image in alphabet.forms.items()}
    return _composed({form: image for form, image in _THEIRS.items() if image.keys() <= letters.keys()}, letters)


@cache
def _alphabet(forms: frozenset[str]) -> Alphabet:
    """The smallest alphabet with these forms."""
    forms -= {"0", "1"}
    if forms.isdisjoint("sak"):
        return X if not forms else INTEGER if forms == {"-1"} else FOURTH_ROOTS
    if not forms.issubset("sak"):
        raise UnsupportedError(
            "the result needs words that have both a square root and a pole at -1 or +-i, which no alphabet holds; "
            "change to a variable that makes the root rational, with subs"
        )
    return _ROOTED.get(forms, ALPHABETS["tau"])


def _by_alphabet(words: Words) -> Iterator[tuple[Alphabet, Sum]]:
    groups: dict[str, tuple[Alphabet, Sum]] = {}
    for word, c in words.items():
        alphabet = _alphabet(frozenset(word))
        groups.setdefault(alphabet.name, (alphabet, {}))[1][word] = c
    return iter(groups.values())


def _in_letters(words: Words, alphabet: Alphabet, limits: Limits) -> Words:
    return words if alphabet is X or alphabet is INTEGER else pull_back(words, _as_letters(alphabet.name), limits)


def logarithm(u: Coefficient, n: int) -> Terms:
    """log(u)^n / n!, as it is stored."""
    return {terms.key_of(Argument(X, 1 - u), ("1",) * n): -ONE if n % 2 else ONE}


def stored(words: Words, x: Coefficient, limits: Limits) -> Terms:
    """A sum of words over forms, each in its smallest alphabet at x. The arguments are not yet aligned."""
    parts = []
    for n, part in enumerate(extract(words, "0", leading=False)):
        for alphabet, group in _by_alphabet(part):
            placed = terms.in_argument(argument_at(alphabet, x), _in_letters(group, alphabet, limits))
            parts.append(terms.multiply(placed, logarithm(x, n)))
    return terms.add(parts)


def at_one(words: Words, limits: Limits) -> Terms:
    """The limit at x = 1 of a sum of words over forms, with log(1-x) set to 0.

    >>> at_one({("s",): ONE, ("a",): ONE}, Limits())  # 2 atanh(sqrt(x)) + 2 asin(sqrt(x))
    {(): pi + 2*log(2)}
    """
    parts = []
    for alphabet, group in _by_alphabet(extract(words, "0", leading=False)[0]):
        if alphabet.name in _OFFSETS:
            group = _moved(group, powers.log_number(fmpq(2)) * _OFFSETS[alphabet.name])
        letters = _in_letters(group, alphabet, limits)
        if alphabet is Y:
            parts.append(at_infinity(letters, limits))
            continue
        reduced = reduce_words(letters, ONE, limits)
        assert reduced is not None
        number, left = reduced
        parts.append(terms.constant(number))
        if any(a[0] == "i" for word in left for a in word):
            parts.append(terms.in_argument(Argument(FOURTH_ROOTS, ONE), pull_back(left, TO_PM, limits)))
        elif left:
            parts.append(terms.in_argument(Argument(INTEGER, ONE), pull_back(left, TO_INTEGER, limits)))
    return terms.add(parts)


def _moved(words: Words, offset: Coefficient) -> Sum:
    """The words as integrals up to a point near 1, from which log(1-x) has still to fall by `offset`."""
    result: Sum = dict(words)
    for word, c in words.items():
        for n, form in enumerate(word, 1):
            if form not in ("1", "s"):
                break
            add_to(result, word[n:], c * offset**n / factorial(n))
    return result


@lru_cache(maxsize=1 << 14)
def _value(word: Word, limits: Limits) -> Terms:
    return at_one({word: ONE}, limits)


def reflected(words: Words, limits: Limits) -> Mapping[Key, Words]:
    """Words over forms at 1-x, as {constant words that no table reduces, usually (): words over forms at x}.

    The path is cut at x = 0, so each word splits in all ways into an outer word at x and an inner one at 1.

    >>> reflected({("0", "1"): ONE}, Limits())
    {(): {(): 1/6*pi^2, ('1', '0'): 1}}
    """
    found: defaultdict[Key, Sum] = defaultdict(dict)
    for word, c in words.items():
        for n in range(len(word) + 1):
            for key, value in _value(word[n:], limits).items():
                accumulate(found[key], {word[:n]: c}, value)
    return {key: pull_back(part, _REFLECTED, limits) for key, part in found.items()}
