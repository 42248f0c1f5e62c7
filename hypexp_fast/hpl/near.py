"""Power series, with logarithms, of iterated integrals that start at a nearby point (see `maps.anchored`)."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from math import factorial
from typing import Any

from flint import fmpq

from hypexp_fast.base.coefficient import ZERO, Coefficient, total
from hypexp_fast.hpl.maps import RESIDUES
from hypexp_fast.hpl.terms import Words
from hypexp_fast.hpl.words import Word, add_to

# (k, j) stands for w^k log(w)^j / j!
Scale = tuple[int, int]
_Scales = dict[Scale, Coefficient]
# A letter is the sum of residue * dw / (w + 1/ratio), and the ratio is None for a pole at w = 0.
_Kernels = Mapping[str, list[tuple[Coefficient, Coefficient | None]]]


def taylor_polynomial(
    words: Words, point: Coefficient, scale: Coefficient, depth: int, w: Coefficient, logarithm: Coefficient
) -> Coefficient:
    """A sum of integrals from `point` to point + scale * w, through w^depth; `logarithm` stands for log(w).

    >>> from hypexp_fast.base import coefficient, tree
    >>> one, w, logarithm = coefficient.ONE, *(coefficient.atom(tree.symbol(name)) for name in "wL")
    >>> taylor_polynomial({("1", "0"): one}, ZERO, one, 1, w, logarithm)
    -w*(1 - L)
    """
    kernels = {
        letter: [(residue, None if pole == point else scale / (point - pole)) for pole, residue in poles.items()]
        for letter, poles in RESIDUES.items()
    }
    return total(c * w**k * logarithm**j / factorial(j) for (k, j), c in _integral(words, kernels, depth).items())


def _integral(words: Words, kernels: _Kernels, depth: int) -> _Scales:
    """By Horner's rule: words with the same outer letters share their integrations."""
    tails: defaultdict[str, dict[Word, Coefficient]] = defaultdict(dict)
    for word, c in words.items():
        if word:
            tails[word[0]][word[1:]] = c
    slope: _Scales = {}  # w d/dw
    for letter, tail in tails.items():
        regular = all(ratio is not None for _, ratio in kernels[letter])
        inner = _integral(tail, kernels, depth - regular) if depth >= regular else {}
        for residue, ratio in kernels[letter]:
            for scale, c in (inner if ratio is None else _over_pole(inner, ratio, depth)).items():
                add_to(slope, scale, c * residue)
    return ({(0, 0): words[()]} if () in words else {}) | scale_primitive(slope)


def scale_primitive(slope: Mapping[Scale, Any], index: int = 1) -> dict[Scale, Any]:
    """The f without a constant term that has this w df/dw; here (k, j) stands for w^(k/index) log(w)^j / j!.

    >>> scale_primitive({(1, 1): fmpq(1)})  # w log(w) - w
    {(1, 1): 1, (1, 0): -1}
    """
    result: dict[Scale, Any] = {}
    for (k, j), c in slope.items():
        if not k:
            result[0, j + 1] = c
            continue
        for lower in range(j + 1):
            add_to(result, (k, j - lower), c * -(fmpq(-index, k) ** (lower + 1)))
    return result


def _over_pole(series: _Scales, ratio: Coefficient, depth: int) -> _Scales:
    """series * w / (w + 1/ratio)."""
    result = {}
    for j in {j for _, j in series}:
        c = ZERO
        for k in range(depth):
            if c := (series.get((k, j), ZERO) - c) * ratio:
                result[k + 1, j] = c
    return result
