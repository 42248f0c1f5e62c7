"""Results as SymEngine and SymPy expressions."""

import pickle

import mpmath as mp
import pytest
import symengine
import sympy

import hypexp_fast as hx

SOURCES = [
    "3F2(1+a*eps, 2+b*eps, c*eps; 2+d*eps, -1-eps; x)",
    "2F1(1, 1+eps; 3/2-a*eps; s/(4*m^2)) * gamma(eps)",
    "3F2(1/2+eps, 1, 1-eps; 3/2+3*eps, 3/2; x) * y^(n+eps)",
    "gamma(25/2+eps) * polygamma(0, 4/3+eps) * gamma(n+eps) + MZV(5,3) + 10^40/7*Li2(1-s[12])",
    "0",
]


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("library", ["to_symengine", "to_sympy"])
def test_expressions_read_back_equal(source, library):
    series = hx.expand(source, 2)
    expression = getattr(series, library)()
    assert hx.expand(pickle.loads(pickle.dumps(expression)), 2) == series


def test_orders_are_the_coefficients_of_the_sum():
    series, eps = hx.expand(SOURCES[0], 3), symengine.Symbol("eps")
    assert (series.to_symengine() - sum(series[k] * eps**k for k in range(-1, 4))).expand() == 0


@pytest.mark.parametrize("form", ["known", "G", "logs"])
def test_sympy_evaluates_each_form(form):
    total = hx.expand("2F1(1/2+eps, 1-eps; 3/2+2*eps; x)", 3).rewrite(form).to_sympy()
    got = total.subs({"x": sympy.Rational(-1, 3), "eps": sympy.Rational(1, 10**4)}).evalf(20)
    assert abs(complex(got) - mp.hyp2f1(0.5001, 0.9999, 1.5002, -1 / 3)) < 1e-14


def test_the_root_of_an_inverse_keeps_its_branch():
    value = hx.expand("(1/x)^(1/2) + (3/x)^(1/4)", 0)[0].subs({"x": -4})
    assert complex(sympy.sympify(value)) == pytest.approx((-1 / 4) ** 0.5 + (-3 / 4) ** 0.25)


def test_the_callers_symbols_come_back():
    m, delta = sympy.Symbol("m", positive=True), sympy.Symbol(r"\delta", real=True)
    total = hx.expand(m**delta * hx.pfq([delta, 1], [2], m), 1, eps=delta).to_sympy()
    assert total.free_symbols == {m, delta}


def test_polygamma_at_a_complex_number_is_finite():
    series = hx.expand("psi(1+I) + polygamma(1, I/2)", 0)
    assert hx.expand(series.to_symengine(), 0) == series


def test_gamma_of_an_index_is_finite_beside_listed_words():
    total = hx.expand("gamma(5-n)*2F1(1, eps; 1+eps; x)", 2).to_sympy()
    assert hx.expand(total.subs("n", 2), 2) == "2*2F1(1, eps; 1+eps; x)"
