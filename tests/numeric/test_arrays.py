"""`lambdify` against the route without words, which shares none of its series."""

import numpy as np
import pytest
from flint import acb, ctx

import hypexp_fast as hx

FUNCTIONS = [
    "2F1(4, 4+eps; 8-eps; x)",
    "2F1(1/2+eps, 1-eps; 3/2+2*eps; x)",
    "gamma(eps)*2F1(1, 1+eps; 3/2-eps; x)",
    "2F1(1/2+eps, 1-2*eps; 2+3*eps; x)",
    "3F2(1/2+eps, 1/2-eps, 1+3*eps; 3/2+2*eps, 2-eps; x)",
]
REAL = [-1e25, -40, -1, -0.3, -1e-9, 0, 1e-100, 1e-5, 0.5, 0.9, 1 - 1e-15]
ON_CUT = [1 + 1e-12, 1.5, 2, 4, 1e20]
COMPLEX = [1e-8j, 1 - 1e-9j, 0.6 + 0.8j, -2 - 3j, 1e9j, 3 + 1e-16j, 3 - 1e-20j, 1.25 + 1e-200j]


def compare(text, order, side=None, count=None, **arrays):
    series = hx.expand(text, order)
    values = series.lambdify(*arrays, side=side)(*arrays.values())
    columns = np.broadcast_arrays(*arrays.values())
    assert values.shape == (order + 1 - series.lowest, *columns[0].shape)
    for index in list(np.ndindex(columns[0].shape))[:count]:
        at = {name: acb(complex(column[index])) for name, column in zip(arrays, columns)}
        balls = hx.expand_numeric(text, order, at, digits=17, side=side)
        for k in range(series.lowest, order + 1):
            want, got = complex(balls.get(k, 0)), values[k - series.lowest][index]
            assert abs(got - want) <= 1e-13 * abs(want) + 1e-260, f"eps^{k} at {at}: {got}, not {want}"
    return values


@pytest.mark.parametrize("text", FUNCTIONS)
def test_real_points_give_real_values(text):
    assert compare(text, 2, x=REAL).dtype == float


@pytest.mark.parametrize("text", FUNCTIONS)
def test_complex_points_and_both_sides_of_the_cut(text):
    compare(text, 2, x=COMPLEX + ON_CUT)
    compare(text, 2, "above", x=ON_CUT)


def test_the_box_broadcasts_over_its_four_regions():
    box = "((-t)^(-eps)*2F1(1, -eps; 1-eps; 1+t/s) + (-s)^(-eps)*2F1(1, -eps; 1-eps; 1+s/t))/(eps^2*s*t)"
    compare(box, 1, {"s": "above", "t": "above"}, s=[[-3], [0.5], [7]], t=[-2, -1e-6, 4])


def test_symbolic_slopes_and_gamma_functions_of_a_symbol():
    compare("gamma(n+eps)*2F1(a*eps, 1+eps; 2-eps; s/(4*m^2))", 2, a=[[2], [-0.5]], s=[1, 9], m=0.75, n=1.25)


def test_trailing_zeros():
    compare("HPL[{-1,1,0},x] + eps*HPL[{plus,0,0},x]", 1, "below", x=[-3, -0.5, 1e-20, 0.75, 2.5, 2 + 1j])


@pytest.mark.parametrize("x", [np.linspace(-0.3, -0.35, 200), -0.3 + 0.01j * np.linspace(1, 2, 200), [-0.3, 0.2j]])
def test_large_shifts_whose_series_cancel(x):
    compare("2F1(18+eps, 21+3*eps; -5+5*eps; x)", 1, count=3, x=x)


def test_next_to_a_zero_of_a_coefficient():
    compare("2F1(1, eps; 2; x) - 1 - eps/3", 1, x=np.array([-1e-3, -1e-8, 0, 1e-12]) + 0.5335892)


def test_singular_points_and_nan_give_nan():
    before = ctx.prec, ctx.cap
    values = hx.expand("2F1(1, 1+eps; 3/2; x)", 1).lambdify("x")([0.5, 1, np.nan, np.inf])
    assert np.isfinite(values[:, 0]).all() and np.isnan(values[:, 1:]).all()
    assert (ctx.prec, ctx.cap) == before


def test_argument_1_gives_nan_also_where_no_word_is_left():
    values = hx.expand("2F1(eps, 1; 1+3*eps; x/y)", 0).lambdify("x", "y")([1, 3, 3], [2, 3, 0])
    assert values[0, 0] == 1 and np.isnan(values[0, 1:]).all()


def test_a_positive_symbol_that_is_not_gives_nan():
    values = hx.expand("sqrt(m^2)", 0, positive=["m"]).lambdify("m")([2, -2, 0, 2 + 1j])
    assert values[0, 0] == 2 and np.isnan(values[0, 1:]).all()


def test_shapes():
    function = hx.expand("gamma(eps)*2F1(1, eps; 2; x)", 1).lambdify("x")
    assert [function(x).shape for x in (0.5, [], np.zeros((2, 0, 3)))] == [(3,), (3, 0), (3, 2, 0, 3)]
    assert hx.expand("gamma(1+eps)", 1).lambdify()() == pytest.approx([1, -np.euler_gamma], rel=1e-15)


def test_many_points_in_one_call_or_in_several():
    x = np.random.default_rng(0).uniform(-9, 4, 40_000)
    function = hx.expand(FUNCTIONS[3], 2).lambdify("x")
    assert np.allclose(function(x)[:, ::997], function(x[::997]), rtol=2e-13, atol=0)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [((1,), "one array for each"), (("a", 1), "not an array"), (([1, 2], [1, 2, 3]), "broadcast")],
)
def test_bad_arguments(arguments, words):
    with pytest.raises(hx.HypExpError, match=words):
        hx.expand("2F1(1, eps; 2; x*y)", 1).lambdify("x", "y")(*arguments)


def test_a_symbol_that_is_not_listed():
    with pytest.raises(hx.HypExpError, match=r"\by\b"):
        hx.expand("2F1(1, eps; 2; x*y)", 1).lambdify("x")
