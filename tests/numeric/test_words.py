"""Values of words against Arb's polylogarithm, GiNaC, PARI and the shuffle product."""

import itertools
import random
import re

import pytest
from flint import acb, arb, fmpq

from hypexp_fast.base.errors import UnsupportedError
from hypexp_fast.base.precision import precision
from hypexp_fast.hpl.words import map_letters, mzv_word, shuffle
from hypexp_fast.numeric.words import word_values

LETTERS = ("0", "1", "-1", "+", "-", "i+", "i-")
# Each kernel as a sum of factor / (t - point).
POLES = {
    "0": {0: 1},
    "1": {1: -1},
    "-1": {-1: 1},
    "+": {1: -1, -1: 1},
    "-": {1: -1, -1: -1},
    "i+": {1j: -1j, -1j: 1j},
    "i-": {1j: 1, -1j: 1},
}
POINTS = [0.3, -0.6, 0.9, -0.95, 0.5j, 0.9j, -0.8j, 0.6 + 0.8j, -0.7 - 0.7j, 2 + 1j, -3 + 0.5j, 0.25 - 4j, 1.3 + 1.3j]
POINTS += [1.2 - 0.1j, -1.1 - 0.2j, -0.1 + 1.2j, 0.1 - 1.5j, -0.5 + 5j, -30 - 1j]


def random_word(rng, weight):
    return tuple(rng.choices(LETTERS, k=weight))


def all_words(letters, weight):
    return [word for n in range(weight + 1) for word in itertools.product(letters, repeat=n)]


def ginac_numbers(ginsh, expressions):
    script = "".join(f"v=evalf({e}):real_part(v);imag_part(v);" for e in expressions)
    parts = [arb(line.replace("E", "e")) for line in ginsh("Digits=30:" + script).split()]
    assert len(parts) == 2 * len(expressions)
    return [acb(*pair) for pair in zip(parts[::2], parts[1::2])]


def exact(z):
    a, b = (fmpq(*part.as_integer_ratio()) for part in (complex(z).real, complex(z).imag))
    return f"({a}+({b})*I)"


@pytest.mark.parametrize("t", [*POINTS, 1e-300, 2.0**900 * (1 + 1j), -1, 1j, -1j, 1, 3, -3, 1.25])
@pytest.mark.parametrize("bits", [53, 1100])
def test_classical_polylogarithms(t, bits):
    words = {n: ("0",) * (n - 1) + ("1",) for n in (2, 3, 7)}
    with precision(bits):
        values = word_values(words.values(), acb(t))
    with precision(bits + 1200):
        for n, word in words.items():
            assert abs(values[word] / acb(t).polylog(n) - 1) < arb(2) ** (8 - bits)


@pytest.mark.parametrize("t", POINTS)
def test_all_letters_against_ginac(t, ginsh):
    rng = random.Random(str(t))
    words = [(*random_word(rng, n), rng.choice(LETTERS[1:])) for n in (0, 1, 1, 2)]
    sums = [
        "+".join(
            f"{exact(c)}*G({{{','.join(f'{exact(p)}/{exact(t)}' for p in points)}}},1)"
            for points, c in map_letters({word: 1}, POLES).items()
        )
        for word in words
    ]
    with precision(100):
        values = word_values(words, acb(t))
        for word, want in zip(words, ginac_numbers(ginsh, sums)):
            assert abs(values[word] - want) < 1e-24, word


@pytest.mark.parametrize("t", [0.25, 0.875, 1.5, 4, -0.25, -0.875, -1.5, -4, -2 - 1j])
def test_trailing_zeros_and_principal_values_against_ginac(t, ginsh):
    words = [*all_words(("0", "1", "-1"), 2)[1:], ("1", "0", "0"), ("-1", "1", "0")]
    with precision(100):
        values = word_values(words, acb(t))
        wanted = ginac_numbers(ginsh, [f"H({{{','.join(word)}}},{exact(t)})" for word in words])
        for word, want in zip(words, wanted):
            assert abs(values[word] - want) < 1e-24, word


@pytest.mark.parametrize("size", [0.5, 0.75, 1.5, 7])
@pytest.mark.parametrize("axis", [1, -1, 1j, -1j])
@pytest.mark.parametrize("side", [1, -1])
def test_a_side_is_the_limit_from_that_side(size, axis, side):
    words = all_words(LETTERS, 2)
    with precision(100):
        t = acb(size * axis)
        on = word_values(words, t, side)
        off = word_values(words, t + acb(1 if axis.imag else 1j) * side * 1e-40, -side)
        assert all(abs(on[word] - off[word]) < 1e-27 for word in words)


@pytest.mark.parametrize("seed", range(30))
def test_shuffle_product_and_nested_balls(seed):
    rng = random.Random(seed)
    u, v = random_word(rng, 3), random_word(rng, 2)
    with precision(2000):
        offset = acb(rng.gauss(0, 1), rng.gauss(0, 1)) * arb(2) ** rng.choice([0, 0, -100, -1000, 300])
        t = (acb(rng.choice([0, 1, -1, 1j, -1j])) + offset).mid()
    words = [u, v, *shuffle(u, v)]
    with precision(60):
        rough = word_values(words, t)
    with precision(250):
        fine = word_values(words, t)
        error = fine[u] * fine[v] - sum(n * fine[word] for word, n in shuffle(u, v).items())
        assert abs(error) < 1e-55
        assert all(rough[word].contains(fine[word]) and rough[word].rad() < 1e-3 for word in words)


@pytest.mark.parametrize("point", [1, -1, 1j, -1j])
def test_regularised_values_drop_the_logarithm(point):
    letter = "i-" if point.imag else "-"
    sign = 1 if point.imag else -1
    with precision(200):
        values = word_values([(letter,), (letter, letter), ("0", letter, "+")], acb(point))
        near = word_values([("0", letter, "+")], acb(point) * (1 - arb(2) ** -150))
        assert abs(values[letter,] - sign * arb(2).log()) < 1e-55
        assert abs(values[letter, letter] - arb(2).log() ** 2 / 2) < 1e-55
        assert abs(values["0", letter, "+"] - near["0", letter, "+"]) < 1e-38


def test_multiple_zeta_values_against_pari(gp):
    with precision(3400):
        sign, word = mzv_word([5, 3, 1, 3])
        want = arb(re.sub(r"\s", "", gp("default(realprecision, 1030); print(zetamult([5,3,1,3]))")).lower())
        assert abs(sign * word_values([word], acb(1))[word] - want) < arb(10) ** -1000


@pytest.mark.parametrize("t", [0.25, 0.875, 1, -0.875])
def test_real_values_are_exactly_real(t):
    words = [word for word in all_words(LETTERS, 3) if word[-1:] != ("0",)]
    with precision(53):
        assert all(value.imag.is_zero() and value.rad() < 1e-15 for value in word_values(words, acb(t)).values())


def test_small_values_keep_their_digits():
    with precision(53):
        t = acb(1e-200)
        assert abs(word_values([("1",) * 5], t)[("1",) * 5] * 120 / t**5 - 1) < 1e-14
        assert word_values([(), ("1", "0")], acb(0)) == {(): 1, ("1", "0"): 0}


@pytest.mark.parametrize("t", [1.5, 5])
def test_a_ball_across_a_cut_holds_both_sides(t):
    with precision(100):
        values = word_values([("1",), ("-1",)], acb(t, arb(0, 1e-25)))
        assert values["1",].imag.contains(arb.pi()) and values["1",].imag.contains(-arb.pi())
        assert abs(values["-1",] - arb(1 + t).log()) < 1e-20


def test_useless_balls_give_useless_values():
    with precision(53):
        for t in acb(arb(1, 1e-10)), acb(arb(0.5, 10)), acb(arb(1, 10)), acb(arb(5, 10)), acb("nan"):
            assert not word_values([("1",)], t)["1",].is_finite()


def test_the_letter_one_half_is_refused():
    with pytest.raises(UnsupportedError, match="1/2"):
        word_values([("1/2", "+")], acb(0.5))
