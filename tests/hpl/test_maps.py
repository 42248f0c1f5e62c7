"""Moved paths and changed letters against the numerical values of words."""

import random

import pytest
from flint import acb

from hypexp_fast.base import tree
from hypexp_fast.base.coefficient import ONE, atom
from hypexp_fast.base.errors import LimitError
from hypexp_fast.base.limits import Limits
from hypexp_fast.hpl import terms
from hypexp_fast.hpl.alphabets import FOURTH_ROOTS, INTEGER, PLAIN, PM, X
from hypexp_fast.hpl.maps import at_infinity, from_one, invert, pull_back
from tests.hpl.balls import close, number, random_words, value

A = {"a": number(0.7)}


def at(words, t):
    return tree.add(*[c.tree * tree.hpl(word, t) for word, c in words.items()])


def sums_at(sums, t):
    return tree.add(*[terms.terms_tree({key: ONE}) * at(words, t) for key, words in sums.items()])


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("alphabet", PLAIN, ids=lambda alphabet: alphabet.name)
def test_inversion(alphabet, side):
    rng = random.Random(f"{alphabet.name} {side}")
    words = random_words(rng, alphabet.letters, 3 if alphabet is FOURTH_ROOTS else 5)
    words[("0", alphabet.letters[1])] = 1 / (2 + atom(tree.symbol("a")))
    sums, t = invert(words, side), number(rng.uniform(1.1, 6))
    assert all(set(word) <= set(alphabet.letters) for part in sums.values() for word in part)
    assert close(value(sums_at(sums, 1 / t), **A), value(at(words, tree.Node("side", (t,), side)), **A))


def test_inversion_above_the_weight_of_the_tables():
    words = {("0",) * 7 + ("1", "-1"): ONE}
    sums = invert(words, -1)
    assert len(sums) > 1
    assert close(value(sums_at(sums, number(0.25))), value(at(words, 4)))


@pytest.mark.parametrize("alphabet", [X, INTEGER, PM], ids=lambda alphabet: alphabet.name)
def test_value_at_imaginary_infinity(alphabet):
    """Far out the sum is a polynomial in log|t|; extrapolate it to 0 from five points."""
    words = random_words(random.Random(alphabet.name), alphabet.letters, 4)
    far = [value(at(words, tree.IMAGINARY * 2 ** (100 * n))) for n in range(1, 6)]
    constant = sum((weight * ball for weight, ball in zip((5, -10, 10, -5, 1), far)), acb(0))
    assert close(value(terms.terms_tree(at_infinity(words))), constant, 1e-5)


def test_reflection_by_pulling_back():
    words = random_words(random.Random(0), X.letters, 6)
    sums = from_one(pull_back(words, {"0": {"1": -1}, "1": {"0": -1}}))
    assert close(value(sums_at(sums, number(0.3))), value(at(words, number(0.7))))


def test_a_huge_change_is_refused():
    with pytest.raises(LimitError):
        invert({("0", "1", "-1") * 10: ONE}, 1, Limits())
