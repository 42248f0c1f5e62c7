"""The scripts in examples/ against the values printed in arXiv:0708.2443, and against direct integration."""

import itertools

import mpmath
import pytest

import hypexp_fast as hx
from examples.tadpole import tadpole
from examples.vacuum import vacuum
from examples.vertex import vertex


def test_tadpole():
    assert tadpole(0) == (
        "1/(4*eps^4) + 1/eps^3 + (97/48 + pi^2/12)/eps^2 + (833/288 + pi^2/3 - zeta(3)/3)/eps + 4177/432"
        "+ 97*pi^2/144 - 4*zeta(3)/3 + pi^4/12 + (99 + 16*pi^2 - 24*polygamma(1, 1/3))^2/1728"
    )


def test_vacuum():
    result = vacuum(1, 1, 1, 1)
    assert result.truncate(0) == "-3/(2*eps^2) - 2*pi^2/3 + polygamma(1, 1/3)"
    pi, root = mpmath.pi, mpmath.sqrt(3)
    want = 0.6 * mpmath.lerchphi(-1 / 3, 3, 0.5) - 17 * pi**3 / (30 * root) - pi * root * mpmath.log(3) ** 2 / 10
    assert abs(complex(result.evaluate()[1]) - want) < 1e-12


@pytest.mark.parametrize("indices", [(1, 1, 2), (1, 2, 3), (2, 2, 3)])
def test_vacuum_is_symmetric_although_its_formula_is_not(indices):
    first, *others = [vacuum(*order, 1) for order in set(itertools.permutations(indices))]
    assert first != 0 and all(other == first for other in others)


def test_vacuum_obeys_dimensional_analysis():
    """Differentiating by the mass gives 3 I(2,1,1) = (D - 3) I(1,1,1)."""
    assert 3 * vacuum(2, 1, 1, 1) == vacuum(1, 1, 1, 1) * "1 - 2*eps"


@pytest.mark.parametrize("s", [-3, 1, 7])
def test_vertex_against_its_feynman_integral(s):
    """exp(eps gamma) Gamma(1+eps)/(2 eps) times the integral of (1 - s u (1-u) - i0)^(-1-eps)."""

    def moment(n):  # the path passes both zeros on the side that s + i0 demands
        path = [0, 0.1 + 0.1j, 0.5] if s > 4 else [0, 0.5]
        return mpmath.quad(lambda u: (-mpmath.log(d := 1 - s * u * (1 - u))) ** n / d, path) / mpmath.factorial(n)

    want = [moment(0), moment(1), moment(2) + moment(0) * mpmath.pi**2 / 12]
    got = vertex(1).evaluate({"s": s})
    assert all(abs(complex(got[k - 1]) - value) < 1e-12 for k, value in enumerate(want))


def test_the_main_job_has_the_words_of_the_paper():
    series = hx.expand(r"Hypergeometric2F1[1, 1+\[Epsilon], 3/2, s/(4 m^2)]", 4)
    assert [list(series.terms(k)) for k in range(5)] == [[(("-",) * k + ("+",),)] for k in range(5)]
