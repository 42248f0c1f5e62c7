"""A name means one thing in a whole batch."""

import random
import warnings

import pytest

import hypexp_fast as hx
from hypexp_fast.io import export
from hypexp_fast.io.batch_files import read_batch
from hypexp_fast.io.batch_symbols import checked, disagreeing, memo


def refused(text, eps=None, **subs):
    return [e.name for e in checked(read_batch(text.encode(), "the file"), eps, subs) if e.problem]


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("a = 2d Gamma[eps]; d = 4 - 2 eps;", ["a"]),
        ("j[1, 2] = Gamma[eps]; a = j[1,2]^2; b = j[2, 1]", ["a"]),
        ("\\[Mu] = 2^eps; a = μ; b = 2\\[Mu]", ["a", "b"]),
        ("f[x_] := x^eps; a = f[2]; b = f", ["a"]),
        ("m_1 = 2^eps; a = m₁; b = m_{1}; c = m", ["a", "b"]),
        ("gamma = eps; a = gamma(eps); b = gamma*eps", ["b"]),
        ("{d -> 4 - 2 eps, a -> d}", []),
        ("G[1] = G[1]; G[2] = G[1]/eps; x = x*eps", []),
        ("d = 4; a = dd + d1 + (", []),
    ],
)
def test_an_entry_cannot_use_a_definition(text, names):
    assert refused(text) == names


def test_a_charge_is_not_taken_for_the_regulator():
    text = "a = e^2 Gamma[\\[Epsilon]]; b = e^2 x; c = 1e3 x"
    assert refused(text) == ["b"]
    assert refused(text, eps="ε") == refused(text, e="1/3") == refused("a = Gamma[e]; b = e^2 x") == []
    assert refused("a = e^2 Gamma[d]; b = e^2 x", d="4-2*eps") == ["b"]


@pytest.mark.parametrize("format", ["form", "ginac", "mathematica"])
@pytest.mark.parametrize("seed", range(4))
def test_symbols_and_names_correspond_one_to_one(format, seed):
    pool = ["x1", "x_1", "x[1]", "x1sym", "s[1, 2]", "s[12]", "s12", "α", "alpha", "N", "Nsym", "H", "Hsym", "eps"]
    pick = random.Random(seed).sample
    series = {str(n): hx.expand(f"({'+'.join(pick(pool, 3))})/δ", 0, eps="δ")._series for n in range(12)}
    names = {key: {} for key in series}
    with warnings.catch_warnings(action="ignore"):
        for key in series:
            export.write(series[key], format, regulator="δ", names=names[key])
        memos = {key: memo("δ", found) for key, found in names.items()}
        names |= disagreeing(memos, export.FORMATS[format].spelling)
        for key in series:
            text = "".join(export.write(series[key], format, regulator="δ", names=names[key]))
            assert all(name in text for name in names[key].values())
    pairs = {pair for found in names.values() for pair in found.items()}
    assert len(pairs) == len(dict(pairs)) == len(set(dict(pairs).values()))
