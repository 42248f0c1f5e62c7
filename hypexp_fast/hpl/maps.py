"""Changes of variable in words.

A word at t = f(s) is an iterated integral from t = 0. It is brought to words at s in two steps.

1. `pull_back` writes its letters as letters of s. This gives an iterated integral from a point with f(start) = 0.
2. `rebase` cuts the path at s = 0. By Chen's formula a word splits in all ways into an outer part, which is a word at
   s, and an inner part, which is a constant: its integral from `start` to 0.

Constants are looked up only in the second step, so a sum that needs just the letters 0 and 1 of s gets multiple zeta
values, whatever its letters at t. Divergent pieces of a path are shuffle-regularised, with log s, log(1 -+ s) and
log(1/s) set to 0 at their singular points.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import lru_cache
from math import comb, factorial, prod

from flint import fmpq, fmpq_mpoly

from hypexp_fast.base import powers
from hypexp_fast.base.coefficient import IMAGINARY, ONE, PI, Coefficient, common_ring, fraction, rational
from hypexp_fast.base.limits import DEFAULT_LIMITS, Limits
from hypexp_fast.hpl import terms
from hypexp_fast.hpl.align import Images
from hypexp_fast.hpl.alphabets import INTEGER
from hypexp_fast.hpl.arguments import Argument
from hypexp_fast.hpl.constants import reduce_words
from hypexp_fast.hpl.terms import Key, Terms, Words
from hypexp_fast.hpl.words import TO_INTEGER, TO_PM, Word, add_to, map_letters

# {constant words that no table reduces, usually (): the words at s that they multiply, which may end in zeros}
Sums = dict[Key, Words]
# A path, as the value of each word along it.
Path = Callable[[Word], Terms]

_INVERSION: Images = {"0": {"0": -1}, "1": {"0": 1, "1": 1}, "-1": {"0": -1, "-1": 1}}
_I_PI = IMAGINARY * PI
_ONE = fmpq(1)


def pull_back(words: Words, images: Images, limits: Limits = DEFAULT_LIMITS) -> Words:
    """Replace each letter by its image, a sum of letters."""
    weight = max(map(len, words), default=0)
    letters = {b for a in set().union(*words) for b in images.get(a, (a,))}
    if len(letters) ** weight > limits.terms / 10:
        widths = {a: len(image) for a, image in images.items()}
        size = sum(prod([widths.get(a, 1) for a in word]) for word in words)
        limits.check("terms", 10 * min(size, len(letters) ** weight), "the predicted work of a change of letters")
    polynomials, denominator = _cleared(words)
    return _divided(map_letters(polynomials, images), denominator)


def rebase(words: Words, start: fmpq | None, side: int, limits: Limits = DEFAULT_LIMITS) -> Sums:
    """Integrals from `start` (None for infinity) to 0 < s < 1, as constants times words at s.

    The letters are 0, 1 and -1, and the path keeps to the half plane with the sign `side`. So Li2(1-s) is

    >>> rebase({("1", "0"): ONE}, fmpq(1), 1)
    {(): {(): 1/6*pi^2, ('1', '0'): 1}}
    """
    if start == 0:
        return {(): words}
    polynomials, denominator = _cleared(words)
    if start is not None and abs(start) <= 1:
        sums = _to_zero({(): polynomials}, start, side, limits)
    else:
        sums = {(): pull_back(polynomials, _INVERSION, limits)}
        if start is not None:
            sums = _to_zero(sums, 1 / start, -side, limits)
        sums = _to_zero(_past_one(sums, -side, limits), _ONE, side, limits)
    return {key: _divided(part, denominator) for key, part in sums.items()}


def invert(words: Words, side: int, limits: Limits = DEFAULT_LIMITS) -> Sums:
    """A sum of words at t + side*i0, for t > 1, as constants times words at 1/t.

    The letters are 0, 1, -1 or 0, +, -, and stay so; words over 0 and 1 need no others.

    >>> invert({("1",): ONE}, 1)
    {(): {(): I*pi, ('0',): 1, ('1',): 1}}
    """
    polynomials, denominator = _cleared(words)
    sums = _to_zero(_past_one({(): pull_back(polynomials, TO_INTEGER, limits)}, side, limits), _ONE, -side, limits)
    if any("+" in word or "-" in word for word in words):
        sums = {key: pull_back(part, TO_PM, limits) for key, part in sums.items()}
    return {key: _divided(part, denominator) for key, part in sums.items()}


def at_infinity(words: Words, limits: Limits = DEFAULT_LIMITS) -> Terms:
    """The limit of a sum of words as t goes to +i infinity, with log|t| set to 0.

    >>> at_infinity({("+",): ONE})
    {(): I*pi}
    """
    polynomials, denominator = _cleared(words)
    sums = _past_one({(): pull_back(polynomials, TO_INTEGER, limits)}, 1, limits)
    _check_work(sums, limits)
    sums = _follow(sums, _backward(_ONE), lambda outer: outer.count("0") == len(outer))
    sums = _follow(sums, _turn("0", -_I_PI / 2), lambda outer: not outer)
    return {key: part[()] / denominator for key, part in sums.items()}


def _past_one(sums: Sums, side: int, limits: Limits) -> Sums:
    """Integrals from t = 0, as integrals in the letters of 1/t that start just beyond t = 1."""
    _check_work(sums, limits)
    sums = _follow(_follow(sums, lambda word: _value(word, _ONE)), _turn("1", _I_PI * side))
    return {key: pull_back(part, _INVERSION, limits) for key, part in sums.items()}


def _to_zero(sums: Sums, start: fmpq, side: int, limits: Limits) -> Sums:
    """Integrals from a point of [-1, 1], as integrals from 0."""
    _check_work(sums, limits)
    logarithm = powers.log_number(abs(start)) + _I_PI * (side if start < 0 else 0)
    sums = _follow(sums, _backward(start))
    return _follow(sums, _turn("0", -logarithm)) if logarithm else sums


def _check_work(sums: Sums, limits: Limits) -> None:
    """Regularising a word may bring every other order of its letters."""
    shapes = {(len(word), word.count("0"), word.count("1")) for part in sums.values() for word in part}
    size = sum(comb(n, zeros) * comb(n - zeros, ones) for n, zeros, ones in shapes)
    limits.check("terms", 50 * size, "the predicted work of a change of argument")


def _turn(letter: str, integral: Coefficient) -> Path:
    """A path so close to the pole of a letter that only this letter has an integral along it."""
    return lambda word: {(): integral ** len(word) / factorial(len(word))} if word.count(letter) == len(word) else {}


def _backward(start: fmpq) -> Path:
    return lambda word: terms.scale(_value(word[::-1], start), (-1) ** len(word))


def _value(word: Word, point: fmpq) -> Terms:
    """H(word; point), with log(point) set to 0."""
    return _cached_value(word, int(point.p), int(point.q))


@lru_cache(maxsize=1 << 15)
def _cached_value(word: Word, p: int, q: int) -> Terms:
    if not word:
        return terms.constant(ONE)
    if word[-1] == "0":  # H(0) H(word without its last letter) vanishes, and holds the word once for each trailing 0
        body = max((n for n, a in enumerate(word, 1) if a != "0"), default=0)
        others = [_cached_value((*word[:n], "0", *word[n:-1]), p, q) for n in range(body)]
        return terms.scale(terms.add(others), fmpq(-1, len(word) - body))
    point = rational(fmpq(p, q))
    number, left = reduce_words({word: ONE}, point) or (rational(0), {word: ONE})
    return terms.constant(number) | (terms.in_argument(Argument(INTEGER, point), left) if left else {})


def _follow(sums: Sums, path: Path, wanted: Callable[[Word], bool] | None = None) -> Sums:
    """Move the start of the integrals along a path, keeping the `wanted` words. Coefficients have no denominators."""
    inner = {word[k:] for part in sums.values() for word in part for k in range(len(word) + 1)}
    values = {word: value for word in inner if (value := path(word))}
    held = [c for part in sums.values() for c in part.values()]
    ring = common_ring([ONE, *held, *(c for value in values.values() for c in value.values())])
    factors = {word: [(key, c.into(ring).num) for key, c in value.items()] for word, value in values.items()}
    found: defaultdict[Key, dict[Word, fmpq_mpoly]] = defaultdict(dict)
    for key, part in sums.items():
        for word, c in part.items():
            num = c.into(ring).num
            for k in range(len(word) + 1):
                if wanted is None or wanted(word[:k]):
                    for other, factor in factors.get(word[k:], ()):
                        for joined, n in terms.multiply_keys(key, other):
                            add_to(found[joined], word[:k], num * factor if n == 1 else num * factor * n)
    reduced = {key: {w: c for w, num in part.items() if (c := fraction(ring, num))} for key, part in found.items()}
    return {key: part for key, part in reduced.items() if part}


def _cleared(words: Words) -> tuple[Words, Coefficient]:
    """(numerators, their common denominator), in one ring: sums of these need no greatest common divisors."""
    distinct = {id(c): c for c in words.values()}
    ring = common_ring([ONE, *distinct.values()])
    moved = {identity: c.into(ring) for identity, c in distinct.items()}
    common = ring.one
    for c in moved.values():
        if c.den is not None and common % c.den:
            common *= c.den / c.den.gcd(common)
    if not common.is_one():
        moved = {n: Coefficient(ring, c.num * (common if c.den is None else common / c.den)) for n, c in moved.items()}
    return {word: moved[id(c)] for word, c in words.items()}, Coefficient(ring, common)


def _divided(words: Mapping[Word, Coefficient], denominator: Coefficient) -> Words:
    if denominator == 1:
        return words
    factor = denominator.inverse()
    return {word: c * factor for word, c in words.items()}
