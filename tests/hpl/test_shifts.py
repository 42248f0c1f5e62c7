"""Gamma functions of symbols are shown so that a formula has a value wherever the input has one."""

from itertools import product

import mpmath as mp
import pytest
import sympy

import hypexp_fast as hx

n, k, eps = sympy.symbols("n k eps")


@pytest.mark.parametrize(
    ("above", "below"),
    [
        ([5 - n + eps], []),
        ([n + 1 - eps], [k + 1, n - k + 1 + eps]),
        ([1 - n + eps], [1 + n]),
        ([5 - n, n + eps], [k - 2 + eps]),
        ([2 * n + 3 + eps], [n + 2 - eps]),
        ([n + 1, n + 3 + eps], []),
        ([2 - k - eps, n + k - 2 + eps, n + k - 4 + 2 * eps], [n, n + 2 * k - 4 + 2 * eps]),
    ],
)
def test_a_formula_has_its_value_at_whole_indices(above, below):
    function = sympy.prod(map(sympy.gamma, above)) / sympy.prod(map(sympy.gamma, below))
    shown = sympy.lambdify((n, k, eps), hx.expand(function, 2).to_sympy(), "mpmath")
    wanted, small, tried = sympy.lambdify((n, k, eps), function, "mpmath"), mp.mpf("1e-8"), 0
    for at in product(range(-2, 5), range(-1, 5)):
        if all(z.subs({n: at[0], k: at[1], eps: 0}) > 0 for z in above + below):
            with mp.workdps(40):
                assert abs(shown(*map(mp.mpf, at), small) / wanted(*at, small) - 1) < 1e-21, at
            tried += 1
    assert tried


@pytest.mark.parametrize(
    "text",
    [
        "gamma(n)",
        "gamma(n - 3)",
        "gamma(n)*(7 + n) + 1/gamma(2 + k)",
        "1/(1 + gamma(1 + n))",
        "polygamma(1, 3 - n) + polygamma(0, k - 2)",
        "gamma(1 + n)/(gamma(1 + k)*gamma(1 + n - k))",
    ],
)
def test_a_formula_prints_as_it_was_written(text):
    assert str(hx.expand(text, 0)) == f"{text}\n+ O(eps)"
