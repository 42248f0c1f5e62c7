"""The recursion rules of Huber and Maitre, arXiv:0708.2443, with the corrections of docs/mathematics.md."""

from itertools import product

import pytest
import sympy

import hypexp_fast as hx

a1, a2, a3, b1, b2, x = sympy.symbols("a1 a2 a3 b1 b2 x")


def assert_words(series, weight, want):
    got = {word: c.to_sympy() for (word,), c in series.terms(weight).items()}
    want = {word: c for word, c in want.items() if c != 0}
    assert got.keys() == want.keys()
    for word, c in want.items():
        assert sympy.expand(sympy.numer(sympy.together(got[word] - c))) == 0, word


def with_roots(rule, weight):
    words = product("0+-", repeat=weight)
    return {word: rule(word) * sympy.sqrt(x) ** (word.count("+") % 2) / (1 - x) for word in words}


def rule_2_1_1(word):
    if not word:
        return 1
    even = {"+": a1 - b1, "0": 0, "-": a2}
    odd = {"+": a2, "0": -2 * b1, "-": a1 - b1}
    return (odd if word[1:].count("+") % 2 else even)[word[0]] * rule_2_1_1(word[1:])


def rule_3_1_1(word):
    if not word:
        return 1
    s, d1, d2, d3 = a2 + a3 - b2, a2 - b2, a3 - b2, a1 - b1
    zero = 0 if len(word) == 1 else -2 * b2 if word[1] == "0" else 2 * d1 * d2 / s
    even, odd = {"+": d3, "0": zero, "-": s}, {"+": s, "0": -2 * b1, "-": d3}
    return (odd if word[1:].count("+") % 2 else even)[word[0]] * rule_3_1_1(word[1:])


def rule_2_1_0(word):
    match word:
        case ():
            return 1
        case ("0",) | ("1", *_):
            return 0
        case ("-1", *rest):
            return 2 * a2 * rule_2_1_0(rest)
        case ("0", "-1", *rest):
            return 2 * a2 * (a1 - a2) * rule_2_1_0(rest) + 2 * a1 * rule_2_1_0(["0", *rest])
        case ("0", "1", *rest):
            return sympy.expand(2 * (a1 + a2 - b1) * (a2 * rule_2_1_0(rest) + rule_2_1_0(["0", *rest])))
    return -b1 * rule_2_1_0(word[1:])


@pytest.mark.parametrize("weight", [1, 2, 3, 4])
def test_type_2_1_1(weight):
    series = hx.expand("2F1(1/2 + a1*eps, 1 + a2*eps; 1/2 + b1*eps; x)", weight)
    assert_words(series, weight, with_roots(rule_2_1_1, weight))


@pytest.mark.parametrize("weight", [1, 2, 3, 4])
def test_type_3_1_1(weight):
    series = hx.expand("3F2(1/2 + a1*eps, 1 + a2*eps, 1 + a3*eps; 1/2 + b1*eps, 1 + b2*eps; x)", weight)
    assert_words(series, weight, with_roots(rule_3_1_1, weight))


@pytest.mark.parametrize("weight", [1, 2, 3, 4])
def test_type_2_1_0(weight):
    series = hx.expand("2F1(1/2 + a1*eps, a2*eps; 1 + b1*eps; x)", weight)
    assert_words(series, weight, {word: rule_2_1_0(word) for word in product(("0", "1", "-1"), repeat=weight)})


def test_type_3_1_2():
    series = hx.expand("3F2(1/2 + a1*eps, a2*eps, 1 + a3*eps; 1/2 + b1*eps, 1/2 + b2*eps; x)", 3, alphabet="y")
    y, s, d = sympy.I * sympy.sqrt(x) / sympy.sqrt(1 - x), a2 + a3, a1 - b1 - b2
    orders = {
        1: {"+": -y},
        2: {"- +": s * y, "+ +": -a3, "0 +": -2 * d * y},
        3: {
            "+ + +": a2 * a3 * y,
            "- - +": -(s**2) * y,
            "0 0 +": -4 * d**2 * y,
            "+ - +": a3 * s,
            "0 - +": 2 * s * d * y,
            "+ 0 +": -2 * a3 * d,
            "- 0 +": 2 * s * d * y,
            "1/2 1/2 +": 4 * (a1 - b1) * (a1 - b2) * y,
        },
    }
    assert sympy.sympify(series.arguments[0].value) == y
    for weight, words in orders.items():
        assert_words(series, weight, {tuple(word.split()): a2 * c for word, c in words.items()})
