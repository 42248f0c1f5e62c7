"""Expansions against the sum that defines a pFq, exactly: the final words are expanded as power series in sqrt(x)."""

import random
from functools import cache
from math import prod

import pytest
from flint import fmpq, fmpq_series

import hypexp_fast as hx
from hypexp_fast.base.precision import precision

LENGTH, COMPARED = 64, 7
TYPES = [(p, r, s) for p in range(1, 7) for r in range(p + 1) for s in range(p) if abs(r - s) <= 1]
KERNELS = {  # t times each kernel
    "0": lambda t: t**0,
    "1": lambda t: t / (1 - t),
    "-1": lambda t: t / (1 + t),
    "+": lambda t: 2 * t / (1 - t * t),
    "-": lambda t: 2 * t * t / (1 - t * t),
    "i+": lambda t: 2 * t / (1 + t * t),
    "i-": lambda t: 2 * t * t / (1 + t * t),
    "1/2": lambda t: 1 / (1 - t * t).sqrt(),
}


def text(upper, lower, x="x"):
    sides = [", ".join(f"{finite} + ({slope})*eps" for finite, slope in side) for side in (upper, lower)]
    return f"hyper([{sides[0]}], [{sides[1]}], {x})"


def defining_sum(upper, lower, order):
    """{power of eps: the first coefficients in x}."""
    eps, poles = fmpq_series([0, 1]), sum(f.q == 1 and f <= 0 for f, _ in lower)
    term, terms = eps**poles, []
    for n in range(COMPARED):
        terms.append(term)
        term = term * prod(f + n + s * eps for f, s in upper) / (n + 1) / prod(f + n + s * eps for f, s in lower)
    return {k: [term[k + poles] for term in terms] for k in range(-poles, order + 1)}


def from_words(series, k):
    """The first coefficients in x of one order. For y we put sqrt(x) = i r, and otherwise sqrt(x) = r."""
    alphabet = series.arguments[0].alphabet if series.arguments else "x"
    r, turned = fmpq_series([0, 1]), alphabet == "y"
    x = -r * r if turned else r * r
    q = (1 - x).sqrt()
    t = {"x": x, "sqrt": r, "y": -r / q, "omega": (1 - q) / (1 + q), "tau": r / (1 + q)}[alphabet]
    generators = {"x": (x, 0), "sqrt(x)": (r, int(turned)), "sqrt(1 - x)": (q, 0), "I": (r**0, 1)}

    @cache
    def value(word):
        return (KERNELS[word[0]](t) * value(word[1:]) / t * t.derivative()).integral() if word else r**0

    def polynomial(poly, names):
        total = 0 * r
        for exponents, number in poly.terms():
            quarter_turns = sum(generators[name][1] * n for name, n in zip(names, exponents))
            assert quarter_turns % 2 == 0
            factors = [generators[name][0] ** int(n) for name, n in zip(names, exponents)]
            total += prod(factors, start=r**0) * number * (-1) ** (quarter_turns // 2)
        return total

    total, lift, known = 0 * r, r**30, {}
    for key, c in series.terms(k).items():
        if id(c) not in known:
            top, bottom, names = c.to_flint()
            known[id(c)] = c, lift * polynomial(top, names) / polynomial(bottom, names)
        total += known[id(c)][1] * value(key[0] if key else ())
    total /= lift
    assert total.prec >= 2 * COMPARED and not any(total[2 * n + 1] for n in range(COMPARED - 1))
    return [total[2 * n] * (-1 if turned else 1) ** n for n in range(COMPARED)]


def check(upper, lower, order, **keywords):
    series = hx.expand(text(upper, lower), order, **keywords)
    with precision(53, LENGTH):
        want = defining_sum(upper, lower, order)
        assert series.lowest >= min(want)
        for k, coefficients in want.items():
            assert from_words(series, k) == coefficients, (text(upper, lower), k)


def draw(rng, size, r, s):
    def parameter(half):
        return fmpq(2 * rng.randint(-2, 3) + half, 2), fmpq(rng.randint(-3, 3), rng.choice((1, 1, 2, 3)))

    upper, lower = [parameter(k < r) for k in range(size)], [parameter(k < s) for k in range(size - 1)]
    return upper, [(f, slope or fmpq(int(f.q == 1 and f <= 0))) for f, slope in lower]


@pytest.mark.parametrize(("size", "r", "s"), TYPES)
def test_every_type(size, r, s):
    rng = random.Random(f"{size} {r} {s}")
    for _ in range(3):
        upper, lower = draw(rng, size, r, s)
        check(upper, lower, (3 if size < 5 else 1) - sum(f.q == 1 and f <= 0 for f, _ in lower))


@pytest.mark.parametrize(
    ("alphabet", "kind"),
    [("tau", kind) for kind in TYPES if kind[0] in (2, 3)]
    + [("y", kind) for kind in [(2, 0, 0), (3, 1, 2), (4, 2, 3), (4, 1, 2)]]
    + [("omega", (3, 0, 0)), ("sqrt", (3, 0, 0))],
)
def test_other_alphabets(alphabet, kind):
    rng = random.Random(f"{alphabet} {kind}")
    for _ in range(2):
        upper, lower = draw(rng, *kind)
        check(upper, lower, 2 - sum(f.q == 1 and f <= 0 for f, _ in lower), alphabet=alphabet)


@pytest.mark.parametrize("kind", [kind for kind in TYPES if kind[0] in (2, 3, 4)])
def test_symbolic_slopes_agree_with_numbers(kind):
    """Also in poles, as fractions, and as roots."""
    rng = random.Random(f"slopes {kind}")
    upper, lower = draw(rng, *kind)
    values = {"a": "2", "b": "-5/3", "c": "9"}
    slopes = ["a", "b", "a + b", "1/c", "sqrt(c)", "a*b", "1", "a"]
    upper, lower = ([(f, rng.choice(slopes)) for f, _ in side] for side in (upper, lower))
    order = 2 - sum(f.q == 1 and f <= 0 for f, _ in lower)
    symbolic = hx.expand(text(upper, lower), order)
    assert symbolic.subs(values) == hx.expand(text(upper, lower), order, subs=values)


def test_large_shifts():
    half = fmpq(1, 2)
    check([(fmpq(25), fmpq(1)), (fmpq(-11), fmpq(2))], [(-9 * half, fmpq(3))], 2)
    check([(25 * half, fmpq(1)), (fmpq(-7), fmpq(2))], [(fmpq(9), fmpq(-1))], 2)


@pytest.mark.parametrize("seed", range(10))
def test_text_does_not_depend_on_the_order_of_parameters(seed):
    rng = random.Random(seed)
    upper, lower = draw(rng, *rng.choice([kind for kind in TYPES if kind[0] in (3, 4)]))
    first = hx.expand(text(upper, lower), 1)
    rng.shuffle(upper), rng.shuffle(lower)
    second = hx.expand(text(upper, lower), 1)
    assert str(first) == str(second) and list(first.terms(1).items()) == list(second.terms(1).items())


def test_the_order_bounds_a_terminating_series_with_symbolic_slopes():
    text = "4F3(-8, 1+a*eps, 1+b*eps, 1+g*eps; 2+c*eps, 2+d*eps, 2+f*eps; x)"
    at = dict(zip("abcdfgx", range(2, 9)))
    assert abs(hx.expand(text, 1).evaluate(at)[1] - hx.expand_numeric(text, 1, at)[1]) < 1e-10
    with pytest.raises(hx.LimitError, match="terminating"):
        hx.expand(text.replace("-8", "-400"), 12)


def test_long_words_are_listed_as_they_are_streamed(monkeypatch):
    """Past some weight words are held as halves, and past some number they are no longer kept."""
    monkeypatch.setattr("hypexp_fast.hpl.automaton._KEPT", 3000)
    series = hx.expand("2F1(eps, 2*eps; 1+5*eps; x)", 16)
    for k in 14, 16, 16:
        words = series._series[k].words
        assert dict(words.items()) == dict(words.stream()) and len(list(series.terms(k))) == 2 ** (k - 2)


def test_few_terms_among_very_many_words():
    """Of the 2^30 words of this weight, a handful meets a coefficient."""
    text = f"hyper([{'1+eps, ' * 29}eps], [{'2-eps, ' * 28}2], x)"
    series = hx.expand(text, 2)
    assert len(list(series.terms(2))) < 100
    assert abs(hx.expand(str(series), 2).evaluate({"x": -1})[2] - hx.expand_numeric(text, 2, {"x": -1})[2]) < 1e-20
