"""The massless three-loop master integral A_{6,2}, from its one-dimensional integral (arXiv:0708.2443, section 4.2).

Prints the bracket in A_{6,2} = N / ((1 - 5 eps) (1 - 4 eps) eps) * [...]. The paper has it through eps^5.

    python examples/three_loop.py [ORDER]
"""

import sys

import hypexp_fast as hx

PREFACTOR = """2^(8*eps - 2) * pi * gamma(1 - 3*eps)^2 * gamma(1 - eps)^5 * gamma(3*eps)
    / (eps * gamma(2 - 4*eps) * gamma(3/2 - 2*eps)^2)"""
WEIGHT = """(1 - s)^(-3*eps) * s^(2*eps - 1)
    * (gamma(1 - eps)^2 / gamma(1 - 2*eps) - s^(-eps) * 2F1(eps, -eps; 1 - eps; s))"""
FUNCTION = "3F2(1 - 3*eps, 1 - 2*eps, 1 - eps; 2 - 4*eps, 3/2 - 2*eps; -(s - 1)^2/(4*s))"


def bracket(order: int) -> hx.Expansion:
    # The prefactor leaves one pole, and the weight starts at eps^1.
    integrand = hx.expand(WEIGHT, order + 1) * hx.expand(FUNCTION, order).in_terms_of("s")
    return hx.expand(f"(1 - 5*eps) * (1 - 4*eps) * eps * {PREFACTOR}", order - 1) * integrand.integrate("s", 0, 1)


if __name__ == "__main__":
    print(bracket(int(sys.argv[1]) if len(sys.argv) > 1 else 7))
