"""The four-loop tadpole T(1,1,1,1,1) with three lines of mass 1, from Huber and Maitre, arXiv:0708.2443."""

import hypexp_fast as hx

TADPOLE = """2^(3-4*eps) * exp(4*eps*EulerGamma) * pi * gamma(1-eps)^2 / (sin(pi*eps) * gamma(2-eps)) * (
    sqrt(pi) * gamma(eps) * gamma(-1+2*eps) * gamma(-2+3*eps) / (gamma(2-eps) * gamma(-1/2+2*eps))
      * 3F2(eps, -1+2*eps, -2+3*eps; 2-eps, -1/2+2*eps; 1/4)
  - gamma(-1/2+eps) * gamma(-2+3*eps) * gamma(-3+4*eps) / gamma(-3/2+3*eps)
      * 3F2(-1+2*eps, -2+3*eps, -3+4*eps; eps, -3/2+3*eps; 1/4))"""


def tadpole(order: int) -> hx.Expansion:
    return hx.expand(TADPOLE, order)


if __name__ == "__main__":
    print(tadpole(0))
