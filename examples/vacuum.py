"""The two-loop vacuum integral with three equal masses, for any indices: python examples/vacuum.py 1 1 2

The formula is that of Davydychev and Tausk, Nucl. Phys. B397 (1993) 123, as used in arXiv:0708.2443.
"""

import sys

import hypexp_fast as hx

VACUUM = """(-1)^(1-n1-n2-n3) * (1-eps)*(1-2*eps)/gamma(1+eps)^2 * (
    gamma(D/2-n3) * gamma(n1+n3-D/2) * gamma(n2+n3-D/2) * gamma(n1+n2+n3-D)
      / (gamma(D/2) * gamma(n1) * gamma(n2) * gamma(n1+n2+2*n3-D))
      * 4F3(n3, n1+n3-D/2, n2+n3-D/2, n1+n2+n3-D; (n1+n2+2*n3-D)/2, (n1+n2+2*n3-D+1)/2, n3-D/2+1; 1/4)
  + gamma(n3-D/2) * gamma(n1+n2-D/2) / (gamma(n3) * gamma(n1+n2))
      * 4F3(n1, n2, n1+n2-D/2, D/2; (n1+n2)/2, (n1+n2+1)/2, D/2-n3+1; 1/4))"""


def vacuum(n1: int, n2: int, n3: int, order: int) -> hx.Expansion:
    """For m = 1, divided by pi^D * gamma(1+eps)^2 / ((1-eps)*(1-2*eps))."""
    return hx.expand(VACUUM, order, subs={"n1": n1, "n2": n2, "n3": n3, "D": "4-2*eps"})


if __name__ == "__main__":
    print(vacuum(*map(int, sys.argv[1:] or (1, 1, 1)), order=1))
